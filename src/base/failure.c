/* The ranks that fail cannot count on the others, which may be blocked in any collective. So they
 * talk on a communicator of their own, and never wait without a limit. */
#include "phason/base/failure.h"

#include <slepcsys.h>
#include <stdbool.h>
#include <string.h>
#include <sysexits.h>
#include <time.h>

#include "phason/base/utf8.h"

/* In seconds: how long ranks that fail together may lag behind each other, how long a message may
 * take to arrive, and how long the rank that reports may take to end the job. */
static const double LAG_LIMIT = 5, MESSAGE_LIMIT = 0.5, ABORT_LIMIT = 30;

enum { MESSAGE_TAG = 1, MESSAGE_SIZE = 4096 };

static struct {
  bool installed, failed, stopped;
  MPI_Comm comm;
  int rank, size;
} failure;

#if defined(__SANITIZE_ADDRESS__)
/* An error returns past the code that frees memory, so only runs without one are checked. */
int __lsan_is_turned_off(void) { return failure.failed; }
#endif

static void Pause(void) { nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL); }

/* Words an error as one line. PETSc's own errors may have no message, or several lines. */
static void Describe(PetscErrorCode code, const char *message, char line[MESSAGE_SIZE]) {
  const bool blank = !message || !message[strspn(message, " \n")];
  const char *generic = NULL;
  if (code == PETSC_ERR_MEM && (blank || strstr(message, "Memory requested") == message)) {
    (void)snprintf(line, MESSAGE_SIZE,
                   "Rank %d ran out of memory. Use more nodes, or nodes with more memory.",
                   failure.rank);
  } else if (blank) {
    (void)PetscErrorMessage(code, &generic, NULL);
    (void)snprintf(line, MESSAGE_SIZE, "%s (error %d).", generic ? generic : "Failed", (int)code);
  } else {
    (void)snprintf(line, MESSAGE_SIZE, "%s", message);
  }
  Utf8Mend(line);
  for (char *end = line; (end = strpbrk(end, "\r\n"));) *end = ' ';
  for (size_t n = strlen(line); n > 0 && line[n - 1] == ' '; n--) line[n - 1] = '\0';
}

static void Print(const char *line) {
  (void)fflush(stdout);
  (void)fprintf(stderr, "phason: %s\n", line);
  (void)fflush(stderr);
}

static bool HasMessageFrom(int source) {
  int found = 0;
  return MPI_Iprobe(source, MESSAGE_TAG, failure.comm, &found, MPI_STATUS_IGNORE) == MPI_SUCCESS &&
         found;
}

/* A barrier that gives up after `seconds`, or once some rank has set out to abort the job. */
static bool AllRanksArrive(double seconds) {
  const double deadline = MPI_Wtime() + seconds;
  MPI_Request request;
  int done = 0;
  if (MPI_Ibarrier(failure.comm, &request) != MPI_SUCCESS) return false;
  while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done) {
    if (HasMessageFrom(MPI_ANY_SOURCE) || MPI_Wtime() > deadline) break;
    Pause();
  }
  return done;
}

/* The first barrier may end on one rank just as another gives up on it. That one stays out of the
 * second, so the answer is the same everywhere. */
static bool AllRanksFailed(MPI_Comm comm) {
  int size = 0;
  if (comm == MPI_COMM_NULL || MPI_Comm_size(comm, &size) != MPI_SUCCESS) return false;
  return size == failure.size && AllRanksArrive(LAG_LIMIT) && AllRanksArrive(ABORT_LIMIT);
}

/* Takes in messages for `seconds`, and stops early at one from a rank below `rank`. */
static bool HearsFromBelow(int rank, double seconds) {
  const double deadline = MPI_Wtime() + seconds;
  do {
    MPI_Status status;
    while (HasMessageFrom(MPI_ANY_SOURCE) &&
           MPI_Recv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, MESSAGE_TAG, failure.comm, &status) ==
               MPI_SUCCESS)
      if (status.MPI_SOURCE < rank) return true;
    Pause();
  } while (MPI_Wtime() < deadline);
  return false;
}

/* A rank that has no message about an earlier failure sends its own, and the lowest sender wins. */
static bool WinsTheRightToReport(void) {
  if (HearsFromBelow(failure.size, 0.01)) return false;
  for (int other = 0; other < failure.size; other++) {
    MPI_Request request;
    if (other != failure.rank &&
        MPI_Isend(NULL, 0, MPI_BYTE, other, MESSAGE_TAG, failure.comm, &request) == MPI_SUCCESS)
      (void)MPI_Request_free(&request);
  }
  return !HearsFromBelow(failure.rank, MESSAGE_LIMIT);
}

/* Ends the job, with one message however many ranks come here. */
static void ReportAndAbort(PetscErrorCode code, const char *line) {
  if (!WinsTheRightToReport()) (void)HearsFromBelow(0, ABORT_LIMIT);
  Print(line);
  (void)HearsFromBelow(0, 0.1); /* lets the launcher pass the line on before it kills this rank */
  (void)MPI_Abort(PETSC_COMM_WORLD, FailureExitStatus(code));
}

/* Only a rank's first error counts: later calls come from the frames that it returns through. A run
 * that has stopped may still fail to write its last words. */
static void Report(MPI_Comm comm, PetscErrorCode code, const char *message) {
  if (failure.failed && (!failure.stopped || code == PHASON_STOPPED)) return;
  failure.failed = true;
  failure.stopped = code == PHASON_STOPPED;
  char line[MESSAGE_SIZE];
  Describe(code, message, line);
  /* After a crash PETSc aborts the job itself, and MPI may not be fit to use. */
  const bool alone = failure.size == 1 || code == PETSC_ERR_SIG;
  if (!alone && !AllRanksFailed(comm)) ReportAndAbort(code, line);
  if (alone || failure.rank == 0) Print(line);
}

static PetscErrorCode HandleError(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *message,
                                  void *context) {
  (void)line, (void)file, (void)type, (void)context;
  /* The allocator of PETSc 3.18 passes its caller's line as the code, and its name as the message.
   */
  if (function && (!strcmp(function, "PetscMallocAlign") || !strcmp(function, "PetscReallocAlign")))
    code = PETSC_ERR_MEM, message = NULL;
  Report(comm, code, message);
  return code;
}

static PetscErrorCode UserWantsPetscHandler(PetscBool *wanted) {
  static const char *const switches[] = {"-on_error_abort", "-on_error_mpiabort"};
  static const char *const options[] = {"-on_error_attach_debugger", "-on_error_emacs",
                                        "-start_in_debugger"};
  PetscFunctionBeginUser;
  *wanted = PETSC_FALSE;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(switches) && !*wanted; i++)
    PetscCall(PetscOptionsGetBool(NULL, NULL, switches[i], wanted, NULL));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(options) && !*wanted; i++)
    PetscCall(PetscOptionsHasName(NULL, NULL, options[i], wanted));
  PetscFunctionReturn(0);
}

/* MPI calls this as MPI_Finalize begins, which is after the last moment that PETSc can fail. */
static int FreeCommunicator(MPI_Comm self, int key, void *value, void *context) {
  (void)self, (void)key, (void)value, (void)context;
  failure.size = 1;
  return MPI_Comm_free(&failure.comm);
}

PetscErrorCode FailureInstall(void) {
  int key;
  PetscBool debugging;
  PetscFunctionBeginUser;
  PetscCall(UserWantsPetscHandler(&debugging));
  if (debugging || failure.installed) PetscFunctionReturn(0);
  PetscCallMPI(MPI_Comm_dup(PETSC_COMM_WORLD, &failure.comm));
  PetscCallMPI(MPI_Comm_set_errhandler(failure.comm, MPI_ERRORS_RETURN));
  PetscCallMPI(MPI_Comm_rank(failure.comm, &failure.rank));
  PetscCallMPI(MPI_Comm_size(failure.comm, &failure.size));
  PetscCallMPI(MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, FreeCommunicator, &key, NULL));
  PetscCallMPI(MPI_Comm_set_attr(MPI_COMM_SELF, key, NULL));
  PetscCallMPI(MPI_Comm_free_keyval(&key));
  PetscCall(PetscPushErrorHandler(HandleError, NULL));
  failure.installed = true;
  PetscFunctionReturn(0);
}

int FailureExitStatus(PetscErrorCode code) {
  if (!code) return 0;
  if (code == PHASON_STOPPED) return EX_TEMPFAIL;
  return code == PETSC_ERR_USER_INPUT ? 2 : 1;
}

/* PetscFinalize is left out, since it would report on the objects and options that the error left
 * behind. The barrier also keeps any rank from ending the job before rank 0 has printed. */
static int FinalizeAfterError(PetscErrorCode code) {
  if (failure.installed) Report(PETSC_COMM_WORLD, code, NULL);
  (void)fflush(NULL);
  if (!failure.installed || !AllRanksArrive(ABORT_LIMIT))
    (void)MPI_Abort(PETSC_COMM_WORLD, FailureExitStatus(code));
  (void)MPI_Finalize();
  return FailureExitStatus(code);
}

/* The handler stays in place, because -log_view and its like write their files only now. */
int FailureFinalize(PetscErrorCode code) {
  if (!code) code = SlepcFinalize();
  int finalized = 0;
  (void)MPI_Finalized(&finalized);
  return finalized || !code ? FailureExitStatus(code) : FinalizeAfterError(code);
}
