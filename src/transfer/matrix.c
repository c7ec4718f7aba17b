/* The weights of a chain's edges, and the PETSc matrix that holds them. */
#include <inttypes.h>

#include "phason/progress.h"
#include "transfer.h"

/* A logarithm this large is rounded by 1e-11, which is as much as the residuals allow. */
static const double largest_log_weight = 1e5;

static LocalIndex LongestRow(const Chain *chain) {
  LocalIndex longest = 0;
  for (LocalIndex row = 0; row < chain->rows; row++)
    longest = PetscMax(longest, chain->edge_start[row + 1] - chain->edge_start[row]);
  return longest;
}

static PetscErrorCode Preallocate(Transfer *transfer, PetscInt rows, PetscInt all_rows) {
  const Chain *chain = transfer->chain;
  PetscInt *own, *foreign;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(rows, &own, rows, &foreign));
  for (PetscInt row = 0; row < rows; row++) {
    const LocalIndex *start = &chain->edge_start[row / transfer->unfolding.copies];
    PetscInt inside = 0;
    for (LocalIndex e = start[0]; e < start[1]; e++)
      inside += ChainEdgeColumn(ChainEdgeAt(chain, e)) < chain->rows;
    own[row] = PetscMin(inside, rows);
    foreign[row] = PetscMin((PetscInt)(start[1] - start[0]) - inside, all_rows - rows);
  }
  PetscCall(MatCreateAIJ(chain->comm, rows, rows, all_rows, all_rows, 0, own, 0, foreign,
                         &transfer->matrix));
  PetscCall(PetscFree2(own, foreign));
  PetscCall(MatSetOption(transfer->matrix, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  PetscCall(MatSetOption(transfer->matrix, MAT_USE_INODES, PETSC_FALSE));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferSetUp(Transfer *transfer) {
  const Chain *chain = transfer->chain;
  const int copies = transfer->unfolding.copies;

  PetscFunctionBeginUser;
  PetscCall(ChainCheckSize(chain->comm, chain->all_rows * copies, 1, chain->edge_count * copies));
  const PetscInt rows = (PetscInt)chain->rows * copies;
  const PetscInt all_rows = (PetscInt)chain->all_rows * copies;
  PetscCall(Preallocate(transfer, rows, all_rows));
  PetscCall(VecCreateGhostBlock(chain->comm, copies, rows, all_rows, chain->ghost_count,
                                chain->ghosts, &transfer->potential));
  PetscCall(MatCreateVecs(transfer->matrix, NULL, &transfer->probability));
  PetscCall(VecSet(transfer->probability, 1 / (double)all_rows));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferTearDown(Transfer *transfer) {
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&transfer->matrix));
  PetscCall(VecDestroy(&transfer->potential));
  PetscCall(VecDestroy(&transfer->probability));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferSetField(Transfer *transfer, const Field *field) {
  const Chain *chain = transfer->chain;
  const TilingShape *shape = transfer->shape;
  int too_strong = 0;

  PetscFunctionBeginUser;
  transfer->field = (Field){0};
  PetscCall(PetscArraycpy(transfer->field.mu, field->mu, shape->axes));
  PetscCall(PetscArraycpy(transfer->field.tile_energy, field->tile_energy, shape->kinds));
  for (LocalIndex e = 0; e < chain->edge_count; e++) {
    const ChainEdge *edge = ChainEdgeAt(chain, e);
    double size = 0;
    for (int i = 0; i < shape->axes; i++) size += fabs(shape->area * field->mu[i] * edge->shift[i]);
    for (int k = 0; k < shape->kinds; k++) size += fabs(field->tile_energy[k] * edge->tiles[k]);
    if (!(size <= largest_log_weight)) too_strong = 1;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &too_strong, 1, MPI_INT, MPI_MAX, chain->comm));
  transfer->trouble = too_strong ? TROUBLE_RANGE : TROUBLE_NONE;
  PetscFunctionReturn(0);
}

/* A logarithm of a weight is the sum of these times what its edge carries. */
typedef struct {
  double rise, shift[TILING_MAX_AXES], tiles[TILING_MAX_KINDS];
  int kinds; /* those after these cost nothing */
} Prices;

static Prices PricesInFrame(const Transfer *transfer, unsigned frame) {
  const double area = transfer->shape->area;
  Prices prices = {.rise = -area * transfer->s};
  for (int i = 0; i < TILING_MAX_AXES; i++)
    prices.shift[i] = -area * transfer->field.mu[i] * MirrorSign(frame, i);
  for (int k = 0; k < transfer->shape->kinds; k++) {
    prices.tiles[k] = -transfer->field.tile_energy[k];
    if (prices.tiles[k] != 0) prices.kinds = k + 1;
  }
  return prices;
}

static double LogWeight(const Prices *prices, const ChainEdge *edge) {
  double sum = prices->rise * edge->rise;
  for (int i = 0; i < TILING_MAX_AXES; i++) sum += prices->shift[i] * edge->shift[i];
  for (int k = 0; k < prices->kinds; k++) sum += prices->tiles[k] * edge->tiles[k];
  return sum;
}

static void WeighRow(const Transfer *transfer, const Prices *prices, LocalIndex first_edge,
                     const double *potential, Row *row) {
  const Unfolding *unfolding = &transfer->unfolding;
  double largest = -INFINITY, sum = 0;
  for (int k = 0; k < row->count; k++) {
    const ChainEdge *edge = ChainEdgeAt(transfer->chain, first_edge + k);
    const unsigned frame = row->frame ^ ChainEdgeMirror(edge);
    const int copy = unfolding->copy_of[frame];
    const PetscInt column = (PetscInt)ChainEdgeColumn(edge) * unfolding->copies + copy;
    const double log_weight = LogWeight(prices, edge) + potential[column];
    row->entries[k] = (Entry){edge, column, frame ^ unfolding->frame[copy], log_weight};
    largest = PetscMax(largest, log_weight);
  }
  for (int k = 0; k < row->count; k++) {
    row->entries[k].share = exp(row->entries[k].share - largest);
    sum += row->entries[k].share;
  }
  for (int k = 0; k < row->count; k++) row->entries[k].share *= 1 / sum;
  row->log_sum = largest - potential[row->index] + log(sum);
}

PetscErrorCode TransferVisitRows(const Transfer *transfer, RowVisitor visit, void *context) {
  const Chain *chain = transfer->chain;
  const Unfolding *unfolding = &transfer->unfolding;
  Prices prices[MIRROR_COUNT];
  const double *potential;
  Row row = {0};
  Vec local;

  PetscFunctionBeginUser;
  for (int copy = 0; copy < unfolding->copies; copy++)
    prices[copy] = PricesInFrame(transfer, unfolding->frame[copy]);
  PetscCall(PetscMalloc1(LongestRow(chain), &row.entries));
  PetscCall(VecGhostGetLocalForm(transfer->potential, &local));
  PetscCall(VecGetArrayRead(local, &potential));
  for (LocalIndex r = 0; r < chain->rows; r++) {
    row.count = (int)(chain->edge_start[r + 1] - chain->edge_start[r]);
    for (int copy = 0; copy < unfolding->copies; copy++, row.index++) {
      row.frame = unfolding->frame[copy];
      WeighRow(transfer, &prices[copy], chain->edge_start[r], potential, &row);
      PetscCall(visit(&row, context));
    }
  }
  PetscCall(VecRestoreArrayRead(local, &potential));
  PetscCall(VecGhostRestoreLocalForm(transfer->potential, &local));
  PetscCall(PetscFree(row.entries));
  PetscFunctionReturn(0);
}

typedef struct {
  const Transfer *transfer;
  unsigned odd_axes;
  PetscInt *columns;
  double *values, *log_sums;
} Filling;

static PetscErrorCode FillRow(const Row *row, void *context) {
  const Filling *filling = context;
  const Chain *chain = filling->transfer->chain;
  const PetscInt copies = filling->transfer->unfolding.copies;
  const PetscInt first = (PetscInt)chain->first_row * copies, rows = (PetscInt)chain->rows * copies;
  const PetscInt index = first + row->index;

  PetscFunctionBeginUser;
  for (int k = 0; k < row->count; k++) {
    const Entry *entry = &row->entries[k];
    const PetscInt ghost = entry->column - rows;
    filling->columns[k] =
        ghost < 0 ? first + entry->column : chain->ghosts[ghost / copies] * copies + ghost % copies;
    filling->values[k] = entry->mirror & filling->odd_axes ? -entry->share : entry->share;
  }
  PetscCall(MatSetValues(filling->transfer->matrix, 1, &index, row->count, filling->columns,
                         filling->values, ADD_VALUES));
  if (filling->log_sums) filling->log_sums[row->index] = row->log_sum;
  PetscFunctionReturn(0);
}

PetscErrorCode TransferFill(Transfer *transfer, unsigned odd_axes, Vec log_sums) {
  const LocalIndex longest = LongestRow(transfer->chain);
  Filling filling = {.transfer = transfer, .odd_axes = odd_axes};

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(longest, &filling.columns, longest, &filling.values));
  PetscCall(MatZeroEntries(transfer->matrix));
  if (log_sums) PetscCall(VecGetArrayWrite(log_sums, &filling.log_sums));
  PetscCall(TransferVisitRows(transfer, FillRow, &filling));
  if (log_sums) PetscCall(VecRestoreArrayWrite(log_sums, &filling.log_sums));
  PetscCall(PetscFree2(filling.columns, filling.values));
  PetscCall(MatAssemblyBegin(transfer->matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(transfer->matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(TransferTick(transfer, 0));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferShiftPotential(Transfer *transfer, double factor, Vec change) {
  double highest;

  PetscFunctionBeginUser;
  PetscCall(VecAXPY(transfer->potential, factor, change));
  PetscCall(VecMax(transfer->potential, NULL, &highest));
  PetscCall(VecShift(transfer->potential, -highest));
  PetscCall(VecGhostUpdateBegin(transfer->potential, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGhostUpdateEnd(transfer->potential, INSERT_VALUES, SCATTER_FORWARD));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferTick(Transfer *transfer, int products) {
  PetscFunctionBeginUser;
  transfer->products += products;
  if (ProgressDue())
    PetscCall(ProgressPrint(
        transfer->audience,
        "solving component %d  %" PRId64 " rows  s %.10g  residual %.1e  %" PRId64 " products",
        transfer->component + 1, transfer->chain->all_rows * transfer->unfolding.copies,
        transfer->s, transfer->right_residual, transfer->products));
  PetscFunctionReturn(0);
}
