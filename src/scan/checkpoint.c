/* The finished points as records, for messages between groups and for the scan checkpoint.
 * docs/reference/formats/graph.md lists the datasets. */
#include "point_table.h"

/* The components of record k are lists[k * components] and on. */
typedef struct {
  int32_t slot;
  ScanPoint point;
} Record;

typedef struct {
  int count;
  Record *records;
  ComponentResult *lists;
} Records;

#define COLUMN(name, type, width, member)                                                          \
  { name, type, width, offsetof(Record, member) }

/* STATE_VARIABLES gives the rest. */
static const Hdf5Column point_columns[] = {
    COLUMN("slot", HDF5_INT32, 1, slot),
    COLUMN("mu", HDF5_DOUBLE, TILING_MAX_AXES, point.mu),
    COLUMN("mu_zeta", HDF5_DOUBLE, 1, point.mu_zeta),
    COLUMN("seconds", HDF5_DOUBLE, 1, point.seconds),
    COLUMN("component", HDF5_INT32, 1, point.solution.component),
    COLUMN("tied", HDF5_INT32, 1, point.solution.tied),
    COLUMN("right_residual", HDF5_DOUBLE, 1, point.solution.right_residual),
    COLUMN("left_residual", HDF5_DOUBLE, 1, point.solution.left_residual),
    COLUMN("stiffness_residual", HDF5_DOUBLE, 1, point.solution.stiffness_residual),
    COLUMN("matrix_rows", HDF5_INT64, 1, point.solution.matrix_rows),
    COLUMN("matrix_entries", HDF5_INT64, 1, point.solution.matrix_entries),
    COLUMN("products", HDF5_INT64, 1, point.solution.products),
    {0}};

static const Hdf5Column component_columns[] = {
    {"states", HDF5_INT64, 1, offsetof(ComponentResult, states)},
    {"edges", HDF5_INT64, 1, offsetof(ComponentResult, edges)},
    {"free_energy_density", HDF5_DOUBLE, 1, offsetof(ComponentResult, free_energy_density)},
    {0}};

static PetscErrorCode RecordsCreate(const PointTable *table, int count, Records *self) {
  self->count = count;
  return PetscCalloc2(count, &self->records, (size_t)count * table->components, &self->lists);
}

static void Pack(const PointTable *table, SlotState state, const Records *self) {
  for (int slot = 0, k = 0; slot < table->slot_count; slot++) {
    const ScanPoint *point = &table->slots[slot].point;
    if (table->slots[slot].state != state) continue;
    self->records[k] = (Record){slot, *point};
    memcpy(&self->lists[(size_t)k++ * table->components],
           &table->lists[(size_t)slot * table->components],
           table->components * sizeof *self->lists);
  }
}

/* A record's pointers are another rank's, or missing, so they are all set again. */
static void Unpack(PointTable *table, const Records *self) {
  for (int k = 0; k < self->count; k++) {
    Record *record = &self->records[k];
    Thermodynamics *best = &record->point.solution.best;
    record->point.solution.components = &self->lists[(size_t)k * table->components];
    best->figure_count = TilingFigures(table->tiling, best->tile_density, best->figures);
    PointTableKeep(table, record->slot, &record->point);
    table->slots[record->slot].state = SLOT_DONE;
  }
}

PetscErrorCode PointTableBroadcast(PointTable *table, int count, int root, MPI_Comm comm) {
  Records self;
  int rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(RecordsCreate(table, count, &self));
  if (rank == root) Pack(table, SLOT_SOLVED, &self);
  PetscCallMPI(MPI_Bcast(self.records, count * (int)sizeof(Record), MPI_BYTE, root, comm));
  PetscCallMPI(MPI_Bcast(self.lists,
                         count * table->components * (int)(sizeof *self.lists / sizeof(uint64_t)),
                         MPI_UINT64_T, root, comm));
  Unpack(table, &self);
  PetscCall(PetscFree2(self.records, self.lists));
  PetscFunctionReturn(0);
}

static PetscErrorCode MoveRecords(const PointTable *table, Hdf5File *h5, const Records *self,
                                  bool reading) {
  PetscErrorCode (*move)(Hdf5File *, Hdf5Table) = reading ? Hdf5ReadTable : Hdf5WriteTable;
  Hdf5Table points = {"", point_columns, sizeof(Record), self->count, self->records, true};
  Hdf5Column column[2] = {{0}};

  PetscFunctionBeginUser;
  PetscCall(move(h5, points));
  points.columns = column;
  for (const StateVariable *variable = STATE_VARIABLES; variable->key; variable++) {
    column[0] = (Hdf5Column){variable->key, HDF5_DOUBLE, StateVariableCount(variable, NULL),
                             offsetof(Record, point.solution.best) + variable->offset};
    PetscCall(move(h5, points));
  }
  PetscCall(move(h5, (Hdf5Table){"component_", component_columns, sizeof *self->lists,
                                 (int64_t)self->count * table->components, self->lists, true}));
  PetscFunctionReturn(0);
}

static int64_t Whole(double value) { return fabs(value) < 0x1p62 ? (int64_t)value : 0; }

/* Version 1 has one dataset of doubles, with 33 columns and 3 more for each component. */
static PetscErrorCode ReadVersion1(const PointTable *table, Hdf5File *h5, const Records *self) {
  const size_t width = 33 + 3 * (size_t)table->components;
  const Hdf5Column columns[] = {{"points", HDF5_DOUBLE, width, 0}, {0}};
  ComponentResult *list = self->lists;
  double *rows;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(self->count * width, &rows));
  PetscCall(
      Hdf5ReadTable(h5, (Hdf5Table){"", columns, width * sizeof *rows, self->count, rows, true}));
  for (int k = 0; k < self->count; k++) {
    const double *x = &rows[k * width];
    Solution solution = {.component = (int)Whole(x[1]),
                         .tied = (int)Whole(x[2]),
                         .best = {.free_energy_density = x[7],
                                  .entropy_per_volume = x[8],
                                  .entropy_per_node = x[9],
                                  .energy_density = x[10],
                                  .node_density = x[11],
                                  .strain = {x[20], x[21], x[22]},
                                  .stiffness = {x[23], x[24], x[25]}},
                         .right_residual = x[26],
                         .left_residual = x[27],
                         .stiffness_residual = x[28],
                         .matrix_rows = Whole(x[29]),
                         .matrix_entries = Whole(x[30]),
                         .products = Whole(x[31])};
    PetscCall(PetscArraycpy(solution.best.tile_density, &x[12], 8));
    self->records[k] = (Record){(int32_t)Whole(x[0]), {{x[3], x[4], x[5]}, x[6], solution, x[32]}};
    for (size_t c = 33; c < width; c += 3)
      *list++ = (ComponentResult){Whole(x[c]), Whole(x[c + 1]), x[c + 2]};
  }
  PetscCall(PetscFree(rows));
  PetscFunctionReturn(0);
}

static PetscErrorCode Write(void *table, Hdf5File *h5) {
  Records self;

  PetscFunctionBeginUser;
  PetscCall(RecordsCreate(table, PointTableCount(table, 0, SLOT_DONE), &self));
  Pack(table, SLOT_DONE, &self);
  PetscCall(MoveRecords(table, h5, &self, false));
  PetscCall(PetscFree2(self.records, self.lists));
  PetscFunctionReturn(0);
}

static PetscErrorCode Read(void *context, Hdf5File *h5, const DeferredError *deferred) {
  PointTable *table = context;
  const bool old = Hdf5Version(h5) == 1;
  PetscBool sound = PETSC_TRUE;
  int64_t count = 0;
  Records self;

  PetscFunctionBeginUser;
  PetscCall(Hdf5CountRows(h5, old ? "points" : "slot", &count));
  PetscCall(Hdf5Require(h5, count <= table->slot_count ? PETSC_TRUE : PETSC_FALSE, "points"));
  if (deferred->code) PetscFunctionReturn(0);
  PetscCall(RecordsCreate(table, (int)count, &self));
  PetscCall(old ? ReadVersion1(table, h5, &self) : MoveRecords(table, h5, &self, true));
  for (const Record *record = self.records; record < self.records + count; record++) {
    const int component = record->point.solution.component;
    if (record->slot < 0 || record->slot >= table->slot_count || component < COMPONENT_NONE ||
        component >= table->components)
      sound = PETSC_FALSE;
  }
  PetscCall(Hdf5Require(h5, sound, "points"));
  if (!deferred->code) Unpack(table, &self);
  PetscCall(PetscFree2(self.records, self.lists));
  PetscFunctionReturn(0);
}

static void Describe(const void *context, char text[CHECKPOINT_TEXT_SIZE]) {
  const PointTable *table = context;
  const int points = PointTableCount(table, SLOT_GRID, SLOT_DONE);
  const int others = PointTableCount(table, 0, SLOT_DONE) - points;
  if (table->has_grid)
    (void)snprintf(text, CHECKPOINT_TEXT_SIZE, "%d of %d points, and %d other solutions", points,
                   GridPoints(&table->request), others);
  else
    (void)snprintf(text, CHECKPOINT_TEXT_SIZE, "%d solutions ahead of the grid", others);
}

CheckpointStage PointTableStage(PointTable *table) {
  return (CheckpointStage){"scan", Write, Read, Describe, .context = table};
}
