#include "commands.h"

#include <string.h>
#include <strings.h>

#include "phason/output/results.h"
#include "phason_version.h"

// clang-format off
const Command *const COMMANDS[] = {
    &SOLVE_COMMAND, &SAMPLE_COMMAND, &SCAN_COMMAND, &PLAN_COMMAND, &CUBES_COMMAND, &MC_COMMAND,
    &FIT_COMMAND, &SCATTER_COMMAND, &EXPORT_COMMAND, &REPORT_COMMAND, &INFO_COMMAND, NULL};
// clang-format on

const Command *CommandFind(const char *name) {
  const Command *const *command = COMMANDS;
  while (*command && strcasecmp((*command)->name, name) != 0) command++;
  return *command;
}

const Option *AnyOptionAt(int index) {
  const Option *option = NULL;
  for (int i = 0; COMMANDS[i] && !option; i++) option = OptionsAt(COMMANDS[i]->options, &index);
  return option;
}

const Option *AnyOptionFind(const char *name) {
  const Option *option = NULL;
  for (int i = 0; COMMANDS[i] && !option; i++) option = OptionsFind(COMMANDS[i]->options, name);
  return option;
}

/* Whether no earlier command has listed this option. */
static bool IsFirstListing(int index) {
  int first = 0;
  while (strcmp(AnyOptionAt(first)->name, AnyOptionAt(index)->name) != 0) first++;
  return first == index;
}

void CommandsListOwners(const char *name, char owners[OWNERS_SIZE]) {
  int length = 0, count = 0, all = 0;
  for (; COMMANDS[all] && length < OWNERS_SIZE; all++)
    if (OptionsFind(COMMANDS[all]->options, name))
      length += snprintf(owners + length, OWNERS_SIZE - length, "%s%s", count++ ? ", " : "",
                         COMMANDS[all]->name);
  if (count == all) (void)snprintf(owners, OWNERS_SIZE, "every command");
}

PetscErrorCode CommandRun(const Command *command, const Job *start) {
  Job *job = NULL;
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc(command->size, &job));
  *job = *start;
  job->problem.command = command->name;
  PetscErrorCode code = OptionsRead(job->comm, command->options, job);
  if (!code) code = command->run(job);
  /* The status for bad input promises that nothing was written. */
  if (code == PETSC_ERR_USER_INPUT && job->has_written) code = PETSC_ERR_ARG_INCOMP;
  if (command->destroy) PetscCall(command->destroy(job));
  PetscCall(JobDestroy(job));
  PetscCall(PetscFree(job));
  PetscFunctionReturn(code);
}

void CommandsPrintHelp(void) {
  char heading[OWNERS_SIZE] = "", owners[OWNERS_SIZE], tilings[TILING_MESSAGE_SIZE];
  printf("Usage: [mpirun -n RANKS] phason COMMAND [options]\n\n"
         "Computes the entropy and phason elasticity of a random tiling on a periodic base.\n"
         "A layer of volume V, perp step H and cell energy E, on a base of area a, has the weight\n"
         "exp(-s V - a mu.H - E). The free energy density is -s, for the s at which the transfer\n"
         "matrix has the leading eigenvalue 1.\n\nCommands:\n");
  for (int i = 0; COMMANDS[i]; i++) printf("  %-22s %s\n", COMMANDS[i]->name, COMMANDS[i]->help);
  printf("\nAn option may also be written as --name value or --name=value.\n");
  for (int i = 0; AnyOptionAt(i); i++) {
    const Option *option = AnyOptionAt(i);
    if (!IsFirstListing(i)) continue;
    CommandsListOwners(option->name, owners);
    if (strcmp(owners, heading) != 0) printf("\nOptions of %s:\n", owners);
    memcpy(heading, owners, sizeof heading);
    printf("  %s %-*s %s", option->name, 21 - (int)strlen(option->name), option->value,
           option->help);
    if (option->preset && option->kind != KIND_FLAG) printf("; %s by default", option->preset);
    printf("\n");
  }
  TilingListNames(tilings);
  printf("\nTilings: %s\n\n"
         "The options of PETSc and SLEPc work too, such as -eps_nev 4 for more eigenvalues,\n"
         "-eps_monitor, -ksp_type and -log_view.\n\n"
         "Exit status: 0 finished, 1 failed, 2 the input is wrong and nothing was written,\n"
         "75 stopped by SIGUSR1, SIGTERM or the time limit; the same command goes on.\n\n"
         "Examples: phason solve -base 5/3 -mu 0,0,0.01\n"
         "          phason solve -tiling square-triangle -period 4,4,0,-2\n",
         tilings);
}

void CommandsPrintVersion(void) {
  json_t *libraries = ResultsLibraries(), *version = NULL;
  const char *name = NULL;
  printf("phason %s (commit %s)\n", PHASON_VERSION, PHASON_COMMIT);
  json_object_foreach(libraries, name, version)
      printf("  %-8s %s\n", name, json_string_value(version));
  printf("  %-8s %d bits\n", "indices", (int)(CHAR_BIT * sizeof(PetscInt)));
  json_decref(libraries);
}
