/* Finds results files under the places that the user names, and reads values from them. */
#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <libgen.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "phason/output/results.h"
#include "phason/output/run_set.h"
#include "phason/output/values.h"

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

bool RunHasZeros(const Run *run, const char *key) {
  const json_t *list = json_object_get(run->results, key);
  for (size_t i = 0; i < json_array_size(list); i++)
    if (json_number_value(json_array_get(list, i)) != 0) return false;
  return true;
}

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

/* Results that a user has typed need only name their tiling and base. */
static bool AreResults(const json_t *tree) {
  const char *format = json_string_value(json_object_get(tree, "format"));
  if (format) return strcmp(format, RESULTS_FORMAT) == 0;
  return json_is_string(json_object_get(tree, "tiling")) &&
         json_is_string(json_object_get(tree, "base"));
}

static json_t *Load(const char *path, json_error_t *error) {
  static const char byte_order_mark[] = "\xEF\xBB\xBF";
  char start[sizeof byte_order_mark] = "";
  FILE *file = fopen(path, "re");
  (void)snprintf(error->text, sizeof error->text, "%s", strerror(errno));
  if (!file) return NULL;
  if (!fgets(start, sizeof start, file) || strcmp(start, byte_order_mark) != 0) rewind(file);
  json_t *tree = json_loadf(file, 0, error);
  (void)fclose(file);
  return tree;
}

/* A file that is not `expected` to hold results is passed over unless it does. */
static bool ReadFile(const char *path, bool expected, int *found, RunSet *set,
                     DeferredError *deferred) {
  json_error_t error;
  json_t *tree = Load(path, &error);
  const json_int_t version = json_integer_value(json_object_get(tree, "format_version"));
  if (AreResults(tree) && version <= RESULTS_FORMAT_VERSION) {
    ++*found;
    return Add(set, path, tree, deferred);
  }
  if (AreResults(tree))
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s was made by a newer phason, in format version %lld where this one reads up to "
               "%d. Use that phason.",
               path, (long long)version, RESULTS_FORMAT_VERSION);
  else if (!tree)
    DeferError(deferred, PETSC_ERR_FILE_READ,
               "%s is damaged or unreadable (%s). Make it again, or leave it out.", path,
               error.text);
  else if (expected)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s does not hold phason's results. Give the folder of a run.", path);
  json_decref(tree);
  return !deferred->code;
}

static bool FindResults(const char *folder, char path[PATH_MAX]) {
  return snprintf(path, PATH_MAX, "%s/" RUN_RESULTS_JSON_FILE, folder) < PATH_MAX &&
         access(path, F_OK) == 0;
}

static bool IsFile(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static bool ReadFolder(const char *folder, RunSet *set, DeferredError *deferred) {
  char path[PATH_MAX];
  struct dirent **entries = NULL;
  int found = 0;
  if (FindResults(folder, path)) return ReadFile(path, true, &found, set, deferred);
  const int count = scandir(folder, &entries, NULL, alphasort);
  if (count < 0)
    return DEFER_FAILURE(deferred, PETSC_ERR_USER_INPUT,
                         "Cannot open %s: %s. Give the folder of a run.", folder, strerror(errno));
  for (int i = 0; i < count; i++) {
    const char *name = entries[i]->d_name;
    char entry[PATH_MAX];
    if (!deferred->code && name[0] != '.' &&
        snprintf(entry, sizeof entry, "%s/%s", folder, name) < PATH_MAX) {
      if (FindResults(entry, path))
        (void)ReadFile(path, false, &found, set, deferred);
      else if (fnmatch("*.json", name, 0) == 0 && IsFile(entry))
        (void)ReadFile(entry, false, &found, set, deferred);
    }
    free(entries[i]);
  }
  free(entries);
  if (!found)
    DeferError(deferred, PETSC_ERR_USER_INPUT,
               "%s holds no results. Give the folder of a finished run, or one that holds such "
               "folders.",
               folder);
  return !deferred->code;
}

bool RunSetRead(const char *const *places, int count, RunSet *set, DeferredError *deferred) {
  for (int i = 0, found = 0; i < count && !deferred->code; i++) {
    char place[PATH_MAX];
    (void)snprintf(place, sizeof place, "%s", places[i]);
    for (size_t end = strlen(place); end > 1 && place[end - 1] == '/'; end--) place[end - 1] = '\0';
    (void)(IsFile(place) ? ReadFile(place, true, &found, set, deferred)
                         : ReadFolder(place[0] ? place : "\"\"", set, deferred));
  }
  return !deferred->code;
}

void RunSetDestroy(RunSet *set) {
  for (int i = 0; i < set->count; i++) {
    free(set->list[i].source);
    json_decref(set->list[i].results);
  }
  free(set->list);
  *set = (RunSet){0};
}
