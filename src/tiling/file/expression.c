#include "expression.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "phason/tiling/golden.h"
#include "words.h"

typedef struct {
  const char *at;
  const Description *description;
  const Mixture *mixture;
  int depth;
  char *fault;
} Parser;

/* A function has no value, and a constant no function. */
static const struct {
  const char *name;
  double value;
  double (*function)(double);
} KNOWN[] = {{"τ", GOLDEN_TAU, NULL}, {"tau", GOLDEN_TAU, NULL}, {"π", M_PI, NULL},
             {"pi", M_PI, NULL},      {"cos", 0, cos},           {"sin", 0, sin},
             {"tan", 0, tan},         {"sqrt", 0, sqrt},         {"ln", 0, log}};
enum { KNOWN_COUNT = sizeof KNOWN / sizeof *KNOWN };

bool ExpressionReserves(const char *name) {
  for (int i = 0; i < KNOWN_COUNT; i++)
    if (strcmp(name, KNOWN[i].name) == 0) return true;
  return !strcmp(name, "deg") || !strcmp(name, "density") || !strcmp(name, "share") ||
         !strcmp(name, "node_density");
}

/* Keeps the first fault, and ends the parse by leaving nothing to read. */
__attribute__((format(printf, 2, 3))) static double Fail(Parser *parser, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  if (!parser->fault[0]) (void)vsnprintf(parser->fault, EXPRESSION_FAULT_SIZE, format, arguments);
  va_end(arguments);
  parser->at = "";
  return NAN;
}

static double Number(Parser *parser) {
  const char *start = parser->at;
  char *end = NULL;
  const double value = strtod(start, &end);
  if (end == start || end > start + strspn(start, "+-.0123456789eE"))
    return Fail(parser, "needs a number, a name or a ( %s%.20s", *start ? "at " : "at its end",
                start);
  parser->at = end;
  return value;
}

static double Total(const Parser *parser, const double *each) {
  double total = 0;
  for (int kind = 0; kind < parser->description->kinds; kind++)
    total += parser->mixture->density[kind] * each[kind];
  return total;
}

/* A tile's name may hold blanks and signs, so all that is in the brackets is taken for it. */
static int Kind(Parser *parser) {
  const bool opens = WordTake(&parser->at, "(");
  for (int kind = 0; opens && kind < parser->description->kinds; kind++) {
    const char *at = parser->at;
    if (!WordTake(&at, parser->description->kind_name[kind]) || !WordTake(&at, ")")) continue;
    parser->at = at;
    return kind;
  }
  (void)Fail(parser, "needs the name of a tile with no counts_as, in brackets, after each density "
                     "and share");
  return 0;
}

// NOLINTBEGIN(misc-no-recursion): Signed bounds the depth
static double Sum(Parser *parser);
static double Signed(Parser *parser);

static double Bracket(Parser *parser) {
  const double value = Sum(parser);
  return WordTake(&parser->at, ")") ? value : Fail(parser, "lacks a ) or a sign such as *");
}

static double Call(Parser *parser, const char *name, double (*function)(double)) {
  if (!WordTake(&parser->at, "(")) return Fail(parser, "lacks a ( after %s", name);
  const double argument = Bracket(parser);
  const bool of_angle = function == cos || function == sin || function == tan;
  if (of_angle && fabs(argument) > 2 * M_PI && argument == floor(argument))
    return Fail(parser, "has an angle of %g radians. For degrees, write %g° or %g deg", argument,
                argument, argument);
  return function(argument);
}

static double Named(Parser *parser, Word name) {
  const Description *description = parser->description;
  const Mixture *mixture = parser->mixture;
  for (int i = 0; i < KNOWN_COUNT; i++)
    if (WordIs(name, KNOWN[i].name))
      return KNOWN[i].function ? Call(parser, KNOWN[i].name, KNOWN[i].function) : KNOWN[i].value;
  for (int i = 0; i < description->constant_count; i++)
    if (WordIs(name, description->constant[i].name)) return description->constant[i].value;
  if (mixture && WordIs(name, "node_density")) return Total(parser, mixture->nodes);
  if (mixture && WordIs(name, "density")) return mixture->density[Kind(parser)];
  if (mixture && WordIs(name, "share")) {
    const int kind = Kind(parser);
    return mixture->density[kind] * mixture->volume[kind] / Total(parser, mixture->volume);
  }
  return Fail(parser, "has the unknown name %.*s. Use τ, π, cos, sin, tan, sqrt, ln or a constant",
              (int)(name.length < 40 ? name.length : 40), name.start);
}

static double Atom(Parser *parser) {
  if (WordTake(&parser->at, "(")) return Bracket(parser);
  const Word name = WordTakeName(&parser->at);
  return name.length ? Named(parser, name) : Number(parser);
}

static double Power(Parser *parser) {
  const double value = Atom(parser);
  if (WordTake(&parser->at, "°") || WordTake(&parser->at, "deg")) return value * M_PI / 180;
  if (WordTake(&parser->at, "²")) return value * value;
  if (WordTake(&parser->at, "³")) return value * value * value;
  if (WordTake(&parser->at, "^") || WordTake(&parser->at, "**")) return pow(value, Signed(parser));
  return value;
}

static double Signed(Parser *parser) {
  if (parser->depth == EXPRESSION_MAX_DEPTH)
    return Fail(parser, "is nested more than %d deep, which is the limit", EXPRESSION_MAX_DEPTH);
  parser->depth++;
  const int sign = WordTakeSign(&parser->at);
  double value = 0;
  if (sign)
    value = sign * Signed(parser);
  else
    value = WordTake(&parser->at, "√") ? sqrt(Signed(parser)) : Power(parser);
  parser->depth--;
  return value;
}

/* In a figure, the share of tiles that are absent among others that are absent is 0. */
static double Product(Parser *parser) {
  double value = Signed(parser);
  for (;;) {
    const bool times = WordTakeTimes(&parser->at);
    if (!times && !WordTake(&parser->at, "/")) return value;
    const double other = Signed(parser);
    if (times)
      value *= other;
    else if (value != 0 || !parser->mixture)
      value /= other;
  }
}

static double Sum(Parser *parser) {
  double value = Product(parser);
  for (int sign; (sign = WordTakeSign(&parser->at));) value += sign * Product(parser);
  return value;
}
// NOLINTEND(misc-no-recursion)

bool ExpressionEvaluate(const char *text, const Description *description, const Mixture *mixture,
                        double *value, char fault[EXPRESSION_FAULT_SIZE]) {
  Parser parser = {text, description, mixture, 0, fault};
  fault[0] = '\0';
  *value = Sum(&parser);
  if (*parser.at) (void)Fail(&parser, "needs a sign such as * or + before %.20s", parser.at);
  return !fault[0];
}
