/* Strips through the whole engine, against exact solutions and against their own symmetries. */
#include "../../src/tiling/mix.h"
#include "phason/graph/search.h"
#include "phason/solver/solver.h"
#include "support/near.h"

enum { MOST_RANK = 5 };

#ifndef RANDOM_PERIODS
#define RANDOM_PERIODS 12
#endif

/* The entropy per node; NaN if there is no tiling, and -1 if the strip is refused or wider than
 * `widest`. */
static double Solve(const TilingRequest *request, int seeds, double widest) {
  char message[TILING_MESSAGE_SIZE];
  Tiling *tiling = NULL;
  Graph *graph = NULL;
  Components *components = NULL;
  Solution *solution = NULL;
  if (TilingCreate(request, &tiling, message) != TILING_OK) return -1;
  double entropy = tiling->shape.area > widest ? -1 : NAN;
  if (seeds) tiling->shape.seeds = seeds;
  if (isnan(entropy) && GraphSearch(PETSC_COMM_SELF, tiling, NULL, &graph) == 0) {
    ASSERT_WORKS(ComponentsFind(graph, tiling, NULL, &components));
    if (components->count)
      ASSERT_WORKS(SolutionFind(graph, components, tiling, &(Field){0}, &solution));
    if (solution) entropy = solution->best.entropy_per_node;
  }
  ASSERT_WORKS(SolutionDestroy(&solution));
  ASSERT_WORKS(ComponentsDestroy(&components));
  ASSERT_WORKS(GraphDestroy(&graph));
  TilingDestroy(&tiling);
  return entropy;
}

static double Entropy(const char *name, const int *counts, int rank, int seeds, double widest) {
  char period[TILING_NAME_SIZE] = "";
  for (int n = 0; n < rank; n++)
    (void)snprintf(period + strlen(period), sizeof period - strlen(period), "%s%d", n ? "," : "",
                   counts[n]);
  return Solve(&(TilingRequest){.name = name, .period = period}, seeds, widest);
}

/* Lines that cross a row of sites move half a site either way, and never meet. */
static void LozengesAreFreeFermions(void **state) {
  (void)state;
  for (int sites = 1; sites <= 14; sites++)
    for (int lines = 1; lines <= sites; lines++) {
      double sum = 0;
      if (sites > 8 && lines != 2 * sites / 3) continue;
      for (int j = 0; j < lines; j++) sum += log(2 * cos(M_PI * (j - (lines - 1) / 2.0) / sites));
      ASSERT_NEAR(Entropy("lozenge", (int[]){lines, lines - sites, lines - sites}, 3, 0, INFINITY),
                  sum / sites, 1e-9);
    }
}

/* Turns a period by the least angle of the tiling's symmetry, and mirrors it in the first vector.
 */
static void TurnAndMirror(const char *name, int rank, const int *from, int *to) {
  int turned[MOST_RANK];
  for (int n = 0; n < rank; n++) turned[(n + 1) % rank] = from[n];
  if (rank == 4) turned[0] = -turned[0];
  if (strcmp(name, "square-triangle") == 0) {
    turned[2] += from[3];
    for (int n = 0; n < rank; n++) to[n] = turned[rank - 1 - n];
    return;
  }
  for (int n = 0; n < rank; n++)
    to[n] = rank == 4 && n ? -turned[rank - n] : turned[(rank - n) % rank];
}

/* A path round a tiling of rhombi crosses each family of lines one way only, and the edges that it
 * takes all point into one half of the plane. */
static bool RhombiCanClose(const int *counts, int rank) {
  for (int half = 0; half < 4 * rank; half++) {
    bool within = true;
    for (int n = 0; n < rank; n++)
      within &= counts[n] *
                    cos(n * (rank % 2 ? 2 : 1) * M_PI / rank - (half + 0.5) * M_PI / (2 * rank)) >=
                0;
    if (within) return true;
  }
  return false;
}

/* The two strips have different surfaces and seeds. Eight times the seeds find nothing better. */
static void EquivalentPeriodsAgree(void **state) {
  static const struct {
    const char *name;
    int rank, most;
    double widest;
  } tilings[] = {{"lozenge", 3, 5, 9},
                 {"square-triangle", 4, 4, 9},
                 {"octagonal", 4, 3, 6},
                 {"penrose", 5, 2, 5}};
  uint64_t random = 1;
  (void)state;
  for (size_t t = 0; t < sizeof tilings / sizeof *tilings; t++) {
    int with_entropy = 0;
    for (int tried = 0; tried < RANDOM_PERIODS;) {
      int counts[MOST_RANK] = {0}, image[MOST_RANK];
      for (int n = 0; n < tilings[t].rank; n++)
        counts[n] = (int)(MixNext(&random) % (2 * tilings[t].most + 1)) - tilings[t].most;
      const double entropy =
          Entropy(tilings[t].name, counts, tilings[t].rank, 0, tilings[t].widest);
      if (entropy == -1) continue;
      TurnAndMirror(tilings[t].name, tilings[t].rank, counts, image);
      const double other =
          Entropy(tilings[t].name, image, tilings[t].rank, isnan(entropy) ? 0 : 512, INFINITY);
      const bool rhombi = strcmp(tilings[t].name, "square-triangle") != 0;
      if ((rhombi && isnan(entropy) == RhombiCanClose(counts, tilings[t].rank)) ||
          isnan(entropy) != isnan(other) || fabs(entropy - other) > 1e-9)
        fail_msg("%s %d,%d,%d,%d,%d: %.12g and %.12g", tilings[t].name, counts[0], counts[1],
                 counts[2], counts[3], counts[4], entropy, other);
      with_entropy += entropy > 1e-3;
      tried++;
    }
    assert_true(with_entropy >= RANDOM_PERIODS / 6);
  }
}

static double EntropyOfText(const char *text, const char *period, double width) {
  return Solve(&(TilingRequest){"my.yaml", .text = text, .period = period, .width = width}, 0,
               INFINITY);
}

/* Each rectangle has two diagonals to choose from. The last is nearly as thin as a tile may be. */
static void HalvedRectanglesHaveTwoStatesEach(void **state) {
  static const struct {
    double x, y;
    const char *period;
  } cases[] = {{1, 1, "1,0"}, {1, 1, "3,2"}, {0.1, 10, "40,0"}, {0.1, 99, "0,1"}};
  (void)state;
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    char text[512];
    (void)snprintf(
        text, sizeof text,
        "{name: halves, basis: {a: {real: [%g, 0], perp: [0]}, b: {real: [0, %g], perp: [0]}}, "
        "symmetries: [[-a, b], [a, -b]], tiles: [{name: half, corners: [0, a, b]}]}",
        cases[i].x, cases[i].y);
    ASSERT_NEAR(EntropyOfText(text, cases[i].period, 0), M_LN2, 1e-9);
  }
}

/* Stretching changes no count of tilings, and prisms can only repeat one layer. */
static void StretchedLozengesAndTheirPrismsAreLozenges(void **state) {
  static const char stretched[] =
      "name: stretched\n"
      "basis:\n"
      "  a: {real: [1, 0], perp: [1]}\n"
      "  b: {real: [-1/2, 90], perp: [1]}\n"
      "  c: {real: [-1/2, -90], perp: [1]}\n"
      "tiles: [{name: p, spans: [a, b]}, {name: q, spans: [a, c]}, {name: r, spans: [b, c]}]";
  static const char prisms[] = "name: prisms\n"
                               "basis:\n"
                               "  a: {real: [1, 0, 0], perp: [1]}\n"
                               "  b: {real: [cos(120°), sin(120°), 0], perp: [1]}\n"
                               "  c: {real: [cos(240°), sin(240°), 0], perp: [1]}\n"
                               "  z: {real: [0, 0, 1], perp: [0]}\n"
                               "symmetries: [[b, c, a, z]]\n"
                               "tiles: [{name: prism, spans: [a, b, z]}]";
  (void)state;
  ASSERT_NEAR(EntropyOfText(stretched, "39,-1,-1", 0), log(40) / 40, 1e-9);
  ASSERT_NEAR(EntropyOfText(prisms, "4,-2,-2,0,0,0,0,2", 0),
              Entropy("lozenge", (int[]){4, -2, -2}, 3, 0, INFINITY) / 2, 1e-9);
}

static void NeitherTheUnitNorTheOrderInAFileMatters(void **state) {
  static const double units[] = {0.0101, 50};
  const double expected = Solve(&(TilingRequest){"square-triangle", .width = 7.5}, 0, INFINITY);
  (void)state;
  assert_true(expected > 0.1);
  for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
    char text[512];
    (void)snprintf(text, sizeof text,
                   "name: reversed\n"
                   "constants: {u: %g}\n"
                   "basis:\n"
                   "  d: {real: [0, u], perp: [0, -1]}\n"
                   "  c: {real: [u/2, u*√3/2], perp: [1/2, √3/2]}\n"
                   "  b: {real: [u*√3/2, u/2], perp: [-√3/2, -1/2]}\n"
                   "  a: {real: [u, 0], perp: [1, 0]}\n"
                   "symmetries: [[c - a, d, c, b]]\n"
                   "tiles: [{name: triangle, corners: [c, 0, a]}, {name: square, spans: [d, a]}]",
                   units[i]);
    ASSERT_NEAR(EntropyOfText(text, NULL, 7.5 * units[i]), expected, 1e-9);
  }
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(LozengesAreFreeFermions),
                                     cmocka_unit_test(EquivalentPeriodsAgree),
                                     cmocka_unit_test(HalvedRectanglesHaveTwoStatesEach),
                                     cmocka_unit_test(StretchedLozengesAndTheirPrismsAreLozenges),
                                     cmocka_unit_test(NeitherTheUnitNorTheOrderInAFileMatters)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
