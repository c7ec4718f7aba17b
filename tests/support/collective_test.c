#include "support/collective_test.h"

#include <slepcsys.h>

static char last_error[4096];

static PetscErrorCode KeepError(MPI_Comm comm, int line, const char *function, const char *file,
                                PetscErrorCode code, PetscErrorType type, const char *message,
                                void *context) {
  (void)comm, (void)line, (void)function, (void)file, (void)context;
  if (type == PETSC_ERROR_INITIAL)
    (void)snprintf(last_error, sizeof last_error, "%s", message ? message : "");
  return code;
}

const char *CollectiveTestError(void) { return last_error; }

int CollectiveTestsRun(int argc, char **argv, const struct CMUnitTest *tests, size_t count) {
  int rank;
  PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscPushErrorHandler(KeepError, NULL));
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (setenv("CMOCKA_TEST_ABORT", "1", 1) != 0) return 1;
  if (rank > 0 && !freopen("/dev/null", "w", stdout)) return 1;
  const int failures = _cmocka_run_group_tests(argv[0], tests, count, NULL, NULL);
  PetscCall(PetscPopErrorHandler());
  PetscCall(SlepcFinalize());
  return failures != 0;
}
