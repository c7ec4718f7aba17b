/* The PETSc objects of a transfer matrix: a MATAIJ with a place for each entry, and its vectors.
 * assembly.c fills it. */
#include "phason/base/log_events.h"
#include "phason/base/petsc_versions.h"
#include "phason/base/spread_array.h"
#include "phason/matrix/transfer_matrix.h"

/* MATMPIAIJ keeps four indices for each row of its two blocks, and about nine numbers for each
 * ghost in its scatter. */
enum { INDICES_PER_ROW = 4, NUMBERS_PER_GHOST = 9 };

static int64_t ColumnCount(const TransferMatrix *matrix) {
  return (matrix->graph->rows + matrix->graph->ghost_count) * matrix->unfolding.copies;
}

double TransferMatrixVectorBytes(const TransferMatrix *matrix) {
  return (double)(matrix->graph->rows * matrix->unfolding.copies * sizeof(double));
}

double TransferMatrixBytes(const TransferMatrix *matrix) {
  const ContractedGraph *graph = matrix->graph;
  const int64_t blocks = graph->ghost_count ? 2 : 1;
  const int64_t indices = graph->path_count + blocks * INDICES_PER_ROW * graph->rows;
  const int64_t values =
      graph->path_count + graph->rows + (NUMBERS_PER_GHOST + 1) * graph->ghost_count;
  return (double)(matrix->unfolding.copies *
                  (indices * sizeof(PetscInt) + values * sizeof(double)));
}

PetscErrorCode TransferMatrixCreateVector(const TransferMatrix *matrix, Vec *vector) {
  const ContractedGraph *graph = matrix->graph;

  PetscFunctionBeginUser;
  PetscCall(MatrixCheckSize(graph->comm, TransferMatrixRows(matrix), 1, 0));
  PetscCall(VecCreate(graph->comm, vector));
  PetscCall(VecSetSizes(*vector, (PetscInt)graph->rows * matrix->unfolding.copies,
                        (PetscInt)TransferMatrixRows(matrix)));
  PetscCall(VecSetType(*vector, VECSTANDARD));
  PetscFunctionReturn(0);
}

int64_t TransferMatrixGlobalColumn(const TransferMatrix *matrix, int64_t column) {
  const ContractedGraph *graph = matrix->graph;
  const int64_t copies = matrix->unfolding.copies, ghost = column / copies - graph->rows;
  return ghost < 0 ? graph->first_row * copies + column
                   : graph->ghosts[ghost] * copies + column % copies;
}

/* Lists a row's global columns, each once and in rising order. */
static PetscErrorCode ListColumns(const TransferMatrix *matrix, PetscInt row, PetscInt *count,
                                  PetscInt *columns) {
  const ContractedGraph *graph = matrix->graph;
  const Unfolding *unfolding = &matrix->unfolding;
  const LocalIndex *start = &graph->path_start[row / unfolding->copies];

  PetscFunctionBeginHot;
  *count = (PetscInt)(start[1] - start[0]);
  for (PetscInt k = 0; k < *count; k++) {
    const Path *path = PathAt(graph, start[0] + k);
    const int copy =
        unfolding->copy_of[unfolding->frame[row % unfolding->copies] ^ PathMirror(path)];
    columns[k] =
        (PetscInt)TransferMatrixGlobalColumn(matrix, PathColumn(path) * unfolding->copies + copy);
  }
  PetscCall(PetscSortRemoveDupsInt(count, columns));
  PetscFunctionReturn(0);
}

static PetscErrorCode Preallocate(const TransferMatrix *matrix, PetscInt rows, PetscInt *columns) {
  const PetscInt first = (PetscInt)matrix->graph->first_row * matrix->unfolding.copies;
  PetscInt *own, *ghosts, count;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2(rows, &own, rows, &ghosts));
  for (PetscInt row = 0; row < rows; row++) {
    PetscCall(ListColumns(matrix, row, &count, columns));
    for (PetscInt k = 0; k < count; k++)
      own[row] += columns[k] >= first && columns[k] < first + rows;
    ghosts[row] = count - own[row];
  }
  PetscCall(MatSeqAIJSetPreallocation(matrix->mat, 0, own));
  PetscCall(MatMPIAIJSetPreallocation(matrix->mat, 0, own, 0, ghosts));
  PetscCall(PetscFree2(own, ghosts));
  PetscFunctionReturn(0);
}

/* Inserts a 0 for each entry, so that PETSc builds its two blocks and its scatter. */
static PetscErrorCode CreatePattern(TransferMatrix *matrix) {
  const ContractedGraph *graph = matrix->graph;
  const PetscInt copies = matrix->unfolding.copies, rows = (PetscInt)graph->rows * copies;
  const PetscInt all_rows = (PetscInt)TransferMatrixRows(matrix);
  PetscInt *columns, count;
  double *zeros;

  PetscFunctionBeginUser;
  PetscCall(MatCreate(graph->comm, &matrix->mat));
  PetscCall(MatSetSizes(matrix->mat, rows, rows, all_rows, all_rows));
  PetscCall(MatSetType(matrix->mat, MATAIJ));
  PetscCall(PetscCalloc2(graph->longest_row, &columns, graph->longest_row, &zeros));
  PetscCall(Preallocate(matrix, rows, columns));
  PetscCall(MatSetOption(matrix->mat, MAT_USE_INODES, PETSC_FALSE));
  PetscCall(MatSetOption(matrix->mat, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  for (PetscInt row = 0; row < rows; row++) {
    const PetscInt global = (PetscInt)graph->first_row * copies + row;
    PetscCall(ListColumns(matrix, row, &count, columns));
    PetscCall(MatSetValues(matrix->mat, 1, &global, count, columns, zeros, INSERT_VALUES));
  }
  PetscCall(PetscFree2(columns, zeros));
  /* -mat_view is for the matrix with its values. */
  PetscCall(PetscOptionsPushCreateViewerOff(PETSC_TRUE));
  PetscCall(MatAssemblyBegin(matrix->mat, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix->mat, MAT_FINAL_ASSEMBLY));
  PetscCall(PetscOptionsPopCreateViewerOff());
  PetscFunctionReturn(0);
}

PetscErrorCode TransferMatrixAllocate(TransferMatrix *matrix) {
  const ContractedGraph *graph = matrix->graph;

  PetscFunctionBeginUser;
  PetscCall(MatrixCheckSize(graph->comm, TransferMatrixRows(matrix), 1,
                            graph->path_count * matrix->unfolding.copies));
  LOGGED_CALL(EVENT_PATTERN, CreatePattern(matrix));
  if (!matrix->log_right) PetscCall(TransferMatrixCreateVector(matrix, &matrix->log_right));
  PetscCall(TransferMatrixGetColumns(matrix, matrix->log_right, &matrix->log_right_columns));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferMatrixFree(TransferMatrix *matrix) {
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&matrix->mat));
  PetscCall(VecDestroy(&matrix->log_right_columns));
  PetscFunctionReturn(0);
}

PetscErrorCode MatrixChosenType(MPI_Comm comm, char type[MATRIX_TYPE_SIZE]) {
  MatType resolved;
  Mat empty;

  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(type, MATAIJ, MATRIX_TYPE_SIZE));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-mat_type", type, MATRIX_TYPE_SIZE, NULL));
  PetscCall(MatCreate(comm, &empty));
  PetscCall(MatSetSizes(empty, 0, 0, 0, 0));
  PetscCall(MatSetType(empty, type));
  PetscCall(MatGetType(empty, &resolved));
  PetscCall(PetscStrncpy(type, resolved, MATRIX_TYPE_SIZE));
  PetscCall(MatDestroy(&empty));
  PetscFunctionReturn(0);
}

PetscErrorCode MatrixToChosenType(Mat aij, Mat *chosen) {
  char type[MATRIX_TYPE_SIZE];
  PetscBool given, same = PETSC_TRUE;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-mat_type", &given));
  if (given) PetscCall(MatrixChosenType(PetscObjectComm((PetscObject)aij), type));
  if (given) PetscCall(PetscObjectTypeCompare((PetscObject)aij, type, &same));
  PetscCall(same ? PetscObjectReference((PetscObject)(*chosen = aij))
                 : MatConvert(aij, type, MAT_INITIAL_MATRIX, chosen));
  PetscFunctionReturn(0);
}

PetscErrorCode MatrixShiftedCopy(Mat mat, double factor, double shift, Mat *copy) {
  PetscInt rows, first;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsPushCreateViewerOff(PETSC_TRUE));
  PetscCall(MatGetLocalSize(mat, &rows, NULL));
  PetscCall(MatGetOwnershipRange(mat, &first, NULL));
  PetscCall(MatCreate(PetscObjectComm((PetscObject)mat), copy));
  PetscCall(MatSetSizes(*copy, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetType(*copy, MATAIJ));
  PetscCall(MatSeqAIJSetPreallocation(*copy, 1, NULL));
  PetscCall(MatMPIAIJSetPreallocation(*copy, 1, NULL, 0, NULL));
  for (PetscInt row = first; row < first + rows; row++)
    PetscCall(MatSetValues(*copy, 1, &row, 1, &row, &shift, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(*copy, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*copy, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAXPY(*copy, factor, mat, DIFFERENT_NONZERO_PATTERN));
  PetscCall(PetscOptionsPopCreateViewerOff());
  PetscFunctionReturn(0);
}

PetscErrorCode TransferMatrixCountEntries(const TransferMatrix *matrix, int64_t *entries) {
  MatInfo size;

  PetscFunctionBeginUser;
  PetscCall(MatGetInfo(matrix->mat, MAT_LOCAL, &size));
  PetscCallMPI(MPI_Allreduce(&(int64_t){(int64_t)size.nz_used}, entries, 1, MPI_INT64_T, MPI_SUM,
                             matrix->graph->comm));
  PetscFunctionReturn(0);
}

/* PETSc has no public call that lends the matrix's own scatter, and a second would take as much
 * memory again. This is needed only once for some thirty products. */
static PetscErrorCode FetchGhosts(const TransferMatrix *matrix, double *values) {
  const ContractedGraph *graph = matrix->graph;
  const int64_t copies = matrix->unfolding.copies, rows = graph->rows * copies;
  const int64_t ghosts = graph->ghost_count * copies;
  int64_t *rank_start;

  PetscFunctionBeginUser;
  PetscCall(RankStartsCreate(graph->comm, 0, rows, &rank_start));
  /* Each ghost's index stands in the place of its value until that arrives. */
  void *places = ghosts ? values + rows : NULL;
  for (int64_t k = 0; k < ghosts; k++)
    memcpy(&values[rows + k], &(int64_t){TransferMatrixGlobalColumn(matrix, rows + k)},
           sizeof *values);
  PetscCall(SpreadArrayGet(&(SpreadArray){graph->comm, rank_start, .own = values}, ghosts, places,
                           places));
  PetscCall(PetscFree(rank_start));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferMatrixGetColumns(const TransferMatrix *matrix, Vec vector, Vec *columns) {
  const size_t rows = (size_t)matrix->graph->rows * matrix->unfolding.copies;
  bool changed = !*columns;
  const double *own;
  double *values;
  int ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(matrix->graph->comm, &ranks));
  if (!*columns) PetscCall(VecCreateSeq(PETSC_COMM_SELF, (PetscInt)ColumnCount(matrix), columns));
  PetscCall(VecGetArrayRead(vector, &own));
  PetscCall(VecGetArray(*columns, &values));
  for (size_t row = 0; row < rows; row++) {
    changed |= values[row] != own[row];
    values[row] = own[row];
  }
  if (ranks > 1)
    PetscCallMPI(
        MPI_Allreduce(MPI_IN_PLACE, &changed, 1, MPI_C_BOOL, MPI_LOR, matrix->graph->comm));
  if (ranks > 1 && changed) LOGGED_CALL(EVENT_GHOSTS, FetchGhosts(matrix, values));
  PetscCall(VecRestoreArray(*columns, &values));
  PetscCall(VecRestoreArrayRead(vector, &own));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferMatrixByVertex(const TransferMatrix *matrix, Vec vector, double *values,
                                      bool to_vector) {
  const ContractedGraph *graph = matrix->graph;
  const int64_t copies = matrix->unfolding.copies, count = graph->vertices * copies;
  MappedBuffer buffer = {0};
  int64_t *rank_start;
  double *own;

  PetscFunctionBeginUser;
  PetscCall(RankStartsCreate(graph->comm, 0, graph->rows * copies, &rank_start));
  PetscCall(MappedBufferReserve(&buffer, (size_t)count * sizeof(int64_t)));
  int64_t *rows = buffer.data;
  for (int64_t k = 0; k < count; k++)
    rows[k] = graph->row_of_vertex[k / copies] * copies + k % copies;
  /* A solver may hold the vector locked for reading while it is saved. */
  PetscCall(to_vector ? VecGetArrayWrite(vector, &own)
                      : VecGetArrayRead(vector, (const double **)&own));
  const SpreadArray array = {graph->comm, rank_start, .own = own};
  PetscCall(to_vector ? SpreadArraySet(&array, count, rows, values)
                      : SpreadArrayGet(&array, count, rows, values));
  PetscCall(to_vector ? VecRestoreArrayWrite(vector, &own)
                      : VecRestoreArrayRead(vector, (const double **)&own));
  MappedBufferFree(&buffer);
  PetscCall(PetscFree(rank_start));
  PetscFunctionReturn(0);
}
