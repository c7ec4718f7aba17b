#include "problem_file.h"

#include <string.h>

#include "phason/base/whole_file.h"
#include "phason/output/run_folder.h"
#include "phason/output/values.h"

enum { PROBLEM_FORMAT_VERSION = 1 };
static const char CONTENT[] = "tiling_content";

bool ProblemFileWrite(const char *folder, const Problem *problem, DeferredError *deferred) {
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
      text ? WholeFilesWrite(folder, &(WholeFile){RUN_PROBLEM_FILE, text, size}, 1, deferred)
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
                       folder, key, held_text, wanted_text);
}

static bool MatchRecord(const char *folder, json_t *record, const Problem *problem,
                        DeferredError *deferred) {
  const char *format = "";
  int version = 0;
  if (json_unpack(record, "{ss si}", "format", &format, "format_version", &version) ||
      strcmp(format, PROBLEM_FORMAT) != 0)
    return DEFER_FAILURE(deferred, PETSC_ERR_USER_INPUT,
                         "%s/" RUN_PROBLEM_FILE " was not written by phason. Choose another -out.",
                         folder);
  if (version > PROBLEM_FORMAT_VERSION)
    return DEFER_FAILURE(deferred, PETSC_ERR_USER_INPUT,
                         "%s was made by a newer phason, in format version %d where this one reads "
                         "up to %d. Use that phason, or choose another -out.",
                         folder, version, PROBLEM_FORMAT_VERSION);
  json_t *wanted = ProblemIdentity(problem);
  const bool ok = MatchIdentity(folder, json_object_get(record, "problem"), wanted, deferred);
  json_decref(wanted);
  return ok;
}

bool ProblemFileMatch(const char *folder, const Problem *problem, DeferredError *deferred) {
  char path[PATH_MAX];
  json_error_t error;
  (void)snprintf(path, sizeof path, "%s/" RUN_PROBLEM_FILE, folder);
  json_t *record = json_load_file(path, 0, &error);
  if (!record)
    return DEFER_FAILURE(deferred, PETSC_ERR_FILE_READ,
                         "%s is damaged or unreadable (%s). Choose another -out, and add -graph %s "
                         "to reuse a graph that is there.",
                         path, error.text, folder);
  const bool ok = MatchRecord(folder, record, problem, deferred);
  json_decref(record);
  return ok;
}
