/* Fails in the way that its first argument names, for tests/cli/failure.bats. Ranks that do not
 * fail wait in a collective, as they would in a real run. */
#include "phason/base/failure.h"

#include <slepcsys.h>
#include <string.h>

static int Is(const char *how, const char *name) { return strcmp(how, name) == 0; }

static PetscErrorCode ReturnCodeWithoutRaising(void) { return PETSC_ERR_FILE_WRITE; }

/* Several blocks, since a stale register may keep the last one within reach. */
static PetscErrorCode Leak(void) {
  PetscFunctionBeginUser;
  for (int i = 0; i < 10; i++) {
    char *lost;
    PetscCall(PetscMalloc1(100, &lost));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode RaiseOnOddOrEven(int rank, PetscErrorCode code) {
  MPI_Comm half;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_split(PETSC_COMM_WORLD, rank % 2, rank, &half));
  PetscCheck(rank % 2, half, code, "It broke.");
  PetscFunctionReturn(0);
}

static PetscErrorCode Raise(const char *how, int rank, int size, PetscErrorCode code) {
  const int last = rank == size - 1;
  char *huge = NULL;
  PetscFunctionBeginUser;
  if (Is(how, "staggered")) PetscCall(PetscSleep(0.3 * (size - 1 - rank)));
  PetscCheck(!Is(how, "together"), PETSC_COMM_WORLD, code, "It\nbroke.\n");
  PetscCheck(!Is(how, "each") && !Is(how, "staggered"), PETSC_COMM_SELF, code, "It broke.");
  PetscCheck(!Is(how, "last") || !last, PETSC_COMM_SELF, code, "It broke.");
  PetscCheck(!Is(how, "mistaken") || !last, PETSC_COMM_WORLD, code, "It broke.");
  PetscCheck(!Is(how, "mixed"), last ? PETSC_COMM_SELF : PETSC_COMM_WORLD, code, "It broke.");
  if (Is(how, "group")) PetscCall(RaiseOnOddOrEven(rank, code));
  if (Is(how, "unraised") && last) PetscCall(ReturnCodeWithoutRaising());
  if (Is(how, "memory") && last) PetscCall(PetscMalloc1((size_t)1e18, &huge));
  if (Is(how, "regrow")) PetscCall(PetscRealloc((size_t)1e18, &huge));
  if (Is(how, "leak")) PetscCall(Leak());
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(const char *how) {
  int rank, size;
  PetscBool bad_input;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-bad_input", &bad_input));
  PetscCall(Raise(how, rank, size, bad_input ? PETSC_ERR_USER_INPUT : PETSC_ERR_LIB));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  if (argc < 2 || SlepcInitialize(&argc, &argv, NULL, NULL) || FailureInstall()) return 3;
  const PetscErrorCode code = Run(argv[1]);
  puts("returned");
  return FailureFinalize(code);
}
