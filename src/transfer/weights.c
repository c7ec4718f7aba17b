/* The weights of a chain's edges, which are worked out whenever they are needed. */
#include "transfer.h"

enum { LOOKAHEAD = 24 };

/* A logarithm this large is rounded by 1e-11, which is as much as the residuals allow. */
static const double largest_log_weight = 1e5;

PetscErrorCode TransferSetField(Transfer *transfer, const Field *field) {
  const Chain *chain = transfer->chain;
  const TilingShape *shape = transfer->shape;
  int too_strong = 0;

  PetscFunctionBeginUser;
  transfer->tolerance = 1;
  transfer->course = (Course){0};
  PetscCall(TransferEndTask(transfer));
  transfer->field = (Field){0};
  PetscCall(PetscArraycpy(transfer->field.mu, field->mu, shape->axes));
  PetscCall(PetscArraycpy(transfer->field.tile_energy, field->tile_energy, shape->kinds));
  for (LocalIndex e = 0; e < chain->edge_count; e++) {
    const ChainEdge *edge = ChainEdgeAt(chain, e);
    double size = 0;
    for (int i = 0; i < shape->axes; i++) size += fabs(shape->area * field->mu[i] * edge->shift[i]);
    for (int k = 0; k < shape->kinds; k++)
      size += fabs(field->tile_energy[k] * ChainEdgeTiles(edge, k));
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

static double PathLogWeight(const Prices *prices, const ChainEdge *edge) {
  double sum = prices->rise * edge->rise;
  for (int i = 0; i < TILING_MAX_AXES; i++) sum += prices->shift[i] * edge->shift[i];
  for (int k = 0; k < prices->kinds; k++) sum += prices->tiles[k] * ChainEdgeTiles(edge, k);
  return sum;
}

static void WeighRow(const Transfer *transfer, const Prices *prices, const double *potential,
                     LocalIndex first_edge, Row *row) {
  const Chain *chain = transfer->chain;
  const Unfolding *unfolding = &transfer->unfolding;
  double largest = -INFINITY, sum = 0;
  for (int k = 0; k < row->count; k++) {
    const ChainEdge *edge = ChainEdgeAt(chain, first_edge + k);
    const LocalIndex ahead = PetscMin(first_edge + k + LOOKAHEAD, chain->edge_count - 1);
    __builtin_prefetch(&potential[ChainEdgeColumn(ChainEdgeAt(chain, ahead)) * unfolding->copies]);
    const unsigned frame = row->frame ^ ChainEdgeMirror(edge);
    const int copy = unfolding->copy_of[frame];
    const PetscInt column = (PetscInt)ChainEdgeColumn(edge) * unfolding->copies + copy;
    const double log_weight = PathLogWeight(prices, edge) + potential[column];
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

  PetscFunctionBeginUser;
  for (int copy = 0; copy < unfolding->copies; copy++)
    prices[copy] = PricesInFrame(transfer, unfolding->frame[copy]);
  PetscCall(BlockSpread(&transfer->block, transfer->potential, transfer->block.columns));
  PetscCall(VecGetArrayRead(transfer->block.columns, &potential));
  PetscCall(PetscMalloc1(chain->longest_row, &row.entries));
  for (LocalIndex r = 0; r < chain->rows; r++) {
    row.count = (int)(chain->edge_start[r + 1] - chain->edge_start[r]);
    for (int copy = 0; copy < unfolding->copies; copy++, row.index++) {
      row.frame = unfolding->frame[copy];
      WeighRow(transfer, &prices[copy], potential, chain->edge_start[r], &row);
      PetscCall(visit(&row, context));
    }
  }
  PetscCall(PetscFree(row.entries));
  PetscCall(VecRestoreArrayRead(transfer->block.columns, &potential));
  PetscFunctionReturn(0);
}

PetscErrorCode TransferShiftPotential(Transfer *transfer, double factor, Vec change) {
  double highest;

  PetscFunctionBeginUser;
  PetscCall(VecAXPY(transfer->potential, factor, change));
  PetscCall(VecMax(transfer->potential, NULL, &highest));
  PetscCall(VecShift(transfer->potential, -highest));
  TransferNoteAdvance(transfer);
  PetscFunctionReturn(0);
}
