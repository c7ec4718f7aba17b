#include "commands.h"
#include "options.h"
#include "phason/output/results.h"
#include "phason_version.h"

static void PrintOptions(const Option *options) {
  for (const Option *option = options; option->name; option++)
    printf("  %s %-*s %s\n", option->name, 21 - (int)strlen(option->name), option->value,
           option->help);
}

void HelpPrint(void) {
  printf("Usage: [mpirun -n RANKS] phason COMMAND [options]\n\n"
         "Computes the entropy and phason elasticity of a random tiling on a periodic base.\n"
         "A layer of volume V, perp step H and cell energy E, on a base of area a, has the weight\n"
         "exp(-s V - a mu.H - E). The free energy density is -s, for the s at which the transfer\n"
         "matrix has the leading eigenvalue 1.\n\nCommands:\n");
  for (const Command *const *command = COMMANDS; *command; command++)
    printf("  %-22s %s\n", (*command)->name, (*command)->help);
  printf("\nOptions, also as --name value or --name=value:\n");
  PrintOptions(SHARED_OPTIONS);
  for (const Command *const *command = COMMANDS; *command; command++) {
    if (!(*command)->options) continue;
    printf("\nOptions of %s:\n", (*command)->name);
    PrintOptions((*command)->options);
  }
  char names[TILING_MESSAGE_SIZE];
  TilingListNames(names);
  printf("\nTilings: %s\n", names);
  printf("\nThe options of PETSc and SLEPc work too, such as -eps_nev 4 for more eigenvalues,\n"
         "-eps_monitor, -ksp_type and -log_view.\n\n"
         "Exit status: 0 finished, 1 failed, 2 the input is wrong and nothing was written,\n"
         "75 stopped by SIGUSR1, SIGTERM or the time limit; the same command goes on.\n\n"
         "Examples: phason solve -base 5/3 -mu 0,0,0.01\n"
         "          phason solve -tiling square-triangle -period 4,4,0,-2\n");
}

void HelpPrintVersion(void) {
  json_t *libraries = ResultsLibraries(), *version = NULL;
  const char *name = NULL;
  printf("phason %s (commit %s)\n", PHASON_VERSION, PHASON_COMMIT);
  json_object_foreach(libraries, name, version)
      printf("  %-8s %s\n", name, json_string_value(version));
  printf("  %-8s %d bits\n", "indices", (int)(CHAR_BIT * sizeof(PetscInt)));
  json_decref(libraries);
}
