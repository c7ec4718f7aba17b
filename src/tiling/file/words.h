/* The names and signs that expressions and sums are made of. Each function skips blanks first, and
 * moves the cursor past what it takes. */
#ifndef PHASON_TILING_FILE_WORDS_H
#define PHASON_TILING_FILE_WORDS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  const char *start;
  size_t length;
} Word;

void WordSkipBlanks(const char **at);
bool WordTake(const char **at, const char *text);

/* Gives 1 for a plus, -1 for a minus, typeset or not, and 0 for anything else. */
int WordTakeSign(const char **at);

bool WordTakeTimes(const char **at);
bool WordTakeSlash(const char **at);

/* Letters of any alphabet and underscores, and digits after the first. The length is 0 if there is
 * no name. */
Word WordTakeName(const char **at);

/* Digits, as in 2 or 2.0. A number beyond a million reads as some number beyond it. */
bool WordTakeWhole(const char **at, int *whole);

/* With no sign. Its exponent may be Fortran's, as in 1d-3, or have a typeset minus. */
bool WordTakeNumber(const char **at, double *number);

/* An exponent such as ² or ⁻³. */
bool WordTakeRaised(const char **at, int *whole);

bool WordIs(Word word, const char *text);

#endif
