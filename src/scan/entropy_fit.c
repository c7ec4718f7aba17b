/* Each error has two parts: what the cubic terms change, and what the terms beyond them could. */
#include "entropy_sheet.h"

enum { VARIABLES = POLYNOMIAL_VARIABLES };

/* On an even grid, a quartic term of any kind biases a curvature by less than the first of these
 * times the misfit of the slopes over their reach, or the second times that of the values over its
 * square. It biases a value by less than the third times the misfit. */
static const double per_slope_misfit = 2.5, per_value_misfit = 20, value_bias = 3;

/* Relative; the points themselves are no better. */
static const double least_error = 1e-9;

/* A polynomial for the objective, and its maximum. */
typedef struct {
  int degree;
  Polynomial objective;
  Place top;
  Compliance compliance;
  double curvature_doubt[VARIABLES], place_doubt[VARIABLES];
  double stretch;   /* by which the misfits grow on the way to a maximum outside the grid */
  double bend_bias; /* of a value, for each unit of doubt in its bend */
  Thermodynamics value, doubt;
} Summit;

/* Weighed by volume, a point's field is the objective's exact slope. */
static double SlopeMisfit(const Sheet *sheet, const Summit *summit, const Polynomial *strains,
                          int v) {
  double sum = 0;
  for (int k = 0; k < sheet->count; k++) {
    double misfit = PolynomialSlope(&summit->objective, sheet->places[k], v);
    for (int i = 0; i < sheet->shape->axes; i++)
      misfit -= (sheet->points[k]->mu[i] - sheet->scan->request.field.mu[i]) *
                PolynomialSlope(&strains[i], sheet->places[k], v);
    sum += misfit * misfit;
  }
  return sqrt(sum / sheet->count);
}

static void JudgeMisfit(const Sheet *sheet, const Polynomial *strains, Summit *summit) {
  double spread[VARIABLES] = {0}, distance = 0;
  for (int v = 0; v < sheet->variables; v++) {
    for (int k = 0; k < sheet->count; k++)
      spread[v] += pow(sheet->places[k].x[v], 2) / sheet->count;
    distance += pow(summit->top.x[v], 2);
  }
  summit->stretch = 1 + 4 * distance;
  summit->bend_bias = 0.25;
  for (int v = 0; v < sheet->variables; v++) /* no misfit shows a quantity's own quartic term */
    if (sheet->scan->request.grid[sheet->axis[v]].count <= SCAN_FEWEST_ALONG_AXIS + 1)
      summit->bend_bias = 1;
  for (int v = 0; v < sheet->variables; v++) {
    const double doubt =
        sheet->scan->request.protocol == PROTOCOL_VOLUME
            ? per_slope_misfit * SlopeMisfit(sheet, summit, strains, v) / sqrt(spread[v])
            : per_value_misfit * summit->objective.residual / spread[v];
    summit->curvature_doubt[v] = summit->stretch * doubt;
  }
  for (int v = 0; v < sheet->variables; v++)
    for (int w = 0; w < sheet->variables; w++)
      summit->place_doubt[v] += fabs(summit->compliance.entry[v][w]) * summit->curvature_doubt[w] *
                                sqrt(spread[w] * summit->stretch) / per_slope_misfit;
}

/* Four points along an axis leave no misfit of the values. So every polynomial's bend is also taken
 * to be as doubtful as the objective's curvature. */
static double ValueDoubt(const Summit *summit, const Polynomial *polynomial) {
  double bend = 0, share = 0;
  for (int t = 0; t < polynomial->terms; t++) {
    const int *powers = polynomial->power[t];
    if (powers[0] + powers[1] + powers[2] == 2) bend = fmax(bend, fabs(polynomial->coefficient[t]));
  }
  for (int v = 0; v < polynomial->variables; v++)
    share = fmax(share, summit->curvature_doubt[v] * summit->compliance.entry[v][v]);
  double doubt = summit->stretch * fmax(value_bias * polynomial->residual * summit->stretch,
                                        share * bend * summit->bend_bias);
  for (int v = 0; v < polynomial->variables; v++)
    doubt += fabs(PolynomialSlope(polynomial, summit->top, v)) * summit->place_doubt[v];
  return doubt;
}

/* As solve defines it: with the other axes' fields held, not their strains. */
static void FindStiffness(const Polynomial *strain, int axis, Summit *summit) {
  double compliance = 0, doubt = 0;
  for (int v = 0; v < strain->variables; v++) {
    double response = 0;
    for (int w = 0; w < strain->variables; w++)
      response += summit->compliance.entry[v][w] * PolynomialSlope(strain, summit->top, w);
    compliance += response * PolynomialSlope(strain, summit->top, v);
    doubt += response * response * summit->curvature_doubt[v];
  }
  summit->value.stiffness[axis] = 1 / compliance;
  summit->doubt.stiffness[axis] = doubt / (compliance * compliance);
}

/* All numbers but the free energy and the stiffnesses. Returns how many. */
static int ListMembers(const Sheet *sheet, size_t *offsets) {
  int count = 0;
  offsets[count++] = offsetof(Thermodynamics, entropy_per_volume);
  offsets[count++] = offsetof(Thermodynamics, entropy_per_node);
  offsets[count++] = offsetof(Thermodynamics, energy_density);
  offsets[count++] = offsetof(Thermodynamics, node_density);
  for (int i = 0; i < sheet->shape->axes; i++)
    offsets[count++] = offsetof(Thermodynamics, strain) + i * sizeof(double);
  for (int i = 0; i < sheet->shape->kinds; i++)
    offsets[count++] = offsetof(Thermodynamics, tile_density) + i * sizeof(double);
  for (int i = 0; i < sheet->scan->centre->solution.best.figure_count; i++)
    offsets[count++] =
        offsetof(Thermodynamics, figures) + i * sizeof(Figure) + offsetof(Figure, value);
  return count;
}

enum { MOST_MEMBERS = 4 + TILING_MAX_AXES + TILING_MAX_KINDS + TILING_MAX_FIGURES };

static double *Member(Thermodynamics *values, size_t offset) {
  return (double *)((char *)values + offset);
}

static PetscErrorCode Describe(const Sheet *sheet, unsigned fitted, Summit *summit) {
  Polynomial strains[TILING_MAX_AXES], member;
  size_t offsets[MOST_MEMBERS];

  PetscFunctionBeginUser;
  summit->value = summit->doubt = sheet->scan->centre->solution.best;
  for (int i = 0; i < sheet->shape->axes; i++)
    PetscCall(SheetFitMember(sheet, offsetof(Thermodynamics, strain) + i * sizeof(double), 1,
                             &strains[i]));
  JudgeMisfit(sheet, strains, summit);
  for (int i = 0; i < sheet->shape->axes; i++) {
    summit->doubt.stiffness[i] = 0;
    if (fitted >> i & 1) FindStiffness(&strains[i], i, summit);
  }
  for (int m = ListMembers(sheet, offsets) - 1; m >= 0; m--) {
    PetscCall(SheetFitMember(sheet, offsets[m], summit->degree, &member));
    *Member(&summit->value, offsets[m]) = PolynomialValue(&member, summit->top);
    *Member(&summit->doubt, offsets[m]) = ValueDoubt(summit, &member);
  }
  summit->value.free_energy_density = -PolynomialValue(&summit->objective, summit->top);
  summit->doubt.free_energy_density = ValueDoubt(summit, &summit->objective);
  PetscFunctionReturn(0);
}

static PetscErrorCode Climb(const Sheet *sheet, unsigned fitted, Summit *summit, bool *found) {
  PetscFunctionBeginUser;
  PetscCall(SheetFitObjective(sheet, summit->degree, &summit->objective));
  summit->top = sheet->places[sheet->highest];
  *found = summit->objective.determined &&
           PolynomialClimb(&summit->objective, (1U << sheet->variables) - 1, &summit->top,
                           &summit->compliance);
  if (*found) PetscCall(Describe(sheet, fitted, summit));
  PetscFunctionReturn(0);
}

static void SetError(size_t offset, Summit *cubic, Summit *quadratic, EntropyFit *fit) {
  double *value = Member(&fit->value, offset), *error = Member(&fit->error, offset);
  if (isinf(*value)) {
    *error = 0;
    return;
  }
  *error = hypot(*value - *Member(&quadratic->value, offset), *Member(&cubic->doubt, offset)) +
           least_error * fabs(*value);
  /* What symmetry makes 0 comes out as rounding. */
  if (fabs(*value) < 1e-3 * least_error) *value = 0;
}

static void SetErrors(const Sheet *sheet, Summit *cubic, Summit *quadratic, EntropyFit *fit) {
  size_t offsets[MOST_MEMBERS];
  fit->value = fit->error = cubic->value;
  for (int m = ListMembers(sheet, offsets) - 1; m >= 0; m--)
    SetError(offsets[m], cubic, quadratic, fit);
  SetError(offsetof(Thermodynamics, free_energy_density), cubic, quadratic, fit);
  for (int i = 0; i < sheet->shape->axes; i++)
    SetError(offsetof(Thermodynamics, stiffness) + i * sizeof(double), cubic, quadratic, fit);
}

/* The scanned axes whose strain moves among the sheet's points. */
static unsigned MovingAxes(const Sheet *sheet) {
  unsigned axes = 0;
  for (int i = 0; i < sheet->shape->axes && sheet->variables; i++)
    for (int k = 0; k < sheet->count && sheet->scan->request.grid[i].count > 1; k++) {
      const Thermodynamics *one = &sheet->points[k]->solution.best;
      if (fabs(one->strain[i] - sheet->points[0]->solution.best.strain[i]) > 1e-7) axes |= 1U << i;
    }
  return axes;
}

static PetscErrorCode FitSheet(const Sheet *sheet, EntropyFit *fit) {
  Summit cubic = {.degree = 3}, quadratic = {.degree = 2};

  PetscFunctionBeginUser;
  fit->dimensions = sheet->variables;
  fit->fitted = MovingAxes(sheet);
  PetscCall(Climb(sheet, fit->fitted, &cubic, &fit->found));
  if (fit->found) PetscCall(Climb(sheet, fit->fitted, &quadratic, &fit->found));
  if (!fit->found) PetscFunctionReturn(0);
  SetErrors(sheet, &cubic, &quadratic, fit);
  fit->residual = cubic.objective.residual;
  fit->inside = true;
  for (int v = 0; v < sheet->variables; v++) fit->inside &= fabs(cubic.top.x[v]) <= 1.05;
  if (sheet->variables >= 2) PetscCall(SheetMap(sheet, &cubic.objective, cubic.top, &fit->map));
  PetscFunctionReturn(0);
}

PetscErrorCode EntropyFitFind(const TilingShape *shape, const Scan *scan, EntropyFit *fit) {
  Sheet sheet;

  PetscFunctionBeginUser;
  PetscCall(SheetSetUp(shape, scan, &sheet));
  *fit = (EntropyFit){.used = sheet.count};
  if (sheet.count >= PetscMin(scan->count, SCAN_FEWEST_ALONG_AXIS + 1))
    PetscCall(FitSheet(&sheet, fit));
  PetscCall(SheetTearDown(&sheet));
  PetscFunctionReturn(0);
}
