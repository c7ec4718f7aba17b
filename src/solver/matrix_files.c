/* Writes a solved matrix for other programs. docs/guide/matrix.md describes the two files.
 *
 * The solver holds T_ij = W_ij r_j / r_i. The files have the weights W themselves, with r as their
 * right eigenvector, unless r spans too many decades for that. Then they have T, and 1 for r. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "eigenproblem.h"

static const Hdf5Format format = {"phason eigenvectors", 1, "Save the matrix again."};

/* Sums of products of two such numbers are still far from overflow. */
static const double largest_log_range = 200;

typedef enum { TERM_ROW, TERM_COLUMN, TERM_MIRROR, TERM_WEIGHT, TERM_OBSERVABLE } TermPart;

/* One dataset, with a row for each path. */
typedef struct {
  const TransferMatrix *matrix;
  const double *log_right; /* at each column, or NULL to keep the matrix balanced */
  TermPart part;
  int first, count; /* of the observables */
  char *next;
} Terms;

static PetscErrorCode ListTerms(const Row *row, void *context) {
  Terms *terms = context;
  const double *log_right = terms->log_right;
  for (const Entry *entry = row->entries; entry < row->entries + row->count; entry++) {
    const int64_t indices[] = {TransferMatrixGlobalColumn(terms->matrix, row->index),
                               TransferMatrixGlobalColumn(terms->matrix, entry->column),
                               entry->mirror};
    double values[OBSERVABLES] = {0};
    if (terms->part == TERM_WEIGHT)
      values[0] =
          entry->probability *
          exp(row->log_sum + (log_right ? log_right[row->index] - log_right[entry->column] : 0));
    if (terms->part == TERM_OBSERVABLE)
      PathObservables(entry->path, row->frame, ObservableCount(terms->matrix->shape), values);
    const void *from =
        terms->part < TERM_WEIGHT ? (const void *)&indices[terms->part] : &values[terms->first];
    memcpy(terms->next, from, terms->count * sizeof(double));
    terms->next += terms->count * sizeof(double);
  }
  return 0;
}

static PetscErrorCode WriteTerms(Hdf5File *h5, const char *name, Terms terms) {
  const int64_t paths = terms.matrix->graph->path_count * terms.matrix->unfolding.copies;
  MappedBuffer buffer = {0};

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&buffer, (size_t)paths * terms.count * sizeof(double)));
  terms.next = buffer.data;
  PetscCall(TransferMatrixVisitRows(terms.matrix, ListTerms, &terms));
  PetscCall(
      Hdf5WriteArray(h5, (Hdf5Array){name, terms.part < TERM_WEIGHT ? HDF5_INT64 : HDF5_DOUBLE,
                                     (size_t)terms.count, paths, buffer.data}));
  MappedBufferFree(&buffer);
  PetscFunctionReturn(0);
}

static PetscErrorCode WritePaths(const TransferMatrix *matrix, bool balanced, Hdf5File *h5) {
  static const char *const names[] = {"row", "column", "mirror", "weight"};
  Terms terms = {.matrix = matrix, .count = 1};
  const double *log_right;
  Vec columns = NULL;

  PetscFunctionBeginUser;
  PetscCall(TransferMatrixGetColumns(matrix, matrix->log_right, &columns));
  PetscCall(VecGetArrayRead(columns, &log_right));
  terms.log_right = balanced ? NULL : log_right;
  for (; terms.part < TERM_OBSERVABLE; terms.part++)
    PetscCall(WriteTerms(h5, names[terms.part], terms));
  for (const ObservableName *name = OBSERVABLE_NAMES; name->name; name++) {
    terms.first = name->first;
    terms.count = PetscMin(name->count, ObservableCount(matrix->shape) - name->first);
    PetscCall(WriteTerms(h5, name->name, terms));
  }
  PetscCall(VecRestoreArrayRead(columns, &log_right));
  PetscCall(VecDestroy(&columns));
  PetscFunctionReturn(0);
}

static PetscErrorCode WriteVector(Hdf5File *h5, const char *name, Vec vector) {
  PetscInt rows;
  double *values;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(vector, &rows));
  PetscCall(VecGetArray(vector, &values));
  PetscCall(Hdf5WriteArray(h5, (Hdf5Array){name, HDF5_DOUBLE, 1, rows, values}));
  PetscCall(VecRestoreArray(vector, &values));
  PetscFunctionReturn(0);
}

static PetscErrorCode WriteFacts(const TransferMatrix *matrix, bool balanced, Hdf5File *h5) {
  const TilingShape *shape = matrix->shape;

  PetscFunctionBeginUser;
  PetscCall(Hdf5WriteText(h5, "tiling", shape->name));
  PetscCall(Hdf5WriteText(h5, "base", shape->base));
  PetscCall(Hdf5WriteNumbers(h5, "area", HDF5_DOUBLE, 1, &shape->area));
  PetscCall(Hdf5WriteNumbers(h5, "s", HDF5_DOUBLE, 1, &matrix->s));
  PetscCall(Hdf5WriteNumbers(h5, "mu", HDF5_DOUBLE, TILING_MAX_AXES, matrix->field.mu));
  PetscCall(Hdf5WriteNumbers(h5, "cell_energy", HDF5_DOUBLE, (size_t)shape->kinds,
                             matrix->field.tile_energy));
  PetscCall(
      Hdf5WriteNumbers(h5, "mirrored_axes", HDF5_INT64, 1, &(int64_t){matrix->unfolding.unbroken}));
  PetscCall(Hdf5WriteNumbers(h5, "balanced", HDF5_INT64, 1, &(int64_t){balanced}));
  PetscFunctionReturn(0);
}

/* PETSc's viewer writes from the first rank, and the file gets its name only once it is whole. */
static PetscErrorCode WriteMatrix(Mat mat, const char *path, DeferredError *deferred) {
  MPI_Comm comm = PetscObjectComm((PetscObject)mat);
  char temporary[PATH_MAX + 8];
  PetscViewer viewer;
  int rank;

  PetscFunctionBeginUser;
  (void)snprintf(temporary, sizeof temporary, "%s.part", path);
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(PetscViewerCreate(comm, &viewer));
  PetscCall(PetscViewerSetType(viewer, PETSCVIEWERBINARY));
  PetscCall(PetscViewerBinarySetSkipInfo(viewer, PETSC_TRUE));
  PetscCall(PetscViewerFileSetMode(viewer, FILE_MODE_WRITE));
  PetscCall(PetscViewerFileSetName(viewer, temporary));
  PetscCall(MatView(mat, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  if (rank != 0) PetscFunctionReturn(0);
  const int file = open(temporary, O_WRONLY);
  const bool flushed = file >= 0 && fsync(file) == 0;
  if ((file >= 0 && close(file) != 0) || !flushed || rename(temporary, path) != 0)
    DeferError(deferred, PETSC_ERR_FILE_WRITE, "Cannot write %s: %s.", path, strerror(errno));
  PetscFunctionReturn(0);
}

PetscErrorCode EigenproblemSave(Eigenproblem *problem, const MatrixFiles *files,
                                DeferredError *deferred) {
  TransferMatrix *matrix = &problem->matrix;
  const double terms = (double)(matrix->graph->path_count * matrix->unfolding.copies);
  Vec right, sums, inverse;
  double lowest;
  Hdf5File *h5;

  PetscFunctionBeginUser;
  PetscCall(EigenproblemPoll(problem, terms * PetscMax(matrix->shape->kinds, TILING_MAX_AXES) *
                                          sizeof(double)));
  PetscCall(VecMin(matrix->log_right, NULL, &lowest));
  const bool balanced = lowest < -largest_log_range;
  PetscCall(MatCreateVecs(matrix->mat, &right, &sums));
  PetscCall(VecDuplicate(right, &inverse));
  PetscCall(VecSet(right, 0));
  if (!balanced) PetscCall(VecCopy(matrix->log_right, right));
  PetscCall(EigenproblemAssemble(problem, 0, sums));
  PetscCall(VecAXPY(sums, 1, right));
  PetscCall(VecExp(sums));
  PetscCall(VecExp(right));
  PetscCall(VecCopy(right, inverse));
  PetscCall(VecReciprocal(inverse));
  PetscCall(MatDiagonalScale(matrix->mat, sums, inverse));

  PetscCall(Hdf5Create(matrix->graph->comm, files->eigenvectors, &format, deferred, &h5));
  PetscCall(WriteFacts(matrix, balanced, h5));
  PetscCall(WriteVector(h5, "right", right));
  PetscCall(VecPointwiseMult(inverse, inverse, problem->probability));
  PetscCall(WriteVector(h5, "left", inverse));
  PetscCall(WritePaths(matrix, balanced, h5));
  /* An earlier run's matrix may have its rows in another order. */
  if (HasFirstRow(matrix->graph) && !deferred->code) (void)unlink(files->matrix);
  PetscCall(Hdf5Commit(&h5));
  if (!deferred->code) PetscCall(WriteMatrix(matrix->mat, files->matrix, deferred));
  PetscCall(VecDestroy(&right));
  PetscCall(VecDestroy(&sums));
  PetscCall(VecDestroy(&inverse));
  PetscFunctionReturn(0);
}
