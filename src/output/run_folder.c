/* A run's folder, and the problem.json in it that keeps other problems out. */
#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "phason/base/progress.h"
#include "phason/base/shared_paths.h"
#include "phason/base/whole_file.h"
#include "phason/output/run_folder.h"
#include "phason/output/values.h"

enum { PROBLEM_FORMAT_VERSION = 1 };
static const char CONTENT[] = "tiling_content";

/* False with no error if another run was first. */
static bool ProblemFileCreate(const char *folder, const Problem *problem, DeferredError *deferred) {
  char name[NAME_MAX + 1], key[NAME_MAX + 1];
  ProblemName(problem, name, sizeof name);
  ProblemKey(problem, key, sizeof key);
  json_t *record =
      json_pack("{ss si ss so}", "format", PROBLEM_FORMAT, "format_version", PROBLEM_FORMAT_VERSION,
                "name", name, "problem", ProblemIdentity(problem));
  if (strcmp(key, name) != 0) ValueSet(&record, "key", json_string(key));
  size_t size = 0;
  char *text = ValueDump(record, &size);
  const bool ok =
      text ? WholeFileCreate(folder, &(WholeFile){RUN_PROBLEM_FILE, text, size}, deferred)
           : DEFER_FAILURE(deferred, PETSC_ERR_MEM,
                           "There is no memory left to record the problem.");
  free(text);
  json_decref(record);
  return ok;
}

/* The first key of `one` that `other` lacks or has another value for, or NULL. */
static const char *FirstDifference(json_t *one, const json_t *other) {
  const char *key = NULL;
  json_t *value = NULL;
  json_object_foreach(one, key, value) {
    if (!json_equal(json_object_get(other, key), value)) return key;
  }
  return NULL;
}

static bool MatchIdentity(const char *folder, json_t *held, json_t *wanted,
                          DeferredError *deferred) {
  char held_text[VALUE_TEXT_SIZE], wanted_text[VALUE_TEXT_SIZE];
  if (!wanted) return DEFER_FAILURE(deferred, PETSC_ERR_MEM, "There is no memory left.");
  /* A tiling that has only been renamed is the same one. */
  if (json_equal(json_object_get(held, CONTENT), json_object_get(wanted, CONTENT))) {
    (void)json_object_del(held, "tiling");
    (void)json_object_del(wanted, "tiling");
  }
  const char *key = FirstDifference(wanted, held);
  if (!key) key = FirstDifference(held, wanted);
  if (!key) return true;
  ValueSpell(json_object_get(held, key), held_text);
  ValueSpell(json_object_get(wanted, key), wanted_text);
  if (strcmp(key, CONTENT) == 0)
    return DEFER_FAILURE(deferred, PETSC_ERR_USER_INPUT,
                         "%s holds another problem: the tiling's content differs, with the hash %s "
                         "and not %s. Restore the tiling file, or choose another -out.",
                         folder, held_text, wanted_text);
  return DEFER_FAILURE(deferred, PETSC_ERR_USER_INPUT,
                       "%s holds another problem, with %s %s and not %s. Choose another -out.",
                       folder, strcmp(key, "base") == 0 ? TilingWordForBase(held_text) : key,
                       held_text, wanted_text);
}

/* Fails, and names the first difference, unless the folder's file records this problem. */
static bool ProblemFileMatch(const char *folder, const Problem *problem, DeferredError *deferred) {
  char path[PATH_MAX];
  json_error_t error;
  (void)snprintf(path, sizeof path, "%s/" RUN_PROBLEM_FILE, folder);
  json_t *record = json_load_file(path, 0, &error);
  if (!record)
    return DEFER_FAILURE(deferred, PETSC_ERR_FILE_READ,
                         "%s is damaged or unreadable (%s). Choose another -out, and add -graph %s "
                         "to reuse a graph that is there.",
                         path, error.text, folder);
  const char *format = "";
  int version = 0;
  json_t *wanted = ProblemIdentity(problem);
  if (json_unpack(record, "{ss si}", "format", &format, "format_version", &version) ||
      strcmp(format, PROBLEM_FORMAT) != 0)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s/" RUN_PROBLEM_FILE " was not written by phason. Choose another -out.", folder);
  else if (version > PROBLEM_FORMAT_VERSION)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s was made by a newer phason, in format version %d where this one reads "
               "up to %d. Use that phason, or choose another -out.",
               folder, version, PROBLEM_FORMAT_VERSION);
  else
    (void)MatchIdentity(folder, json_object_get(record, "problem"), wanted, deferred);
  json_decref(wanted);
  json_decref(record);
  return !deferred->code;
}

static bool Holds(const char *folder, const char *name) {
  char path[PATH_MAX];
  (void)snprintf(path, sizeof path, "%s/%s", folder, name);
  return access(path, F_OK) == 0;
}

/* A run may share its folder with the user's files, but not with ones that it would replace. */
static bool CheckContents(const RunFolder *folder, DeferredError *deferred) {
  static const char *const ours[] = {RUN_RESULTS_JSON_FILE, RUN_RESULTS_HDF5_FILE, RUN_GRAPH_FILE,
                                     RUN_CHOICE_FILE};
  if (Holds(folder->path, RUN_PROBLEM_FILE))
    return ProblemFileMatch(folder->path, folder->problem, deferred);
  for (size_t i = 0; i < sizeof ours / sizeof *ours; i++)
    if (Holds(folder->path, ours[i]))
      return DEFER_FAILURE(deferred, PETSC_ERR_USER_INPUT,
                           "%s is not a run's folder, as it has no " RUN_PROBLEM_FILE
                           ", and its %s would be overwritten. Choose another -out.",
                           folder->path, ours[i]);
  return true;
}

/* Hidden files, logs, job scripts and options files are expected in a new run's folder. */
static int IsUnexpected(const struct dirent *entry) {
  static const char *const expected[] = {".*",     "*out",     "*err",    "*log",        "*.sh",
                                         "*.opts", "*.sbatch", "*.slurm", "checkpoint-*"};
  for (size_t i = 0; i < sizeof expected / sizeof *expected; i++)
    if (fnmatch(expected[i], entry->d_name, 0) == 0) return 0;
  return 1;
}

static PetscErrorCode MentionOtherFiles(const RunFolder *folder) {
  char other[NAME_MAX + 1] = "";
  PetscFunctionBeginUser;
  DIR *listing = Holds(folder->path, RUN_PROBLEM_FILE) ? NULL : opendir(folder->path);
  if (!listing) PetscFunctionReturn(0);
  for (const struct dirent *entry; !other[0] && (entry = readdir(listing));)
    if (IsUnexpected(entry)) (void)snprintf(other, sizeof other, "%s", entry->d_name);
  (void)closedir(listing);
  if (other[0])
    PetscCall(ProgressPrint(folder->comm,
                            "%s is not a run's folder yet, and holds other files such as %s. "
                            "They are left as they are.",
                            folder->path, other));
  PetscFunctionReturn(0);
}

static void ReplaceByParent(char path[RUN_FOLDER_SIZE]) {
  const char *parent = dirname(path);
  memmove(path, parent, strlen(parent) + 1);
}

/* Finds the nearest part of the path that exists, and counts the levels below it. Returns 0 or an
 * errno. */
static int FindAncestor(const char *path, char ancestor[RUN_FOLDER_SIZE], int *missing) {
  struct stat status;
  (void)snprintf(ancestor, RUN_FOLDER_SIZE, "%s", path);
  for (*missing = 0; lstat(ancestor, &status); ++*missing) {
    const char *slash = strrchr(ancestor, '/');
    if (errno != ENOENT || strcmp(ancestor, ".") == 0) return errno;
    if (slash && strlen(slash + 1) > NAME_MAX) return ENAMETOOLONG;
    ReplaceByParent(ancestor);
  }
  return 0;
}

static bool CheckWritable(const char *path, DeferredError *deferred) {
  char ancestor[RUN_FOLDER_SIZE];
  struct stat status;
  int missing = 0;
  if (stat(path, &status) == 0 && !S_ISDIR(status.st_mode))
    return DEFER_FAILURE(deferred, PETSC_ERR_USER_INPUT,
                         "-out %s is a file, not a folder. Choose another -out.", path);
  int error = FindAncestor(path, ancestor, &missing);
  if (!error) WholeFilesRemoveAbandoned(ancestor);
  if (!error) error = WholeFileProbe(ancestor);
  if (!error) return true;
  return DEFER_FAILURE(deferred, WholeFileErrorCode(error),
                       "Cannot write to %s: %s. Choose another -out.", path, strerror(error));
}

PetscErrorCode RunFolderChoose(MPI_Comm comm, const Problem *problem, const char *path,
                               RunFolder *folder) {
  char name[NAME_MAX + 1];
  DeferredError deferred = {0};
  int rank = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  *folder = (RunFolder){.comm = comm, .problem = problem};
  ProblemName(problem, name, sizeof name);
  PetscCheck(!path || strlen(path) < RUN_FOLDER_SIZE, comm, PETSC_ERR_USER_INPUT,
             "-out is longer than %d bytes. Choose a shorter one.", RUN_FOLDER_SIZE - 1);
  (void)snprintf(folder->path, sizeof folder->path, path ? "%s" : "runs/%s", path ? path : name);
  for (size_t end = strlen(folder->path); end > 1 && folder->path[end - 1] == '/'; end--)
    folder->path[end - 1] = '\0';
  if (rank == 0 && CheckContents(folder, &deferred) && CheckWritable(folder->path, &deferred))
    PetscCall(MentionOtherFiles(folder));
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscFunctionReturn(0);
}

PetscErrorCode RunFolderCheckShared(const RunFolder *folder) {
  char ancestor[RUN_FOLDER_SIZE] = "";
  int rank = 0, missing = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(folder->comm, &rank));
  if (rank == 0) (void)FindAncestor(folder->path, ancestor, &missing);
  PetscCall(SharedFolderCheck(folder->comm, ancestor, folder->path));
  PetscFunctionReturn(0);
}

static bool MakeLevels(RunFolder *folder, DeferredError *deferred) {
  char level[RUN_FOLDER_SIZE];
  (void)FindAncestor(folder->path, level, &folder->made_levels);
  const size_t length = strlen(folder->path);
  for (size_t end = 1; end <= length; end++) {
    if (end < length && folder->path[end] != '/') continue;
    (void)snprintf(level, end + 1, "%s", folder->path);
    if (access(level, F_OK) && mkdir(level, 0777) && errno != EEXIST)
      return DEFER_FAILURE(deferred, PETSC_ERR_FILE_WRITE,
                           "Cannot make the folder %s: %s. Choose another -out.", level,
                           strerror(errno));
  }
  return true;
}

PetscErrorCode RunFolderClaim(RunFolder *folder) {
  DeferredError deferred = {0};
  int rank = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(folder->comm, &rank));
  /* Another job may have taken the folder since it was chosen. */
  if (rank == 0 && CheckContents(folder, &deferred) && !Holds(folder->path, RUN_PROBLEM_FILE))
    folder->made_record = MakeLevels(folder, &deferred) &&
                          ProblemFileCreate(folder->path, folder->problem, &deferred);
  if (rank == 0 && !deferred.code && !folder->made_record)
    (void)ProblemFileMatch(folder->path, folder->problem, &deferred);
  PetscCall(DeferredErrorRaise(folder->comm, &deferred));
  PetscFunctionReturn(0);
}

PetscErrorCode RunFolderDiscard(RunFolder *folder) {
  char path[PATH_MAX];
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Barrier(folder->comm));
  if (!folder->made_record) PetscFunctionReturn(0);
  PetscCall(RunFolderFile(folder, RUN_GRAPH_FILE, path, NULL));
  (void)unlink(path);
  PetscCall(RunFolderFile(folder, RUN_CHOICE_FILE, path, NULL));
  (void)unlink(path);
  PetscCall(RunFolderFile(folder, RUN_PROBLEM_FILE, path, NULL));
  (void)unlink(path);
  (void)snprintf(path, sizeof path, "%s", folder->path);
  for (; folder->made_levels > 0 && rmdir(path) == 0; folder->made_levels--) ReplaceByParent(path);
  folder->made_record = false;
  PetscFunctionReturn(0);
}

PetscErrorCode RunFolderFile(const RunFolder *folder, const char *name, char path[PATH_MAX],
                             bool *exists) {
  int rank = 0;
  PetscFunctionBeginUser;
  (void)snprintf(path, PATH_MAX, "%s/%s", folder->path, name);
  if (!exists) PetscFunctionReturn(0);
  PetscCallMPI(MPI_Comm_rank(folder->comm, &rank));
  *exists = rank == 0 && Holds(folder->path, name);
  PetscCallMPI(MPI_Bcast(exists, 1, MPI_C_BOOL, 0, folder->comm));
  PetscFunctionReturn(0);
}

PetscErrorCode RunFolderFindGraph(MPI_Comm comm, const char *place, char path[PATH_MAX]) {
  DeferredError deferred = {0};
  int rank = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  struct stat status;
  if (rank == 0 && stat(place, &status)) {
    DeferError(&deferred, PETSC_ERR_USER_INPUT,
               "Cannot open -graph %s: %s. Give the folder of the run that made the search.", place,
               strerror(errno));
  } else if (rank == 0) {
    (void)snprintf(path, PATH_MAX, S_ISDIR(status.st_mode) ? "%s/" RUN_GRAPH_FILE : "%s", place);
    if (access(path, R_OK))
      DeferError(&deferred, PETSC_ERR_USER_INPUT,
                 "-graph %s holds no finished graph (%s: %s). Give the folder of the run that made "
                 "the search.",
                 place, path, strerror(errno));
  }
  PetscCall(DeferredErrorRaise(comm, &deferred));
  PetscCallMPI(MPI_Bcast(path, PATH_MAX, MPI_CHAR, 0, comm));
  PetscCall(SharedFileCheck(comm, path));
  PetscFunctionReturn(0);
}
