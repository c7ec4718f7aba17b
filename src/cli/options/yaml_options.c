/* Reads options from YAML, in the forms that PETSc's manual gives. A mapping within a mapping adds
 * its key as a prefix, a list becomes a value with commas, << merges mappings, and a key that
 * starts with $$ holds anchors or an !include. */
#include <string.h>
#include <strings.h>
#include <yaml.h>

#include "source.h"
#include "table.h"

/* Aliases can form a loop, or repeat a mapping exponentially often. */
enum { MAX_DEPTH = 16, MAX_PAIRS = 20000 };

typedef struct {
  Source *source;
  yaml_document_t document;
  int pairs;
} Reader;

/* What a mapping inherits from those around it. */
typedef struct {
  char name[SETTING_NAME_SIZE]; /* the dash and the prefixes */
  int depth;
  bool may_be_unknown;
} Scope;

static const char *Text(const yaml_node_t *node) { return (const char *)node->data.scalar.value; }

static const yaml_node_t *Node(Reader *reader, int index) {
  return yaml_document_get_node(&reader->document, index);
}

static bool Refuse(Reader *reader, const yaml_node_t *node, const char *what, const char *cause) {
  SourceMoveTo(reader->source, node->start_mark.line + 1);
  return REFUSE(reader->source, "%s%s %s", what, reader->source->place, cause);
}

/* Whether an alias repeats this value, whose key may then be there only to hold its anchor. */
static bool IsRepeated(const Reader *reader, int index) {
  int uses = 0;
  for (const yaml_node_t *node = reader->document.nodes.start; node < reader->document.nodes.top;
       node++) {
    if (node->type == YAML_MAPPING_NODE)
      for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
           pair < node->data.mapping.pairs.top; pair++)
        uses += pair->value == index;
    if (node->type == YAML_SEQUENCE_NODE)
      for (const yaml_node_item_t *item = node->data.sequence.items.start;
           item < node->data.sequence.items.top; item++)
        uses += *item == index;
  }
  return uses > 1;
}

static bool ReadMapping(Reader *reader, const yaml_node_t *node, Scope scope);

static bool ReadWithPrefix(Reader *reader, const yaml_node_t *node, Scope scope) {
  if (!AppendWhole(scope.name, sizeof scope.name, "_", 1))
    return Refuse(reader, node, "A name", "is too long.");
  return ReadMapping(reader, node, scope);
}

static bool Store(Reader *reader, const yaml_node_t *key, Setting *setting) {
  Source *source = reader->source;
  SourceMoveTo(source, key->start_mark.line + 1);
  memcpy(setting->place, source->place, sizeof setting->place);
  if (NamesMoreOptions(setting->name)) return SourceReadMore(source, setting);
  if (SettingIsName(setting->name)) return SourceSet(source, setting);
  return setting->may_be_unknown ||
         REFUSE(source, "\"%s\"%s is not an option. phason -help lists them.", setting->name + 1,
                source->place);
}

/* Whether an entry of [a, b] has its comma with no blank, or an entry has a comma of its own. */
static bool HasTightComma(const yaml_node_t *before, const yaml_node_t *entry) {
  return entry->type == YAML_SCALAR_NODE &&
         (strchr(Text(entry), ',') ||
          (before && entry->start_mark.index == before->end_mark.index + 1));
}

/* Joins the entries with commas. If any comma is tight, the blanks after the others are kept, for
 * they show up a decimal comma. An entry that is a mapping adds its key, and is read as options. */
static bool ReadList(Reader *reader, const yaml_node_t *node, Scope scope, Setting *setting) {
  const yaml_node_item_t *start = node->data.sequence.items.start;
  const yaml_node_item_t *end = node->data.sequence.items.top;
  bool tight = false;
  for (const yaml_node_item_t *item = start; item < end; item++)
    tight |= HasTightComma(item > start ? Node(reader, item[-1]) : NULL, Node(reader, *item));
  tight &= AnyOptionFind(setting->name) != NULL;
  for (const yaml_node_item_t *item = start; item < end; item++) {
    const yaml_node_t *entry = Node(reader, *item), *word = entry;
    if (entry->type == YAML_SEQUENCE_NODE)
      return Refuse(reader, entry, setting->name, "has a list within a list. Write one list.");
    if (entry->type == YAML_MAPPING_NODE) {
      const yaml_node_pair_t *first = entry->data.mapping.pairs.start;
      if (!ReadWithPrefix(reader, entry, scope)) return false;
      setting->may_be_unknown = true;
      if (first == entry->data.mapping.pairs.top) continue;
      word = Node(reader, first->key);
      if (strncmp(Text(word), "$$", 2) == 0) continue;
    }
    if (!Text(word)[0]) continue;
    const bool blank = tight && item > start &&
                       entry->start_mark.index != Node(reader, item[-1])->end_mark.index + 1;
    if (!AppendWhole(setting->value, sizeof setting->value, ", ",
                     setting->value[0] ? 1 + blank : 0) ||
        !AppendWhole(setting->value, sizeof setting->value, Text(word), SIZE_MAX))
      return Refuse(reader, entry, setting->name, "has too long a value.");
  }
  return true;
}

static bool ReadScalar(Reader *reader, const yaml_node_t *node, Setting *setting) {
  size_t length = node->data.scalar.length;
  const char *text = Text(node);
  const Option *option = AnyOptionFind(setting->name);
  const bool null = node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                    (!strcmp(text, "~") || !strcasecmp(text, "null"));
  if (null && option && option->kind == KIND_PATH) return true;
  if (strlen(text) != length) return Refuse(reader, node, setting->name, "has a zero byte.");
  while (length && text[length - 1] == '\n') length--; /* as after | and > */
  return AppendWhole(setting->value, sizeof setting->value, text, length) ||
         Refuse(reader, node, setting->name, "has too long a value.");
}

static bool ReadMerged(Reader *reader, const yaml_node_t *node, Scope scope) {
  if (node->type != YAML_SEQUENCE_NODE) return ReadMapping(reader, node, scope);
  for (const yaml_node_item_t *item = node->data.sequence.items.start;
       item < node->data.sequence.items.top; item++)
    if (!ReadMapping(reader, Node(reader, *item), scope)) return false;
  return true;
}

static bool ReadPair(Reader *reader, const yaml_node_pair_t *pair, Scope scope) {
  const yaml_node_t *key = Node(reader, pair->key), *value = Node(reader, pair->value);
  if (key->type != YAML_SCALAR_NODE)
    return Refuse(reader, key, "A key", "is not a name. Write each option as name: value.");
  if (strcmp(Text(key), "<<") == 0) return ReadMerged(reader, value, scope);
  const char *name = Text(key) + strspn(Text(key), "-");
  if (strncmp(name, "$$", 2) == 0) {
    if (value->type != YAML_SCALAR_NODE || !strstr((const char *)value->tag, "!include"))
      return true;
    scope = (Scope){.name = "-", .depth = scope.depth};
    name = "options_file_yaml";
  }
  const Scope outer = scope;
  if (!AppendWhole(scope.name, sizeof scope.name, name, SIZE_MAX))
    return Refuse(reader, key, "A name", "is too long.");
  scope.may_be_unknown |= IsRepeated(reader, pair->value);
  if (value->type == YAML_MAPPING_NODE) return ReadWithPrefix(reader, value, scope);

  Setting setting = {.has_variables = true, .may_be_unknown = scope.may_be_unknown};
  memcpy(setting.name, scope.name, sizeof setting.name);
  const bool list = value->type == YAML_SEQUENCE_NODE;
  if (list && NamesMoreOptions(setting.name)) {
    for (const yaml_node_item_t *item = value->data.sequence.items.start;
         item < value->data.sequence.items.top; item++)
      if (Node(reader, *item)->type != YAML_SCALAR_NODE)
        return Refuse(reader, value, setting.name, "takes a file, or a list of files.");
      else if (!ReadPair(reader, &(yaml_node_pair_t){pair->key, *item}, outer))
        return false;
    return true;
  }
  return (list ? ReadList(reader, value, scope, &setting) : ReadScalar(reader, value, &setting)) &&
         Store(reader, key, &setting);
}

static bool ReadMapping(Reader *reader, const yaml_node_t *node, Scope scope) {
  if (node->type == YAML_SCALAR_NODE && !Text(node)[0]) return true;
  if (node->type != YAML_MAPPING_NODE)
    return Refuse(reader, node, "The YAML",
                  "names no option. Write each as name: value, with a blank after the colon and "
                  "no dash.");
  if (++scope.depth > MAX_DEPTH)
    return Refuse(reader, node, "The YAML", "is nested too deep, or an alias holds itself.");
  for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
       pair < node->data.mapping.pairs.top; pair++) {
    if (++reader->pairs > MAX_PAIRS)
      return Refuse(reader, node, "The YAML", "has too many options.");
    if (!ReadPair(reader, pair, scope)) return false;
  }
  return true;
}

static bool RefuseSyntax(Source *source, const yaml_parser_t *parser, const char *text) {
  if (parser->error == YAML_MEMORY_ERROR) return OUT_OF_MEMORY(source);
  const bool bytes = parser->error == YAML_READER_ERROR;
  /* A quote or a bracket that is never closed is found far below the line that opens it. */
  const bool open =
      parser->context && (strstr(parser->context, "flow") || strstr(parser->context, "quoted") ||
                          strstr(parser->context, "simple key"));
  size_t line = bytes ? 0 : (open ? parser->context_mark : parser->problem_mark).line;
  for (size_t i = 0; bytes && i < parser->problem_offset && text[i]; i++) line += text[i] == '\n';
  for (size_t i = 0; i < line && strchr(text, '\n'); i++) text = strchr(text, '\n') + 1;
  const char *advice = "Write each option as name: value, and a list as [1, 2, 3].";
  if (text[strspn(text, " ")] == '\t')
    advice = "The line starts with a tab: YAML allows only blanks.";
  if (strncmp(text, "```", 3) == 0) advice = "Remove the lines with ```, which are Markdown.";
  if (bytes) advice = "Save it as plain text in UTF-8.";
  SourceMoveTo(source, line + 1);
  return REFUSE(source, "The YAML%s cannot be read: %s%s%s. %s", source->place, parser->problem,
                open ? " " : "", open ? parser->context : "", advice);
}

bool SourceReadYaml(Source *source, const char *text) {
  Reader reader = {.source = source};
  yaml_parser_t parser;
  if (source->precedence > FROM_YAML) source->precedence = FROM_YAML;
  if (!yaml_parser_initialize(&parser)) return OUT_OF_MEMORY(source);
  yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
  bool ok = true;
  for (bool more = true; ok && more;) {
    ok = yaml_parser_load(&parser, &reader.document) || RefuseSyntax(source, &parser, text);
    if (!ok) break;
    const yaml_node_t *root = yaml_document_get_root_node(&reader.document);
    more = root != NULL;
    ok = !root || ReadMapping(&reader, root, (Scope){.name = "-"});
    yaml_document_delete(&reader.document);
  }
  yaml_parser_delete(&parser);
  return ok;
}
