/* phason's own options. Their tables drive the parser, the help, the suggestions and the checks. */
#ifndef PHASON_CLI_OPTIONS_H
#define PHASON_CLI_OPTIONS_H

#include <petscsys.h>
#include <stdbool.h>

typedef enum {
  OPTION_FLAG, /* alone, or with true or false */
  OPTION_TEXT,
  OPTION_BASE, /* may be split into words at its x */
  OPTION_LIST, /* numbers; may be split into words at its commas */
  OPTION_QUERY /* is answered in place of the command */
} OptionKind;

typedef struct {
  const char *name;
  OptionKind kind;
  const char *value; /* how the help writes it */
  const char *help;
} Option;

/* Those of more than one command. Like each command's own table, it ends with a NULL name. */
extern const Option SHARED_OPTIONS[];

/* Counts through all the tables, and gives NULL past their end. */
const Option *OptionAt(int place);

/* NULL for any other name. Case does not matter, as in PETSc. */
const Option *OptionFind(const char *name);

/* These are collective, read PETSc's database, and leave the value as it is if the option is not
 * there. The text belongs to the database. */
PetscErrorCode OptionGetText(MPI_Comm comm, const char *name, const char **text);
PetscErrorCode OptionGetFlag(MPI_Comm comm, const char *name, bool *flag);
PetscErrorCode OptionGetWhole(MPI_Comm comm, const char *name, int64_t least, int64_t most,
                              int64_t *whole);
PetscErrorCode OptionGetDuration(MPI_Comm comm, const char *name, double *seconds);
PetscErrorCode OptionGetBytes(MPI_Comm comm, const char *name, double *bytes);

/* `each` says what the numbers stand for, as in "one for each axis". */
PetscErrorCode OptionGetList(MPI_Comm comm, const char *name, int count, const char *each,
                             double *numbers);

#endif
