#include "base.h"

#include <stdio.h>
#include <string.h>

typedef struct {
  int p, q;
} Ratio;

static bool Take(const char **text, const char *word) {
  if (strncmp(*text, word, strlen(word)) != 0) return false;
  *text += strlen(word);
  return true;
}

/* Text pasted from a document may have a no-break or a thin space. */
static void SkipSpaces(const char **text) {
  while (Take(text, " ") || Take(text, "\t") || Take(text, "\xc2\xa0") ||
         Take(text, "\xe2\x80\x89"))
    continue;
}

/* A number beyond the limit reads as some number beyond it, and never overflows. */
static bool TakeNumber(const char **text, int *number) {
  SkipSpaces(text);
  const char *start = *text;
  for (*number = 0; **text >= '0' && **text <= '9'; (*text)++)
    if (*number <= BASE_LIMIT) *number = 10 * *number + (**text - '0');
  const bool found = *text > start;
  SkipSpaces(text);
  return found;
}

static bool TakeRatio(const char **text, Ratio *ratio) {
  return TakeNumber(text, &ratio->p) && Take(text, "/") && TakeNumber(text, &ratio->q);
}

static bool ReadSides(const char *text, Ratio side[2]) {
  if (!TakeRatio(&text, &side[0])) return false;
  side[1] = side[0];
  const bool times = Take(&text, "x") || Take(&text, "X") || Take(&text, "\xc3\x97");
  return (!times || TakeRatio(&text, &side[1])) && !*text;
}

static TilingStatus Refuse(const char *text, const char *reason, char *message) {
  (void)snprintf(message, TILING_MESSAGE_SIZE, "-base %.100s %s", text, reason);
  return TILING_BAD_INPUT;
}

TilingStatus BaseParse(const char *text, Base *base, char message[TILING_MESSAGE_SIZE]) {
  Ratio side[2];
  if (!ReadSides(text, side))
    return Refuse(text, "is not a base. Write p/q or p/qxp/q, such as 8/5 or 8/5x5/3.", message);
  for (int axis = 0; axis < 2; axis++) {
    const Ratio ratio = side[axis];
    if (!ratio.p && !ratio.q)
      return Refuse(text, "has a side of length zero. Try 2/1, 3/2 or 5/3.", message);
    if (ratio.p > BASE_LIMIT || ratio.q > BASE_LIMIT) {
      char reason[TILING_NAME_SIZE];
      (void)snprintf(reason, sizeof reason, "is beyond the limit: p and q may be at most %d.",
                     BASE_LIMIT);
      return Refuse(text, reason, message);
    }
    base->side[axis] = (Golden){2 * ratio.q, 2 * ratio.p};
  }
  const int length = snprintf(base->name, sizeof base->name, "%d/%d", side[0].p, side[0].q);
  if (!GoldenEqual(base->side[0], base->side[1]))
    (void)snprintf(base->name + length, sizeof base->name - length, "x%d/%d", side[1].p, side[1].q);
  return TILING_OK;
}
