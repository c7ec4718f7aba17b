#include "option_check.h"

#include <fnmatch.h>
#include <math.h>
#include <slepceps.h>
#include <string.h>

#include "library_names.h"
#include "options.h"
#include "phason/solver/solver.h"

typedef struct {
  EPS eps;
  KSP ksp;
  Mat matrix;
  Vec vector;
} Solvers;

static PetscErrorCode SolversRead(MPI_Comm comm, Solvers *solvers) {
  PetscFunctionBeginUser;
  PetscCall(EPSCreate(comm, &solvers->eps));
  PetscCall(EPSSetFromOptions(solvers->eps));
  PetscCall(KSPCreate(comm, &solvers->ksp));
  PetscCall(KSPSetFromOptions(solvers->ksp));
  PetscCall(MatCreate(comm, &solvers->matrix));
  PetscCall(MatSetSizes(solvers->matrix, 0, 0, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetFromOptions(solvers->matrix));
  PetscCall(VecCreate(comm, &solvers->vector));
  PetscCall(VecSetSizes(solvers->vector, 0, PETSC_DETERMINE));
  PetscCall(VecSetFromOptions(solvers->vector));
  PetscFunctionReturn(0);
}

PetscErrorCode OptionsTryOnSolvers(MPI_Comm comm) {
  Solvers solvers = {0};
  PetscFunctionBeginUser;
  /* Monitors would otherwise make their files, even if the input is then refused. */
  PetscCall(PetscOptionsPushGetViewerOff(PETSC_TRUE));
  const PetscErrorCode code = SolversRead(comm, &solvers);
  PetscCall(PetscOptionsPopGetViewerOff());
  PetscCall(EPSDestroy(&solvers.eps));
  PetscCall(KSPDestroy(&solvers.ksp));
  PetscCall(MatDestroy(&solvers.matrix));
  PetscCall(VecDestroy(&solvers.vector));
  PetscFunctionReturn(code);
}

PetscErrorCode OptionsRecordError(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *message,
                                  void *context) {
  (void)comm, (void)line, (void)function, (void)file, (void)type;
  if (!message) message = "";
  size_t length = strcspn(message, "\n");
  while (length > 0 && strchr(". ", message[length - 1])) length--;
  DeferError(context, code, "%.*s", (int)length, message);
  return code;
}

static PetscErrorCode TryQuietly(MPI_Comm comm, DeferredError *deferred) {
  PetscFunctionBeginUser;
  *deferred = (DeferredError){0};
  PetscCall(PetscPushErrorHandler(OptionsRecordError, deferred));
  (void)OptionsTryOnSolvers(comm);
  PetscCall(PetscPopErrorHandler());
  PetscFunctionReturn(0);
}

/* PETSc's messages seldom name the option, so options are taken away until the solvers agree. */
static PetscErrorCode CheckWithSolvers(MPI_Comm comm, const Settings *settings) {
  DeferredError with, without;
  PetscFunctionBeginUser;
  PetscCall(TryQuietly(comm, &with));
  for (int i = settings->count - 1; with.code && i >= 0; i--) {
    const Setting *setting = &settings->list[i];
    PetscCall(PetscOptionsClearValue(NULL, setting->name));
    PetscCall(TryQuietly(comm, &without));
    PetscCheck(without.code, comm, PETSC_ERR_USER_INPUT,
               "%s %s%s is refused by the solver: %s. phason solve -help lists the choices.",
               setting->name, setting->value, setting->place, with.message);
    with = without;
  }
  PetscCheck(!with.code, comm, PETSC_ERR_USER_INPUT,
             "An option from a petscrc or YAML file is refused by the solver: %s.", with.message);
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckName(MPI_Comm comm, const Setting *setting) {
  PetscBool used = PETSC_FALSE;
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsUsed(NULL, setting->name + 1, &used));
  if (used || OptionFind(setting->name) || LibraryNameIsKnown(setting->name))
    PetscFunctionReturn(0);
  Nearest nearest = {.typed = setting->name};
  for (int i = 0; OptionAt(i); i++) NearestOfferLoosely(&nearest, OptionAt(i)->name);
  LibraryNamesOffer(&nearest);
  PetscCheck(!nearest.best, comm, PETSC_ERR_USER_INPUT, "%s%s is not an option. Did you mean %s?",
             setting->name, setting->place, nearest.best);
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "%s%s is not an option. phason -help lists them.",
          setting->name, setting->place);
}

static bool Matches(const char *name, const char *const *patterns) {
  while (*patterns && fnmatch(*patterns, name, FNM_CASEFOLD) != 0) patterns++;
  return *patterns != NULL;
}

/* PETSc takes nan and inf for numbers, and passes over an option that lacks its value. */
static PetscErrorCode CheckLibraryValue(MPI_Comm comm, const Setting *setting) {
  static const char *const need_value[] = {"*_nev",  "*_ncv",  "*_mpd",  "*_max_it", "*_tol",
                                           "*_rtol", "*_atol", "*_type", "*_target", NULL};
  static const char *const may_be_infinite[] = {"*_divtol", "*_interval*", NULL};
  char *end = NULL;
  PetscFunctionBeginUser;
  PetscCheck(setting->value[0] || !Matches(setting->name, need_value), comm, PETSC_ERR_USER_INPUT,
             "%s%s needs a value.", setting->name, setting->place);
  const double number = strtod(setting->value, &end);
  const bool allowed =
      isfinite(number) || (isinf(number) && Matches(setting->name, may_be_infinite));
  PetscCheck(allowed || (*end && *end != ','), comm, PETSC_ERR_USER_INPUT,
             "%s %s%s is not a finite number.", setting->name, setting->value, setting->place);
  PetscFunctionReturn(0);
}

/* PETSc would find fault with -log_view log.txt only when the run is over. */
static PetscErrorCode CheckViewer(MPI_Comm comm, const Setting *setting) {
  static const char *const viewers[] = {
      "-log_view",    "-eps_view*",   "-ksp_view",          "-mat_view",
      "-eps_monitor", "-ksp_monitor", "*_converged_reason", NULL};
  char type[SETTING_NAME_SIZE];
  PetscErrorCode (*create)(PetscViewer) = NULL;
  PetscFunctionBeginUser;
  (void)snprintf(type, sizeof type, "%.*s", (int)strcspn(setting->value, ":"), setting->value);
  if (!type[0] || !Matches(setting->name, viewers)) PetscFunctionReturn(0);
  PetscCall(PetscViewerInitializePackage());
  PetscCall(PetscFunctionListFind(PetscViewerList, type, &create));
  PetscCheck(create, comm, PETSC_ERR_USER_INPUT,
             "%s %s%s names no PETSc viewer. Write it alone, or with a file as in %s :FILE.",
             setting->name, setting->value, setting->place, setting->name);
  PetscFunctionReturn(0);
}

PetscErrorCode OptionsCheck(MPI_Comm comm, const Settings *settings) {
  PetscFunctionBeginUser;
  for (int i = 0; i < settings->count; i++) {
    if (OptionFind(settings->list[i].name)) continue;
    PetscCall(CheckLibraryValue(comm, &settings->list[i]));
    PetscCall(CheckViewer(comm, &settings->list[i]));
  }
  PetscCall(CheckWithSolvers(comm, settings));
  PetscCall(PetscOptionsPushGetViewerOff(PETSC_TRUE));
  const PetscErrorCode code = SolverCheckOptions(comm);
  PetscCall(PetscOptionsPopGetViewerOff());
  PetscCall(code);
  for (int i = 0; i < settings->count; i++) PetscCall(CheckName(comm, &settings->list[i]));
  PetscCheck(!settings->stray.code, comm, settings->stray.code, "%s", settings->stray.message);
  PetscFunctionReturn(0);
}
