#include "phason/output/problem.h"

#include <inttypes.h>
#include <string.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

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

static void AddTiling(json_t **identity, const TilingShape *shape, const Field *field) {
  ValueSet(identity, "tiling", json_string(shape->name));
  if (shape->content)
    ValueSet(identity, "tiling_content", json_sprintf("%016" PRIx64, shape->content));
  ValueSet(identity, "base", json_string(shape->base));
  ValueSet(identity, "mu", ValueNumbers(field->mu, shape->axes));
  ValueSet(identity, "cell_energy", ValueNumbers(field->tile_energy, shape->kinds));
}

json_t *ProblemIdentity(const Problem *problem) {
  json_t *identity = json_pack("{ss}", "command", problem->command), *value = NULL;
  const char *key = NULL;
  if (problem->tiling) AddTiling(&identity, &problem->tiling->shape, &problem->field);
  for (int i = 0; i < PROBLEM_MAX_CHOICES && problem->choices[i].name; i++)
    ValueSet(&identity, problem->choices[i].name, json_integer(problem->choices[i].value));
  json_object_foreach(problem->details, key, value) ValueSet(&identity, key, json_incref(value));
  return identity;
}

static void AppendPart(char name[FULL_NAME_SIZE], const char *part) {
  const size_t used = strlen(name);
  (void)snprintf(name + used, FULL_NAME_SIZE - used, "_%s", part);
}

/* A list of zeros is the default, and is left out. */
static void AppendList(char name[FULL_NAME_SIZE], const char *label, const double *list,
                       int count) {
  int zeros = 0;
  while (zeros < count && list[zeros] == 0) zeros++;
  if (zeros == count) return;
  char text[VALUE_TEXT_SIZE];
  ValueSpellNumbers(list, count, text);
  AppendPart(name, label);
  AppendPart(name, text);
}

static void AppendTiling(char name[FULL_NAME_SIZE], const TilingShape *shape, const Field *field,
                         bool titled) {
  char content[HASH_DIGITS + 1];
  (void)snprintf(content, sizeof content, "%08" PRIx64, shape->content >> 32);
  if (titled && strcmp(shape->name, PROBLEM_DEFAULT_TILING) != 0) AppendPart(name, shape->name);
  if (shape->content) AppendPart(name, content);
  AppendPart(name, shape->base);
  AppendList(name, "mu", field->mu, shape->axes);
  AppendList(name, "energy", field->tile_energy, shape->kinds);
}

static void AppendChoices(char name[FULL_NAME_SIZE], const Problem *problem) {
  char text[VALUE_TEXT_SIZE];
  const char *key = NULL;
  json_t *value = NULL;
  for (int i = 0; i < PROBLEM_MAX_CHOICES && problem->choices[i].name; i++) {
    (void)snprintf(text, sizeof text, "%" PRId64, problem->choices[i].value);
    AppendPart(name, problem->choices[i].name);
    AppendPart(name, text);
  }
  json_object_foreach(problem->details, key, value) {
    ValueSpell(value, text);
    AppendPart(name, key);
    AppendPart(name, text);
  }
}

static void Spell(const Problem *problem, bool titled, char *name, size_t size) {
  char full[FULL_NAME_SIZE];
  (void)snprintf(full, sizeof full, "%s", problem->command);
  if (problem->tiling) AppendTiling(full, &problem->tiling->shape, &problem->field, titled);
  AppendChoices(full, problem);
  for (char *at = strpbrk(full, AWKWARD); at; at = strpbrk(at, AWKWARD)) *at = '-';
  if (snprintf(name, size, "%s", full) >= (int)size)
    (void)snprintf(name + size - HASH_DIGITS - 2, HASH_DIGITS + 2, "_%016" PRIx64,
                   (uint64_t)XXH3_64bits(full, strlen(full)));
}

void ProblemName(const Problem *problem, char *name, size_t size) {
  Spell(problem, true, name, size);
}

void ProblemKey(const Problem *problem, char *key, size_t size) {
  Spell(problem, !problem->tiling || !problem->tiling->shape.content, key, size);
}
