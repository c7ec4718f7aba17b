/* Finds results files under the places that the user names, and reads values from them. */
#include <dirent.h>
#include <errno.h>
#include <libgen.h>
#include <math.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "phason/output/results.h"
#include "phason/output/run_set.h"
#include "phason/output/values.h"
#include "results_check.h"

const char *RunText(const Run *run, const char *key) { return ValueReadText(run->results, key); }

Measured RunValue(const Run *run, const char *key, int place) {
  const json_t *errors = json_object_get(run->results, "error");
  return (Measured){ValueReadMember(run->results, key, place),
                    json_object_get(errors, key) ? ValueReadMember(errors, key, place) : 0};
}

bool RunIs(const Run *run, const char *command) {
  const char *named = RunText(run, "command");
  return strcmp(named[0] ? named : "solve", command) == 0;
}

bool RunIsTower(const Run *run) {
  return RunIs(run, "solve") || RunIs(run, "sample") || RunIs(run, "scan");
}

bool RunIsForFit(const Run *run) { return RunIsTower(run) || RunIs(run, "mc"); }

Hamiltonian RunHamiltonian(const Run *run) { return HamiltonianRead(run->results); }

static bool IsBesideProblem(const char *path) {
  char copy[PATH_MAX], problem[PATH_MAX];
  (void)snprintf(copy, sizeof copy, "%s", path);
  return strcmp(basename(copy), RUN_RESULTS_JSON_FILE) == 0 &&
         snprintf(problem, sizeof problem, "%s/" RUN_PROBLEM_FILE, dirname(copy)) < PATH_MAX &&
         access(problem, F_OK) == 0;
}

/* Takes over the results. A run that is named twice, or stored as well, counts once. */
static bool Add(RunSet *set, const char *path, json_t *results, DeferredError *deferred) {
  const bool stored = !IsBesideProblem(path);
  for (Run *run = set->list; run < set->list + set->count; run++) {
    if (!json_equal(run->results, results)) continue;
    run->stored &= stored;
    json_decref(results);
    return true;
  }
  char *source = strdup(path);
  Run *list = source ? realloc(set->list, (set->count + 1) * sizeof *list) : NULL;
  if (list) {
    set->list = list;
    list[set->count++] = (Run){source, results, .stored = stored};
    return true;
  }
  free(source);
  json_decref(results);
  return DEFER_FAILURE(deferred, PETSC_ERR_MEM, "There is no memory left to read %s.", path);
}

static void ListUnread(RunSet *set, const char *path, const char *reason) {
  ValueAppend(&set->unread, json_pack("{so ss}", "file", ValueText(path), "reason", reason));
}

/* NULL for results. Typed ones are known by their key "tiling". */
static const char *WhyNoResults(const json_t *tree) {
  const json_t *format = json_object_get(tree, "format");
  if (!json_is_object(tree)) return "it is a list, and a file holds one run's results in braces";
  if (json_is_string(format) && strcmp(json_string_value(format), RESULTS_FORMAT) != 0)
    return "its key \"format\" is not \"" RESULTS_FORMAT "\"";
  return format || json_object_get(tree, "tiling") ? NULL : "it has no key \"tiling\"";
}

/* A fault in what phason wrote into a run's folder is damage, and any other is bad input. */
static void RefuseFile(const JsonFile *file, DeferredError *deferred) {
  if (file->unreadable || IsBesideProblem(file->path))
    DeferError(deferred, PETSC_ERR_FILE_READ,
               "%s is damaged or unreadable, at line %d. %s Make it again, or leave it out.",
               file->path, file->fault_line, file->fault.text);
  else
    DeferError(deferred, PETSC_ERR_USER_INPUT, "%s, line %d: %s", file->path, file->fault_line,
               file->fault.text);
}

/* A file that is not `expected` to hold results is left out unless it does. */
static bool ReadFile(const char *path, bool expected, int *found, RunSet *set,
                     DeferredError *deferred) {
  JsonFile file;
  const char *reason = JsonFileRead(path, &file) ? WhyNoResults(file.tree) : NULL;
  const double version = json_number_value(json_object_get(file.tree, "format_version"));
  if (!file.tree)
    RefuseFile(&file, deferred);
  else if (reason && !expected)
    ListUnread(set, path, reason);
  else if (reason)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s, line %d: It does not hold phason's results, as %s.", path,
               JsonFileLine(&file, file.tree, "format"), reason);
  else if (version > RESULTS_FORMAT_VERSION)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s was made by a newer phason, in format version %g where this one reads up to "
               "%d. Use that phason.",
               path, version, RESULTS_FORMAT_VERSION);
  else if (ResultsCheck(&file, &set->warnings, deferred))
    *found += Add(set, path, json_incref(file.tree), deferred);
  JsonFileFree(&file);
  return !deferred->code;
}

static bool FindResults(const char *folder, char path[PATH_MAX]) {
  return snprintf(path, PATH_MAX, "%s/" RUN_RESULTS_JSON_FILE, folder) < PATH_MAX &&
         access(path, F_OK) == 0;
}

static bool IsFolder(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static bool IsFile(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static bool IsNamedJson(const char *name) {
  const char *ending = strrchr(name, '.');
  return ending && strcasecmp(ending, ".json") == 0;
}

static int IsVisibleOrJson(const struct dirent *entry) {
  return entry->d_name[0] != '.' || IsNamedJson(entry->d_name);
}

static int IsOtherJson(const struct dirent *entry) {
  return IsNamedJson(entry->d_name) && strcmp(entry->d_name, RUN_RESULTS_JSON_FILE) != 0 &&
         strcmp(entry->d_name, RUN_PROBLEM_FILE) != 0;
}

static void ReadEntry(const char *entry, int *found, RunSet *set, DeferredError *deferred) {
  const char *name = strrchr(entry, '/') + 1;
  if (name[0] == '.')
    ListUnread(set, entry, "it is hidden");
  else if (IsFolder(entry))
    ListUnread(set, entry, "it is a folder with no " RUN_RESULTS_JSON_FILE);
  else if (!IsNamedJson(name))
    ListUnread(set, entry, "its name does not end in .json");
  else if (!IsFile(entry))
    ListUnread(set, entry, "it is no plain file, or a link to nothing");
  else
    (void)ReadFile(entry, false, found, set, deferred);
}

/* A folder with a results.json stands for that file. Any other stands for its entries. */
// NOLINTNEXTLINE(misc-no-recursion): only into a run's folder, which goes no further
static void ReadFolder(const char *folder, bool named, int *found, RunSet *set,
                       DeferredError *deferred) {
  char path[PATH_MAX], entry[PATH_MAX];
  struct dirent **entries = NULL;
  const bool of_run = FindResults(folder, path);
  if (of_run) (void)ReadFile(path, named, found, set, deferred);
  const int count = scandir(folder, &entries, of_run ? IsOtherJson : IsVisibleOrJson, alphasort);
  if (count < 0 && !of_run)
    DeferError(deferred, PETSC_ERR_USER_INPUT, "Cannot open %s: %s. Give the folder of a run.",
               folder, strerror(errno));
  for (int i = 0; i < count; i++) {
    if (snprintf(entry, sizeof entry, "%s/%s", folder, entries[i]->d_name) >= PATH_MAX)
      ListUnread(set, entry, "its path is too long");
    else if (of_run)
      ListUnread(set, entry, "its folder stands for the " RUN_RESULTS_JSON_FILE " beside it");
    else if (!deferred->code && FindResults(entry, path))
      ReadFolder(entry, false, found, set, deferred);
    else if (!deferred->code)
      ReadEntry(entry, found, set, deferred);
    free(entries[i]);
  }
  free(entries);
}

static void ReadPlace(const char *place, RunSet *set, DeferredError *deferred) {
  const size_t unread = json_array_size(set->unread);
  int found = 0;
  if (access(place, F_OK) == 0 && !IsFolder(place))
    (void)ReadFile(place, true, &found, set, deferred);
  else
    ReadFolder(place, true, &found, set, deferred);
  if (!found)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s holds no results.%s Give the folder of a finished run, or one that holds such "
               "folders.",
               place, RunSetSpellUnread(set, unread).text);
}

Text RunSetSpellUnread(const RunSet *set, size_t place) {
  const json_t *entry = json_array_get(set->unread, place);
  if (!entry) return (Text){""};
  return TextFormat(" %s is left out, as %s.", ValueReadText(entry, "file"),
                    ValueReadText(entry, "reason"));
}

static bool HoldsRun(const RunSet *set, const char *path) {
  const size_t length = strlen(path);
  for (const Run *run = set->list; run < set->list + set->count; run++)
    if (strncmp(run->source, path, length) == 0 && strchr("/", run->source[length])) return true;
  return false;
}

/* An entry that a folder leaves out may have been named as well. */
static void ForgetUnreadRuns(RunSet *set) {
  for (size_t i = json_array_size(set->unread); i-- > 0;)
    if (HoldsRun(set, ValueReadText(json_array_get(set->unread, i), "file")))
      (void)json_array_remove(set->unread, i);
}

bool RunSetRead(const char *const *places, int count, RunSet *set, DeferredError *deferred) {
  set->unread = json_array();
  set->warnings = json_array();
  for (int i = 0; i < count && !deferred->code; i++) {
    char place[PATH_MAX];
    (void)snprintf(place, sizeof place, "%s", places[i]);
    for (size_t end = strlen(place); end > 1 && place[end - 1] == '/'; end--) place[end - 1] = '\0';
    ReadPlace(place[0] ? place : "\"\"", set, deferred);
  }
  ForgetUnreadRuns(set);
  if (!set->unread || !set->warnings)
    DeferError(deferred, PETSC_ERR_MEM, "There is no memory left to read the runs.");
  return !deferred->code;
}

void RunSetDestroy(RunSet *set) {
  for (int i = 0; i < set->count; i++) {
    free(set->list[i].source);
    json_decref(set->list[i].results);
  }
  free(set->list);
  json_decref(set->unread);
  json_decref(set->warnings);
  *set = (RunSet){0};
}
