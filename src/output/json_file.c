#include "json_file.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "phason/base/text_file.h"

static const char BLANKS[] = " \t\n";

static bool StartsWith(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

/* Takes the opening quote, and gives what follows the closing one. */
static const char *SkipString(const char *at) {
  for (at++; *at && *at != '"' && *at != '\n'; at++) at += *at == '\\' && at[1];
  return at + (*at == '"');
}

/* The opening quote of the next key, or NULL. */
static const char *NextKey(const char *at) {
  while ((at = strchr(at, '"'))) {
    const char *end = SkipString(at);
    if (end[strspn(end, BLANKS)] == ':') return at;
    at = end;
  }
  return NULL;
}

static int LineAt(const char *text, const char *place) {
  int line = 1;
  for (; text < place; text++) line += *text == '\n';
  return line;
}

static void MakeMinusSignsPlain(char *text) {
  char *to = text;
  for (const char *from = text; *from;) {
    const bool minus = StartsWith(from, "\u2212") || StartsWith(from, "\u2013");
    const size_t length = *from == '"' ? (size_t)(SkipString(from) - from) : 1;
    memmove(to, minus ? "-" : from, length);
    to += length;
    from += minus ? strlen("\u2212") : length;
  }
  *to = '\0';
}

/* What to mend, for the slips that the parser's own words do not explain. It stopped at `end`. */
static const char *Advice(const char *text, const char *end) {
  const char *word = end, *before = end - (end > text);
  while (word > text && !strchr(" \t\n,:[{", word[-1])) word--;
  while (before > text && strchr(BLANKS, before[-1])) before--;
  if (isdigit((unsigned char)*word) && word - text >= 2 && word[-1] == ',' &&
      isdigit((unsigned char)word[-2]))
    return "Write a decimal point, not a decimal comma, and no commas between thousands.";
  if (before > text && before[-1] == ',' && *before && strchr("]}", *before))
    return "Drop the comma before the closing bracket.";
  if (!text[strspn(text, BLANKS)]) return "The file is empty.";
  if (*word == '`') return "Remove the lines of backquotes around it.";
  if (strncasecmp(word, "na", 2) == 0)
    return "Write a number, or leave an unknown value's key out.";
  if (*word == '/' || *word == '#') return "JSON has no comments. Put the text under a key note.";
  if (*word == '\'' || StartsWith(word, "\u201c") || StartsWith(word, "\u2018") ||
      StartsWith(word, "\u201e"))
    return "Write keys and text between straight double quotes.";
  if (strncasecmp(word + (*word == '-'), "inf", 3) == 0 || StartsWith(word, "\u221e"))
    return "Write null for an infinite value.";
  if (*word && strchr("+-.0123456789", *word))
    return "Write numbers as 0.5 or -1.2e-3, with commas between, and errors under the key error.";
  return "Check the quotes, commas and brackets there.";
}

static void ExplainSyntax(JsonFile *file, const json_error_t *error) {
  const char *end = file->text + PetscMin((size_t)error->position, strlen(file->text)), *key = NULL;
  for (const char *at = NextKey(file->text); at && at < end; at = NextKey(SkipString(at))) key = at;
  const Text name = key ? TextFormat("%.*s", (int)(SkipString(key) - key), key) : (Text){""};
  const enum json_error_code code = json_error_code(error);
  file->fault_line = PetscMax(error->line, 1);
  if (code == json_error_duplicate_key)
    file->fault = TextFormat("The key %s is given twice. Keep one.", name.text);
  else if (code == json_error_invalid_utf8)
    file->fault = TextFormat("It is not text in UTF-8 or UTF-16. Save it as UTF-8.");
  else if (code == json_error_end_of_input_expected)
    file->fault = TextFormat("More follows the closing bracket. A file holds one run's results.");
  else
    file->fault = TextFormat("It is not JSON%s%s (%s). %s", key ? " after the key " : "", name.text,
                             error->text, Advice(file->text, end));
}

bool JsonFileRead(const char *path, JsonFile *file) {
  StringBuffer bytes;
  json_error_t error;
  const char *reason = "";
  *file = (JsonFile){path, .fault_line = 1};
  file->unreadable = !StringBufferLoad(&bytes, path);
  if (file->unreadable)
    reason = strerror(errno);
  else
    file->text = TextDecode(bytes.text, bytes.size, &reason);
  StringBufferFree(&bytes);
  if (!file->text) {
    file->fault = TextFormat("%s.", reason);
    return false;
  }
  MakeMinusSignsPlain(file->text);
  file->tree = json_loads(file->text, JSON_REJECT_DUPLICATES, &error);
  if (!file->tree) ExplainSyntax(file, &error);
  return file->tree != NULL;
}

/* Counts the keys in the order of the text, which objects keep, up to the one that is sought. */
// NOLINTNEXTLINE(misc-no-recursion): the parser limits the depth
static bool CountKeys(json_t *tree, const json_t *object, const char *sought, int *count) {
  const char *key = NULL;
  json_t *value = NULL;
  if (tree == object && !json_object_get(object, sought)) return true;
  for (size_t i = 0; i < json_array_size(tree); i++)
    if (CountKeys(json_array_get(tree, i), object, sought, count)) return true;
  json_object_foreach(tree, key, value) {
    ++*count;
    if ((tree == object && strcmp(key, sought) == 0) || CountKeys(value, object, sought, count))
      return true;
  }
  return false;
}

int JsonFileLine(const JsonFile *file, const json_t *object, const char *key) {
  const char *place = file->text + strspn(file->text, BLANKS);
  int count = 0;
  (void)CountKeys(file->tree, object, key, &count);
  for (const char *at = NextKey(place); at && count > 0; at = NextKey(SkipString(at)), count--)
    place = at;
  return LineAt(file->text, place);
}

void JsonFileFree(JsonFile *file) {
  free(file->text);
  json_decref(file->tree);
  *file = (JsonFile){0};
}
