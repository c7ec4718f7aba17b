/* The commands. Each has a file of its own and a place in the list in commands.c. */
#ifndef PHASON_CLI_COMMANDS_COMMANDS_H
#define PHASON_CLI_COMMANDS_COMMANDS_H

#include "../options/settings.h"
#include "job.h"

/* A command keeps its options and all else in one struct, which begins with a Job. */
typedef struct {
  const char *name, *help;
  const Option *options;
  size_t size;                            /* of that struct */
  PetscErrorCode (*run)(void *state);     /* collective; gets it with the options read, else 0 */
  PetscErrorCode (*destroy)(void *state); /* NULL, or frees all but the Job, also after a failure */
  bool resumes;                           /* a signal makes it save and stop */
  bool solves;                            /* it uses the solvers of PETSc and SLEPc */
  int most_operands;                      /* words that belong to no option */
} Command;

extern const Command SOLVE_COMMAND, SAMPLE_COMMAND, SCAN_COMMAND, PLAN_COMMAND, CUBES_COMMAND,
    MC_COMMAND, FIT_COMMAND, SCATTER_COMMAND, EXPORT_COMMAND, REPORT_COMMAND, INFO_COMMAND;

/* Ends with NULL. */
extern const Command *const COMMANDS[];

/* NULL for any other name. */
const Command *CommandFind(const char *name);

enum { OWNERS_SIZE = 256 };

/* The commands that take an option, as "solve, scan". */
void CommandsListOwners(const char *name, char owners[OWNERS_SIZE]);

/* Collective. Warns of each option that the command has no use for, or refuses it. */
PetscErrorCode CommandCheckUnused(MPI_Comm comm, const Command *command, const Settings *settings);

/* Collective. `start` has the communicator, the rank and the operands. */
PetscErrorCode CommandRun(const Command *command, const Job *start);

/* These print on the calling rank. */
void CommandsPrintHelp(void);
void CommandsPrintVersion(void);

#endif
