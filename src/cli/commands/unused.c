/* Names the options that a command has no use for. They are no error, so that one options file can
 * serve several commands, unless they plainly ask another question. */
#include <fnmatch.h>
#include <string.h>
#include <strings.h>

#include "../options/values.h"
#include "commands.h"

/* A grid in a file may be meant for scan, and so may one that is given to plan. */
static PetscErrorCode CheckScanOption(MPI_Comm comm, const Command *command,
                                      const Setting *setting) {
  const char *name = setting->name, *value = setting->value;
  const bool for_scan = setting->place[0] || command == &PLAN_COMMAND;
  double grid[3] = {0};
  PetscFunctionBeginUser;
  PetscCheck(strcasecmp(name, "-protocol") != 0 || strcasecmp(value, "layer") != 0 || for_scan,
             comm, PETSC_ERR_USER_INPUT,
             "%s weighs layers by their volume, and only scan has -protocol layer. Leave it out, "
             "or use phason scan.",
             command->name);
  if (fnmatch("-mu_[xyz]", name, FNM_CASEFOLD) != 0) PetscFunctionReturn(0);
  const bool is_grid = NumbersRead(name, value, 3, "", grid, &(DeferredError){0});
  const bool is_number = NumbersRead(name, value, 1, "", grid, &(DeferredError){0});
  const bool held = is_number || grid[0] == grid[1];
  PetscCheck((is_grid || is_number) && (held ? grid[0] == 0 : for_scan), comm, PETSC_ERR_USER_INPUT,
             "%s %s%s is for scan, and would leave the field of %s as it is. Use -mu with an entry "
             "for each axis, as in -mu 0,0,0.01, or phason scan for a grid.",
             name, value, setting->place, command->name);
  PetscFunctionReturn(0);
}

static bool IsOfSolvers(const char *name) {
  static const char *const families[] = {"-eps_*", "-ksp_*", "-st_*", "-pc_*", "-mat_*"};
  for (size_t i = 0; i < sizeof families / sizeof *families; i++)
    if (fnmatch(families[i], name, FNM_CASEFOLD) == 0) return true;
  return false;
}

PetscErrorCode CommandCheckUnused(MPI_Comm comm, const Command *command, const Settings *settings) {
  const Setting *end = settings->list + settings->count;
  PetscFunctionBeginUser;
  if (OptionsFind(command->options, "-mu") && command != &SCAN_COMMAND)
    for (const Setting *setting = settings->list; setting < end; setting++)
      PetscCall(CheckScanOption(comm, command, setting));
  for (const Setting *setting = settings->list; setting < end; setting++) {
    const char *name = setting->name;
    char owners[OWNERS_SIZE] = "solve, scan";
    const bool own = AnyOptionFind(name) != NULL;
    if (own ? OptionsFind(command->options, name) != NULL : command->solves || !IsOfSolvers(name))
      continue;
    if (own) CommandsListOwners(name, owners);
    /* Asking marks it as read, so that it is named only once. */
    if (OptionIsGiven(name))
      PetscCall(ProgressPrint(comm, "warning: %s ignores %s%s, which is an option of %s",
                              command->name, name, setting->place, owners));
  }
  PetscFunctionReturn(0);
}
