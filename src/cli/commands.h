/* The commands. Each has a file of its own and a line in the table in main.c. */
#ifndef PHASON_COMMANDS_H
#define PHASON_COMMANDS_H

#include "phason/problem.h"

typedef struct {
  const char *name;
  const char *help;
  PetscErrorCode (*run)(MPI_Comm comm); /* collective; the options are in PETSc's database */
  bool resumes;                         /* a signal makes it save and stop */
  bool takes_operand;                   /* a word straight after its name */
} Command;

PetscErrorCode CommandSolve(MPI_Comm comm);
PetscErrorCode CommandPlan(MPI_Comm comm);
PetscErrorCode CommandSample(MPI_Comm comm);
PetscErrorCode CommandInfo(MPI_Comm comm);

/* NULL if none was given. */
const char *CommandOperand(void);

/* Collective. Reads the tiling, base and field from the options. The caller destroys
 * problem->tiling, also after a failure. */
PetscErrorCode CommandReadProblem(MPI_Comm comm, const char *command, Problem *problem);

/* These print on the calling rank. The commands end with a NULL name. */
void HelpPrint(const Command *commands);
void HelpPrintVersion(void);

#endif
