#include "phason/output/hamiltonian.h"

#include <string.h>

static const char MU[] = "mu", ENERGY[] = "cell_energy";

Hamiltonian HamiltonianOf(const TilingShape *shape, const Field *field) {
  return (Hamiltonian){true, shape->axes, shape->kinds, *field};
}

static int ReadList(const json_t *list, int most, double *numbers) {
  int count = 0;
  for (; count < most && (size_t)count < json_array_size(list); count++)
    numbers[count] = json_number_value(json_array_get(list, (size_t)count));
  return count;
}

Hamiltonian HamiltonianRead(const json_t *tree) {
  const json_t *mu = json_object_get(tree, MU), *energy = json_object_get(tree, ENERGY);
  Hamiltonian read = {.recorded = mu || energy};
  read.axes = ReadList(mu, TILING_MAX_AXES, read.field.mu);
  read.kinds = ReadList(energy, TILING_MAX_KINDS, read.field.tile_energy);
  return read;
}

void HamiltonianWrite(const Hamiltonian *hamiltonian, json_t **tree) {
  if (!hamiltonian->recorded) return;
  ValueSet(tree, MU, ValueNumbers(hamiltonian->field.mu, hamiltonian->axes));
  ValueSet(tree, ENERGY, ValueNumbers(hamiltonian->field.tile_energy, hamiltonian->kinds));
}

bool HamiltonianHasField(const Hamiltonian *hamiltonian) {
  for (int i = 0; i < TILING_MAX_AXES; i++)
    if (hamiltonian->field.mu[i] != 0) return true;
  return false;
}

bool HamiltonianEqual(const Hamiltonian *one, const Hamiltonian *other) {
  bool equal = true;
  for (int i = 0; i < TILING_MAX_AXES; i++) equal &= one->field.mu[i] == other->field.mu[i];
  for (int i = 0; i < TILING_MAX_KINDS; i++)
    equal &= one->field.tile_energy[i] == other->field.tile_energy[i];
  return equal;
}

bool HamiltonianIsPlain(const Hamiltonian *hamiltonian) {
  return HamiltonianEqual(hamiltonian, &(Hamiltonian){0});
}

/* A list that was not given is spelt as one 0. */
static void SpellTerms(const Hamiltonian *hamiltonian, HamiltonianTerm terms[HAMILTONIAN_TERMS]) {
  terms[0] = (HamiltonianTerm){MU, .count = PetscMax(hamiltonian->axes, 1)};
  terms[1] = (HamiltonianTerm){ENERGY, .count = PetscMax(hamiltonian->kinds, 1)};
  ValueSpellNumbers(hamiltonian->field.mu, terms[0].count, terms[0].numbers);
  ValueSpellNumbers(hamiltonian->field.tile_energy, terms[1].count, terms[1].numbers);
}

Text HamiltonianSpell(const Hamiltonian *hamiltonian) {
  HamiltonianTerm terms[HAMILTONIAN_TERMS];
  if (!hamiltonian->recorded) return TextFormat("a field and cell energies that are not recorded");
  SpellTerms(hamiltonian, terms);
  return TextFormat("mu %s and cell energies %s", terms[0].numbers, terms[1].numbers);
}

void HamiltonianPrint(const Hamiltonian *hamiltonian) {
  printf("with %s\n\n", HamiltonianSpell(hamiltonian).text);
}

int HamiltonianTerms(const Hamiltonian *hamiltonian, char separator,
                     HamiltonianTerm terms[HAMILTONIAN_TERMS]) {
  if (HamiltonianIsPlain(hamiltonian)) return 0;
  SpellTerms(hamiltonian, terms);
  for (int i = 0; i < HAMILTONIAN_TERMS; i++)
    for (char *at = terms[i].numbers; *at; at++)
      if (*at == ',') *at = separator;
  return HAMILTONIAN_TERMS;
}

static void PutColumns(FILE *stream, const HamiltonianTerm *term, bool heading) {
  if (!heading) (void)fprintf(stream, ",%s", term->numbers);
  for (int i = 1; heading && i <= term->count; i++) (void)fprintf(stream, ",%s_%d", term->key, i);
}

bool HamiltonianSaveCsv(const Hamiltonian *hamiltonian, StringBuffer *csv, const char *folder,
                        const char *name, DeferredError *deferred) {
  HamiltonianTerm terms[HAMILTONIAN_TERMS];
  const int count = HamiltonianTerms(hamiltonian, ',', terms);
  StringBuffer wider = {0};
  if (!count) return StringBufferSave(csv, folder, name, ".csv", deferred);
  if (StringBufferFlush(csv) && StringBufferOpen(&wider))
    for (const char *row = csv->text, *end; (end = strchr(row, '\n')); row = end + 1) {
      (void)fwrite(row, 1, (size_t)(end - row), wider.stream);
      for (int i = 0; i < count; i++) PutColumns(wider.stream, &terms[i], row == csv->text);
      (void)fputc('\n', wider.stream);
    }
  StringBufferFree(csv);
  return StringBufferSave(&wider, folder, name, ".csv", deferred);
}
