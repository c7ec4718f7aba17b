#include <string.h>
#include <unistd.h>

#include "commands.h"
#include "numbers.h"
#include "options.h"
#include "phason/base/progress.h"
#include "text_file.h"

/* A word that is no file and is not like a path was meant as a name. TilingCreate lists those. */
static char *ReadFile(const char *path, DeferredError *deferred) {
  const char *reason = "";
  char names[TILING_MESSAGE_SIZE];
  if (!strpbrk(path, "./") && access(path, F_OK) != 0) return NULL;
  char *text = TextFileRead(path, &reason);
  TilingListNames(names);
  if (!text)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "-tiling %s cannot be read. %s. Give a tiling file of at most 64 KiB, or one of %s.",
               path, reason, names);
  return text;
}

/* Only one rank reads, so that all see the same text. *text stays NULL for a name. */
static PetscErrorCode FetchText(MPI_Comm comm, const char *name, char **text) {
  DeferredError deferred = {0};
  int rank = 0, size = 0;
  PetscFunctionBeginUser;
  if (strcmp(name, PROBLEM_DEFAULT_TILING) == 0 || TilingShippedText(name)) PetscFunctionReturn(0);
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) *text = ReadFile(name, &deferred);
  PetscCall(DeferredErrorRaise(comm, &deferred));
  if (*text) size = (int)strlen(*text) + 1;
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, comm));
  if (!size) PetscFunctionReturn(0);
  if (!*text) *text = malloc(size);
  PetscCheck(*text, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory to read the tiling.");
  PetscCallMPI(MPI_Bcast(*text, size, MPI_CHAR, 0, comm));
  PetscFunctionReturn(0);
}

/* The whole path, for a line that may be run in another folder. A pipe has none. */
static PetscErrorCode NotePath(const char *path, Problem *problem) {
  PetscFunctionBeginUser;
  problem->tiling_path = realpath(path, NULL);
  if (!problem->tiling_path) problem->tiling_path = strdup(path);
  PetscCheck(problem->tiling_path, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory left.");
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadSides(MPI_Comm comm, const char *command, const char *base,
                                TilingRequest *request) {
  const char *width = NULL;
  PetscFunctionBeginUser;
  PetscCall(OptionGetText(comm, "-base", &request->base));
  PetscCall(OptionGetText(comm, "-period", &request->period));
  PetscCall(OptionGetText(comm, "-width", &width));
  PetscCheck(!width || (NumbersRead("-width", width, 1, "", &request->width, &(DeferredError){0}) &&
                        request->width > 0),
             comm, PETSC_ERR_USER_INPUT,
             "-width %s is not a length above zero. Write one such as 8 or 7.5.", width);
  if (request->base || request->period || width) PetscFunctionReturn(0);
  request->base = base;
  PetscCheck(base || strcmp(request->name, PROBLEM_DEFAULT_TILING) != 0, comm, PETSC_ERR_USER_INPUT,
             "%s needs a base. Add one such as -base 5/3 or -base 8/5x5/3.", command);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadTiling(MPI_Comm comm, const char *base, Problem *problem) {
  TilingRequest request = {.name = PROBLEM_DEFAULT_TILING};
  bool portable = false;
  char message[TILING_MESSAGE_SIZE] = "";
  PetscFunctionBeginUser;
  PetscCall(OptionGetText(comm, "-tiling", &request.name));
  PetscCall(OptionGetFlag(comm, "-portable", &portable));
  PetscCall(ReadSides(comm, problem->command, base, &request));
  PetscCall(FetchText(comm, request.name, &problem->tiling_file));
  request.portable = portable;
  request.text = problem->tiling_file;
  const TilingStatus status = TilingCreate(&request, &problem->tiling, message);
  PetscCheck(status != TILING_BAD_INPUT, comm, PETSC_ERR_USER_INPUT, "%s", message);
  PetscCheck(status == TILING_OK, PETSC_COMM_SELF, PETSC_ERR_LIB, "%s", message);
  if (request.text) PetscCall(NotePath(request.name, problem));
  if (request.width > 0)
    PetscCall(
        ProgressPrint(comm, "-width %g takes -period %s, of length %.4f, for its least strain",
                      request.width, problem->tiling->shape.base, problem->tiling->shape.area));
  PetscFunctionReturn(0);
}

PetscErrorCode CommandReadProblem(MPI_Comm comm, const char *command, Problem *problem) {
  return CommandReadProblemOn(comm, command, NULL, problem);
}

PetscErrorCode CommandReadProblemOn(MPI_Comm comm, const char *command, const char *base,
                                    Problem *problem) {
  PetscFunctionBeginUser;
  *problem = (Problem){.command = command};
  PetscCall(ReadTiling(comm, base, problem));
  const TilingShape *shape = &problem->tiling->shape;
  memcpy(problem->field.tile_energy, shape->kind_energy, sizeof shape->kind_energy);
  PetscCall(OptionGetList(comm, "-mu", shape->axes, "one for each axis", problem->field.mu));
  PetscCall(OptionGetList(comm, "-cell_energy", shape->kinds, "one for each kind of cell",
                          problem->field.tile_energy));
  PetscFunctionReturn(0);
}
