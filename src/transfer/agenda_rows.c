/* docs/scan.md lists the columns, which are a released format. */
#include "agenda.h"

enum { COLUMN_SLOT, COLUMN_COMPONENT, FIXED_COLUMNS = 33, COMPONENT_COLUMNS = 3 };

/* Moves along a row, and copies to it or from it. */
typedef struct {
  double *at;
  bool reading;
} Cursor;

static void Reals(Cursor *cursor, double *values, int count) {
  for (int i = 0; i < count; i++, cursor->at++)
    if (cursor->reading)
      values[i] = *cursor->at;
    else
      *cursor->at = values[i];
}

static int64_t Whole(Cursor *cursor, int64_t value) {
  double real = (double)value;
  Reals(cursor, &real, 1);
  return fabs(real) < 0x1p62 ? (int64_t)real : 0;
}

static void CopyValues(Cursor *cursor, Thermodynamics *values) {
  Reals(cursor, &values->free_energy_density, 1);
  Reals(cursor, &values->entropy_per_volume, 1);
  Reals(cursor, &values->entropy_per_node, 1);
  Reals(cursor, &values->energy_density, 1);
  Reals(cursor, &values->node_density, 1);
  Reals(cursor, values->tile_density, TILING_MAX_KINDS);
  Reals(cursor, values->strain, TILING_MAX_AXES);
  Reals(cursor, values->stiffness, TILING_MAX_AXES);
}

static void CopyPoint(Cursor *cursor, ScanPoint *point) {
  Solution *solution = &point->solution;
  solution->component = (int)Whole(cursor, solution->component);
  solution->tied = (int)Whole(cursor, solution->tied);
  Reals(cursor, point->mu, TILING_MAX_AXES);
  Reals(cursor, &point->mu_zeta, 1);
  CopyValues(cursor, &solution->best);
  Reals(cursor, &solution->right_residual, 1);
  Reals(cursor, &solution->left_residual, 1);
  Reals(cursor, &solution->stiffness_residual, 1);
  solution->matrix_rows = Whole(cursor, solution->matrix_rows);
  solution->matrix_entries = Whole(cursor, solution->matrix_entries);
  solution->products = Whole(cursor, solution->products);
  Reals(cursor, &point->seconds, 1);
  for (int c = 0; c < solution->component_count; c++) {
    ComponentResult *component = &solution->components[c];
    component->states = Whole(cursor, component->states);
    component->edges = Whole(cursor, component->edges);
    Reals(cursor, &component->free_energy_density, 1);
  }
}

int AgendaRowWidth(const Agenda *agenda) {
  return FIXED_COLUMNS + COMPONENT_COLUMNS * agenda->components;
}

void AgendaPack(Agenda *agenda, SlotState state, double *rows) {
  Cursor cursor = {.reading = false};
  cursor.at = rows;
  for (int slot = 0; slot < agenda->slot_count; slot++) {
    if (agenda->slots[slot].state != state) continue;
    (void)Whole(&cursor, slot);
    CopyPoint(&cursor, &agenda->slots[slot].point);
  }
}

void AgendaUnpack(Agenda *agenda, int count, double *rows) {
  Cursor cursor = {.reading = true};
  cursor.at = rows;
  for (int row = 0; row < count; row++) {
    const int slot = (int)Whole(&cursor, 0);
    ScanPoint *point = &agenda->slots[slot].point;
    Thermodynamics *best = &point->solution.best;
    AgendaKeep(agenda, slot, &(ScanPoint){0});
    CopyPoint(&cursor, point);
    best->figure_count = TilingFigures(agenda->tiling, best->tile_density, best->figures);
    agenda->slots[slot].leading.residual = point->solution.right_residual;
    agenda->slots[slot].state = SLOT_DONE;
  }
}

/* Rank 0 has all the rows of the file. */
static PetscErrorCode TableCreate(const Agenda *agenda, int64_t rows, Hdf5Array *table) {
  const size_t width = (size_t)AgendaRowWidth(agenda);
  double *values;
  int rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(agenda->comm, &rank));
  PetscCall(PetscCalloc1(rows * width + 1, &values));
  *table = (Hdf5Array){"points", HDF5_DOUBLE, width, rank == 0 ? rows : 0, values};
  PetscFunctionReturn(0);
}

static PetscErrorCode Write(void *agenda, Hdf5File *h5) {
  Hdf5Array table;

  PetscFunctionBeginUser;
  PetscCall(TableCreate(agenda, AgendaCount(agenda, 0, SLOT_DONE), &table));
  AgendaPack(agenda, SLOT_DONE, table.data);
  PetscCall(Hdf5WriteArray(h5, table));
  PetscCall(PetscFree(table.data));
  PetscFunctionReturn(0);
}

static PetscBool AreSound(const Agenda *agenda, int64_t count, const double *row) {
  for (int64_t k = 0; k < count; k++, row += AgendaRowWidth(agenda))
    if (!(row[COLUMN_SLOT] >= 0 && row[COLUMN_SLOT] < agenda->slot_count &&
          row[COLUMN_COMPONENT] >= COMPONENT_NONE && row[COLUMN_COMPONENT] < agenda->components))
      return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscErrorCode Read(void *context, Hdf5File *h5, const DeferredError *deferred) {
  Agenda *agenda = context;
  Hdf5Array table;
  int64_t rows = 0;

  PetscFunctionBeginUser;
  PetscCall(Hdf5CountRows(h5, "points", &rows));
  PetscCall(Hdf5Require(h5, rows <= agenda->slot_count ? PETSC_TRUE : PETSC_FALSE, "points"));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCall(TableCreate(agenda, rows, &table));
  PetscCall(Hdf5ReadArray(h5, table));
  PetscCallMPI(MPI_Bcast(table.data, (int)(rows * table.width), MPI_DOUBLE, 0, agenda->comm));
  PetscCall(Hdf5Require(h5, AreSound(agenda, rows, table.data), "points"));
  if (!deferred->code) AgendaUnpack(agenda, (int)rows, table.data);
  PetscCall(PetscFree(table.data));
  PetscFunctionReturn(0);
}

static void Describe(const void *context, char text[CHECKPOINT_TEXT_SIZE]) {
  const Agenda *agenda = context;
  const int points = AgendaCount(agenda, SLOT_GRID, SLOT_DONE);
  const int others = AgendaCount(agenda, 0, SLOT_DONE) - points;
  if (agenda->has_grid)
    (void)snprintf(text, CHECKPOINT_TEXT_SIZE, "%d of %d points, and %d other solutions", points,
                   GridPoints(&agenda->request), others);
  else
    (void)snprintf(text, CHECKPOINT_TEXT_SIZE, "%d solutions ahead of the grid", others);
}

CheckpointStage AgendaStage(Agenda *agenda) {
  return (CheckpointStage){"scan", Write, Read, Describe, agenda};
}
