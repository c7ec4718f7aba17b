#include <pwd.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "../../src/cli/options/petsc_options.h"
#include "../../src/cli/options/settings.h"
#include "phason/base/nearest.h"
#include "phason/base/text_file.h"

static Settings settings;

/* The options as [name=value]. */
static const char *Joined(void) {
  static char joined[400];
  joined[0] = '\0';
  for (int i = 0; i < settings.count; i++)
    (void)snprintf(joined + strlen(joined), sizeof joined - strlen(joined), "[%.40s=%.40s]",
                   settings.list[i].name, settings.list[i].value);
  return settings.stray.code ? settings.stray.message : joined;
}

static const char *Read(const char *environment, const char *command_line) {
  char line[200], *words[101];
  (void)snprintf(line, sizeof line, "%s", command_line);
  memset(&settings, 0, sizeof settings);
  const int count = TextSplitWords(line, NULL, words);
  return SettingsRead((Environment){.options = environment}, count, words, &settings)
             ? Joined()
             : settings.failure.message;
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

static const char *ReadYaml(const char *yaml) {
  memset(&settings, 0, sizeof settings);
  return SettingsRead((Environment){.yaml = yaml}, 0, NULL, &settings) ? Joined()
                                                                       : settings.failure.message;
}

static void ExpectPart(const char *text, const char *part) {
  if (!strstr(text, part)) fail_msg("%s lacks %s", text, part);
}

static void ReadsEachFormOfYaml(void **state) {
  (void)state;
  assert_string_equal(ReadYaml("eps: {tol: 1d-3, type: Arnoldi}\nmu:\n- 0\n- 1\nportable:\n"),
                      "[-eps_tol=1e-3][-eps_type=arnoldi][-mu=0,1][-portable=]");
  assert_string_equal(ReadYaml("$$: &a {base: 2/1, seed: 1}\n<<: [*a]\n---\nseed: 2"),
                      "[-base=2/1][-seed=2]");
  assert_string_equal(ReadYaml("ksp:\n- type: cg\n- rtol: 1e-3"),
                      "[-ksp_type=cg][-ksp_rtol=1e-3][-ksp=type,rtol]");
  assert_string_equal(ReadYaml("mu: [0,5, 0]\nout: ~"), "[-mu=0,5, 0][-out=]");
  assert_string_equal(ReadYaml("# nothing"), "");
  ExpectPart(ReadYaml("&a {<<: *a}"), "alias holds itself");
  ExpectPart(ReadYaml("base:3/2"), "blank after the colon");
  ExpectPart(ReadYaml("mu: [[0, 1]]"), "list within a list");
  ExpectPart(ReadYaml("[a]: 1"), "not a name");
}

static void FillsInPaths(void **state) {
  (void)state;
  assert_false(setenv("HOME", "/h", 1) || setenv("PLACE", "/a b", 1) || setenv("EMPTY", "", 1) ||
               unsetenv("UNSET"));
  assert_string_equal(Read(NULL, "--out=~/a -graph ~ -log_view :~/l -tiling a~"),
                      "[-out=/h/a][-graph=/h][-log_view=:/h/l][-tiling=a~]");
  assert_string_equal(Read("-out $PLACE/x -graph \"${PLACE}y\" -tiling $$a$1", ""),
                      "[-out=/a b/x][-graph=/a by][-tiling=$a$1]");
  assert_string_equal(Read("  -out '$PLACE' --graph='$UNSET'", "-tiling $PLACE"),
                      "[-out=$PLACE][-graph=$UNSET][-tiling=$PLACE]");
  assert_string_equal(Read("-out $UNSET -log_view :${HOSTNAME}", "-out a"),
                      "[-out=a][-log_view=:${HOSTNAME}]");
  ExpectPart(Read("-out $UNSET/a", ""), "UNSET, which is not set");
  ExpectPart(Read("-out $EMPTY/a", ""), "EMPTY, which is empty");
  ExpectPart(Read("-out ${PLACE:-a}", ""), "needs a shell");
  ExpectPart(Read(NULL, "-out ~no-such-user/a"), "no user's home");
  const struct passwd *user = getpwuid(0);
  char line[200];
  assert_non_null(user);
  (void)snprintf(line, sizeof line, "-out ~%s", user->pw_name);
  (void)Read(NULL, line);
  assert_string_equal(settings.list[0].value, user->pw_dir);
}

static void KeepsAHashOnlyInAPath(void **state) {
  (void)state;
  assert_string_equal(Read("-out a#2 --graph=b#3 -log_view :c#4 -tiling d#", ""),
                      "[-out=a#2][-graph=b#3][-log_view=:c#4][-tiling=d#]");
  assert_string_equal(Read("-base 5/3#tower -seed 2", ""), "[-base=5/3]");
  assert_string_equal(Read("-out a# the folder", ""), "[-out=a]");
  assert_string_equal(Read("-out \"a\"#folder", ""), "[-out=a]");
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
      cmocka_unit_test(TheLastWordWins),       cmocka_unit_test(ReadsEachFormOfYaml),
      cmocka_unit_test(FillsInPaths),          cmocka_unit_test(KeepsAHashOnlyInAPath),
      cmocka_unit_test(MeasuresDistance),      cmocka_unit_test(KnowsOptionsThatPetscReadsLate)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
