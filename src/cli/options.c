#include "options.h"

#include <inttypes.h>
#include <strings.h>

#include "commands.h"
#include "numbers.h"
#include "quantities.h"

const Option SHARED_OPTIONS[] = {
    {"-base", OPTION_BASE, "P/Q[xP/Q]", "the sides along x and y, such as 5/3 or 8/5x5/3"},
    {"-tiling", OPTION_TEXT, "NAME|FILE", "the tiling; " PROBLEM_DEFAULT_TILING " by default"},
    {"-period", OPTION_LIST, "N1,N2,...", "a plane tiling's cylinder, in counts of basis vectors"},
    {"-width", OPTION_LIST, "W", "in place of -period: the one of least strain near this length"},
    {"-mu", OPTION_LIST, "X,Y,Z", "the field on the strain; zeros by default"},
    {"-cell_energy", OPTION_LIST, "A,B,C,D",
     "the energy of each cell in kT; zeros, or the tiling file's"},
    {"-out", OPTION_TEXT, "DIR",
     "the run's folder; by default under runs/, named after the problem"},
    {"-graph", OPTION_TEXT, "DIR", "use the finished graph of another run on this base"},
    {"-keep_graph", OPTION_FLAG, "false", "remove the graph once the results are written"},
    {"-time_limit", OPTION_TEXT, "T", "save and stop ahead of this: 90s, 30m, 12h or 1-00:00:00"},
    {"-checkpoint_every", OPTION_TEXT, "T", "the time between checkpoints; 30m or more by default"},
    {"-memory_limit", OPTION_TEXT, "SIZE",
     "for each node, such as 200G; the job's or node's by default"},
    {"-seed", OPTION_TEXT, "K", "for sample and export: 1 by default"},
    {"-edge", OPTION_LIST, "ANGSTROM", "for cubes and export: the length of a basis vector"},
    {"-portable", OPTION_FLAG, "", "search without vector instructions; the graph is the same"},
    {"-options_file", OPTION_TEXT, "FILE",
     "read options from a file; the command line overrides it"},
    {"-help", OPTION_QUERY, "[intro]", "this text; after a command also PETSc's, unless intro"},
    {"-version", OPTION_QUERY, "", "the versions of phason and its libraries"},
    {NULL, OPTION_FLAG, NULL, NULL},
};

const Option *OptionAt(int place) {
  for (const Option *option = SHARED_OPTIONS; option->name; option++)
    if (place-- == 0) return option;
  for (const Command *const *command = COMMANDS; *command; command++)
    for (const Option *option = (*command)->options; option && option->name; option++)
      if (place-- == 0) return option;
  return NULL;
}

const Option *OptionFind(const char *name) {
  const Option *option = NULL;
  for (int i = 0; (option = OptionAt(i)) && strcasecmp(option->name, name) != 0;) i++;
  return option;
}

PetscErrorCode OptionGetText(MPI_Comm comm, const char *name, const char **text) {
  const Option *option = OptionFind(name);
  const char *value = NULL;
  PetscBool given = PETSC_FALSE;
  PetscFunctionBeginUser;
  PetscCheck(option, comm, PETSC_ERR_PLIB, "%s is missing from the table of options.", name);
  PetscCall(PetscOptionsFindPair(NULL, NULL, name, &value, &given));
  if (!given) PetscFunctionReturn(0);
  PetscCheck(option->kind == OPTION_FLAG || (value && value[0]), comm, PETSC_ERR_USER_INPUT,
             "%s needs a value. Write %s %s.", name, name, option->value);
  *text = value && value[0] ? value : "true";
  PetscFunctionReturn(0);
}

PetscErrorCode OptionGetFlag(MPI_Comm comm, const char *name, bool *flag) {
  static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
  const char *text = NULL;
  PetscFunctionBeginUser;
  PetscCall(OptionGetText(comm, name, &text));
  if (!text) PetscFunctionReturn(0);
  for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
    if (strcasecmp(text, words[i]) != 0) continue;
    *flag = i % 2;
    PetscFunctionReturn(0);
  }
  SETERRQ(comm, PETSC_ERR_USER_INPUT,
          "%s %s is not a choice. Write %s alone, or with true or false.", name, text, name);
}

PetscErrorCode OptionGetList(MPI_Comm comm, const char *name, int count, const char *each,
                             double *numbers) {
  const char *text = NULL;
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  PetscCall(OptionGetText(comm, name, &text));
  if (text) (void)NumbersRead(name, text, count, each, numbers, &deferred);
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscFunctionReturn(0);
}

PetscErrorCode OptionGetWhole(MPI_Comm comm, const char *name, int64_t least, int64_t most,
                              int64_t *whole) {
  const char *text = NULL;
  double value = 0;
  PetscFunctionBeginUser;
  PetscCall(OptionGetText(comm, name, &text));
  if (!text) PetscFunctionReturn(0);
  PetscCheck(NumbersRead(name, text, 1, "", &value, &(DeferredError){0}) && value == floor(value) &&
                 value >= (double)least && value <= (double)most,
             comm, PETSC_ERR_USER_INPUT,
             "%s %s will not do. Write a whole number from %" PRId64 " to %" PRId64 ".", name, text,
             least, most);
  *whole = (int64_t)value;
  PetscFunctionReturn(0);
}

static PetscErrorCode GetQuantity(MPI_Comm comm, const char *name,
                                  bool (*read)(const char *, double *), const char *advice,
                                  double *quantity) {
  const char *text = NULL;
  PetscFunctionBeginUser;
  PetscCall(OptionGetText(comm, name, &text));
  PetscCheck(!text || read(text, quantity), comm, PETSC_ERR_USER_INPUT, "%s %s is not %s.", name,
             text, advice);
  PetscFunctionReturn(0);
}

PetscErrorCode OptionGetDuration(MPI_Comm comm, const char *name, double *seconds) {
  return GetQuantity(comm, name, QuantityReadSeconds,
                     "a time above zero. Write one such as 90s, 30m, 12h or 1-00:00:00", seconds);
}

PetscErrorCode OptionGetBytes(MPI_Comm comm, const char *name, double *bytes) {
  return GetQuantity(comm, name, QuantityReadBytes,
                     "a size above zero, with its unit. Write one such as 500M or 200G", bytes);
}
