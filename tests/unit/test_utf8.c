/* Text is cut between letters, going by the C library's decoder. */
#include <locale.h>

#include "phason/base/utf8.h"
#include "phason/output/text.h"
#include "support/collective_test.h"
#include "support/tiling_text.h"

static const char MIXED[] = "aé€𝜏aé€𝜏aé€𝜏";

static void ExpectWholeLetters(const char *text) {
  if (mbstowcs(NULL, text, 0) == (size_t)-1) fail_msg("a letter is split in %s", text);
}

static void EverySizeKeepsLettersWhole(void **state) {
  char text[sizeof MIXED];
  (void)state;
  for (size_t size = 1; size <= sizeof text; size++) {
    Utf8Format(text, size, "%s", MIXED);
    ExpectWholeLetters(text);
    assert_true(strlen(text) < size && strlen(text) + 4 >= size);
    assert_int_equal(strstr(text, "...") != NULL, size >= 4 && size < sizeof text);
    ExpectWholeLetters(Utf8Tail(MIXED, size));
    strcpy(text, "x");
    TextAppend(text, size + (size == 1), "%s", MIXED);
    ExpectWholeLetters(text);
  }
  strcpy(text, "é\xe2\x82 \xac€\xf0");
  Utf8Mend(text);
  assert_string_equal(text, "é? ?€?");
}

static void ALongPathKeepsItsNameLineAndCause(void **state) {
  char path[1024] = "", message[TILING_MESSAGE_SIZE];
  Description *description = NULL;
  (void)state;
  for (int i = 0; i < 30; i++) {
    TextAppend(path, sizeof path, "%s/", MIXED);
    char *text =
        TilingTextEdit("lozenge", "spans", TextFormat("%.*s", 31 * (i % 8 + 1), path).text);
    char *source = NULL;
    assert_true(asprintf(&source, "%smy.yaml", path) > 0);
    assert_int_equal(DescriptionRead(source, text, &description, message), TILING_BAD_INPUT);
    ExpectWholeLetters(message);
    assert_true(strstr(message, "/my.yaml, line 14: ") && strstr(message, "and counts_as."));
    free(source);
    free(text);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(EverySizeKeepsLettersWhole),
                                     cmocka_unit_test(ALongPathKeepsItsNameLineAndCause)};
  return setlocale(LC_CTYPE, "C.UTF-8") ? cmocka_run_group_tests(tests, NULL, NULL) : 1;
}
