/* What the reader makes of good files. */
#include "../../src/tiling/file/expression.h"
#include "../../src/tiling/general/solid.h"
#include "phason/tiling/icosahedral.h"
#include "support/near.h"
#include "support/tiling_text.h"

static void ExpressionsFollowTheRulesOfArithmetic(void **state) {
  const struct {
    const char *text;
    double value;
  } cases[] = {{"1/2", 0.5},
               {"2*cos(36°)", GOLDEN_TAU},
               {"cos(60 deg)", 0.5},
               {"sin(π/6)", 0.5},
               {"tau² − τ", 1},
               {"(1 + √5)/2", GOLDEN_TAU},
               {"-2^2", -4},
               {"2^-1", 0.5},
               {"2^3^2", 512},
               {"2**3", 8},
               {"1 - 2 - 3", -4},
               {"8/4/2", 1},
               {"1 + 2×3·4", 25},
               {"1e-3", 0.001},
               {"+.5", 0.5},
               {"√3/2", sqrt(3) / 2},
               {"tan(pi/4)", 1},
               {"ln(2)", M_LN2},
               {"1d-3", 0.001},
               {"1.5D+2", 150},
               {"1e−3", 0.001},
               {"2×10⁻³", 0.002},
               {"τ⁻¹", GOLDEN_TAU - 1},
               {"τ⁻²", 2 - GOLDEN_TAU},
               {"2¹⁰", 1024},
               {"Cos(60º)", 0.5},
               {"cos(60deg)", 0.5},
               {"1÷4", 0.25},
               {"5.", 5}};
  static const Description none;
  char fault[EXPRESSION_FAULT_SIZE];
  (void)state;
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    double value = 0;
    if (!ExpressionEvaluate(cases[i].text, &none, NULL, &value, fault)) fail_msg("%s", fault);
    ASSERT_NEAR(value, cases[i].value, 1e-15);
  }
}

static double Volume(const Description *description, const Orientation *orientation) {
  Vector corner[TILING_MAX_CORNERS];
  Solid solid;
  for (int i = 0; i < orientation->corner_count; i++)
    corner[i] = LatticePlace(orientation->corner[i], description->real);
  assert_int_equal(SolidMake(description->dimension, orientation->corner_count, corner, &solid),
                   SOLID_OK);
  return solid.volume;
}

static void ShippedTilesHaveTheirSizesAndOrientations(void **state) {
  const double eta = IcosahedralEta(), b3 = pow(2 * GOLDEN_TAU * GOLDEN_TAU * eta, 3);
  const double oblate = 2 * GOLDEN_TAU * pow(eta, 3), pyramid = sqrt(5) * b3 / 12;
  const struct {
    const char *name;
    int orientations[5];
    double volume[5];
  } cases[] = {
      {"lozenge", {3}, {sqrt(3) / 2}},
      {"square-triangle", {3, 4}, {1, sqrt(3) / 4}},
      {"octagonal", {2, 4}, {1, M_SQRT1_2}},
      {"penrose", {5, 5}, {sin(0.4 * M_PI), sin(0.2 * M_PI)}},
      {"rhombohedra", {10, 10}, {GOLDEN_TAU * oblate, oblate}},
      {"cells", {30, 60, 20, 20, 10}, {b3 / 12, pyramid, pyramid / 2, 3 * b3 / 8, 2 * pyramid}}};
  (void)state;
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    Description *description = TilingTextRead(cases[i].name, "", "");
    int found[5] = {0};
    assert_string_equal(description->name, cases[i].name);
    for (int j = 0; j < description->orientation_count; j++) {
      const Orientation *orientation = &description->orientation[j];
      found[orientation->tile]++;
      ASSERT_NEAR(Volume(description, orientation), cases[i].volume[orientation->tile], 1e-12);
    }
    assert_memory_equal(found, cases[i].orientations, sizeof found);
    DescriptionDestroy(description);
  }
}

static void SolidsShareTheBuiltInBasis(void **state) {
  (void)state;
  for (int file = 0; file < 2; file++) {
    Description *description = TilingTextRead(file ? "cells" : "rhombohedra", "", "");
    for (int n = 0; n < ICOSAHEDRAL_RANK; n++)
      for (int i = 0; i < 3; i++) {
        const Golden exact = ICOSAHEDRAL_BASIS[n].at[i];
        ASSERT_NEAR(description->real[n].at[i], IcosahedralEta() * GoldenReal(exact), 1e-14);
        ASSERT_NEAR(description->perp[n].at[i], IcosahedralEta() * GoldenPerp(exact), 1e-14);
      }
    DescriptionDestroy(description);
  }
}

static uint64_t ContentOf(const char *name, const char *from, const char *to) {
  Description *description = TilingTextRead(name, from, to);
  const uint64_t content = description->content;
  DescriptionDestroy(description);
  return content;
}

static void ContentIsWhatDecidesTheGraph(void **state) {
  const struct {
    bool same;
    const char *name, *from, *to;
  } cases[] = {
      {true, "penrose", "name: penrose", "name: Pavage à losanges"},
      {true, "penrose", "name: thick", "energy: 2, name: épais"},
      {true, "penrose", "cos(72°)", "(τ - 1)/2"},
      {true, "penrose", "[1, 0], ", "[1 + 2e-16, -1e-16], "},
      {true, "penrose", "[b, c, d, e, a]", "[-c, -d, -e, -a, -b]"},
      {true, "penrose", "spans: [a, b]", "edges: [d, c, -d, -c]"},
      {true, "penrose", "spans: [a, b]", "corners: [e+b, e, [1, 0, 0, 0, 1], 2*a + b + e − a]"},
      {true, "penrose", "[a, b]", "[(a), -(c - b) + c]"},
      {true, "penrose", "[a, b]", "[2(a + b) − (a + b*2), 3*(b - (c - a)) + -2.0b - (a - c)*3]"},
      {true, "penrose", "[1, 0], ", "[1,0], "},
      {false, "rhombohedra", "p: a + b", "p: 2(a + b)"},
      {true, "penrose", "version: 1\n", "%YAML 1.1\n---\n"},
      {true, "penrose", "", "figures: {thin: share(thin)}\n---\n"},
      {true, "penrose", "spans: [a, b]}\n  - {name: thin, spans: [a,",
       "spans: [&first a, b]}\n  - {name: thin, spans: [*first,"},
      {false, "penrose", "  - {name: thin, spans: [a, c]}", ""},
      {false, "penrose", "[b, c, d, e, a]", "[a, b, c, d, e]"},
      {false, "penrose", "", "forbid: [{tiles: [thin, thin]}]"},
      {false, "cells", "corners: 4", "corners: 3"},
      {false, "cells", "    counts_as: {tile: B, times: 2}", ""},
      {false, "rhombohedra", "1/sqrt", "1.000001/sqrt"},
      {false, "rhombohedra", "p: a + b", "p: 2a + 2b"}};
  (void)state;
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
    if ((ContentOf(cases[i].name, cases[i].from, cases[i].to) ==
         ContentOf(cases[i].name, "", "")) != cases[i].same)
      fail_msg("%s for %s is judged wrongly", cases[i].to, cases[i].from);
}

/* Checkpoints and folders hold these hashes, so a change would strand them. */
static void ContentIsTheSameInEveryBuild(void **state) {
  (void)state;
  assert_int_equal(ContentOf("square-triangle", "", ""), UINT64_C(0xd66db0fb53b652f0));
  assert_int_equal(ContentOf("cells", "", ""), UINT64_C(0x439bfeed238c40da));
}

static void FiguresSpeakOfDensitiesAndShares(void **state) {
  Description *description = TilingTextRead(
      "octagonal", "name: rhombus, spans: [a, b]}",
      "name: étroit (45°), spans: [a, b]}\nfigures:\n  a_b: density( étroit (45°) )\n"
      "  b: share(square)\n  c: 2*node_density\n  d: 0/0");
  const TilingShape shape = {.kind_volume = {3, 5}, .kind_nodes = {7, 11}};
  Figure figures[TILING_MAX_FIGURES];
  (void)state;
  assert_int_equal(DescriptionFigures(description, &shape, (double[]){1, 2}, figures), 4);
  assert_string_equal(figures[0].key, "a_b");
  assert_string_equal(figures[0].label, "a b");
  for (int i = 0; i < 4; i++)
    ASSERT_NEAR(figures[i].value, ((double[]){2, 3.0 / 13, 58, 0})[i], 1e-15);
  DescriptionDestroy(description);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(ExpressionsFollowTheRulesOfArithmetic),
                                     cmocka_unit_test(ShippedTilesHaveTheirSizesAndOrientations),
                                     cmocka_unit_test(SolidsShareTheBuiltInBasis),
                                     cmocka_unit_test(ContentIsWhatDecidesTheGraph),
                                     cmocka_unit_test(ContentIsTheSameInEveryBuild),
                                     cmocka_unit_test(FiguresSpeakOfDensitiesAndShares)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
