/* Turns -period, -base or -width into the sides of a cylinder or a tower. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../base.h"
#include "file.h"
#include "phason/base/utf8.h"
#include "words.h"

typedef struct {
  const Description *description;
  const char *option, *text; /* what the user wrote */
  Periods *periods;
  char *message;
} Choice;

__attribute__((format(printf, 2, 3))) static bool Fail(const Choice *choice, const char *format,
                                                       ...) {
  int used = 0;
  if (choice->option)
    used = snprintf(choice->message, TILING_MESSAGE_SIZE, "%s %s ", choice->option,
                    Utf8Excerpt(choice->text).text);
  va_list arguments;
  va_start(arguments, format);
  Utf8FormatList(choice->message + used, TILING_MESSAGE_SIZE - used, format, arguments);
  va_end(arguments);
  return false;
}

static int CountsNeeded(const Description *description) {
  return (description->dimension - 1) * description->rank;
}

void PeriodsSpell(const Description *description, Periods *periods) {
  const int rank = description->rank;
  periods->name[0] = '\0';
  for (int i = 0; i < CountsNeeded(description); i++) {
    const size_t used = strlen(periods->name);
    (void)snprintf(periods->name + used, sizeof periods->name - used, "%s%d", i ? "," : "",
                   periods->side[i / rank].count[i % rank]);
  }
}

typedef struct {
  char text[3 * TILING_NAME_SIZE];
} Advice;

static Advice Advise(const Description *description) {
  Advice advice = {"Give -period, with the counts of one side and then of the other."};
  Periods example;
  if (description->has_base) return (Advice){"Try a base such as -base 1/1 or -base 2/1."};
  if (description->dimension == 3) return advice;
  const double width = 8 * PeriodsLeeway(description);
  if (!PeriodsOfWidth(description, width, &example))
    return (Advice){"Give -period with a count for each basis vector, or -width."};
  (void)snprintf(advice.text, sizeof advice.text,
                 "Try -period %s, or -width %g for the period of least strain.", example.name,
                 width);
  return advice;
}

static bool CheckSides(const Choice *choice) {
  const Description *description = choice->description;
  const bool plane = description->dimension == 2;
  Vector side[2] = {0};
  for (int i = 0; i < description->dimension - 1; i++) {
    for (int n = 0; n < description->rank; n++)
      if (abs(choice->periods->side[i].count[n]) > LATTICE_MOST_IN_PERIOD)
        return Fail(choice, "is beyond the limit: a basis vector may count at most %d times.",
                    LATTICE_MOST_IN_PERIOD);
    side[i] = LatticePlace(choice->periods->side[i], description->real);
    if (VectorLength(side[i]) < 1e-7)
      return Fail(choice, "has %s zero. %s", plane ? "length" : "a side of length",
                  Advise(description).text);
  }
  const double cosine = plane ? 0 : VectorDot(VectorUnit(side[0]), VectorUnit(side[1]));
  return fabs(cosine) < 1e-9 ||
         Fail(choice, "has sides at %.6g°, and they must be at right angles.",
              acos(fmax(-1, fmin(1, cosine))) * 180 / M_PI);
}

/* Gives the mark, or a blank if there is none. */
static char TakeSeparator(const char **at) {
  return WordTake(at, ",") ? ',' : WordTake(at, ";") ? ';' : ' ';
}

/* One list, in brackets or not. A side has one kind of separator, so that 2,5; 1 is not three. */
static bool TakeCounts(const Choice *choice, const char **at, int *found) {
  const int rank = choice->description->rank;
  const char *closer = WordTake(at, "(") ? ")" : WordTake(at, "[") ? "]" : NULL;
  for (char first = 0;;) {
    int count = 0;
    const int sign = WordTakeSign(at);
    if (!WordTakeWhole(at, &count)) return false;
    if (*found < CountsNeeded(choice->description))
      choice->periods->side[*found / rank].count[*found % rank] = sign < 0 ? -count : count;
    ++*found;
    const char *end = *at;
    if (closer && WordTake(at, closer)) return true;
    const char separator = TakeSeparator(at);
    if (separator == ' ' && (!**at || *at == end)) return !closer && !**at;
    if (!first) first = separator;
    if (separator != first && *found % rank) return false;
  }
}

static bool ReadCounts(const Choice *choice) {
  const Description *description = choice->description;
  const int rank = description->rank, needed = CountsNeeded(description);
  const char *at = choice->text;
  int found = 0;
  bool whole = TakeCounts(choice, &at, &found);
  WordSkipBlanks(&at);
  if (whole && *at && found == rank) {
    (void)TakeSeparator(&at);
    whole = TakeCounts(choice, &at, &found);
    WordSkipBlanks(&at);
  }
  if (!whole || *at)
    return Fail(choice, "is not a period of %s, which is %d whole numbers with commas between. %s",
                description->name, needed, Advise(description).text);
  if (found != needed)
    return Fail(choice, "has %d %s, but %s needs %d, one for each basis vector%s.%s %s", found,
                found == 1 ? "entry" : "entries", description->name, needed,
                needed > rank ? " in each of two sides" : "",
                found > needed ? " Counts are whole, with no decimal comma." : "",
                Advise(description).text);
  if (!CheckSides(choice)) return false;
  PeriodsSpell(description, choice->periods);
  return true;
}

static bool ReadRatios(const Choice *choice) {
  const BaseSide *side = choice->description->base;
  Base base;
  if (BaseParse(choice->text, &base, choice->message) != TILING_OK) return false;
  for (int axis = 0; axis < 2; axis++) {
    const Lattice part = LatticeAdd((Lattice){{0}}, base.ratio[axis].p, side[axis].p);
    choice->periods->side[axis] = LatticeAdd(part, base.ratio[axis].q, side[axis].q);
  }
  memcpy(choice->periods->name, base.name, sizeof base.name);
  return CheckSides(choice);
}

static bool TakeWidth(const Choice *choice, double width) {
  const Description *description = choice->description;
  if (description->dimension != 2)
    return Fail(choice, "-width is for plane tilings, and %s is a solid one. %s", description->name,
                Advise(description).text);
  return PeriodsOfWidth(description, width, choice->periods) ||
         Fail(choice,
              "No period of %s was found within %g of -width %g, with counts up to the "
              "limit of %d. Try another width, or give -period.",
              description->name, PeriodsLeeway(description), width, LATTICE_MOST_IN_PERIOD);
}

static bool Choose(Choice *choice, const TilingRequest *request) {
  const Description *description = choice->description;
  if (!!request->base + !!request->period + (request->width != 0) > 1)
    return Fail(choice, "Give only one of -base, -period and -width.");
  if (request->width != 0) return TakeWidth(choice, request->width);
  if (!request->base && !request->period)
    return Fail(choice, "%s needs a %s. %s", description->name,
                description->has_base ? "base" : "period", Advise(description).text);
  choice->option = request->base ? "-base" : "-period";
  choice->text = request->base ? request->base : request->period;
  const bool ratios = request->base && description->has_base && !strchr(request->base, ',');
  return ratios ? ReadRatios(choice) : ReadCounts(choice);
}

TilingStatus PeriodsChoose(const Description *description, const TilingRequest *request,
                           Periods *periods, char message[TILING_MESSAGE_SIZE]) {
  Choice choice = {.description = description, .periods = periods, .message = message};
  *periods = (Periods){0};
  message[0] = '\0';
  return Choose(&choice, request) ? TILING_OK : TILING_BAD_INPUT;
}
