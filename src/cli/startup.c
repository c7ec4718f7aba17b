#include "startup.h"

#include <fcntl.h>
#include <signal.h>
#include <slepcsys.h>
#include <stddef.h>
#include <unistd.h>

#include "option_check.h"
#include "options.h"
#include "phason/base/failure.h"

/* PETSc keeps pointers to its arguments and to its error handler's context until it ends. */
static Settings gathered;
static char *petsc_words[2 * SETTINGS_MAX_COUNT + 2];
static DeferredError petsc_failure;

/* A closed standard stream would become the next file opened, which would then get the table.
 * Opened for reading, it makes writes fail as they should. */
static void HoldClosedStreams(void) {
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
    if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0) return;
}

static int ShareSettings(int rank, int count, char *const *words) {
  if (rank == 0 && !SettingsRead(getenv("PETSC_OPTIONS"), count, words, &gathered))
    gathered.count = 0;
  (void)unsetenv("PETSC_OPTIONS");
  return MPI_Bcast(&gathered, (int)offsetof(Settings, list), MPI_BYTE, 0, MPI_COMM_WORLD) ||
         MPI_Bcast(gathered.list, gathered.count * (int)sizeof(Setting), MPI_BYTE, 0,
                   MPI_COMM_WORLD);
}

/* PETSc gets its own options as arguments, since some act while it starts. */
static PetscErrorCode StartPetsc(char *program) {
  char **words = petsc_words;
  int count = 0;
  words[count++] = program;
  for (Setting *setting = gathered.list; setting < gathered.list + gathered.count; setting++) {
    if (OptionFind(setting->name)) continue;
    words[count++] = setting->name;
    if (setting->value[0]) words[count++] = setting->value;
  }
  const PetscErrorCode code = PetscPushErrorHandler(OptionsRecordError, &petsc_failure);
  return code ? code : SlepcInitialize(&count, &words, NULL, NULL);
}

/* This also puts them above those from a YAML file. */
static PetscErrorCode StoreSettings(void) {
  PetscFunctionBeginUser;
  for (const Setting *setting = gathered.list; setting < gathered.list + gathered.count;
       setting++) {
    const Option *option = OptionFind(setting->name);
    if (option && option->kind == OPTION_QUERY) continue;
    PetscCall(PetscOptionsSetValue(NULL, setting->name, setting->value[0] ? setting->value : NULL));
  }
  PetscFunctionReturn(0);
}

/* Some ranks may still be inside PETSc, waiting for the one that failed. PETSc is half started, so
 * no exit handler may run. */
static _Noreturn void AbandonStart(void) {
  const int status =
      petsc_failure.code == PETSC_ERR_MEM || petsc_failure.code == PETSC_ERR_LIB ? 1 : 2;
  int ranks = 1, rank = 0;
  (void)MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  (void)MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank != 0) (void)sleep(2); /* rank 0 most likely fails too, and speaks for all */
  (void)fprintf(stderr, "phason: PETSc cannot start with these options: %s.\n",
                petsc_failure.message);
  (void)(ranks > 1 ? MPI_Abort(MPI_COMM_WORLD, status) : MPI_Finalize());
  _exit(status);
}

int StartupBegin(char *program, int count, char *const *words, const Settings **settings) {
  int rank = 0, threading = 0;
  HoldClosedStreams();
  if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading) ||
      MPI_Comm_rank(MPI_COMM_WORLD, &rank) || ShareSettings(rank, count, words)) {
    (void)fprintf(stderr, "phason: MPI cannot start. Check that the launcher fits its library.\n");
    return 1;
  }
  if (StartPetsc(program) || StoreSettings() || FailureInstall()) AbandonStart();
  /* A reader that has gone, or a limit on file size, then fails the write and not the process. */
  (void)signal(SIGPIPE, SIG_IGN);
  (void)signal(SIGXFSZ, SIG_IGN);
  *settings = &gathered;
  return 0;
}

int StartupEnd(PetscErrorCode code) {
  const int status = FailureFinalize(code);
  int finalized = 0;
  if (MPI_Finalized(&finalized) == MPI_SUCCESS && !finalized) (void)MPI_Finalize();
  return status;
}
