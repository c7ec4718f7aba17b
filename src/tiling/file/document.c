#include "document.h"

#include <stdarg.h>

enum { MAX_KEYS = 64, LEAST_PLACE_BYTES = 100 };

/* A path that is too long for the message keeps its end, which has the file's name. */
static void NoteAt(Document *document, size_t line, const char *text) {
  char place[32] = "";
  if (line) (void)snprintf(place, sizeof place, ", line %zu", line);
  const size_t room = TILING_MESSAGE_SIZE - sizeof "...: " - strlen(place) - strlen(text);
  const char *source = Utf8Tail(document->source, room);
  Utf8Format(document->message, TILING_MESSAGE_SIZE, "%s%s%s: %s",
             source == document->source ? "" : "...", source, place, text);
  for (char *at = document->message; *at; at++)
    if ((unsigned char)*at < ' ') *at = ' ';
}

void DocumentNote(Document *document, Node node, const char *format, ...) {
  char text[TILING_MESSAGE_SIZE - LEAST_PLACE_BYTES];
  va_list arguments;
  va_start(arguments, format);
  Utf8FormatList(text, sizeof text, format, arguments);
  va_end(arguments);
  NoteAt(document, node ? node->start_mark.line + 1 : 0, text);
}

static bool FailAt(Document *document, yaml_mark_t mark, const char *text) {
  return DOCUMENT_FAIL(document, &(yaml_node_t){.start_mark = mark}, "%s", text);
}

static bool FailToParse(Document *document, const yaml_parser_t *parser, const char *text) {
  yaml_node_t place = {.start_mark = parser->problem_mark};
  document->no_memory = parser->error == YAML_MEMORY_ERROR || !parser->problem;
  if (document->no_memory) return DOCUMENT_FAIL(document, NULL, "There is no memory to read it.");
  if (parser->error == YAML_READER_ERROR) {
    for (size_t i = 0; i < parser->problem_offset && text[i]; i++)
      place.start_mark.line += text[i] == '\n';
    return DOCUMENT_FAIL(document, &place, "This is not text in UTF-8 (%s). Save it as UTF-8.",
                         parser->problem);
  }
  const char *line = text;
  for (size_t i = 0; i < place.start_mark.line && strchr(line, '\n'); i++)
    line = strchr(line, '\n') + 1;
  if (strncmp(line, "```", 3) == 0)
    return DOCUMENT_FAIL(document, &place,
                         "This is Markdown's code fence. Remove it, and its partner.");
  if (line[strspn(line, " ")] == '\t')
    return DOCUMENT_FAIL(document, &place,
                         "This is not valid YAML: the line is indented with a tab. Use spaces.");
  char context[128] = "";
  if (parser->context)
    (void)snprintf(context, sizeof context, " %s from line %zu", parser->context,
                   parser->context_mark.line + 1);
  return DOCUMENT_FAIL(document, &place,
                       "This is not valid YAML: %s%s. Check the brackets, and indent with spaces.",
                       parser->problem, context);
}

typedef struct {
  int depth, aliases, documents;
} Tally;

static bool CheckEvent(Document *document, const yaml_event_t *event, Tally *tally) {
  const yaml_event_type_t type = event->type;
  const yaml_node_t place = {.start_mark = event->start_mark};
  tally->depth += type == YAML_SEQUENCE_START_EVENT || type == YAML_MAPPING_START_EVENT;
  tally->depth -= type == YAML_SEQUENCE_END_EVENT || type == YAML_MAPPING_END_EVENT;
  tally->aliases += type == YAML_ALIAS_EVENT;
  tally->documents += type == YAML_DOCUMENT_START_EVENT;
  if (tally->depth > DOCUMENT_MAX_DEPTH)
    return DOCUMENT_FAIL(document, &place, "The nesting is deeper than the limit of %d levels.",
                         DOCUMENT_MAX_DEPTH);
  if (tally->aliases > DOCUMENT_MAX_ALIASES)
    return DOCUMENT_FAIL(document, &place, "There are more aliases than the limit of %d.",
                         DOCUMENT_MAX_ALIASES);
  /* A last --- with nothing after it starts a document that is one empty scalar. */
  const bool holds = tally->depth || (type == YAML_SCALAR_EVENT && event->data.scalar.length);
  if (tally->documents > 1 && holds)
    return FailAt(document, event->start_mark,
                  "This is a second document. A file holds one tiling.");
  if (type == YAML_SCALAR_EVENT && memchr(event->data.scalar.value, 0, event->data.scalar.length))
    return FailAt(document, event->start_mark, "This text holds a zero byte. Remove it.");
  return true;
}

/* Goes through the text once without building anything, and stops at the first limit. */
static bool CheckLimits(Document *document, yaml_parser_t *parser, const char *text) {
  Tally tally = {0};
  for (bool more = true; more;) {
    yaml_event_t event;
    if (!yaml_parser_parse(parser, &event)) return FailToParse(document, parser, text);
    const bool ok = CheckEvent(document, &event, &tally);
    more = event.type != YAML_STREAM_END_EVENT;
    yaml_event_delete(&event);
    if (!ok) return false;
  }
  return true;
}

static bool Load(Document *document, yaml_parser_t *parser, const char *text) {
  return yaml_parser_load(parser, &document->tree) || FailToParse(document, parser, text);
}

static bool Parse(Document *document, const char *text,
                  bool (*pass)(Document *, yaml_parser_t *, const char *)) {
  yaml_parser_t parser;
  if (!yaml_parser_initialize(&parser)) return FailToParse(document, &parser, text);
  yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
  const bool ok = pass(document, &parser, text);
  yaml_parser_delete(&parser);
  return ok;
}

Node DocumentOpen(Document *document, const char *text) {
  if (strlen(text) > DOCUMENT_MAX_BYTES) {
    DocumentNote(document, NULL, "It is larger than the limit of %d KiB for a tiling file.",
                 DOCUMENT_MAX_BYTES >> 10);
    return NULL;
  }
  if (!Parse(document, text, CheckLimits) || !Parse(document, text, Load)) return NULL;
  Node root = yaml_document_get_root_node(&document->tree);
  if (root) return root;
  DocumentClose(document);
  DocumentNote(document, NULL, "It is empty. A tiling needs a name, a basis and tiles.");
  return NULL;
}

void DocumentClose(Document *document) { yaml_document_delete(&document->tree); }

int NodeCount(Node node) {
  if (node->type == YAML_MAPPING_NODE)
    return (int)(node->data.mapping.pairs.top - node->data.mapping.pairs.start);
  return (int)(node->data.sequence.items.top - node->data.sequence.items.start);
}

Node NodeItem(Document *document, Node list, int place) {
  return yaml_document_get_node(&document->tree, list->data.sequence.items.start[place]);
}

Node NodeKey(Document *document, Node mapping, int place) {
  return yaml_document_get_node(&document->tree, mapping->data.mapping.pairs.start[place].key);
}

Node NodeValue(Document *document, Node mapping, int place) {
  return yaml_document_get_node(&document->tree, mapping->data.mapping.pairs.start[place].value);
}

const char *DocumentText(Document *document, Node node, const char *what) {
  if (node->type != YAML_SCALAR_NODE)
    DocumentNote(document, node, "%s must be one value, and not a list or a mapping.", what);
  else if (!NodeText(node)[0])
    DocumentNote(document, node, "%s is empty.", what);
  else
    return NodeText(node);
  return NULL;
}

static bool IsDigit(char byte) { return byte >= '0' && byte <= '9'; }

/* In brackets and braces YAML takes the comma of 0,5 for the end of an entry. */
static bool MayBeOneNumber(Node one, Node next) {
  return one->type == YAML_SCALAR_NODE && next->type == YAML_SCALAR_NODE &&
         one->data.scalar.length && one->end_mark.index + 1 == next->start_mark.index &&
         IsDigit(NodeText(one)[one->data.scalar.length - 1]) && IsDigit(NodeText(next)[0]);
}

Excerpt DocumentCommaHint(const Document *document) {
  Excerpt hint = {""};
  const Node *parts = document->comma;
  if (parts[0])
    Utf8Format(hint.text, sizeof hint.text,
               " If %s,%s on line %zu has a decimal comma, write a point.",
               Utf8Tail(NodeText(parts[0]), 20), NodeText(parts[1]), parts[0]->start_mark.line + 1);
  return hint;
}

/* Of the commas in [1,0,0,5], the last is the likeliest. */
static void NoteCommas(Document *document, Node list) {
  for (int i = 1; i < NodeCount(list); i++) {
    Node one = NodeItem(document, list, i - 1), next = NodeItem(document, list, i);
    if (!MayBeOneNumber(one, next)) continue;
    document->comma[0] = one;
    document->comma[1] = next;
  }
}

static bool CheckCount(Document *document, Node node, const char *what, int least, int most) {
  const int count = NodeCount(node);
  const char *entries = count == 1 ? "entry" : "entries";
  if (count >= least && count <= most) return true;
  if (least == most)
    return DOCUMENT_FAIL(document, node, "%s has %d %s, but needs %d.%s", what, count, entries,
                         most, DocumentCommaHint(document).text);
  return DOCUMENT_FAIL(document, node, "%s has %d %s, but %s %d.%s", what, count, entries,
                       count < least ? "needs at least" : "the limit is",
                       count < least ? least : most, DocumentCommaHint(document).text);
}

bool DocumentList(Document *document, Node node, const char *what, int least, int most) {
  if (node->type != YAML_SEQUENCE_NODE)
    return DOCUMENT_FAIL(document, node,
                         "%s must be a list: [..., ...], or lines that start with -.", what);
  NoteCommas(document, node);
  return CheckCount(document, node, what, least, most);
}

bool DocumentMapping(Document *document, Node node, const char *what, int least, int most) {
  if (node->type != YAML_MAPPING_NODE)
    return DOCUMENT_FAIL(document, node, "%s must be a mapping, with entries written key: value.",
                         what);
  for (int i = 1; i < NodeCount(node); i++) {
    Node value = NodeValue(document, node, i - 1), key = NodeKey(document, node, i);
    if (MayBeOneNumber(value, key))
      return DOCUMENT_FAIL(document, key, "%s,%s has a decimal comma. Write it with a point.",
                           NodeExcerpt(value).text, NodeExcerpt(key).text);
  }
  if (!CheckCount(document, node, what, least, most)) return false;
  for (int i = 0; i < NodeCount(node); i++) {
    Node key = NodeKey(document, node, i);
    if (!DocumentText(document, key, "A key")) return false;
    for (int j = 0; j < i; j++)
      if (strcmp(NodeText(key), NodeText(NodeKey(document, node, j))) == 0)
        return DOCUMENT_FAIL(document, key, "The key %s is there twice. Remove or rename one.",
                             NodeExcerpt(key).text);
  }
  return true;
}

static bool FailUnknown(Document *document, Node key, const char *what, const Entry *entries) {
  char known[TILING_MESSAGE_SIZE / 2] = "";
  for (const Entry *entry = entries; entry->key; entry++) {
    const size_t used = strlen(known);
    const char *joint = entry[1].key ? ", " : " and ";
    (void)snprintf(known + used, sizeof known - used, "%s%s", used ? joint : "", entry->key);
  }
  return DOCUMENT_FAIL(document, key, "The key %s is unknown. %s has the keys %s.",
                       NodeExcerpt(key).text, what, known);
}

bool DocumentEntries(Document *document, Node node, const char *what, const Entry *entries) {
  for (const Entry *entry = entries; entry->key; entry++) *entry->value = NULL;
  if (!DocumentMapping(document, node, what, 0, MAX_KEYS)) return false;
  for (int i = 0; i < NodeCount(node); i++) {
    Node key = NodeKey(document, node, i);
    const Entry *entry = entries;
    while (entry->key && strcmp(entry->key, NodeText(key)) != 0) entry++;
    if (!entry->key) return FailUnknown(document, key, what, entries);
    *entry->value = NodeValue(document, node, i);
  }
  for (const Entry *entry = entries; entry->key; entry++)
    if (entry->required && !*entry->value)
      return DOCUMENT_FAIL(document, node, "%s needs the key %s.", what, entry->key);
  return true;
}
