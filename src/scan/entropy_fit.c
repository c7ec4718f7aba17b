/* Fits the entropy over a scan, and finds its maximum.
 * Each error has two parts: what the cubic terms change, and what the terms beyond them could. */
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
  Place argmax;
  Compliance compliance;
  double curvature_bias[VARIABLES], position_bias[VARIABLES];
  double extrapolation;  /* by which the misfits grow on the way to a maximum outside the grid */
  double quadratic_bias; /* of a value, for each unit of bias in its quadratic terms */
  Thermodynamics value, bias;
} Maximum;

/* Weighed by volume, a point's field is the objective's exact slope. */
static double SlopeMisfit(const Sheet *sheet, const Maximum *maximum, const Polynomial *strains,
                          int v) {
  double sum = 0;
  for (int k = 0; k < sheet->count; k++) {
    double misfit = PolynomialSlope(&maximum->objective, sheet->places[k], v);
    for (int i = 0; i < sheet->shape->axes; i++)
      misfit -= (sheet->points[k]->mu[i] - sheet->scan->request.field.mu[i]) *
                PolynomialSlope(&strains[i], sheet->places[k], v);
    sum += misfit * misfit;
  }
  return sqrt(sum / sheet->count);
}

static void EstimateBiases(const Sheet *sheet, const Polynomial *strains, Maximum *maximum) {
  double spread[VARIABLES] = {0}, distance = 0;
  for (int v = 0; v < sheet->variables; v++) {
    for (int k = 0; k < sheet->count; k++)
      spread[v] += pow(sheet->places[k].x[v], 2) / sheet->count;
    distance += pow(maximum->argmax.x[v], 2);
  }
  maximum->extrapolation = 1 + 4 * distance;
  maximum->quadratic_bias = 0.25;
  for (int v = 0; v < sheet->variables; v++) /* no misfit shows a quantity's own quartic term */
    if (sheet->scan->request.grid[sheet->axis[v]].count <= SCAN_FEWEST_ALONG_AXIS + 1)
      maximum->quadratic_bias = 1;
  for (int v = 0; v < sheet->variables; v++) {
    const double bias =
        sheet->scan->request.protocol == PROTOCOL_VOLUME
            ? per_slope_misfit * SlopeMisfit(sheet, maximum, strains, v) / sqrt(spread[v])
            : per_value_misfit * maximum->objective.residual / spread[v];
    maximum->curvature_bias[v] = maximum->extrapolation * bias;
  }
  for (int v = 0; v < sheet->variables; v++)
    for (int w = 0; w < sheet->variables; w++)
      maximum->position_bias[v] += fabs(maximum->compliance.entry[v][w]) *
                                   maximum->curvature_bias[w] *
                                   sqrt(spread[w] * maximum->extrapolation) / per_slope_misfit;
}

/* Four points along an axis leave no misfit of the values. So every polynomial's quadratic terms
 * are also taken to be as uncertain as the objective's curvature. */
static double ValueBias(const Maximum *maximum, const Polynomial *polynomial) {
  double quadratic = 0, share = 0;
  for (int t = 0; t < polynomial->terms; t++) {
    const int *powers = polynomial->power[t];
    if (powers[0] + powers[1] + powers[2] == 2)
      quadratic = fmax(quadratic, fabs(polynomial->coefficient[t]));
  }
  for (int v = 0; v < polynomial->variables; v++)
    share = fmax(share, maximum->curvature_bias[v] * maximum->compliance.entry[v][v]);
  double bias =
      maximum->extrapolation * fmax(value_bias * polynomial->residual * maximum->extrapolation,
                                    share * quadratic * maximum->quadratic_bias);
  for (int v = 0; v < polynomial->variables; v++)
    bias += fabs(PolynomialSlope(polynomial, maximum->argmax, v)) * maximum->position_bias[v];
  return bias;
}

/* As solve defines it: with the other axes' fields held, not their strains. */
static void FindStiffness(const Polynomial *strain, int axis, Maximum *maximum) {
  double compliance = 0, bias = 0;
  for (int v = 0; v < strain->variables; v++) {
    double response = 0;
    for (int w = 0; w < strain->variables; w++)
      response += maximum->compliance.entry[v][w] * PolynomialSlope(strain, maximum->argmax, w);
    compliance += response * PolynomialSlope(strain, maximum->argmax, v);
    bias += response * response * maximum->curvature_bias[v];
  }
  maximum->value.stiffness[axis] = 1 / compliance;
  maximum->bias.stiffness[axis] = bias / (compliance * compliance);
}

/* All numbers but the free energy and the stiffnesses. Returns how many. */
static int ListMembers(const Sheet *sheet, size_t *offsets) {
  int count = 0;
  for (const StateVariable *variable = STATE_VARIABLES; variable->key; variable++) {
    if (variable->offset == offsetof(Thermodynamics, free_energy_density) ||
        variable->offset == offsetof(Thermodynamics, stiffness))
      continue;
    for (int i = 0; i < StateVariableCount(variable, sheet->shape); i++)
      offsets[count++] = variable->offset + i * sizeof(double);
  }
  for (int i = 0; i < sheet->scan->centre->solution.best.figure_count; i++)
    offsets[count++] =
        offsetof(Thermodynamics, figures) + i * sizeof(Figure) + offsetof(Figure, value);
  return count;
}

enum { MOST_MEMBERS = sizeof(Thermodynamics) / sizeof(double) };

static double *Member(Thermodynamics *values, size_t offset) {
  return (double *)((char *)values + offset);
}

static PetscErrorCode Evaluate(const Sheet *sheet, unsigned fitted, Maximum *maximum) {
  Polynomial strains[TILING_MAX_AXES], member;
  size_t offsets[MOST_MEMBERS];

  PetscFunctionBeginUser;
  maximum->value = maximum->bias = sheet->scan->centre->solution.best;
  for (int i = 0; i < sheet->shape->axes; i++)
    PetscCall(SheetFitMember(sheet, offsetof(Thermodynamics, strain) + i * sizeof(double), 1,
                             &strains[i]));
  EstimateBiases(sheet, strains, maximum);
  for (int i = 0; i < sheet->shape->axes; i++) {
    maximum->bias.stiffness[i] = 0;
    if (fitted >> i & 1) FindStiffness(&strains[i], i, maximum);
  }
  for (int m = ListMembers(sheet, offsets) - 1; m >= 0; m--) {
    PetscCall(SheetFitMember(sheet, offsets[m], maximum->degree, &member));
    *Member(&maximum->value, offsets[m]) = PolynomialValue(&member, maximum->argmax);
    *Member(&maximum->bias, offsets[m]) = ValueBias(maximum, &member);
  }
  maximum->value.free_energy_density = -PolynomialValue(&maximum->objective, maximum->argmax);
  maximum->bias.free_energy_density = ValueBias(maximum, &maximum->objective);
  PetscFunctionReturn(0);
}

static PetscErrorCode Maximise(const Sheet *sheet, unsigned fitted, Maximum *maximum, bool *found) {
  PetscFunctionBeginUser;
  PetscCall(SheetFitObjective(sheet, maximum->degree, &maximum->objective));
  maximum->argmax = sheet->places[sheet->highest];
  *found = maximum->objective.determined &&
           PolynomialClimb(&maximum->objective, (1U << sheet->variables) - 1, &maximum->argmax,
                           &maximum->compliance);
  if (*found) PetscCall(Evaluate(sheet, fitted, maximum));
  PetscFunctionReturn(0);
}

static void SetError(size_t offset, Maximum *cubic, Maximum *quadratic, EntropyFit *fit) {
  double *value = Member(&fit->value, offset), *error = Member(&fit->error, offset);
  if (isinf(*value)) {
    *error = 0;
    return;
  }
  *error = hypot(*value - *Member(&quadratic->value, offset), *Member(&cubic->bias, offset)) +
           least_error * fabs(*value);
  /* What symmetry makes 0 comes out as rounding. */
  if (fabs(*value) < 1e-3 * least_error) *value = 0;
}

static void SetErrors(const Sheet *sheet, Maximum *cubic, Maximum *quadratic, EntropyFit *fit) {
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
  Maximum cubic = {.degree = 3}, quadratic = {.degree = 2};

  PetscFunctionBeginUser;
  fit->dimensions = sheet->variables;
  fit->fitted = MovingAxes(sheet);
  PetscCall(Maximise(sheet, fit->fitted, &cubic, &fit->found));
  if (fit->found) PetscCall(Maximise(sheet, fit->fitted, &quadratic, &fit->found));
  if (!fit->found) PetscFunctionReturn(0);
  SetErrors(sheet, &cubic, &quadratic, fit);
  fit->residual = cubic.objective.residual;
  fit->inside = true;
  for (int v = 0; v < sheet->variables; v++) fit->inside &= fabs(cubic.argmax.x[v]) <= 1.05;
  if (sheet->variables >= 2) PetscCall(SheetMap(sheet, &cubic.objective, cubic.argmax, &fit->map));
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
