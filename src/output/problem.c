/* What tells one problem from another: as JSON, as a folder's name, and as the key of
 * checkpoints. */
#include <inttypes.h>
#include <string.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "phason/output/problem.h"
#include "phason/output/text.h"
#include "phason/output/values.h"

enum { FULL_NAME_SIZE = 4096, HASH_DIGITS = 16 };

/* A slash, and what a tiling's name might hold that a shell would act on. */
static const char AWKWARD[] = "/ \"'`\\$&|;<>()*?!#";

void ProblemDestroy(Problem *problem) {
  TilingDestroy(&problem->tiling);
  json_decref(problem->details);
  problem->details = NULL;
  free(problem->tiling_file);
  free(problem->tiling_path);
  problem->tiling_file = problem->tiling_path = NULL;
}

Hamiltonian ProblemHamiltonian(const Problem *problem) {
  return HamiltonianOf(&problem->tiling->shape, &problem->field);
}

void ProblemPrintHamiltonian(const Problem *problem) {
  const Hamiltonian hamiltonian = ProblemHamiltonian(problem);
  HamiltonianPrint(&hamiltonian);
}

json_t *ProblemIdentity(const Problem *problem) {
  json_t *identity = json_pack("{ss}", "command", problem->command), *value = NULL;
  const char *key = NULL;
  if (problem->tiling) {
    const TilingShape *shape = &problem->tiling->shape;
    ValueSet(&identity, "tiling", json_string(shape->name));
    if (shape->content)
      ValueSet(&identity, "tiling_content", json_sprintf("%016" PRIx64, shape->content));
    ValueSet(&identity, "base", json_string(shape->base));
    const Hamiltonian hamiltonian = ProblemHamiltonian(problem);
    HamiltonianWrite(&hamiltonian, &identity);
  }
  for (int i = 0; i < PROBLEM_MAX_CHOICES && problem->choices[i].name; i++)
    ValueSet(&identity, problem->choices[i].name, json_integer(problem->choices[i].value));
  json_object_foreach(problem->details, key, value) ValueSet(&identity, key, json_incref(value));
  return identity;
}

/* A list of zeros is the default, and is left out. */
static void AppendList(char name[FULL_NAME_SIZE], const char *label, const double *list,
                       int count) {
  int zeros = 0;
  while (zeros < count && list[zeros] == 0) zeros++;
  if (zeros == count) return;
  char text[VALUE_TEXT_SIZE];
  ValueSpellNumbers(list, count, text);
  TextAppend(name, FULL_NAME_SIZE, "_%s_%s", label, text);
}

static void Spell(const Problem *problem, bool with_tiling_name, char *name, size_t size) {
  char full[FULL_NAME_SIZE], text[VALUE_TEXT_SIZE];
  const char *key = NULL;
  json_t *value = NULL;
  (void)snprintf(full, sizeof full, "%s", problem->command);
  if (problem->tiling) {
    const TilingShape *shape = &problem->tiling->shape;
    if (with_tiling_name && strcmp(shape->name, PROBLEM_DEFAULT_TILING) != 0)
      TextAppend(full, sizeof full, "_%s", shape->name);
    if (shape->content) TextAppend(full, sizeof full, "_%08" PRIx64, shape->content >> 32);
    TextAppend(full, sizeof full, "_%s", shape->base);
    AppendList(full, "mu", problem->field.mu, shape->axes);
    AppendList(full, "energy", problem->field.tile_energy, shape->kinds);
  }
  for (int i = 0; i < PROBLEM_MAX_CHOICES && problem->choices[i].name; i++)
    TextAppend(full, sizeof full, "_%s_%" PRId64, problem->choices[i].name,
               problem->choices[i].value);
  json_object_foreach(problem->details, key, value) {
    ValueSpell(value, text);
    TextAppend(full, sizeof full, "_%s_%s", key, text);
  }

  for (char *at = strpbrk(full, AWKWARD); at; at = strpbrk(at, AWKWARD)) *at = '-';
  if (snprintf(name, size, "%s", full) < (int)size) return;
  size_t end = size - HASH_DIGITS - 2;
  while (end > 0 && (name[end] & 0xC0) == 0x80) end--; /* not inside a letter */
  name[end] = '\0';
  TextAppend(name, size, "_%016" PRIx64, (uint64_t)XXH3_64bits(full, strlen(full)));
}

void ProblemName(const Problem *problem, char *name, size_t size) {
  Spell(problem, true, name, size);
}

void ProblemKey(const Problem *problem, char *key, size_t size) {
  Spell(problem, !problem->tiling || !problem->tiling->shape.content, key, size);
}
