/* What info says about problem.json, results.json and results.h5. */
#include <string.h>

#include "phason/output/run_summary.h"
#include "results_check.h"
#include "results_parts.h"

static json_t *Load(const char *folder, const char *name, const char *format,
                    DeferredError *deferred) {
  char path[PATH_MAX];
  JsonFile file;
  json_t *warnings = json_array();
  (void)snprintf(path, sizeof path, "%s/%s", folder, name);
  if (!JsonFileRead(path, &file))
    DeferError(deferred, PETSC_ERR_FILE_READ, "It is damaged, or not phason's, at line %d. %s",
               file.fault_line, file.fault.text);
  else if (strcmp(ValueReadText(file.tree, "format"), format) != 0)
    DeferError(deferred, PETSC_ERR_FILE_READ,
               "It is damaged, or not phason's: its format is another.");
  else if (strcmp(format, RESULTS_FORMAT) == 0)
    (void)ResultsCheck(&file, &warnings, deferred);
  json_t *tree = deferred->code ? NULL : json_incref(file.tree);
  json_decref(warnings);
  JsonFileFree(&file);
  return tree;
}

static void AppendMember(char line[RUN_SUMMARY_SIZE], const char *key, const json_t *value) {
  char text[VALUE_TEXT_SIZE];
  ValueSpell(value, text);
  if (strcmp(key, "base") == 0) key = TilingWordForBase(text);
  if (value) TextAppend(line, RUN_SUMMARY_SIZE, "%s%s %s", line[0] ? "  " : "", key, text);
}

bool RunSummaryOfProblem(const char *folder, RunSummary *summary, char line[RUN_SUMMARY_SIZE],
                         DeferredError *deferred) {
  json_t *record = Load(folder, RUN_PROBLEM_FILE, PROBLEM_FORMAT, deferred), *value = NULL;
  json_t *problem = json_object_get(record, "problem");
  const char *key = NULL;
  (void)snprintf(summary->name, sizeof summary->name, "%s",
                 ValueReadText(record, json_object_get(record, "key") ? "key" : "name"));
  (void)snprintf(summary->base, sizeof summary->base, "%s", ValueReadText(problem, "base"));
  summary->hamiltonian = HamiltonianRead(problem);
  json_object_foreach(problem, key, value) AppendMember(line, key, value);
  json_decref(record);
  return !deferred->code;
}

bool RunSummaryOfResults(const char *folder, RunSummary *summary, char line[RUN_SUMMARY_SIZE],
                         DeferredError *deferred) {

  json_t *results = Load(folder, RUN_RESULTS_JSON_FILE, RESULTS_FORMAT, deferred);
  const json_t *run = json_object_get(results, "run");
  summary->finished =
      !json_is_false(json_object_get(json_object_get(results, "sampling"), "finished")) &&
      !json_is_false(json_object_get(results, "finished"));
  const char *base = ValueReadText(results, "base");
  if (summary->base[0] && strcmp(base, summary->base) != 0)
    DeferError(deferred, PETSC_ERR_USER_INPUT, "It belongs to another %s, %s.",
               TilingWordForBase(base), TextFormat("%s", base).text);
  const Hamiltonian hamiltonian = HamiltonianRead(results);
  if (summary->hamiltonian.recorded && !HamiltonianEqual(&hamiltonian, &summary->hamiltonian))
    DeferError(deferred, PETSC_ERR_USER_INPUT, "It belongs to another problem, with %s.",
               HamiltonianSpell(&hamiltonian).text);
  AppendMember(line, "entropy_per_volume", json_object_get(results, "entropy_per_volume"));
  if (strcmp(ValueReadText(results, "command"), "mc") == 0) {
    AppendMember(line, "sweeps", json_object_get(json_object_get(results, "sampling"), "sweeps"));
    const double error = ValueReadMember(json_object_get(results, "error"), "K1", 0);
    if (isfinite(error))
      TextAppend(line, RUN_SUMMARY_SIZE, "  K1 %.4g +- %.2g", ValueReadMember(results, "K1", 0),
                 error);
  }
  if (hamiltonian.recorded && !summary->hamiltonian.recorded)
    TextAppend(line, RUN_SUMMARY_SIZE, "%swith %s", line[0] ? "  " : "",
               HamiltonianSpell(&hamiltonian).text);
  AppendMember(line, "written", json_object_get(run, "date"));
  AppendMember(line, "version", json_object_get(run, "version"));
  json_decref(results);
  return !deferred->code;
}

bool RunSummaryOfHdf5(const char *folder, RunSummary *summary, char line[RUN_SUMMARY_SIZE],
                      DeferredError *deferred) {
  char path[PATH_MAX];
  (void)summary;
  (void)snprintf(path, sizeof path, "%s/" RUN_RESULTS_HDF5_FILE, folder);
  (void)snprintf(line, RUN_SUMMARY_SIZE, "matches its checksum");
  return ResultsHdf5IsWhole(path) ||
         DEFER_FAILURE(deferred, PETSC_ERR_FILE_READ, "It is damaged, or has been edited.");
}
