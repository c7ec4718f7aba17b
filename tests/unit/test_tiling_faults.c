/* Each fault in a tiling file is named, with its line. */
#include "support/collective_test.h"
#include "support/tiling_text.h"

typedef struct {
  const char *from, *to;
  int line; /* 0 for none */
  const char *words;
} Fault;

static void ExpectRefusal(const char *text, int line, const char *words) {
  char message[TILING_MESSAGE_SIZE] = "", start[32] = "my.yaml: ";
  Description *description = NULL;
  if (line) (void)snprintf(start, sizeof start, "my.yaml, line %d: ", line);
  if (DescriptionRead("my.yaml", text, &description, message) != TILING_BAD_INPUT ||
      strstr(message, start) != message || !strstr(message, words) || strchr(message, '\n'))
    fail_msg("expected \"%s... %s\", and got \"%s\"", start, words, message);
  assert_null(description);
}

static void ExpectRefusals(const char *name, const Fault *faults) {
  for (const Fault *fault = faults; fault->words; fault++) {
    char *text = TilingTextEdit(name, fault->from, fault->to);
    ExpectRefusal(text, fault->line, fault->words);
    free(text);
  }
}

static void FaultsOfForm(void **state) {
  static const Fault faults[] = {
      {NULL, "", 0, "empty"},
      {NULL, "# only this\n", 0, "empty"},
      {NULL, "lozenge", 1, "must be a mapping"},
      {NULL, "name: x", 1, "needs the key basis"},
      {NULL, "&a {name: x, basis: *a, tiles: *a}", 1, "must be a mapping"},
      {"symmetries", "symetries", 11, "symetries is unknown"},
      {"spans", "span", 15, "span is unknown"},
      {"perp: [0, -1]", "prep: [0, -1]", 9, "prep is unknown"},
      {"", "name: again", 17, "name is there twice"},
      {"  d:", "  a:", 9, "a is there twice"},
      {"", "[a]: b", 17, "must be one value"},
      {"", "---\nname: more", 18, "second document"},
      {"# ", "```yaml\n# ", 1, "code fence"},
      {"  d:", "\td:", 9, "not valid YAML: the line is indented with a tab"},
      {"[a, d]", "[a, d", 15, "not valid YAML"},
      {"[a, d]", "*absent", 15, "undefined alias"},
      {"name: square,", "name: carr\xe9,", 15, "UTF-8"},
      {"name: square,", "name: \"a\\0b\",", 15, "zero byte"},
      {"name: square,", "name: \"a\\nb\",", 15, "control character"},
      {"name: square,", "name: ,", 15, "is empty"},
      {"name: square-triangle", "name: canonical-cell", 3, "built-in"},
      {"version: 1", "novelty: 1\nversion: 2", 3, "newer phason"},
      {"version: 1", "version: 0.5", 2, "whole number"},
      {0}};
  (void)state;
  ExpectRefusals("square-triangle", faults);
}

static void FaultsInNumbersAndTheBasis(void **state) {
  static const Fault faults[] = {
      {"cos(30°)", ".nan", 7, "needs a number"},
      {"cos(30°)", "inf", 7, "unknown name inf"},
      {"cos(30°)", "0x10", 7, "needs a number"},
      {"cos(30°)", "1/0", 7, "not a finite number"},
      {"cos(30°)", "sqrt(-1)", 7, "not a finite number"},
      {"cos(30°)", "1e300", 7, "not a finite number"},
      {"cos(30°)", "cos(30)", 7, "For degrees"},
      {"cos(30°)", "cos(30°", 7, "lacks a )"},
      {"cos(30°)", "cos 30°", 7, "lacks a ( after cos"},
      {"cos(30°)", "2τ", 7, "needs a sign"},
      {"cos(30°)", "1 +", 7, "at its end"},
      {"cos(30°)", "node_density", 7, "unknown name"},
      {"cos(30°)", "((((((((((((((((1))))))))))))))))", 7, "more than 16 deep"},
      {"cos(30°)", "0,866", 7, "has 3 entries, but needs 2"},
      {"cos(30°)", "0,866", 7, "0,866 on line 7 has a decimal comma"},
      {"[1, 0]", "[1,0, 0]", 7, "1,0 on line 6 has a decimal comma"},
      {"[1, 0]", "[cos(0,5°), 0]", 6, "decimal comma"},
      {"name: square,", "energy: 0,5, name: square,", 15, "0,5 has a decimal comma"},
      {"", "constants:\n  x: 1 + 2,25", 18, "decimal comma. Write 2.25"},
      {"d, c - a]", "d, (c - a]", 12, "lacks a )"},
      {"d, c - a]", "d, c - a)]", 12, "not a sum"},
      {"d, c - a]", "d, (c - a)/2]", 12, "not a sum"},
      {"d, c - a]", "d, 9(9c)]", 12, "limit of 40"},
      {"d, c - a]", "d, (((((((((((((((((c)))))))))))))))))]", 12, "more than 16 deep"},
      {"cos(30°)", "0.866", 12, "does not keep the basis: in real space"},
      {"perp: [0, -1]", "perp: [0, 1]", 12, "does not keep the basis: in perp space"},
      {"real: [1, 0]", "real: [0, 0]", 6, "length 0"},
      {"real: [1, 0]", "real: [1]", 6, "needs at least 2"},
      {"perp: [1, 0]", "perp: [1, 0, 0, 0]", 6, "the limit is 3"},
      {"  d:", "  d-1:", 9, "only letters"},
      {"d, c - a]", "d, c + a]", 12, "does not keep the basis"},
      {"d, c - a]", "d]", 12, "has 3 entries, but needs 4"},
      {"d, c - a]", "d, e]", 12, "e in \"e\" is not a vector"},
      {"d, c - a]", "d, c a]", 12, "not a sum"},
      {"d, c - a]", "d, 0.5c]", 12, "not a sum"},
      {"d, c - a]", "d, 99999999999c]", 12, "limit of 40"},
      {"", "constants: {tau: 1.6}", 17, "has a meaning already"},
      {"", "constants: {x: x}", 17, "unknown name x"},
      {"", "base: {}", 17, "takes -period"},
      {0}};
  (void)state;
  ExpectRefusals("square-triangle", faults);
}

static void FaultsInPolygons(void **state) {
  static const Fault faults[] = {
      {"[a, d]", "[a, -2a]", 15, "square is flat"},
      {"[a, c - a, -c]", "[a, a, -2a]", 16, "triangle is flat"},
      {"[a, c - a, -c]", "[a, c - a, c]", 16, "triangle is not closed"},
      {"[a, c - a, -c]", "[2a, 2d, -a - d, d - a, -2d]", 16, "triangle is not convex"},
      {"[a, c - a, -c]", "[a, d - a, a, -a - d]", 16, "not convex: its edges cross"},
      {"[a, c - a, -c]", "[a, a, 2c - 2a, -2c]", 16, "not convex"},
      {"[a, c - a, -c]", "[a, a, d, -a, -a, -d]", 16, "in the middle of an edge"},
      {NULL,
       "name: x\nbasis: {a: {real: [100, 0], perp: [0]}, b: {real: [0, 0.09], perp: [0]}}\n"
       "tiles: [{name: needle, spans: [a, b]}]",
       3, "needle is too thin"},
      {"[a, c - a, -c]", "[a, 0, c - a, -c]", 16, "not convex"},
      {"[a, c - a, -c]", "[b, c - a, -b, a - c]", 16, "is the tile square again"},
      {"[a, c - a, -c]", "[a, a, a, a, a, a, a, a, -8a]", 16, "the limit is 8"},
      {"[a, d]", "[9a, d]", 15, "too large"},
      {"[a, d]", "[5a, 5c]", 15, "too large"},
      {"[a, d]", "[a, d], corners: [0, a, d]", 15, "exactly one of"},
      {"name: triangle", "name: square", 16, "Two tiles have the name"},
      {"-c]", "-c], counts_as: {tile: square}", 16, "cannot count as 1 of square"},
      {"", "forbid: [{tiles: [square, circle]}]", 17, "circle is not among the tiles"},
      {"", "forbid: [{tiles: [square, square], corners: 3}]", 17, "meet in edges"},
      {"", "figures: {strain: 1}", 17, "have a key strain already"},
      {"", "figures: {round: share(circle)}", 17, "name of a tile"},
      {NULL,
       "name: x\nbasis:\n  a: {real: [1, 0], perp: [0]}\n  b: {real: [0, 1], perp: [0]}\n"
       "  c: {real: [1, 1], perp: [0]}\ntiles:\n- {name: s, spans: [a, c]}\n"
       "- {name: t, corners: [0, a, a + b]}",
       8, "would never meet"},
      {0}};
  (void)state;
  ExpectRefusals("square-triangle", faults);
}

static void FaultsInSolids(void **state) {
  static const Fault faults[] = {
      {"spans: [a, b, c]", "spans: [a, b, a - b]", 21, "prolate is flat: it has no volume"},
      {"spans: [a, b, c]", "corners: [0, 4a, 4b, 4c, a + b + c]", 21, "prolate is not convex"},
      {"spans: [a, b, c]", "edges: [a, b, -a - b]", 21, "not edges"},
      {"[a, b, d]", "[a, b, d], energy: 1, counts_as: {tile: prolate}", 22, "has the energy"},
      {"[a, b, d]", "[a, b, d], counts_as: {tile: oblate}", 22, "not among the tiles above"},
      {"[a, b, d]}",
       "[a, 2b, 3c]}\n  - {name: o, spans: [a, 2b, 3d]}\n  - {name: p, corners: "
       "[0, a, 2b, 3c]}\n  - {name: q, corners: [0, a, 2b, 3d]}\n  - {name: r, corners: [0, a, 2b, "
       "4d]}\n  - {name: s, corners: [0, a, 2b, 5d]}\n  - {name: t, corners: [0, a, 2b, 6d]}\n"
       "  - {name: u, corners: [0, a, 2b, 7d]}",
       29, "limit of 8"},
      {", q: d - e", "", 26, "needs the key q"},
      {0}};
  (void)state;
  ExpectRefusals("rhombohedra", faults);
  ExpectRefusals("cells", (Fault[]){{"\n\n# Two B",
                                     "\n  - {name: p, corners: [0, a, 2b, 3c]}"
                                     "\n  - {name: q, corners: [0, a, 2b, 4c]}"
                                     "\n  - {name: r, corners: [0, a, 2b, 5c]}"
                                     "\n  - {name: s, corners: [0, a, 2b, 6c]}\n#",
                                     38, "limit of 512 orientations"},
                                    {0}});
}

static void ExpectRefusalOfRepeats(const char *start, const char *part, int times, const char *end,
                                   int line, const char *words) {
  char *text = malloc(strlen(start) + times * strlen(part) + strlen(end) + 1);
  char *at = stpcpy(text, start);
  for (int i = 0; i < times; i++) at = stpcpy(at, part);
  (void)stpcpy(at, end);
  ExpectRefusal(text, line, words);
  free(text);
}

static void LimitsAreNamed(void **state) {
  (void)state;
  ExpectRefusalOfRepeats("", "# a comment\n", 6000, "", 0, "limit of 64 KiB");
  ExpectRefusalOfRepeats("tiles: ", "[", 60000, "", 1, "limit of 8 levels");
  ExpectRefusalOfRepeats("a: &a [x]\nb: [", "*a, ", 65, "]", 2, "aliases than the limit of 64");
  ExpectRefusalOfRepeats(TilingShippedText("lozenge"), "  - {}\n", 16, "", 14, "the limit is 16");
  ExpectRefusalOfRepeats("name: ", "é", 32, "\nbasis:\ntiles:", 1, "limit of 63 bytes");
  ExpectRefusalOfRepeats("version: ", "√", 9000, "1", 1, "more than 16 deep");
}

/* Under the sanitizers this also looks for reads out of bounds and for leaks. */
static void DamagedFilesAreReadOrNamed(void **state) {
  static const char noise[] = "[]{},:-*&#\n \"'(0129abe\xc2\xff";
  unsigned seed = 1;
  int refused = 0;
  (void)state;
  for (int round = 0; round < 1000; round++) {
    char message[TILING_MESSAGE_SIZE] = "";
    char *text = strdup(TilingShippedText(round % 8 ? "square-triangle" : "cells"));
    Description *description = NULL;
    text[rand_r(&seed) % strlen(text)] = noise[rand_r(&seed) % sizeof noise];
    const TilingStatus status = DescriptionRead("my.yaml", text, &description, message);
    assert_true(status == TILING_OK ? description != NULL : strstr(message, "my.yaml") == message);
    refused += status == TILING_BAD_INPUT;
    DescriptionDestroy(description);
    free(text);
  }
  assert_in_range(refused, 400, 900);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(FaultsOfForm),     cmocka_unit_test(FaultsInNumbersAndTheBasis),
      cmocka_unit_test(FaultsInPolygons), cmocka_unit_test(FaultsInSolids),
      cmocka_unit_test(LimitsAreNamed),   cmocka_unit_test(DamagedFilesAreReadOrNamed)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
