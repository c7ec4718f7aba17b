/* Assembles the transfer matrix. The weights are not stored: they are computed from the paths'
 * observables whenever they are needed, so a new field or a new s takes no more memory. */
#include "aij_block.h"
#include "phason/base/log_events.h"

enum { PREFETCH_DISTANCE = 24 };

/* A logarithm this large is rounded by 1e-11, which is as much as the residuals allow. */
static const double largest_log_weight = 1e5;

double TransferMatrixVectorBytes(const TransferMatrix *matrix) {
  return (double)(matrix->graph->rows * matrix->unfolding.copies * sizeof(double));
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

PetscErrorCode TransferMatrixSetField(TransferMatrix *matrix, const Field *field,
                                      bool *too_strong) {
  const ContractedGraph *graph = matrix->graph;
  const Couplings couplings = CouplingsCreate(matrix->shape, field, 0, 0);
  double observables[OBSERVABLES];

  PetscFunctionBeginUser;
  matrix->field = (Field){0};
  PetscCall(PetscArraycpy(matrix->field.mu, field->mu, matrix->shape->axes));
  PetscCall(PetscArraycpy(matrix->field.tile_energy, field->tile_energy, matrix->shape->kinds));
  *too_strong = false;
  for (LocalIndex p = 0; p < graph->path_count; p++) {
    PathObservables(PathAt(graph, p), 0, couplings.count, observables);
    if (!(LogWeightMagnitude(&couplings, observables) <= largest_log_weight)) *too_strong = true;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, too_strong, 1, MPI_C_BOOL, MPI_LOR, graph->comm));
  PetscFunctionReturn(0);
}

/* p_k = w_k r_j / sum_k w_k r_j over the paths k of a row, with j the column of k. */
static void ComputeRow(const TransferMatrix *matrix, const Couplings *couplings,
                       const double *log_right, LocalIndex first_path, Row *row) {
  const ContractedGraph *graph = matrix->graph;
  const Unfolding *unfolding = &matrix->unfolding;
  double observables[OBSERVABLES];

  for (int k = 0; k < row->count; k++) {
    const Path *path = PathAt(graph, first_path + k);
    const LocalIndex ahead = PetscMin(first_path + k + PREFETCH_DISTANCE, graph->path_count - 1);
    __builtin_prefetch(&log_right[PathColumn(PathAt(graph, ahead)) * unfolding->copies]);
    const unsigned frame = row->frame ^ PathMirror(path);
    const int copy = unfolding->copy_of[frame];
    const PetscInt column = (PetscInt)PathColumn(path) * unfolding->copies + copy;
    PathObservables(path, 0, couplings->count, observables);
    const double log_term = LogWeight(couplings, observables) + log_right[column];
    row->entries[k] = (Entry){path, column, frame ^ unfolding->frame[copy], log_term};
  }
  row->log_sum =
      NormaliseLogWeights(row->count, sizeof(Entry) / sizeof(double), &row->entries->probability) -
      log_right[row->index];
}

PetscErrorCode TransferMatrixVisitRows(const TransferMatrix *matrix, RowVisitor visit,
                                       void *context) {
  const ContractedGraph *graph = matrix->graph;
  const Unfolding *unfolding = &matrix->unfolding;
  Couplings couplings[MIRROR_COUNT];
  Vec columns = matrix->block->columns;
  const double *log_right;
  Row row = {0};

  PetscFunctionBeginUser;
  for (int copy = 0; copy < unfolding->copies; copy++)
    couplings[copy] =
        CouplingsCreate(matrix->shape, &matrix->field, matrix->s, unfolding->frame[copy]);
  PetscCall(AijBlockScatter(matrix->block, matrix->log_right, columns));
  PetscCall(VecGetArrayRead(columns, &log_right));
  PetscCall(PetscMalloc1(graph->longest_row, &row.entries));
  for (LocalIndex r = 0; r < graph->rows; r++) {
    row.count = (int)(graph->path_start[r + 1] - graph->path_start[r]);
    for (int copy = 0; copy < unfolding->copies; copy++, row.index++) {
      row.frame = unfolding->frame[copy];
      ComputeRow(matrix, &couplings[copy], log_right, graph->path_start[r], &row);
      PetscCall(visit(&row, context));
    }
  }
  PetscCall(PetscFree(row.entries));
  PetscCall(VecRestoreArrayRead(columns, &log_right));
  PetscFunctionReturn(0);
}

typedef struct {
  Mat aij;
  unsigned odd_axes;
  PetscInt *columns;
  double *values, *log_sums;
} Assembly;

/* Several paths can join the same two vertices, so their terms are added. */
static PetscErrorCode SetRow(const Row *row, void *context) {
  const Assembly *assembly = context;

  PetscFunctionBeginUser;
  for (int k = 0; k < row->count; k++) {
    const Entry *entry = &row->entries[k];
    assembly->columns[k] = entry->column;
    assembly->values[k] =
        entry->mirror & assembly->odd_axes ? -entry->probability : entry->probability;
  }
  PetscCall(MatSetValues(assembly->aij, 1, &row->index, row->count, assembly->columns,
                         assembly->values, ADD_VALUES));
  if (assembly->log_sums) assembly->log_sums[row->index] = row->log_sum;
  PetscFunctionReturn(0);
}

PetscErrorCode TransferMatrixAssemble(TransferMatrix *matrix, unsigned odd_axes, Vec log_sums) {
  Assembly assembly = {.aij = matrix->block->aij, .odd_axes = odd_axes};
  const LocalIndex longest = matrix->graph->longest_row;

  PetscFunctionBeginUser;
  PetscCall(MatZeroEntries(assembly.aij));
  PetscCall(PetscMalloc2(longest, &assembly.columns, longest, &assembly.values));
  if (log_sums) PetscCall(VecGetArrayWrite(log_sums, &assembly.log_sums));
  LOGGED_CALL(EVENT_ASSEMBLE, TransferMatrixVisitRows(matrix, SetRow, &assembly));
  if (log_sums) PetscCall(VecRestoreArrayWrite(log_sums, &assembly.log_sums));
  PetscCall(PetscFree2(assembly.columns, assembly.values));
  PetscCall(MatAssemblyBegin(assembly.aij, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(assembly.aij, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferMatrixCountEntries(const TransferMatrix *matrix, int64_t *entries) {
  MatInfo size;

  PetscFunctionBeginUser;
  PetscCall(MatGetInfo(matrix->block->aij, MAT_LOCAL, &size));
  PetscCallMPI(MPI_Allreduce(&(int64_t){(int64_t)size.nz_used}, entries, 1, MPI_INT64_T, MPI_SUM,
                             matrix->graph->comm));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferMatrixGetColumns(const TransferMatrix *matrix, Vec vector, Vec *columns) {
  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(matrix->block->columns, columns));
  PetscCall(AijBlockScatter(matrix->block, vector, *columns));
  PetscFunctionReturn(0);
}
