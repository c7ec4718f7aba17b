/* What the results of every command share: their first keys, their provenance, and the writing
 * of results.json and results.h5. The keys of each command are in its own *_results.c. */
#include <hdf5.h>
#include <math.h>
#include <slepcsys.h>
#include <string.h>
#include <time.h>

#include "phason/base/progress.h"
#include "phason/base/whole_file.h"
#include "phason_version.h"
#include "results_parts.h"

json_t *ResultsBegin(const Problem *problem, const char *method) {
  json_t *tree =
      json_pack("{ss si}", "format", RESULTS_FORMAT, "format_version", RESULTS_FORMAT_VERSION);
  if (json_object_update_new(tree, ProblemIdentity(problem)) != 0) ValueSet(&tree, "command", NULL);
  ValueSet(&tree, "method", json_string(method));
  if (!problem->tiling || !problem->tiling->shape.content) return tree;

  /* A tiling from a file says more about itself. */
  const TilingShape *shape = &problem->tiling->shape;
  ValueSet(&tree, "dimension", json_integer(shape->dimension));
  if (shape->period_counts) {
    json_t *period = json_array();
    for (int n = 0; n < shape->period_counts; n++)
      ValueAppend(&period, json_integer(shape->period[n]));
    ValueSet(&tree, "period", period);
  }
  if (problem->tiling_file)
    ValueSet(&tree, "run", json_pack("{ss}", "tiling_file", problem->tiling_file));
  return tree;
}

json_t *ResultsTileNames(const TilingShape *shape) {
  json_t *names = json_array();
  for (int i = 0; i < shape->kinds; i++) ValueAppend(&names, json_string(shape->kind_name[i]));
  return names;
}

void ResultsPrintRow(const char *label, const double *values, const double *errors, int count) {
  int width = 26; /* in bytes, of which a letter may take several */
  for (const char *at = label; *at; at++) width += (*at & 0xC0) == 0x80;
  printf("  %-*s", width, label);
  for (int i = 0; i < count; i++) {
    if (isinf(values[i]))
      printf(" %17s", errors && isinf(errors[i]) ? "unbounded" : "infinite");
    else if (isnan(values[i]))
      printf(" %17s", "undefined");
    else
      printf(" %17.*g", errors ? 6 : 10, values[i] == 0 ? 0 : values[i]);
  }
  if (errors) printf("\n  %-26s", "  +-");
  for (int i = 0; errors && i < count; i++) {
    if (isinf(errors[i]))
      printf(" %17s", "unknown");
    else
      printf(" %17.2g", errors[i]);
  }
  printf("\n");
}

static json_t *Release(long long major, long long minor, long long patch) {
  return json_sprintf("%lld.%lld.%lld", major, minor, patch);
}

json_t *ResultsLibraries(void) {
  PetscInt petsc[3] = {0}, slepc[3] = {0};
  unsigned hdf5[3] = {0};
  char mpi[MPI_MAX_LIBRARY_VERSION_STRING] = "";
  int length = 0;
  if (PetscGetVersionNumber(&petsc[0], &petsc[1], &petsc[2], NULL) ||
      SlepcGetVersionNumber(&slepc[0], &slepc[1], &slepc[2], NULL) ||
      H5get_libversion(&hdf5[0], &hdf5[1], &hdf5[2]) < 0 || MPI_Get_library_version(mpi, &length))
    return NULL;
  mpi[strcspn(mpi, ",\n")] = '\0';
  return json_pack("{so so so so ss}", "petsc", Release(petsc[0], petsc[1], petsc[2]), "slepc",
                   Release(slepc[0], slepc[1], slepc[2]), "hdf5",
                   Release(hdf5[0], hdf5[1], hdf5[2]), "mpi", ValueText(mpi), "jansson",
                   JANSSON_VERSION);
}

static json_t *StageList(void) {
  const StageRecord *records = NULL;
  int count = 0;
  StageRecords(&records, &count);
  json_t *list = json_array();
  for (int i = 0; i < count; i++) {
    const StageRecord *stage = &records[i];
    ValueAppend(
        &list,
        json_pack("{ss so so so sI sI sI sI sI sI}", "name", stage->name, "seconds",
                  ValueNumber(stage->seconds), "busy_seconds", ValueNumber(stage->busy_seconds),
                  "imbalance", ValueNumber(stage->imbalance), "start_bytes",
                  (json_int_t)stage->start_bytes, "peak_bytes", (json_int_t)stage->peak_bytes,
                  "bytes_sent", (json_int_t)stage->bytes_sent, "messages_sent",
                  (json_int_t)stage->messages_sent, "rounds", (json_int_t)stage->rounds,
                  "collectives", (json_int_t)stage->collectives));
  }
  return list;
}

static json_t *Now(void) {
  char text[32] = "";
  const time_t now = time(NULL);
  struct tm parts;
  if (gmtime_r(&now, &parts)) (void)strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", &parts);
  return json_string(text);
}

static PetscErrorCode AddProvenance(MPI_Comm comm, json_t *tree) {
  char *options = NULL;
  int ranks = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PetscOptionsGetAll(NULL, &options));
  for (size_t end = strlen(options); end > 0 && options[end - 1] == ' '; end--)
    options[end - 1] = '\0';
  json_t *run = json_pack("{ss ss so si so so si so}", "version", PHASON_VERSION, "commit",
                          PHASON_COMMIT, "options", ValueText(options), "ranks", ranks, "date",
                          Now(), "libraries", ResultsLibraries(), "index_bits",
                          (int)(CHAR_BIT * sizeof(PetscInt)), "stages", StageList());
  PetscCall(PetscFree(options));
  json_t *added = json_object_get(tree, "run");
  const bool merged = !added || json_object_update(run, added) == 0;
  PetscCheck(json_object_set_new(tree, "run", run) == 0 && merged, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "There is no memory left for the results.");
  PetscFunctionReturn(0);
}

PetscErrorCode ResultsWrite(const RunFolder *folder, json_t *tree) {
  DeferredError deferred = {0};
  int rank = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(folder->comm, &rank));
  PetscCall(AddProvenance(folder->comm, tree));
  if (rank == 0) {
    size_t image_size = 0, text_size = 0;
    void *image = ResultsHdf5Image(tree, &image_size);
    char *text = ValueDump(tree, &text_size);
    /* The JSON file is renamed last, since scripts wait for it. */
    const WholeFile files[] = {{RUN_RESULTS_HDF5_FILE, image, image_size},
                               {RUN_RESULTS_JSON_FILE, text, text_size}};
    if (image && text)
      (void)WholeFilesWrite(folder->path, files, 2, &deferred);
    else
      DeferError(&deferred, PETSC_ERR_LIB, "The results could not be laid out in memory as %s.",
                 image ? "JSON" : "HDF5");
    free(image);
    free(text);
  }
  PetscCall(DeferredErrorRaise(folder->comm, &deferred));
  PetscFunctionReturn(0);
}
