#include "point_table.h"

enum { LARGEST_DEFAULT_GRID = 125 };

int GridPoints(const ScanRequest *request) {
  int points = 1;
  for (int axis = 0; axis < TILING_MAX_AXES; axis++) points *= request->grid[axis].count;
  return points ? points : LARGEST_DEFAULT_GRID;
}

PetscErrorCode PointTableCreate(MPI_Comm comm, const Tiling *tiling, const ScanRequest *request,
                                int components, PointTable **table) {
  const int slots = SLOT_GRID + GridPoints(request);

  PetscFunctionBeginUser;
  PetscCall(PetscNew(table));
  PointTable *self = *table;
  *self = (PointTable){comm, tiling, *request, components, .slot_count = slots};
  PetscCall(PetscCalloc3(slots, &self->slots, (size_t)slots * components, &self->lists, slots,
                         &self->queue));
  PetscFunctionReturn(0);
}

PetscErrorCode PointTableDestroy(PointTable **table) {
  PetscFunctionBeginUser;
  if (*table) PetscCall(PetscFree3((*table)->slots, (*table)->lists, (*table)->queue));
  PetscCall(PetscFree(*table));
  PetscFunctionReturn(0);
}

int PointTableCount(const PointTable *table, int first_slot, SlotState state) {
  int count = 0;
  for (int slot = first_slot; slot < table->slot_count; slot++)
    count += table->slots[slot].state == state;
  return count;
}

void PointTableKeep(PointTable *table, int slot, const ScanPoint *point) {
  ComponentResult *list = &table->lists[(size_t)slot * table->components];
  Slot *kept = &table->slots[slot];
  Solution *solution = &kept->point.solution;
  if (point->solution.components)
    memmove(list, point->solution.components, table->components * sizeof *list);
  kept->point = *point;
  kept->leading = (Eigenvalue){1, 0, solution->right_residual};
  solution->components = list;
  solution->component_count = table->components;
  solution->eigenvalues = &kept->leading;
  solution->eigenvalue_count = 1;
}

/* The searches along the zeta curve, and at a point weighed by layers, move the other field. */
static bool Answers(int slot, const ScanPoint *point, const double *mu, double mu_zeta) {
  if (slot >= SLOT_ZETA_PROBE && slot < SLOT_PROBE) return point->mu_zeta == mu_zeta;
  for (int axis = 0; axis < TILING_MAX_AXES; axis++)
    if (point->mu[axis] != mu[axis]) return false;
  return true;
}

const ScanPoint *PointTableWant(PointTable *table, int slot, const double *mu, double mu_zeta) {
  Slot *wanted = &table->slots[slot];
  if (wanted->state == SLOT_WANTED) return NULL;
  if (wanted->state == SLOT_DONE && Answers(slot, &wanted->point, mu, mu_zeta))
    return &wanted->point;
  *wanted = (Slot){SLOT_WANTED, NO_GROUP, .point.mu_zeta = mu_zeta};
  memcpy(wanted->point.mu, mu, sizeof wanted->point.mu);
  table->queue[table->queued++] = slot;
  return NULL;
}

const ScanPoint *PointTableReflect(PointTable *table, int slot, int source, unsigned axes) {
  table->slots[slot].state = SLOT_UNUSED;
  if (table->slots[source].state != SLOT_DONE) return NULL;
  ScanPoint image = table->slots[source].point;
  for (int axis = 0; axis < TILING_MAX_AXES; axis++) {
    image.mu[axis] *= MirrorSign(axes, axis);
    image.solution.best.strain[axis] *= MirrorSign(axes, axis);
  }
  image.seconds = 0;
  image.solution.products = 0;
  PointTableKeep(table, slot, &image);
  table->slots[slot].state = SLOT_DONE;
  return &table->slots[slot].point;
}

/* Rounded so that a value is what the user would type, and 0 is 0. */
static double GridValue(const GridAxis *axis, int place) {
  char text[32];
  if (place == 0 || place == axis->count - 1) return place ? axis->high : axis->low;
  const double last = axis->count - 1;
  const double value = axis->low * ((last - place) / last) + axis->high * (place / last);
  (void)snprintf(text, sizeof text, "%.13g", value);
  return fabs(value) < 1e-13 * axis->high - 1e-13 * axis->low ? 0 : strtod(text, NULL);
}

/* The place of the opposite value, if this one is negative and the axis has that. */
static int PositivePlace(const GridAxis *axis, int place) {
  const double value = GridValue(axis, place);
  if (value >= 0 || -value > axis->high) return place;
  const int other = (int)lround((-value / 2 - axis->low / 2) / (axis->high / 2 - axis->low / 2) *
                                (axis->count - 1));
  return GridValue(axis, other) == -value ? other : place;
}

typedef struct {
  int slot, source;
  unsigned flipped; /* the axes along which it is the source's mirror image */
  Field field;
} GridPoint;

/* The walk through the grid goes to and fro, so that each point is next to the one before. */
static GridPoint PointOnWalk(const PointTable *table, int step) {
  GridPoint point = {SLOT_GRID, SLOT_GRID, 0, table->request.field};
  int stride = GridPoints(&table->request);
  for (int i = 0; i < TILING_MAX_AXES; i++) {
    const GridAxis *axis = &table->request.grid[i];
    const bool backwards = step / stride % 2;
    stride /= axis->count;
    const int ahead = step / stride % axis->count;
    const int place = backwards ? axis->count - 1 - ahead : ahead;
    const int source = table->tiling->shape.mirrors >> i & 1 ? PositivePlace(axis, place) : place;
    point.slot += place * stride;
    point.source += source * stride;
    point.flipped |= (unsigned)(source != place) << i;
    point.field.mu[i] = GridValue(axis, place);
  }
  return point;
}

/* Points follow each other only where the field unfolds the matrix in the same way. */
static void WantGrid(PointTable *table) {
  const TilingShape *shape = &table->tiling->shape;
  for (unsigned axes = 0; axes <= shape->mirrors; axes++)
    for (int step = 0; step < GridPoints(&table->request); step++) {
      const GridPoint point = PointOnWalk(table, step);
      if (!point.flipped && FieldBrokenMirrors(shape, &point.field) == axes)
        (void)PointTableWant(table, point.slot, point.field.mu, 0);
      table->slots[point.slot].source = point.source;
      table->slots[point.slot].flipped = point.flipped;
    }
  table->has_grid = true;
}

void PointTableUpdate(PointTable *table) {
  if (PointTableWant(table, SLOT_CENTRE, table->request.field.mu, 0)) {
    WantZetaCurve(table);
    if (!table->request.grid[0].count) ChooseDefaultGrid(table);
  }
  if (table->request.grid[0].count && !table->has_grid) WantGrid(table);
  for (int slot = SLOT_GRID; slot < table->slot_count; slot++) {
    const Slot *image = &table->slots[slot];
    if (image->flipped) (void)PointTableReflect(table, slot, image->source, image->flipped);
  }
}
