#include "phason/problem.h"

#include <string.h>

#include "values.h"

json_t *ProblemIdentity(const Problem *problem) {
  const TilingShape *shape = &problem->tiling->shape;
  json_t *identity =
      json_pack("{ss ss ss so so}", "command", problem->command, "tiling", shape->name, "base",
                shape->base, "mu", ValueNumbers(problem->field.mu, shape->axes), "cell_energy",
                ValueNumbers(problem->field.tile_energy, shape->kinds));
  for (int i = 0; i < PROBLEM_MAX_CHOICES && problem->choices[i].name; i++)
    ValueSet(&identity, problem->choices[i].name, json_integer(problem->choices[i].value));
  return identity;
}

static void AppendPart(char *name, size_t size, const char *part) {
  const size_t used = strlen(name);
  (void)snprintf(name + used, size - used, "_%s", part);
}

/* A list of zeros is the default, and is left out. */
static void AppendList(char *name, size_t size, const char *label, const double *list, int count) {
  int zeros = 0;
  while (zeros < count && list[zeros] == 0) zeros++;
  if (zeros == count) return;
  char text[VALUE_TEXT_SIZE];
  ValueSpellNumbers(list, count, text);
  AppendPart(name, size, label);
  AppendPart(name, size, text);
}

void ProblemName(const Problem *problem, char *name, size_t size) {
  const TilingShape *shape = &problem->tiling->shape;
  (void)snprintf(name, size, "%s", problem->command);
  if (strcmp(shape->name, PROBLEM_DEFAULT_TILING) != 0) AppendPart(name, size, shape->name);
  AppendPart(name, size, shape->base);
  AppendList(name, size, "mu", problem->field.mu, shape->axes);
  AppendList(name, size, "energy", problem->field.tile_energy, shape->kinds);
  for (int i = 0; i < PROBLEM_MAX_CHOICES && problem->choices[i].name; i++) {
    const size_t used = strlen(name);
    (void)snprintf(name + used, size - used, "_%s_%lld", problem->choices[i].name,
                   (long long)problem->choices[i].value);
  }
  for (char *slash = strchr(name, '/'); slash; slash = strchr(slash, '/')) *slash = '-';
}
