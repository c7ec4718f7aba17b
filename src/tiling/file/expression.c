#include "expression.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "phason/base/utf8.h"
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

static const char *const DEGREES[] = {"°", "º", "˚", "degrees", "deg", NULL};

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
  if (!parser->fault[0]) Utf8FormatList(parser->fault, EXPRESSION_FAULT_SIZE, format, arguments);
  va_end(arguments);
  parser->at = "";
  return NAN;
}

static double Number(Parser *parser) {
  const char *start = parser->at;
  double value = 0;
  if (!WordTakeNumber(&parser->at, &value) || strncmp(start, "0x", 2) == 0)
    return Fail(parser, "needs a number, a name or a ( %s%s", *start ? "at " : "at its end",
                Utf8Excerpt(start).text);
  const int decimals = *parser->at == ',' ? (int)strspn(parser->at + 1, "0123456789") : 0;
  if (decimals)
    return Fail(parser, "has a decimal comma. Write %.*s.%.*s, with a point",
                (int)(parser->at - start), start, decimals, parser->at + 1);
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
  for (int i = 0; i < description->constant_count; i++)
    if (WordIs(name, description->constant[i].name)) return description->constant[i].value;
  for (int i = 0; i < KNOWN_COUNT; i++)
    if (strlen(KNOWN[i].name) == name.length &&
        !strncasecmp(name.start, KNOWN[i].name, name.length))
      return KNOWN[i].function ? Call(parser, KNOWN[i].name, KNOWN[i].function) : KNOWN[i].value;
  if (mixture && WordIs(name, "node_density")) return Total(parser, mixture->nodes);
  if (mixture && WordIs(name, "density")) return mixture->density[Kind(parser)];
  if (mixture && WordIs(name, "share")) {
    const int kind = Kind(parser);
    return mixture->density[kind] * mixture->volume[kind] / Total(parser, mixture->volume);
  }
  /* Most raised digits may be part of a name. In an unknown one they are its power, as in τ⁻¹. */
  for (size_t length = 1; length < name.length; length++) {
    int exponent = 0;
    if (!WordTakeRaised(&(const char *){name.start + length}, &exponent)) continue;
    parser->at = name.start + length;
    return Named(parser, (Word){name.start, length});
  }
  return Fail(parser, "has the unknown name %.*s. Use τ, π, cos, sin, tan, sqrt, ln or a constant",
              (int)name.length, name.start);
}

static double Atom(Parser *parser) {
  if (WordTake(&parser->at, "(")) return Bracket(parser);
  const Word name = WordTakeName(&parser->at);
  return name.length ? Named(parser, name) : Number(parser);
}

static double Power(Parser *parser) {
  const double value = Atom(parser);
  int exponent = 0;
  for (const char *const *unit = DEGREES; *unit; unit++)
    if (WordTake(&parser->at, *unit)) return value * M_PI / 180;
  /* A product and a power may differ in their last bit, and energies are compared exactly. */
  if (WordTakeRaised(&parser->at, &exponent))
    return exponent == 2   ? value * value
           : exponent == 3 ? value * value * value
                           : pow(value, exponent);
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
    if (!times && !WordTakeSlash(&parser->at)) return value;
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
  if (*parser.at)
    (void)Fail(&parser, "needs a sign such as * or + before %s", Utf8Excerpt(parser.at).text);
  return !fault[0];
}
