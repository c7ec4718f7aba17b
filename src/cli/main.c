/* Starts MPI, PETSc and SLEPc with the user's options in PETSc's database, and runs a command. */
#include <fcntl.h>
#include <signal.h>
#include <slepcsys.h>
#include <string.h>
#include <unistd.h>

#include "commands/commands.h"
#include "options/messages.h"
#include "options/petsc_options.h"
#include "phason/base/failure.h"
#include "phason/base/log_events.h"
#include "phason/base/nearest.h"

/* PETSc keeps pointers to its arguments and to its error handler's context until it ends. */
static Settings settings;
static char *petsc_words[2 * SETTINGS_MAX_COUNT + 4];
static DeferredError petsc_failure;

/* Rank 0 reads the options for all. A failure stays in the settings until PETSc can raise it. */
static int ShareSettings(int rank, int operands, int count, char **words) {
  const Environment environment = {getenv("PETSC_OPTIONS"), getenv("PETSC_OPTIONS_YAML"), true};
  if (!SettingsExpandOperands(operands, words, &settings.failure) ||
      (rank == 0 && !SettingsRead(environment, count - operands, words + operands, &settings)))
    settings.count = 0;
  (void)unsetenv("PETSC_OPTIONS");
  (void)unsetenv("PETSC_OPTIONS_YAML");
  return MPI_Bcast(&settings, (int)offsetof(Settings, list), MPI_BYTE, 0, MPI_COMM_WORLD) ||
         MPI_Bcast(settings.list, settings.count * (int)sizeof(Setting), MPI_BYTE, 0,
                   MPI_COMM_WORLD);
}

/* PETSc gets its own options as arguments, since some act while it starts. Then all are stored.
 * The settings already have those of petscrc. */
static bool StartPetsc(char *program) {
  Setting *end = settings.list + settings.count;
  char **words = petsc_words;
  int count = 0;
  words[count++] = program;
  for (Setting *setting = settings.list; setting < end; setting++) {
    if (AnyOptionFind(setting->name)) continue;
    words[count++] = setting->name;
    if (setting->value[0]) words[count++] = setting->value;
  }
  words[count++] = (char *)"-skip_petscrc";
  words[count++] = (char *)"true";
  if (PetscPushErrorHandler(RecordError, &petsc_failure) ||
      SlepcInitialize(&count, &words, NULL, NULL) || PetscOptionsClearValue(NULL, "-skip_petscrc"))
    return false;
  for (const Setting *setting = settings.list; setting < end; setting++) {
    const Option *option = AnyOptionFind(setting->name);
    if (option && option->kind == KIND_QUERY) continue;
    if (PetscOptionsSetValue(NULL, setting->name, setting->value[0] ? setting->value : NULL))
      return false;
  }
  (void)OptionIsGiven("-skip_petscrc"); /* marks it as read */
  return !FailureInstall() && !PetscPushErrorHandler(AddPlacesToError, &settings);
}

/* Some ranks may still be inside PETSc, waiting for the one that failed. PETSc is half started, so
 * no exit handler may run. */
static _Noreturn void AbandonStart(int rank) {
  const int status =
      petsc_failure.code == PETSC_ERR_MEM || petsc_failure.code == PETSC_ERR_LIB ? 1 : 2;
  int ranks = 1;
  (void)MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (rank != 0) (void)sleep(2); /* rank 0 most likely fails too, and speaks for all */
  (void)fprintf(stderr, "phason: PETSc cannot start with these options: %s.\n",
                MessageAsClause(petsc_failure.message));
  (void)(ranks > 1 ? MPI_Abort(MPI_COMM_WORLD, status) : MPI_Finalize());
  _exit(status);
}

static PetscErrorCode RefuseCommand(MPI_Comm comm, const char *name) {
  Nearest nearest = {.typed = name};
  PetscFunctionBeginUser;
  PetscCheck(name, comm, PETSC_ERR_USER_INPUT,
             "A command must come first, as in phason solve -base 5/3. phason -help lists them.");
  for (int i = 0; COMMANDS[i]; i++) NearestConsider(&nearest, COMMANDS[i]->name, true);
  NearestConsider(&nearest, "help", false);
  NearestConsider(&nearest, "version", false);
  PetscCheck(!nearest.best, comm, PETSC_ERR_USER_INPUT, "\"%s\" is not a command. Did you mean %s?",
             name, nearest.best);
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "\"%s\" is not a command. phason -help lists them.", name);
}

/* `name` is the first word unless that is an option, and `command` is NULL if it names none. */
static PetscErrorCode Dispatch(const char *name, const Command *command, const Job *start) {
  MPI_Comm comm = start->comm;
  const Setting *help = SettingsFind(&settings, "-help");
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  PetscCheck(!settings.failure.code, comm, settings.failure.code, "%s", settings.failure.message);
  if (name ? strcmp(name, "help") == 0 || (help && command) : help != NULL) {
    if (start->rank == 0) CommandsPrintHelp();
    if (command && help && strcmp(help->value, "intro") != 0) {
      PetscCall(PetscPrintf(comm, "\n"));
      PetscCall(PetscOptionsSetValue(NULL, "-help", NULL));
      PetscCall(OptionsTryOnSolvers(comm));
      PetscCall(PetscOptionsClearValue(NULL, "-help"));
    }
  } else if (!help && (SettingsFind(&settings, "-version") || (name && !strcmp(name, "version")))) {
    if (start->rank == 0) CommandsPrintVersion();
  } else if (command) {
    PetscCall(OptionsCheck(comm, &settings));
    PetscCall(CommandCheckUnused(comm, command, &settings));
    PetscCall(LogEventsRegister());
    LimitsReleaseSignals(command->resumes);
    PetscCall(CommandRun(command, start));
    PetscCall(OptionsWarnOfUnread(comm, &settings));
  } else {
    PetscCall(RefuseCommand(comm, name));
  }
  if (fflush(stdout) || ferror(stdout))
    DeferError(&deferred, PETSC_ERR_FILE_WRITE,
               "Cannot write to standard output: it is closed, or its disk is full. The "
               "files in a run's folder are not affected.");
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  LimitsStart();
  const char *name = argc > 1 && !SettingIsName(argv[1]) ? argv[1] : NULL;
  const Command *command = name ? CommandFind(name) : NULL;
  char **words = argv + 1 + (name != NULL);
  const int count = argc - (int)(words - argv);
  const int operands = command ? SettingsGatherOperands(command->most_operands, count, words) : 0;
  int rank = 0, threading = 0, finalized = 0;

  /* A closed standard stream would become the next file opened, which would then get the table.
   * Opened for reading, it makes writes fail as they should. */
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
    if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0) break;
  if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading) ||
      MPI_Comm_rank(MPI_COMM_WORLD, &rank) || ShareSettings(rank, operands, count, words)) {
    (void)fprintf(stderr, "phason: MPI cannot start. Check that the launcher fits its library.\n");
    return 1;
  }
  if (!StartPetsc(argv[0])) AbandonStart(rank);
  /* A reader that has gone, or a limit on file size, then fails the write and not the process. */
  (void)signal(SIGPIPE, SIG_IGN);
  (void)signal(SIGXFSZ, SIG_IGN);

  const Job start = {PETSC_COMM_WORLD, rank, operands, .operands = (const char *const *)words};
  const int status = FailureFinalize(Dispatch(name, command, &start));
  if (MPI_Finalized(&finalized) == MPI_SUCCESS && !finalized) (void)MPI_Finalize();
  return status;
}
