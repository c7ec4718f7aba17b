/* Elastic constants and their errors, from made-up waves whose constants are known. */
#include "../../src/mc/chains.h"
#include "../../src/tiling/mix.h"
#include "phason/tiling/icosahedral.h"
#include "support/canonical_tiling.h"
#include "support/near.h"

enum { CHAINS = 4, BLOCKS = 200, TRIALS = 60 };

static const Elasticity known = {1.1, -0.6};

static double Gaussian(uint64_t *random) {
  const double radius = sqrt(-2 * log((double)((MixNext(random) >> 11) + 1) * 0x1p-53));
  return radius * cos(2 * M_PI * (double)(MixNext(random) >> 11) * 0x1p-53);
}

static Spectrum SpectrumOf(const char *text) {
  char message[TILING_MESSAGE_SIZE];
  Spectrum spectrum;
  Box box;
  assert_int_equal(BoxParse(text, &box, message), TILING_OK);
  ASSERT_WORKS(SpectrumCreate(&box, &spectrum));
  return spectrum;
}

static double MeanPower(const WaveTerm *term, double of_q4) {
  return 1 / (term->q_squared * (known.k1 + known.k2 * term->alpha) +
              of_q4 * pow(term->q_squared, 2) * (1 + term->alpha * term->alpha));
}

static void TheFitIsExactAndItsSlopesAreDerivatives(void **state) {
  Spectrum spectrum = SpectrumOf("21/13");
  WaveTerm *terms = spectrum.terms;
  const int count = spectrum.term_count;
  Elasticity fit, moved[2];
  (void)state;
  for (WaveOrder order = WAVES_TO_Q2; order <= WAVES_TO_Q6; order++) {
    for (int t = 0; t < count; t++) terms[t].power = MeanPower(&terms[t], order ? 0.7 : 0);
    ASSERT_WORKS(WavesFit(count, terms, order, &fit));
    ASSERT_NEAR(fit.k1, known.k1, 1e-7);
    ASSERT_NEAR(fit.k2, known.k2, 1e-7);
    for (int t = 0; t < count; t += 17) {
      const WaveTerm term = terms[t];
      for (int side = 0; side < 2; side++) {
        terms[t].power = term.power * (side ? 1.001 : 0.999);
        ASSERT_WORKS(WavesFit(count, terms, order, &moved[side]));
      }
      ASSERT_NEAR(term.slope.k1 * term.power, (moved[1].k1 - moved[0].k1) / 0.002, 1e-3);
      ASSERT_NEAR(term.slope.k2 * term.power, (moved[1].k2 - moved[0].k2) / 0.002, 1e-3);
      terms[t].power = term.power;
      ASSERT_WORKS(WavesFit(count, terms, order, &fit));
    }
  }
  terms->power = 0;
  ASSERT_WORKS(WavesFit(count, terms, WAVES_TO_Q2, &fit));
  assert_true(isnan(fit.k1) && isnan(fit.k2));
  ASSERT_WORKS(SpectrumDestroy(&spectrum));
}

/* x = L^-T z, where K = L L^T, has the covariance K^-1. */
static void DrawAmplitude(const Tensor *stiffness, uint64_t *random, double x[3]) {
  double lower[3][3] = {0};
  for (int i = 0; i < 3; i++)
    for (int j = 0; j <= i; j++) {
      double left = stiffness->at[i][j];
      for (int k = 0; k < j; k++) left -= lower[i][k] * lower[j][k];
      lower[i][j] = i == j ? sqrt(left) : left / lower[j][j];
    }
  for (int i = 2; i >= 0; i--) {
    x[i] = Gaussian(random);
    for (int k = i + 1; k < 3; k++) x[i] -= lower[k][i] * x[k];
    x[i] /= lower[i][i];
  }
}

/* A Gaussian field with the stiffness K(q) / scale^2, at the points of a cubic grid. Each node lies
 * near its point, and has about the field's perp position: h is so large that the steps between
 * the possible ones do not matter, and the box so large that the steps in real space do not. */
static Packing *DrawField(const Spectrum *spectrum, double scale, uint64_t *random) {
  enum { SIDE = 6, NODES = SIDE * SIDE * SIDE };
  const double length = BoxLength(&spectrum->box, 0);
  double h[NODES][3] = {0}, real[3], perp[2][3];
  Point *points;

  for (int w = 0; w < spectrum->count; w++) {
    const int *index = spectrum->wavevectors[w].index;
    double q[3], re[3], im[3];
    for (int axis = 0; axis < 3; axis++) q[axis] = 2 * M_PI * index[axis] / length;
    const Tensor stiffness = ElasticityOfWave(known, q);
    DrawAmplitude(&stiffness, random, re);
    DrawAmplitude(&stiffness, random, im);
    for (int n = 0; n < NODES; n++) {
      const int along[] = {n % SIDE, n / SIDE % SIDE, n / SIDE / SIDE};
      const double angle =
          2 * M_PI / SIDE * (index[0] * along[0] + index[1] * along[1] + index[2] * along[2]);
      for (int axis = 0; axis < 3; axis++)
        h[n][axis] +=
            scale * sqrt(2 / spectrum->volume) * (re[axis] * cos(angle) + im[axis] * sin(angle));
    }
  }
  Packing *packing = PackingAllocate(&spectrum->box, NODES, &points);
  assert_non_null(packing);
  /* Both positions are linear in p and q. */
  points[0] = (Point){{{1, 0}}};
  points[1] = (Point){{{0, 1}}};
  for (int k = 0; k < 2; k++) PackingNode(packing, 0, k, real, perp[k]);
  for (int n = 0; n < NODES; n++)
    for (int axis = 0, left = n; axis < 3; axis++, left /= SIDE) {
      const double x = left % SIDE * length / SIDE / IcosahedralEta();
      const double q =
          round((h[n][axis] - perp[0][0] * x) / (perp[1][0] - GOLDEN_TAU * perp[0][0]));
      points[n].at[axis] = (Golden){(int32_t)lround(x - q * GOLDEN_TAU), (int32_t)q};
    }
  return packing;
}

/* 200 fields of 39 complex amplitudes fix K1 to about 1.3%. */
static void GaussianFieldsGiveTheirConstants(void **state) {
  enum { FIELDS = 200 };
  const double scale = 300;
  Spectrum spectrum = SpectrumOf("8/5");
  double powers[64] = {0};
  uint64_t random = 1;
  Elasticity fit;
  (void)state;
  assert_in_range(spectrum.term_count, 9, 64);
  for (int field = 0; field < FIELDS; field++) {
    Packing *packing = DrawField(&spectrum, scale, &random);
    SpectrumAdd(&spectrum, packing, 1 / (FIELDS * scale * scale), powers);
    free(packing);
  }
  for (int t = 0; t < spectrum.term_count; t++) spectrum.terms[t].power = powers[t];
  ASSERT_WORKS(WavesFit(spectrum.term_count, spectrum.terms, WAVES_TO_Q2, &fit));
  ASSERT_NEAR(fit.k1, known.k1, 0.04);
  ASSERT_NEAR(fit.k2, known.k2, 0.05);
  ASSERT_WORKS(SpectrumDestroy(&spectrum));
}

typedef struct {
  Tiling *tiling;
  Spectrum spectrum;
  BlockTable table;
  double *values;
  McEstimate estimate;
  uint64_t random;
} MadeUp;

static double *Row(const MadeUp *made, int chain, int block) {
  return made->values + (chain * made->table.blocks + block) * made->table.columns;
}

/* Adds the squares of a unit Gaussian series that starts at 0, as a first tiling's waves do. */
static void AddSquares(MadeUp *made, int chain, int column, double memory, double weight) {
  double x = 0;
  for (int block = 0; block < made->table.blocks; block++) {
    x = memory * x + sqrt(1 - memory * memory) * Gaussian(&made->random);
    Row(made, chain, block)[column] += weight * x * x;
  }
}

/* The longest waves' intensity has this autocorrelation time, in blocks. It goes as 1 / q^2. */
static void MakeBlocks(MadeUp *made, double time) {
  const WaveTerm *terms = made->spectrum.terms;
  memset(made->values, 0, (size_t)CHAINS * BLOCKS * made->table.columns * sizeof(double));
  for (int chain = 0; chain < CHAINS; chain++) {
    for (int column = 0; column < COLUMN_POWERS; column++) AddSquares(made, chain, column, 0.7, 1);
    for (int t = 0; t < made->spectrum.term_count; t++)
      for (int part = 0; part < 2 * terms[t].samples; part++)
        AddSquares(made, chain, COLUMN_POWERS + t,
                   exp(-terms[t].q_squared / terms->q_squared / (2 * time)),
                   MeanPower(&terms[t], 0) / (2 * terms[t].samples));
  }
}

static const McEstimate *Estimate(MadeUp *made) {
  ASSERT_WORKS(ChainsEstimate(made->tiling, &made->spectrum, &made->table, &made->estimate));
  return &made->estimate;
}

static int Begin(void **state) {
  static MadeUp made;
  made = (MadeUp){CanonicalOn("2/1", KernelsFastest()), SpectrumOf("8/5"), .random = 1};
  const int columns = COLUMN_POWERS + made.spectrum.term_count;
  made.values = calloc((size_t)CHAINS * BLOCKS * columns, sizeof(double));
  made.table = (BlockTable){CHAINS, columns, BLOCKS, 1, 1, made.values};
  *state = &made;
  return !made.values;
}

static int End(void **state) {
  MadeUp *made = *state;
  free(made->values);
  TilingDestroy(&made->tiling);
  return (int)SpectrumDestroy(&made->spectrum);
}

static void TwoErrorsCoverTheKnownValues(void **state) {
  MadeUp *made = *state;
  double squares = 0, times = 0;
  int covered = 0, count = 0, false_alarms = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    MakeBlocks(made, 3);
    const McEstimate *estimate = Estimate(made);
    assert_int_equal(estimate->stuck_count, 0);
    false_alarms += estimate->too_short || estimate->chains_disagree;
    times += estimate->shells->autocorrelation / TRIALS;
    if (estimate->too_short) continue;
    const Measured found[] = {estimate->statistical.k1,         estimate->statistical.ratio,
                              estimate->shells[0].constants.k1, estimate->shells[1].constants.k2,
                              estimate->shells[2].constants.k1, estimate->perp_variance};
    const double wanted[] = {known.k1, known.k2 / known.k1, known.k1, known.k2, known.k1, 1};
    for (int k = 0; k < 6; k++, count++) {
      const double z = (found[k].value - wanted[k]) / found[k].error;
      covered += fabs(z) <= 2;
      squares += z * z;
    }
    assert_true(estimate->constants.k1.error >= estimate->statistical.k1.error);
  }
  print_message("covered %d of %d, mean square %.2f, time %.2f, %d false alarms\n", covered, count,
                squares / count, times, false_alarms);
  assert_true(false_alarms <= TRIALS / 10);
  assert_in_range(covered, 0.92 * count, 0.99 * count);
  ASSERT_NEAR(squares / count, 1, 0.25);
  /* It is the greatest of several estimates, so that it errs on the long side. */
  assert_true(times >= 3 && times < 4.5);
}

static void AssertNoError(const McEstimate *estimate) {
  assert_true(isinf(estimate->constants.k1.error) && isinf(estimate->constants.ratio.error));
  assert_true(isinf(estimate->shells->constants.k1.error));
  assert_true(isinf(estimate->perp_variance.error) && isinf(estimate->node_density.error));
}

static void ShortChainsGetNoError(void **state) {
  MadeUp *made = *state;
  for (int trial = 0; trial < 8; trial++) {
    MakeBlocks(made, trial % 2 ? 40 : 1000);
    assert_true(Estimate(made)->too_short);
    AssertNoError(&made->estimate);
  }
}

static void AStuckChainIsNamed(void **state) {
  MadeUp *made = *state;
  MakeBlocks(made, 1);
  for (int block = BLOCKS / 2; block < BLOCKS; block++) {
    memcpy(Row(made, 2, block), Row(made, 2, block - 1), made->table.columns * sizeof(double));
    Row(made, 2, block)[COLUMN_CHANGES] = 0;
  }
  assert_true(Estimate(made)->stuck_count == 1 && made->estimate.stuck[2]);
  AssertNoError(&made->estimate);
}

/* One chain's waves are stronger by some factor, or it has more nodes. */
static void ChainsThatDisagreeGetNoSmallError(void **state) {
  MadeUp *made = *state;
  const double factors[] = {1.15, 1.3, 1.6, 3};
  for (int k = 0; k < 4; k++) {
    MakeBlocks(made, 1);
    for (int block = 0; block < BLOCKS; block++)
      for (int column = COLUMN_POWERS; column < made->table.columns; column++)
        Row(made, 0, block)[column] *= factors[k];
    const Measured k1 = Estimate(made)->shells[2].constants.k1;
    assert_true(fabs(k1.value - known.k1) <= 3 * k1.error);
    if (factors[k] > 1.5) assert_true(made->estimate.chains_disagree);
  }
  MakeBlocks(made, 1);
  for (int block = 0; block < BLOCKS; block++) Row(made, 0, block)[COLUMN_NODES] += 4;
  assert_true(Estimate(made)->chains_disagree);
  assert_true(made->estimate.node_density.error * made->spectrum.volume > 0.5);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(TheFitIsExactAndItsSlopesAreDerivatives),
      cmocka_unit_test(GaussianFieldsGiveTheirConstants),
      cmocka_unit_test_setup_teardown(TwoErrorsCoverTheKnownValues, Begin, End),
      cmocka_unit_test_setup_teardown(ShortChainsGetNoError, Begin, End),
      cmocka_unit_test_setup_teardown(AStuckChainIsNamed, Begin, End),
      cmocka_unit_test_setup_teardown(ChainsThatDisagreeGetNoSmallError, Begin, End)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
