#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "../../src/cli/options/nearest.h"
#include "../../src/cli/options/petsc_options.h"
#include "../../src/cli/options/settings.h"
#include "../../src/cli/options/text_file.h"

static Settings settings;

/* Reads a command line, and gives its options as [name=value]. */
static const char *Read(const char *environment, const char *command_line) {
  static char joined[400];
  char line[200], *words[101];
  (void)snprintf(line, sizeof line, "%s", command_line);
  memset(&settings, 0, sizeof settings);
  if (!SettingsRead(environment, TextSplitWords(line, words), words, &settings))
    return settings.failure.message;
  joined[0] = '\0';
  for (int i = 0; i < settings.count; i++)
    (void)snprintf(joined + strlen(joined), sizeof joined - strlen(joined), "[%.40s=%.40s]",
                   settings.list[i].name, settings.list[i].value);
  return settings.stray.code ? settings.stray.message : joined;
}

static void ReadsEachFormOfOption(void **state) {
  (void)state;
  assert_string_equal(Read(NULL, "-base 5/3 --out a --graph=b=c -portable -h"),
                      "[-base=5/3][-out=a][-graph=b=c][-portable=][-help=]");
  assert_string_equal(Read(NULL, "-mu -0.01,0,0 -cell_energy -inf,1 -info --out=-x"),
                      "[-mu=-0.01,0,0][-cell_energy=-inf,1][-info=][-out=-x]");
  assert_string_equal(
      Read(NULL, "-prefix_push st_ -prefix_push ksp_ -type cg -prefix_pop -shift 1"),
      "[-st_ksp_type=cg][-st_shift=1]");
}

static void JoinsValuesThatTheShellSplit(void **state) {
  (void)state;
  assert_string_equal(Read(NULL, "-base 8/5 x 5/3 -mu 1, -2 ,3"),
                      "[-base=8/5 x 5/3][-mu=1, -2 ,3]");
  assert_string_equal(Read(NULL, "--base=8/5X 5/3"), "[-base=8/5X 5/3]");
  assert_non_null(strstr(Read(NULL, "-base 8/5 5/3"), "\"5/3\" after -base belongs to no option"));
  assert_non_null(strstr(Read(NULL, "-out a x b"), "\"x\" after -out"));
  assert_non_null(strstr(Read(NULL, "-mu 1 2 3"), "commas"));
}

static void TheLastWordWins(void **state) {
  (void)state;
  assert_string_equal(Read("-base 2/1 --out='a b'", "-base 3/2 -BASE 5/3"),
                      "[-BASE=5/3][-out=a b]");
}

static void MeasuresDistance(void **state) {
  (void)state;
  assert_int_equal(NearestDistance("kitten", "sitting"), 3);
  assert_int_equal(NearestDistance("-bsae", "-BASE"), 1);
  assert_int_equal(NearestDistance("", "abc"), 3);
  assert_int_equal(NearestDistance("abc", ""), 3);
}

static void KnowsOptionsThatPetscReadsLate(void **state) {
  const char *const known[] = {"-options_left",
                               "-memory_view",
                               "-mat_view",
                               "-sub_pc_type",
                               "-st_sub_pc_factor_levels",
                               "-mg_levels_2_ksp_type",
                               "-ksp_gmres_restart",
                               "-eps_krylovschur_restart",
                               "-citations"};
  const char *const unknown[] = {"-eps_nevv", "-log_veiw", "-sbu_pc_type",   "-sub_pc_typ",
                                 "-o",        "-output",   "-cell_energies", "-esp_nev",
                                 "-bases",    "-eps"};
  (void)state;
  for (size_t i = 0; i < sizeof known / sizeof *known; i++)
    if (!OptionMayBeReadLater(known[i])) fail_msg("%s is refused", known[i]);
  for (size_t i = 0; i < sizeof unknown / sizeof *unknown; i++)
    if (OptionMayBeReadLater(unknown[i])) fail_msg("%s is taken", unknown[i]);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(ReadsEachFormOfOption), cmocka_unit_test(JoinsValuesThatTheShellSplit),
      cmocka_unit_test(TheLastWordWins), cmocka_unit_test(MeasuresDistance),
      cmocka_unit_test(KnowsOptionsThatPetscReadsLate)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
