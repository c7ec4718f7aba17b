#include "base.h"

#include <stdio.h>
#include <string.h>

#include "file/words.h"
#include "phason/base/utf8.h"

static bool TakeRatio(const char **text, Ratio *ratio) {
  const bool bracket = WordTake(text, "(");
  const bool ok = WordTakeWhole(text, &ratio->p) && WordTakeSlash(text) &&
                  WordTakeWhole(text, &ratio->q) && (!bracket || WordTake(text, ")"));
  WordSkipBlanks(text);
  return ok;
}

/* One side stands for all of them. */
static bool ReadSides(const char *text, int count, Ratio *side) {
  if (!TakeRatio(&text, &side[0])) return false;
  const bool alone = !*text;
  for (int i = 1; i < count; i++) {
    side[i] = side[0];
    const bool times = WordTake(&text, "x") || WordTake(&text, "X") || WordTakeTimes(&text);
    if (!alone && !(times && TakeRatio(&text, &side[i]))) return false;
  }
  return !*text;
}

/* Reads the two sides of a base or the three of a box. */
static TilingStatus ParseSides(const char *text, int count, Ratio *side, char *message) {
  char beyond[TILING_NAME_SIZE];
  const char *reason = NULL;
  (void)snprintf(beyond, sizeof beyond, "is beyond the limit: p and q may be at most %d.",
                 BASE_LIMIT);
  if (!ReadSides(text, count, side))
    reason = count == 2 ? "is not a base. Write p/q or p/qxp/q, such as 8/5 or 8/5x5/3."
                        : "is not a box. Write three sides p/q, such as 5/3x5/3x3/2.";
  for (int i = 0; i < count && !reason; i++) {
    if (!side[i].p && !side[i].q) reason = "has a side of length zero. Try 2/1, 3/2 or 5/3.";
    if (side[i].p > BASE_LIMIT || side[i].q > BASE_LIMIT) reason = beyond;
  }
  if (!reason) return TILING_OK;
  (void)snprintf(message, TILING_MESSAGE_SIZE, "%s %s %s%s", count == 2 ? "-base" : "-box",
                 Utf8Excerpt(text).text, reason,
                 strchr(text, ',')
                     ? " p and q are whole numbers, with no decimal comma, and x parts the sides."
                     : "");
  return TILING_BAD_INPUT;
}

TilingStatus BaseParse(const char *text, Base *base, char message[TILING_MESSAGE_SIZE]) {
  Box box = {0};
  const TilingStatus status = ParseSides(text, 2, box.side, message);
  if (status != TILING_OK) return status;
  memcpy(base->ratio, box.side, sizeof base->ratio);
  for (int axis = 0; axis < 2; axis++) base->side[axis] = BoxSide(&box, axis);
  const BoxName name = BoxSpell(&box, 0, GoldenEqual(base->side[0], base->side[1]) ? 1 : 2);
  memcpy(base->name, name.text, sizeof base->name);
  return TILING_OK;
}

TilingStatus BoxParse(const char *text, Box *box, char message[TILING_MESSAGE_SIZE]) {
  return ParseSides(text, 3, box->side, message);
}

BoxName BoxSpell(const Box *box, int first, int count) {
  BoxName name = {""};
  for (int i = 0; i < count; i++) {
    const Ratio side = box->side[(first + i) % 3];
    const size_t used = strlen(name.text);
    (void)snprintf(name.text + used, sizeof name.text - used, "%s%d/%d", i ? "x" : "", side.p,
                   side.q);
  }
  return name;
}

double BoxStrain(const Box *box, int axis) {
  return GoldenPerp(BoxSide(box, axis)) / GoldenReal(BoxSide(box, axis));
}

int BoxSymmetries(const Box *box) {
  const bool cube = GoldenEqual(BoxSide(box, 0), BoxSide(box, 1)) &&
                    GoldenEqual(BoxSide(box, 0), BoxSide(box, 2));
  return cube ? BOX_MOST_SYMMETRIES : BOX_MIRRORS;
}
