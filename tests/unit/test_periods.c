/* -period, -base and -width for tilings from files. */
#include "support/near.h"
#include "support/tiling_text.h"

static TilingStatus Choose(const TilingRequest *request, Periods *periods, char *message) {
  Description *description = TilingTextRead(request->name, "", "");
  const TilingStatus status = PeriodsChoose(description, request, periods, message);
  DescriptionDestroy(description);
  return status;
}

static void SidesHaveOneSpelling(void **state) {
  static const struct {
    TilingRequest request;
    const char *name;
    Lattice side[2];
  } cases[] = {{{"square-triangle", .period = " +7, 08 ,-0, −4"}, "7,8,0,-4", {{{7, 8, 0, -4}}}},
               {{"square-triangle", .base = "7,8,0,-4"}, "7,8,0,-4", {{{7, 8, 0, -4}}}},
               {{"lozenge", .period = "(2, −1, −1)"}, "2,-1,-1", {{{2, -1, -1}}}},
               {{"lozenge", .period = "[2.0 -1 -1] "}, "2,-1,-1", {{{2, -1, -1}}}},
               {{"lozenge", .period = "2; -1; -1"}, "2,-1,-1", {{{2, -1, -1}}}},
               {{"rhombohedra", .period = "(1,1,0,0,0,0), (0,0,0,1,1,0)"},
                "1,1,0,0,0,0,0,0,0,1,1,0",
                {{{1, 1}}, {{0, 0, 0, 1, 1}}}},
               {{"square-triangle", .width = 14}, "4,7,4,0", {{{4, 7, 4, 0}}}},
               {{"rhombohedra", .base = "3/2 × 2/1"},
                "3/2x2/1",
                {{{3, 3, 2, 0, 0, 2}}, {{0, 0, 2, 1, -1, -2}}}},
               {{"rhombohedra", .period = "1,1,0,0,0,0, 0,0,0,1,1,0"},
                "1,1,0,0,0,0,0,0,0,1,1,0",
                {{{1, 1}}, {{0, 0, 0, 1, 1}}}}};
  char message[TILING_MESSAGE_SIZE];
  (void)state;
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    Periods periods;
    if (Choose(&cases[i].request, &periods, message) != TILING_OK) fail_msg("%s", message);
    assert_string_equal(periods.name, cases[i].name);
    assert_memory_equal(periods.side, cases[i].side, sizeof periods.side);
  }
}

static void WrongSidesAreNamed(void **state) {
  static const struct {
    TilingRequest request;
    const char *words;
  } cases[] = {{{.name = "octagonal"}, "needs a period. Try -period 1,2,2,1, or -width 4"},
               {{.name = "rhombohedra"}, "needs a base"},
               {{"lozenge", .period = "2,-1"}, "has 2 entries, but lozenge needs 3"},
               {{"lozenge", .period = "1,2,3,4,5,6,7,8,9"}, "has 9 entries"},
               {{"lozenge", .period = "2,5,-1,-1"}, "decimal comma"},
               {{"lozenge", .period = "2,5; -1"}, "is not a period"},
               {{"lozenge", .period = "2-1-1"}, "is not a period"},
               {{"lozenge", .period = "(2,-1,-1"}, "is not a period"},
               {{"lozenge", .period = "0,0,0"}, "has length zero"},
               {{"lozenge", .period = "1,1,1"}, "has length zero"},
               {{"lozenge", .period = "2,-1,-1,"}, "is not a period"},
               {{"lozenge", .period = "2.5,-1,-1"}, "is not a period"},
               {{"lozenge", .period = "4294967298,-1,-1"}, "at most 40 times"},
               {{"lozenge", .base = "5/3"}, "-base 5/3 is not a period of lozenge"},
               {{"lozenge", .period = "2,-1,-1", .width = 3}, "only one of"},
               {{"lozenge", .width = 0.3}, "No period"},
               {{"penrose", .width = 150}, "No period"},
               {{"penrose", .width = 1e300}, "No period"},
               {{"rhombohedra", .width = 5}, "for plane tilings"},
               {{"rhombohedra", .base = "0/0"}, "length zero"},
               {{"rhombohedra", .period = "1,1,0,0,0,0"}, "needs 12"},
               {{"rhombohedra", .period = "1,0,0,0,0,0,0,1,0,0,0,0"}, "sides at 63.4349°"},
               {{"canonical-cell", .period = "1,1"}, "name another tiling"},
               {{"penrose2", .period = "1,1"}, "octagonal, penrose, rhombohedra"}};
  char message[TILING_MESSAGE_SIZE];
  (void)state;
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    Tiling *tiling = NULL;
    assert_int_equal(TilingCreate(&cases[i].request, &tiling, message), TILING_BAD_INPUT);
    if (!strstr(message, cases[i].words)) fail_msg("%s lacks \"%s\"", message, cases[i].words);
  }
}

static double Length(Lattice point, const Vector *basis) {
  return VectorLength(LatticePlace(point, basis));
}

enum { WIDEST = 8, MOST_COUNT = 6, COUNTS = 2 * MOST_COUNT + 1 };

/* Tries every period with small counts, for each whole width at once. */
static void LeastStrains(const Description *description, double least[WIDEST + 1]) {
  for (int width = 0; width <= WIDEST; width++) least[width] = INFINITY;
  for (int code = 0; code < pow(COUNTS, description->rank); code++) {
    Lattice point = {{0}};
    for (int n = 0, rest = code; n < description->rank; n++, rest /= COUNTS)
      point.count[n] = rest % COUNTS - MOST_COUNT;
    const double length = Length(point, description->real);
    const long width = lround(length);
    if (width >= 1 && width <= WIDEST)
      least[width] = fmin(least[width], Length(point, description->perp) / length);
  }
}

static void WidthsGetTheLeastStrain(void **state) {
  const char *const names[] = {"lozenge", "square-triangle", "octagonal", "penrose"};
  (void)state;
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    Description *description = TilingTextRead(names[i], "", "");
    double least[WIDEST + 1];
    LeastStrains(description, least);
    for (int width = 1; width <= WIDEST; width++) {
      Periods periods;
      assert_true(PeriodsOfWidth(description, width, &periods));
      const double length = Length(periods.side[0], description->real);
      assert_true(fabs(length - width) <= 0.5);
      ASSERT_NEAR(Length(periods.side[0], description->perp) / length, least[width], 1e-9);
    }
    DescriptionDestroy(description);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(SidesHaveOneSpelling),
                                     cmocka_unit_test(WrongSidesAreNamed),
                                     cmocka_unit_test(WidthsGetTheLeastStrain)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
