/* The commands. Each has a file of its own and a place in the list in commands.c. */
#ifndef PHASON_CLI_COMMANDS_H
#define PHASON_CLI_COMMANDS_H

#include "options.h"
#include "phason/output/problem.h"

typedef struct {
  const char *name;
  const char *help;
  PetscErrorCode (*run)(MPI_Comm comm); /* collective; the options are in PETSc's database */
  const Option *options;                /* NULL, or those that no other command has */
  bool resumes;                         /* a signal makes it save and stop */
  int most_operands;                    /* words that belong to no option */
} Command;

extern const Command SOLVE_COMMAND, SAMPLE_COMMAND, SCAN_COMMAND, PLAN_COMMAND, CUBES_COMMAND,
    FIT_COMMAND, SCATTER_COMMAND, EXPORT_COMMAND, REPORT_COMMAND, INFO_COMMAND;

/* Ends with NULL. */
extern const Command *const COMMANDS[];

/* NULL for any other name. */
const Command *CommandFind(const char *name);

/* Takes the words after a command's name, and moves its operands ahead of its options. Returns how
 * many there are. The words must outlive the run. */
int CommandGatherOperands(const Command *command, int count, char **words);

/* Gives their count. */
int CommandOperands(const char *const **operands);

/* Collective. Reads the tiling, base and field from the options. The caller destroys the problem,
 * also after a failure. */
PetscErrorCode CommandReadProblem(MPI_Comm comm, const char *command, Problem *problem);

/* The same, with a base to take if there is no -base. */
PetscErrorCode CommandReadProblemOn(MPI_Comm comm, const char *command, const char *base,
                                    Problem *problem);

/* These print on the calling rank. */
void HelpPrint(void);
void HelpPrintVersion(void);

#endif
