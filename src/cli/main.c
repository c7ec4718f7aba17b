#include <string.h>

#include "commands.h"
#include "nearest.h"
#include "option_check.h"
#include "phason/base/limits.h"
#include "phason/base/log_events.h"
#include "startup.h"

static PetscErrorCode FindCommand(MPI_Comm comm, const char *name, const Command **found) {
  Nearest nearest = {.typed = name};
  PetscFunctionBeginUser;
  PetscCheck(name, comm, PETSC_ERR_USER_INPUT,
             "A command must come first, as in phason solve -base 5/3. phason -help lists them.");
  *found = CommandFind(name);
  if (*found) PetscFunctionReturn(0);
  for (const Command *const *command = COMMANDS; *command; command++)
    NearestOfferLoosely(&nearest, (*command)->name);
  NearestOffer(&nearest, "help");
  NearestOffer(&nearest, "version");
  PetscCheck(!nearest.best, comm, PETSC_ERR_USER_INPUT, "\"%s\" is not a command. Did you mean %s?",
             name, nearest.best);
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "\"%s\" is not a command. phason -help lists them.", name);
}

static bool Asks(const char *command, const Settings *settings, const char *option) {
  return SettingsFind(settings, option) || (command && strcmp(command, option + 1) == 0);
}

static PetscErrorCode Help(MPI_Comm comm, int rank, const char *name, const Settings *settings) {
  const Setting *help = SettingsFind(settings, "-help");
  const bool for_command = name && strcmp(name, "help") != 0;
  const Command *command = NULL;
  PetscFunctionBeginUser;
  if (for_command) PetscCall(FindCommand(comm, name, &command));
  if (rank == 0) HelpPrint();
  if (!for_command || !help || strcmp(help->value, "intro") == 0) PetscFunctionReturn(0);
  PetscCall(PetscPrintf(comm, "\n"));
  PetscCall(PetscOptionsSetValue(NULL, "-help", NULL));
  PetscCall(OptionsTryOnSolvers(comm));
  PetscCall(PetscOptionsClearValue(NULL, "-help"));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckOutput(MPI_Comm comm) {
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  if (fflush(stdout) || ferror(stdout))
    DeferError(&deferred, PETSC_ERR_FILE_WRITE,
               "Cannot write to standard output: it is closed, or its disk is full. The "
               "files in a run's folder are not affected.");
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(MPI_Comm comm, const char *name, const Settings *settings) {
  const Command *command = NULL;
  int rank = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCheck(!settings->failure.code, comm, settings->failure.code, "%s",
             settings->failure.message);
  if (Asks(name, settings, "-help")) {
    PetscCall(Help(comm, rank, name, settings));
  } else if (Asks(name, settings, "-version")) {
    if (rank == 0) HelpPrintVersion();
  } else {
    PetscCall(FindCommand(comm, name, &command));
    PetscCall(OptionsCheck(comm, settings));
    PetscCall(LogEventsRegister());
    LimitsReleaseSignals(command->resumes);
    PetscCall(command->run(comm));
  }
  PetscCall(CheckOutput(comm));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
  const char *command = argc > 1 && !SettingIsName(argv[1]) ? argv[1] : NULL;
  const Command *known = command ? CommandFind(command) : NULL;
  const int operands = known ? CommandGatherOperands(known, argc - 2, argv + 2) : 0;
  const int skipped = 1 + (command != NULL) + operands;
  const Settings *settings = NULL;
  LimitsStart();
  const int status = StartupBegin(argv[0], argc - skipped, argv + skipped, &settings);
  return status ? status : StartupEnd(Run(PETSC_COMM_WORLD, command, settings));
}
