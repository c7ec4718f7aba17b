/* Names, numbers and sums of basis vectors. */
#include "expression.h"
#include "reader.h"
#include "words.h"

static const double LARGEST_NUMBER = 1e6;

bool ReadName(Reader *reader, Node node, const char *what, char name[TILING_NAME_SIZE]) {
  const char *text = DocumentText(&reader->document, node, what);
  if (!text) return false;
  if (strlen(text) >= TILING_NAME_SIZE)
    return READER_FAIL(reader, node, "%s is longer than the limit of %d bytes.", what,
                       TILING_NAME_SIZE - 1);
  for (const char *at = text; *at; at++)
    if ((unsigned char)*at < ' ' || *at == 0x7F)
      return READER_FAIL(reader, node, "%s holds a line break or a control character.", what);
  memcpy(name, text, strlen(text) + 1);
  return true;
}

bool ReadSymbol(Reader *reader, Node node, const char *what, char name[TILING_NAME_SIZE]) {
  if (!ReadName(reader, node, what, name)) return false;
  const char *at = name;
  if (WordTakeName(&at).length == strlen(name)) return true;
  return READER_FAIL(reader, node,
                     "%s, %s, must start with a letter and hold only letters, digits and _.", what,
                     name);
}

bool ReadNumber(Reader *reader, Node node, double *number) {
  char fault[EXPRESSION_FAULT_SIZE];
  const char *text = DocumentText(&reader->document, node, "A number");
  if (!text) return false;
  if (!ExpressionEvaluate(text, reader->description, NULL, number, fault))
    return READER_FAIL(reader, node, "The expression \"%s\" %s.%s", NodeExcerpt(node).text, fault,
                       node == reader->document.comma[0] ? DocumentCommaHint(&reader->document).text
                                                         : "");
  if (!(fabs(*number) <= LARGEST_NUMBER))
    return READER_FAIL(reader, node, "\"%s\" is not a finite number between -%g and %g.",
                       NodeExcerpt(node).text, LARGEST_NUMBER, LARGEST_NUMBER);
  if (fabs(*number) < 1e-14) *number = 0; /* such as cos(90°) */
  return true;
}

bool ReadWhole(Reader *reader, Node node, const char *what, int least, int most, int *whole) {
  double number = 0;
  if (!DocumentText(&reader->document, node, what) || !ReadNumber(reader, node, &number))
    return false;
  *whole = (int)number;
  if (*whole == number && *whole >= least && *whole <= most) return true;
  return READER_FAIL(reader, node, "%s is %s, but must be a whole number from %d to %d.", what,
                     NodeExcerpt(node).text, least, most);
}

typedef struct {
  Reader *reader;
  Node node;
  const char *at;
  int depth;
} SumParser;

static bool FailSum(const SumParser *parser) {
  Reader *reader = parser->reader;
  return READER_FAIL(reader, parser->node,
                     "\"%s\" is not a sum of whole multiples of the basis vectors, such as "
                     "2%s - %s.%s",
                     NodeExcerpt(parser->node).text, reader->vector_name[0], reader->vector_name[1],
                     *parser->at == ',' ? " It has a comma." : "");
}

static bool AddMultiple(const SumParser *parser, int times, Lattice term, Lattice *sum) {
  *sum = LatticeAdd(*sum, times, term);
  for (int n = 0; n < LATTICE_RANK; n++)
    if (abs(sum->count[n]) > LATTICE_MOST_IN_PERIOD)
      return READER_FAIL(parser->reader, parser->node,
                         "\"%s\" counts a vector more than the limit of %d times.",
                         NodeExcerpt(parser->node).text, LATTICE_MOST_IN_PERIOD);
  return true;
}

static bool FindVector(const SumParser *parser, Word name, Lattice *vector) {
  Excerpt unknown;
  for (int n = 0; n < parser->reader->description->rank; n++)
    if (WordIs(name, parser->reader->vector_name[n])) {
      vector->count[n] = 1;
      return true;
    }
  Utf8Format(unknown.text, sizeof unknown.text, "%.*s", (int)name.length, name.start);
  return READER_FAIL(parser->reader, parser->node, "%s in \"%s\" is not a vector of the basis.",
                     unknown.text, NodeExcerpt(parser->node).text);
}

// NOLINTBEGIN(misc-no-recursion): TakeBracket bounds the depth
static bool AddTerms(SumParser *parser, Lattice *sum);

static bool TakeBracket(SumParser *parser, Lattice *sum) {
  if (++parser->depth > EXPRESSION_MAX_DEPTH)
    return READER_FAIL(parser->reader, parser->node,
                       "This sum is nested more than %d deep, which is the limit.",
                       EXPRESSION_MAX_DEPTH);
  if (!AddTerms(parser, sum)) return false;
  parser->depth--;
  if (WordTake(&parser->at, ")")) return true;
  if (*parser->at) return FailSum(parser);
  return READER_FAIL(parser->reader, parser->node, "The sum \"%s\" lacks a ).",
                     NodeExcerpt(parser->node).text);
}

/* A vector or a bracket, with a whole factor before or after it; or 0. */
static bool AddTerm(SumParser *parser, int sign, Lattice *sum) {
  Lattice term = {{0}}, multiple = {{0}};
  int before = 1, after = 1;
  const bool multiplied = WordTakeWhole(&parser->at, &before) && WordTakeTimes(&parser->at);
  const Word name = WordTakeName(&parser->at);
  if (!name.length && !WordTake(&parser->at, "("))
    return (before == 0 && !multiplied) || FailSum(parser);
  if (!(name.length ? FindVector(parser, name, &term) : TakeBracket(parser, &term))) return false;
  if (WordTakeTimes(&parser->at) && !WordTakeWhole(&parser->at, &after)) return FailSum(parser);
  if (after == 1) return AddMultiple(parser, sign * before, term, sum);
  return AddMultiple(parser, after, term, &multiple) &&
         AddMultiple(parser, sign * before, multiple, sum);
}

static bool AddTerms(SumParser *parser, Lattice *sum) {
  int sign = WordTakeSign(&parser->at);
  do {
    const bool negative = (sign < 0) != (WordTakeSign(&parser->at) < 0); /* as in a + -b */
    if (!AddTerm(parser, negative ? -1 : 1, sum)) return false;
  } while ((sign = WordTakeSign(&parser->at)));
  return true;
}
// NOLINTEND(misc-no-recursion)

static bool ReadCounts(Reader *reader, Node node, Lattice *sum) {
  const int rank = reader->description->rank;
  if (!DocumentList(&reader->document, node, "This list of counts", rank, rank)) return false;
  for (int n = 0; n < rank; n++)
    if (!ReadWhole(reader, NodeItem(&reader->document, node, n), "A count", -LATTICE_MOST_IN_PERIOD,
                   LATTICE_MOST_IN_PERIOD, &sum->count[n]))
      return false;
  return true;
}

bool ReadSum(Reader *reader, Node node, Lattice *sum) {
  *sum = (Lattice){{0}};
  if (node->type == YAML_SEQUENCE_NODE) return ReadCounts(reader, node, sum);
  SumParser parser = {reader, node, DocumentText(&reader->document, node, "A sum of basis vectors"),
                      0};
  return parser.at && AddTerms(&parser, sum) && (!*parser.at || FailSum(&parser));
}

bool ReadSums(Reader *reader, Node node, const char *what, int least, int most, Lattice *sums) {
  if (!DocumentList(&reader->document, node, what, least, most)) return false;
  for (int i = 0; i < NodeCount(node); i++)
    if (!ReadSum(reader, NodeItem(&reader->document, node, i), &sums[i])) return false;
  return true;
}
