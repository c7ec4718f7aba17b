#include "petsc_options.h"

#include <ctype.h>
#include <fnmatch.h>
#include <math.h>
#include <slepceps.h>
#include <string.h>

#include "phason/base/nearest.h"
#include "phason/base/petsc_versions.h"
#include "phason/base/progress.h"
#include "phason/solver/solver.h"
#include "table.h"
#include "values.h"

// clang-format off
/* The names that are suggested in place of misspelt ones. */
static const char *const COMMON_NAMES[] = {
    "-eps_nev", "-eps_ncv", "-eps_tol", "-eps_max_it", "-eps_type", "-eps_krylovschur_restart",
    "-eps_monitor", "-eps_view", "-eps_converged_reason", "-st_type", "-pc_type", "-sub_pc_type",
    "-ksp_rtol", "-ksp_atol", "-ksp_max_it", "-ksp_type", "-ksp_gmres_restart", "-ksp_monitor",
    "-ksp_view", "-ksp_converged_reason", "-mat_view", "-mat_type", "-mat_partitioning_type",
    "-info", "-log_view", "-memory_view",
    "-malloc_debug", "-malloc_dump", "-malloc_view", "-options_left", "-options_view", "-citations",
    "-on_error_abort", "-start_in_debugger", "-fp_trap", NULL};

/* What PetscFinalize reads, too late for a warning. */
static const char *const READ_AT_EXIT[] = {
    "-log_view*", "-log_summary", "-log_all", "-log_threshold", "-memory_view", "-malloc_dump", "-malloc_view*",
    "-options_left", "-options_view", "-objects_dump", "-citations", "-get_total_flops", "-mpidump",
    "-checkfunctionlist", NULL};

static const char *const LATE_FAMILIES[] = {
    /* viewers, which the trial solvers have switched off */
    "-eps_view*", "-eps_monitor*", "-eps_error_*", "-ksp_view*", "-ksp_monitor*", "-ksp_converged_*",
    "-pc_view", "-viewer_*", "-draw_*", "-display",
    /* parts of a solver that are made only on demand */
    "-ksp_guess_*", "-pc_factor_*", "-st_ksp_*", "-st_pc_*", "-st_sub_*", "-sub_*", "-mg_*",
    "-fieldsplit_*", "-redundant_*", "-rg_*", "-mat*_*", "-vec*_*", "-sf_*", "-random_*",
    /* PETSc's own workings */
    "-debug*_*", "-mpi_*", "-petsc*_*",
    "-build_twosided", "-splitreduction_async", "-use_gpu_aware_mpi",
    /* other programs' solvers, as in a shared PETSC_OPTIONS */
    "-snes_*", "-ts_*", "-tao_*", "-dm_*", "-da_*", "-svd_*", "-pep_*", "-nep_*", "-mfn_*", "-lme_*", "-fn_*", NULL};
// clang-format on

static bool Matches(const char *name, const char *const *patterns) {
  while (*patterns && fnmatch(*patterns, name, FNM_CASEFOLD) != 0) patterns++;
  return *patterns != NULL;
}

bool OptionMayBeReadLater(const char *name) {
  if (Matches(name, COMMON_NAMES)) return true;
  for (const char *const *common = COMMON_NAMES; *common; common++)
    if (NearestDistance(name, *common) == 1) return false; /* one slip of the finger */
  return Matches(name, READ_AT_EXIT) || Matches(name, LATE_FAMILIES);
}

/* Whether an option is for a type of solver that is not chosen, as -ksp_cg_type is under GMRES. */
static PetscErrorCode IsForOtherType(const char *name, bool *other) {
  const struct {
    const char *option, *preset;
    PetscFunctionList types;
  } classes[] = {{"-eps_type", EPSKRYLOVSCHUR, EPSList},
                 {"-st_type", STSHELL, STList},
                 {"-ksp_type", KSPGMRES, KSPList},
                 {"-pc_type", PCSHELL, PCList}};
  PetscFunctionBeginUser;
  *other = false;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(classes); i++) {
    const size_t start = strcspn(classes[i].option, "_") + 1;
    const char *chosen = NULL;
    char type[SETTING_NAME_SIZE];
    PetscErrorCode (*create)(void) = NULL;
    if (strncmp(name, classes[i].option, start) != 0) continue;
    (void)snprintf(type, sizeof type, "%.*s", (int)strcspn(name + start, "_"), name + start);
    PetscCall(PetscFunctionListFind(classes[i].types, type, &create));
    PetscCall(PetscOptionsFindPair(NULL, NULL, classes[i].option, &chosen, NULL));
    *other = create && strcmp(type, chosen ? chosen : classes[i].preset) != 0;
  }
  PetscFunctionReturn(0);
}

PetscErrorCode RecordError(MPI_Comm comm, int line, const char *function, const char *file,
                           PetscErrorCode code, PetscErrorType type, const char *message,
                           void *deferred) {
  (void)comm, (void)line, (void)function, (void)file, (void)type;
  DeferError(deferred, code, "%s", message ? message : "The work failed.");
  return code;
}

const char *MessageAsClause(char *message) {
  size_t length = strcspn(message, "\n");
  while (length > 0 && strchr(". ", message[length - 1])) length--;
  message[length] = '\0';
  return message;
}

PetscErrorCode OptionsTryOnSolvers(MPI_Comm comm) {
  EPS eps = NULL;
  KSP ksp = NULL;
  Mat matrix = NULL;
  MatPartitioning partitioning = NULL;
  Vec vector = NULL;
  PetscFunctionBeginUser;
  PetscCall(EPSCreate(comm, &eps));
  PetscCall(KSPCreate(comm, &ksp));
  PetscCall(MatCreate(comm, &matrix));
  PetscCall(MatSetSizes(matrix, 0, 0, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatPartitioningCreate(comm, &partitioning));
  PetscCall(VecCreate(comm, &vector));
  PetscCall(VecSetSizes(vector, 0, PETSC_DETERMINE));
  /* Monitors would otherwise make their files, even if the input is then refused. */
  PetscCall(PetscOptionsPushCreateViewerOff(PETSC_TRUE));
  PetscErrorCode code = EPSSetFromOptions(eps);
  if (!code) code = KSPSetFromOptions(ksp);
  if (!code) code = MatSetFromOptions(matrix);
  if (!code) code = MatPartitioningSetFromOptions(partitioning);
  if (!code) code = VecSetFromOptions(vector);
  PetscCall(PetscOptionsPopCreateViewerOff());
  PetscCall(EPSDestroy(&eps));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&matrix));
  PetscCall(MatPartitioningDestroy(&partitioning));
  PetscCall(VecDestroy(&vector));
  PetscFunctionReturn(code);
}

/* PETSc's messages seldom name the option, so options are taken away until the solvers agree. */
static PetscErrorCode CheckWithSolvers(MPI_Comm comm, const Settings *settings) {
  DeferredError last = {0};
  int kept = settings->count;
  PetscFunctionBeginUser;
  for (;; kept--) {
    DeferredError error = {0};
    PetscCall(PetscPushErrorHandler(RecordError, &error));
    (void)OptionsTryOnSolvers(comm);
    PetscCall(PetscPopErrorHandler());
    if (!error.code) break;
    last = error;
    PetscCheck(kept > 0, comm, PETSC_ERR_USER_INPUT, "The solver cannot start: %s.",
               MessageAsClause(last.message));
    PetscCall(PetscOptionsClearValue(NULL, settings->list[kept - 1].name));
  }
  const Setting *culprit = settings->list + kept;
  PetscCheck(!last.code, comm, PETSC_ERR_USER_INPUT,
             "%s %s%s is refused by the solver: %s. phason solve -help lists the choices.",
             culprit->name, culprit->value, culprit->place, MessageAsClause(last.message));
  PetscCall(PetscOptionsPushCreateViewerOff(PETSC_TRUE));
  const PetscErrorCode code = SolverCheckOptions(comm);
  PetscCall(PetscOptionsPopCreateViewerOff());
  PetscFunctionReturn(code);
}

/* PETSc takes nan and inf for numbers, passes over an option that lacks its value, and would find
 * fault with -log_view log.txt only when the run is over. */
static PetscErrorCode CheckValue(MPI_Comm comm, const Setting *setting) {
  static const char *const need_value[] = {"*_nev",  "*_ncv",  "*_mpd",  "*_max_it", "*_tol",
                                           "*_rtol", "*_atol", "*_type", "*_target", NULL};
  static const char *const one_number[] = {
      "*_nev",   "*_ncv",   "*_mpd",  "*_max_it", "*tol",        "*_target", "*_restart",
      "*_shift", "*_scale", "*_fill", "*_omega",  "*_threshold", NULL};
  static const char *const may_be_infinite[] = {"*_divtol", "*_interval*", NULL};
  static const char *const viewers[] = {
      "-log_view",    "-eps_view*",   "-ksp_view",          "-mat_view",
      "-eps_monitor", "-ksp_monitor", "*_converged_reason", NULL};
  const char *name = setting->name, *value = setting->value, *place = setting->place;
  char *end = NULL, type[SETTING_NAME_SIZE];
  PetscErrorCode (*create)(PetscViewer) = NULL;
  PetscFunctionBeginUser;
  PetscCheck(value[0] || !Matches(name, need_value), comm, PETSC_ERR_USER_INPUT,
             "%s%s needs a value.", name, place);
  DeferredError comma = {0};
  PetscCheck(!Matches(name, one_number) || NumberCheckComma(name, value, &comma), comm, comma.code,
             "%s", comma.message);
  const double number = strtod(value, &end);
  const bool allowed = isfinite(number) || (isinf(number) && Matches(name, may_be_infinite));
  PetscCheck(allowed || (*end && *end != ','), comm, PETSC_ERR_USER_INPUT,
             "%s %s%s is not a finite number.", name, value, place);
  (void)snprintf(type, sizeof type, "%.*s", (int)strcspn(value, ":"), value);
  if (!type[0] || !Matches(name, viewers)) PetscFunctionReturn(0);
  PetscCall(PetscViewerInitializePackage());
  PetscCall(PetscFunctionListFind(PetscViewerList, type, &create));
  PetscCheck(create, comm, PETSC_ERR_USER_INPUT,
             "%s %s%s names no PETSc viewer. Write it alone, or with a file as in %s :FILE.", name,
             value, place, name);
  PetscFunctionReturn(0);
}

/* Whether any rank has read the option. `bare` has no dash. */
static PetscErrorCode WasRead(MPI_Comm comm, const char *bare, int *read) {
  PetscBool used = PETSC_FALSE;
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsUsed(NULL, bare, &used));
  PetscCallMPI(MPI_Allreduce(&(int){used}, read, 1, MPI_INT, MPI_LOR, comm));
  PetscFunctionReturn(0);
}

/* A name from a petscrc may be another program's, unless it is nearly one that would pose the
 * problem. Two letters, as in -nu, are near too many. */
static bool IsPlainlyMisspelt(const Settings *settings, const char *name, const char *nearest) {
  static const char *const of_problem[] = {"-tiling", "-base",        "-period", "-width",
                                           "-mu*",    "-cell_energy", NULL};
  return nearest && Matches(nearest, of_problem) && !SettingsFind(settings, nearest) &&
         strlen(name) > 3 && NearestDistance(name, nearest) <= 1 + (int)strlen(name) / 5;
}

static PetscErrorCode WarnOfPassedOver(MPI_Comm comm, const Settings *settings) {
  PetscFunctionBeginUser;
  if (settings->warning.code)
    PetscCall(ProgressPrint(comm, "warning: %s", settings->warning.message));
  for (const Setting *kept = settings->list; kept < settings->list + settings->count; kept++)
    if (kept->overruled[0])
      PetscCall(ProgressPrint(comm, "warning: %s%s is ignored, since YAML gives way to %s %s%s",
                              kept->name, kept->overruled, kept->name, kept->value, kept->place));
  PetscFunctionReturn(0);
}

PetscErrorCode OptionsCheck(MPI_Comm comm, const Settings *settings) {
  const Setting *end = settings->list + settings->count;
  PetscFunctionBeginUser;
  for (const Setting *setting = settings->list; setting < end; setting++)
    if (!AnyOptionFind(setting->name)) PetscCall(CheckValue(comm, setting));
  PetscCall(CheckWithSolvers(comm, settings));
  for (const Setting *setting = settings->list; setting < end; setting++) {
    const char *name = setting->name;
    int read = 0;
    bool other_type = false;
    PetscCall(WasRead(comm, name + 1, &read));
    PetscCall(IsForOtherType(name, &other_type));
    if (read || other_type || AnyOptionFind(name) || OptionMayBeReadLater(name)) continue;
    Nearest nearest = {.typed = name};
    for (int i = 0; AnyOptionAt(i); i++) NearestConsider(&nearest, AnyOptionAt(i)->name, true);
    for (int i = 0; COMMON_NAMES[i]; i++) NearestConsider(&nearest, COMMON_NAMES[i], false);
    if (setting->may_be_unknown && !IsPlainlyMisspelt(settings, name, nearest.best)) continue;
    /* YAML may carry a note, as in title: first try. Asking marks it as read. */
    if (setting->precedence == FROM_YAML && !nearest.best &&
        isalpha((unsigned char)setting->value[0]) && OptionIsGiven(name)) {
      PetscCall(ProgressPrint(comm, "warning: %s%s is not an option, and is ignored", name,
                              setting->place));
      continue;
    }
    PetscCheck(!nearest.best, comm, PETSC_ERR_USER_INPUT, "%s%s is not an option. Did you mean %s?",
               name, setting->place, nearest.best);
    SETERRQ(comm, PETSC_ERR_USER_INPUT, "%s%s is not an option. phason -help lists them.", name,
            setting->place);
  }
  PetscCheck(!settings->stray.code, comm, settings->stray.code, "%s", settings->stray.message);
  PetscCall(WarnOfPassedOver(comm, settings));
  PetscFunctionReturn(0);
}

/* Goes by rank 0's database. */
PetscErrorCode OptionsWarnOfUnread(MPI_Comm comm, const Settings *settings) {
  PetscInt own = 0;
  char **names = NULL, **values = NULL;
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsLeftGet(NULL, &own, &names, &values));
  PetscInt count = own;
  PetscCallMPI(MPI_Bcast(&count, 1, MPIU_INT, 0, comm));
  for (PetscInt i = 0; i < count; i++) {
    char name[SETTING_NAME_SIZE] = "";
    int read = 0;
    if (i < own) (void)snprintf(name, sizeof name, "-%s", names[i]);
    PetscCallMPI(MPI_Bcast(name, sizeof name, MPI_CHAR, 0, comm));
    PetscCall(WasRead(comm, name + 1, &read));
    const Setting *setting = SettingsFind(settings, name);
    if (!read && !Matches(name, READ_AT_EXIT))
      PetscCall(ProgressPrint(comm, "warning: %s%s had no effect, since nothing read it", name,
                              setting ? setting->place : ""));
  }
  PetscCall(PetscOptionsLeftRestore(NULL, &own, &names, &values));
  PetscFunctionReturn(0);
}
