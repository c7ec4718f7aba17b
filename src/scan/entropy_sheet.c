#include "entropy_sheet.h"

/* A strain that moves less, beyond what the others explain, is frozen or tied to them. */
static const double least_motion = 1e-8;

static double Objective(const Sheet *sheet, const ScanPoint *point) {
  return ScanObjective(&sheet->scan->request, &point->solution.best);
}

static unsigned ShortAxes(const Sheet *sheet) {
  unsigned mask = 0;
  for (int v = 0; v < sheet->variables; v++)
    mask |= (unsigned)(sheet->scan->request.grid[sheet->axis[v]].count == SCAN_FEWEST_ALONG_AXIS)
            << v;
  return mask;
}

PetscErrorCode SheetFitObjective(const Sheet *sheet, int degree, Polynomial *polynomial) {
  for (int k = 0; k < sheet->count; k++) sheet->data[k] = Objective(sheet, sheet->points[k]);
  return PolynomialFit(sheet->variables, degree, ShortAxes(sheet), sheet->count, sheet->places,
                       sheet->data, polynomial);
}

PetscErrorCode SheetFitMember(const Sheet *sheet, size_t offset, int degree,
                              Polynomial *polynomial) {
  for (int k = 0; k < sheet->count; k++)
    memcpy(&sheet->data[k], (const char *)&sheet->points[k]->solution.best + offset,
           sizeof(double));
  return PolynomialFit(sheet->variables, degree, ShortAxes(sheet), sheet->count, sheet->places,
                       sheet->data, polynomial);
}

static PetscErrorCode ConsiderAxis(Sheet *sheet, int axis) {
  double low = INFINITY, high = -INFINITY;
  Polynomial plane;

  PetscFunctionBeginUser;
  PetscCall(
      SheetFitMember(sheet, offsetof(Thermodynamics, strain) + axis * sizeof(double), 1, &plane));
  if (!(plane.residual > least_motion)) PetscFunctionReturn(0);
  for (int k = 0; k < sheet->count; k++) {
    low = fmin(low, sheet->data[k]);
    high = fmax(high, sheet->data[k]);
  }
  const int v = sheet->variables++;
  sheet->axis[v] = axis;
  sheet->middle[v] = (low + high) / 2;
  sheet->reach[v] = (high - low) / 2;
  for (int k = 0; k < sheet->count; k++)
    sheet->places[k].x[v] = (sheet->data[k] - sheet->middle[v]) / sheet->reach[v];
  PetscFunctionReturn(0);
}

/* Weights by layer may favour another component than the centre's. */
static ScanPoint Reference(const Sheet *sheet) {
  const Scan *scan = sheet->scan;
  const ScanPoint *highest = scan->points[0];
  ScanPoint reference = *scan->centre;
  for (int k = 1; k < scan->count; k++)
    if (Objective(sheet, scan->points[k]) > Objective(sheet, highest)) highest = scan->points[k];
  if (scan->request.protocol == PROTOCOL_LAYER)
    reference.solution.component = highest->solution.component;
  return reference;
}

PetscErrorCode SheetSetUp(const TilingShape *shape, const Scan *scan, Sheet *sheet) {
  PetscFunctionBeginUser;
  *sheet = (Sheet){.shape = shape, .scan = scan};
  PetscCall(PetscCalloc3(scan->count, &sheet->points, scan->count, &sheet->places, scan->count,
                         &sheet->data));
  const ScanPoint reference = Reference(sheet);
  for (int k = 0; k < scan->count; k++) {
    const ScanPoint *point = scan->points[k];
    if (!ScanSameSheet(shape, point, &reference)) continue;
    if (sheet->count && Objective(sheet, point) > Objective(sheet, sheet->points[sheet->highest]))
      sheet->highest = sheet->count;
    sheet->points[sheet->count++] = point;
  }
  for (int axis = 0; axis < shape->axes && sheet->count; axis++)
    if (scan->request.grid[axis].count > 1 && isfinite(scan->centre->solution.best.stiffness[axis]))
      PetscCall(ConsiderAxis(sheet, axis));
  PetscFunctionReturn(0);
}

PetscErrorCode SheetTearDown(Sheet *sheet) {
  return PetscFree3(sheet->points, sheet->places, sheet->data);
}

PetscErrorCode SheetMap(const Sheet *sheet, const Polynomial *objective, Place top,
                        EntropyMap *map) {
  const int shown[] = {0, sheet->variables - 1};
  Compliance compliance;
  Polynomial entropy;

  PetscFunctionBeginUser;
  PetscCall(SheetFitMember(sheet, offsetof(Thermodynamics, entropy_per_volume), 3, &entropy));
  for (int cell = 0; cell < ENTROPY_MAP_SIZE * ENTROPY_MAP_SIZE; cell++) {
    const int at[] = {cell % ENTROPY_MAP_SIZE, cell / ENTROPY_MAP_SIZE};
    Place place = top;
    for (int side = 0; side < 2; side++) {
      const int v = shown[side];
      place.x[v] = 2.0 * at[side] / (ENTROPY_MAP_SIZE - 1) - 1;
      map->axes[side] = sheet->axis[v];
      map->strain[side][at[side]] = sheet->middle[v] + sheet->reach[v] * place.x[v];
    }
    Place best = place;
    if (sheet->variables == 3 && PolynomialClimb(objective, 1U << 1, &best, &compliance))
      place = best;
    map->entropy[at[1]][at[0]] = PolynomialValue(&entropy, place);
  }
  PetscFunctionReturn(0);
}
