/* Makes a job's tiling and field from its options. */
#include <ctype.h>
#include <float.h>
#include <string.h>
#include <sys/stat.h>

#include "../options/values.h"
#include "job.h"
#include "phason/base/text_file.h"

/* The lists are read once the tiling has said how long they are. */
const Option PROBLEM_OPTIONS[] = {
    {.group = COMMON_OPTIONS},
    {"-tiling", "NAME|FILE", "the tiling", PATH(Job, tiling.name),
     .preset = PROBLEM_DEFAULT_TILING},
    {"-base", "P/Q[xP/Q]", "the sides along x and y, such as 5/3 or 8/5x5/3",
     BASE(Job, tiling.base)},
    {"-period", "N1,N2,...", "a plane tiling's cylinder, in counts of basis vectors",
     LIST(Job, tiling.period)},
    {"-width", "W", "in place of -period: the one of least strain near this length",
     REAL(Job, tiling.width), .least = DBL_TRUE_MIN, .most = DBL_MAX,
     .refusal = "-width %s is not a length above zero. Write one such as 8 or 7.5."},
    {"-mu", "X,Y,Z", "the field on the strain; zeros by default", LIST(Job, mu)},
    {"-cell_energy", "A,B,C,D", "the energy of each cell in kT; zeros, or the tiling file's",
     LIST(Job, cell_energy)},
    {"-portable", "", "search without vector instructions; the graph is the same",
     FLAG(Job, portable)},
    {0}};

/* Only rank 0 reads, so that all see the same text. A word that is no file and is not like a path
 * was meant as a name, and TilingCreate lists those. */
static PetscErrorCode ReadTilingFile(Job *job) {
  const char *path = job->tiling.name, *reason = "";
  Problem *problem = &job->problem;
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  struct stat status;
  if (job->rank == 0 &&
      (strpbrk(path, "./") || (stat(path, &status) == 0 && !S_ISDIR(status.st_mode)))) {
    char names[TILING_MESSAGE_SIZE];
    TilingListNames(names);
    problem->tiling_file = TextFileRead(path, &reason);
    if (!problem->tiling_file)
      DeferError(
          &deferred, PETSC_ERR_USER_INPUT,
          "-tiling %s cannot be read. %s. Give a tiling file of at most 64 KiB, or one of %s.",
          path, reason, names);
  }
  PetscCall(DeferredErrorRaise(job->comm, &deferred));
  int size = problem->tiling_file ? (int)strlen(problem->tiling_file) + 1 : 0;
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, job->comm));
  if (!size) PetscFunctionReturn(0);
  if (!problem->tiling_file) problem->tiling_file = malloc(size);
  /* The whole path, for a line that may be run in another folder. A pipe has none. */
  problem->tiling_path = realpath(path, NULL);
  if (!problem->tiling_path) problem->tiling_path = strdup(path);
  PetscCheck(problem->tiling_file && problem->tiling_path, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "There is no memory to read the tiling.");
  PetscCallMPI(MPI_Bcast(problem->tiling_file, size, MPI_CHAR, 0, job->comm));
  PetscFunctionReturn(0);
}

/* The name of a shipped tiling in any case, or else the name as it is. `lower` holds the former. */
static const char *ShippedName(const char *name, char lower[TILING_NAME_SIZE]) {
  if (snprintf(lower, TILING_NAME_SIZE, "%s", name) >= TILING_NAME_SIZE) return name;
  for (char *at = lower; *at; at++) *at = (char)tolower((unsigned char)*at);
  return !strcmp(lower, PROBLEM_DEFAULT_TILING) || TilingShippedText(lower) ? lower : name;
}

PetscErrorCode JobReadProblem(Job *job, const char *base) {
  TilingRequest request = job->tiling;
  Problem *problem = &job->problem;
  char message[TILING_MESSAGE_SIZE] = "", lower[TILING_NAME_SIZE];
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  if (strcmp(request.name, PROBLEM_DEFAULT_TILING) != 0 && !TilingShippedText(request.name))
    PetscCall(ReadTilingFile(job));
  if (!problem->tiling_file) request.name = ShippedName(request.name, lower);
  const bool built_in = strcmp(request.name, PROBLEM_DEFAULT_TILING) == 0;
  if (!request.base && !request.period && request.width == 0) {
    PetscCheck(base || !built_in, job->comm, PETSC_ERR_USER_INPUT,
               "%s needs a base. Add one such as -base 5/3 or -base 8/5x5/3.", problem->command);
    request.base = base;
  }
  request.portable = job->portable;
  request.text = problem->tiling_file;
  const TilingStatus status = TilingCreate(&request, &problem->tiling, message);
  PetscCheck(status != TILING_BAD_INPUT, job->comm, PETSC_ERR_USER_INPUT, "%s", message);
  PetscCheck(status == TILING_OK, PETSC_COMM_SELF, PETSC_ERR_LIB, "%s", message);
  const TilingShape *shape = &problem->tiling->shape;
  if (request.width > 0)
    PetscCall(ProgressPrint(job->comm,
                            "-width %.6g takes -period %s, of length %.4f, for its least strain",
                            request.width, shape->base, shape->area));

  Field *field = &problem->field;
  memcpy(field->tile_energy, shape->kind_energy, sizeof shape->kind_energy);
  if (job->mu)
    (void)NumbersRead("-mu", job->mu, shape->axes, "one for each axis", field->mu, &deferred);
  if (job->cell_energy)
    (void)NumbersRead("-cell_energy", job->cell_energy, shape->kinds, "one for each kind of cell",
                      field->tile_energy, &deferred);
  PetscCall(DeferredErrorRaise(job->comm, &deferred));
  PetscFunctionReturn(0);
}
