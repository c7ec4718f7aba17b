#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "phason/base/text_file.h"

static void ExpectDecoded(const char *bytes, size_t size, const char *expected) {
  const char *reason = NULL;
  char *text = TextDecode(bytes, size, &reason);
  if (expected) assert_string_equal(text ? text : reason, expected);
  if (!expected) assert_null(text);
  free(text);
}

#define EXPECT_DECODED(literal, expected) ExpectDecoded(literal, sizeof(literal) - 1, expected)

static void DecodesEachEncoding(void **state) {
  const char *const expected = "-\xC3\x97\n";
  (void)state;
  EXPECT_DECODED("", "");
  EXPECT_DECODED("\xEF\xBB\xBF-\xC3\x97\r\n", expected);
  EXPECT_DECODED("-\xC3\x97\r", expected);
  EXPECT_DECODED("\xFF\xFE-\0\xD7\0\r\0\n\0", expected);
  EXPECT_DECODED("\xFE\xFF\0-\0\xD7\0\n", expected);
  EXPECT_DECODED("-\0\xD7\0\n\0", expected);
  EXPECT_DECODED("\0-\0\xD7\0\n", expected);
  EXPECT_DECODED("\xFF\xFE\0\0-\0\0\0\xD7\0\0\0\n\0\0\0", expected);
  EXPECT_DECODED("# caf\xE9\n", "# caf\xE9\n");
  EXPECT_DECODED("-out\xC2\xA0x", "-out x");
}

static void RefusesWhatIsNotText(void **state) {
  (void)state;
  EXPECT_DECODED("\xFF\xFE-\0x", NULL);
  EXPECT_DECODED("\xFF\xFE\x00\xD8x\0", NULL);
  EXPECT_DECODED("-base 5/3\n\0-mu 1,0,0\n", NULL);
}

/* `expected` has each word in brackets, or is NULL for an open quote. */
static void ExpectWords(const char *text, const char *expected) {
  char line[80], *words[41], joined[200] = "";
  (void)snprintf(line, sizeof line, "%s", text);
  const int count = TextSplitWords(line, NULL, words);
  assert_int_equal(count < 0, !expected);
  for (int i = 0; i < count; i++)
    (void)snprintf(joined + strlen(joined), sizeof joined - strlen(joined), "[%s]", words[i]);
  if (expected) assert_string_equal(joined, expected);
}

static void SplitsWords(void **state) {
  (void)state;
  ExpectWords(" \t", "");
  ExpectWords("# it's a comment", "");
  ExpectWords("\t-base\t 5/3# tower", "[-base][5/3]");
  ExpectWords("-out \"a #b\" -x 'c d' ''", "[-out][a #b][-x][c d][]");
  ExpectWords("--out=\"a b\" it's", "[--out=a b][it's]");
  ExpectWords("-out \"a b", NULL);
}

/* Under the sanitizers this also shows that the stated room is enough. */
static void TakesAnyBytes(void **state) {
  static const char alphabet[] = "\0\0\xFF\xFE\xEF\xBB\xBF\xC2\xA0\xD8 \"'#=a\r\n";
  unsigned short seed[3] = {4, 5, 6};
  (void)state;
  for (int trial = 0; trial < 20000; trial++) {
    char bytes[12];
    const size_t size = (size_t)nrand48(seed) % sizeof bytes;
    for (size_t i = 0; i < size; i++)
      bytes[i] = alphabet[(size_t)nrand48(seed) % (sizeof alphabet - 1)];
    const char *reason = NULL;
    char *text = TextDecode(bytes, size, &reason);
    if (!text) continue;
    assert_null(strchr(text, '\r'));
    const size_t room = strlen(text) / 2 + 1;
    char **words = calloc(room, sizeof *words);
    assert_true(TextSplitWords(text, NULL, words) <= (int)room);
    free((void *)words);
    free(text);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(DecodesEachEncoding), cmocka_unit_test(RefusesWhatIsNotText),
      cmocka_unit_test(SplitsWords), cmocka_unit_test(TakesAnyBytes)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
