#include "results_check.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "phason/base/nearest.h"
#include "phason/output/hamiltonian.h"
#include "phason/output/results.h"
#include "results_keys.h"

typedef struct {
  JsonFile *file;
  json_t **warnings;
  DeferredError *deferred;
  bool typed;       /* it names no format */
  bool has_figures; /* a tiling file may have added numbers under any names */
  int axes, kinds;  /* 0 if they are not known */
} Check;

/* An object of the file. */
typedef struct {
  json_t *object;
  const char *name; /* its key, or NULL for the outermost */
  const ResultsKey *keys;
  bool errors; /* it holds the errors of those keys */
} Scope;

/* An entropy of zero may come out this far below. */
static const double rounding = 1e-7;

static Text KeyName(const Scope *scope, const char *key) {
  return scope->name ? TextFormat("\"%s\" in \"%s\"", key, scope->name) : TextFormat("\"%s\"", key);
}

PETSC_ATTRIBUTE_FORMAT(4, 5)
static bool Refuse(const Check *check, const Scope *scope, const char *key, const char *format,
                   ...) {
  char cause[2 * TILING_MESSAGE_SIZE];
  FORMAT_ARGUMENTS(cause, format);
  return DEFER_FAILURE(check->deferred, PETSC_ERR_USER_INPUT, "%s, line %d: The key %s %s",
                       check->file->path, JsonFileLine(check->file, scope->object, key),
                       KeyName(scope, key).text, cause);
}

static void Warn(const Check *check, const Scope *scope, const char *key, const char *cause) {
  char text[PATH_MAX + 2 * sizeof(Text)] = "";
  TextAppend(text, sizeof text, "%s, line %d: the key %s %s", check->file->path,
             JsonFileLine(check->file, scope->object, key), KeyName(scope, key).text, cause);
  ValueAppend(check->warnings, ValueText(text));
}

/* This key, or at the end of a list the first of its continuation. NULL after the last. */
static const ResultsKey *KeyFrom(const ResultsKey *key) {
  while (key && !key->name) key = key->members;
  return key;
}

static const ResultsKey *FindKey(const Scope *scope, const char *name) {
  for (const ResultsKey *key = KeyFrom(scope->keys); key; key = KeyFrom(key + 1))
    if (strcmp(key->name, name) == 0 && (!scope->errors || key->rules & KEY_MEASURED)) return key;
  return NULL;
}

static const char *Describe(const json_t *value) {
  if (json_is_string(value)) return "text in quotes";
  if (json_is_number(value)) return json_is_integer(value) ? "a number" : "a decimal number";
  if (json_is_boolean(value)) return json_is_true(value) ? "true" : "false";
  return json_is_array(value) ? "a list" : json_is_object(value) ? "an object" : "null";
}

static bool CheckNumber(const Check *check, const Scope *scope, const ResultsKey *key,
                        const json_t *value) {
  const double number = json_number_value(value);
  const bool nullable =
      scope->errors || key->rules & KEY_NULLABLE || (!check->typed && key->rules & KEY_MEASURED);
  if (json_is_null(value) && nullable) return true;
  if (!json_is_number(value))
    return Refuse(check, scope, key->name, "has %s where a number belongs, such as 0.25%s.",
                  Describe(value), nullable ? ", or null for an infinite one" : "");
  if (scope->errors)
    return number >= 0 ||
           Refuse(check, scope, key->name, "has %g, and an error cannot be negative.", number);
  if (check->typed && key->rules & KEY_POSITIVE && number <= 0)
    return Refuse(check, scope, key->name, "has %g, and must be above zero.", number);
  if (check->typed && key->rules & KEY_NOT_NEGATIVE && number < -rounding)
    return Refuse(check, scope, key->name, "has %g, and cannot be negative.", number);
  return true;
}

static bool CheckNumbers(const Check *check, const Scope *scope, const ResultsKey *key,
                         const json_t *list) {
  const int count = (int)json_array_size(list);
  const bool by_kind = key->length == PER_KIND, by_tiling = key->length < 0;
  const int length = !by_tiling ? key->length : by_kind ? check->kinds : check->axes;
  const int most = length      ? length
                   : by_kind   ? TILING_MAX_KINDS
                   : by_tiling ? TILING_MAX_AXES
                               : INT_MAX;
  /* A base has at most two sides, and the zeros after their strains may be left out. */
  const int least = key->length == PER_SIDE ? PetscMin(length, 2)
                    : by_tiling || length   ? length
                                            : 1;
  const Text wanted = length      ? TextFormat("%d number%s", length, length == 1 ? "" : "s")
                      : by_tiling ? TextFormat("at most %d numbers", most)
                                  : TextFormat("numbers");
  const char *each = !by_tiling ? ""
                     : by_kind  ? ", one for each kind of cell"
                                : ", one for each axis";
  if (!json_is_array(list))
    return Refuse(check, scope, key->name, "has %s. It needs a list of %s in square brackets%s.",
                  Describe(list), wanted.text, each);
  if (count < least || count > most)
    return Refuse(check, scope, key->name, "has %d entr%s. It needs %s%s.%s", count,
                  count == 1 ? "y" : "ies", wanted.text, each,
                  count > most ? " A decimal comma splits a number in two: write a point." : "");
  for (int i = 0; i < count; i++)
    if (!CheckNumber(check, scope, key, json_array_get(list, (size_t)i))) return false;
  return true;
}

static bool CheckText(const Check *check, const Scope *scope, const ResultsKey *key,
                      const json_t *value) {
  const char *text = json_string_value(value);
  if (!text)
    return Refuse(check, scope, key->name, "has %s. It needs text in quotes.", Describe(value));
  if (!key->words || (!strchr(text, ' ') && strstr(key->words, TextFormat(" %s ", text).text)))
    return true;
  return Refuse(check, scope, key->name, "has \"%s\". Write one of:%.*s.",
                TextFormat("%s", text).text, (int)strlen(key->words) - 1, key->words);
}

/* Unknown keys that look like slips are refused. Later releases may add keys to what they write. */
static bool CheckUnknown(const Check *check, const Scope *scope, const char *name,
                         const json_t *value) {
  const bool single = !json_is_array(value) && !json_is_object(value);
  const char *meant = ResultsKeyForSynonym(name);
  Nearest nearest = {.typed = name};
  if (check->has_figures && (json_is_number(value) || json_is_null(value))) return true;
  for (const ResultsKey *key = KeyFrom(scope->keys); key; key = KeyFrom(key + 1))
    if (key->holds != HOLDS_ANYTHING && FindKey(scope, key->name) &&
        !json_object_get(scope->object, key->name))
      NearestConsider(&nearest, key->name, check->typed && !json_is_string(value));
  if (!meant || !FindKey(scope, meant)) meant = nearest.best;
  if (meant) return Refuse(check, scope, name, "is unknown. Did you mean \"%s\"?", meant);
  if (check->typed && (!single || scope->errors))
    return Refuse(check, scope, name, "is unknown, so its values would be lost. Remove it.");
  Warn(check, scope, name, "is unknown, and is not used");
  return true;
}

static bool CheckObject(const Check *check, const Scope *scope);

// NOLINTNEXTLINE(misc-no-recursion): as deep as the lists of keys
static bool CheckEntries(const Check *check, const Scope *scope, const ResultsKey *key,
                         const json_t *list) {
  const bool rows = key->holds == HOLDS_ROWS;
  bool sound = json_is_array(list);
  for (size_t i = 0; sound && i < json_array_size(list); i++) {
    json_t *entry = json_array_get(list, i);
    sound = rows ? CheckNumbers(check, scope, key, entry)
                 : json_is_object(entry) &&
                       CheckObject(check, &(Scope){entry, key->name, .keys = key->members});
  }
  return sound || Refuse(check, scope, key->name, "needs a list of %s.", rows ? "rows" : "objects");
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the lists of keys
static bool CheckValue(const Check *check, const Scope *scope, const ResultsKey *key,
                       json_t *value) {
  const char *name = key->name;
  const bool errors = strcmp(name, "error") == 0;
  switch (key->holds) {
  case HOLDS_TEXT:
    /* The first release let a figure take this name. */
    if (check->has_figures && json_is_number(value) && strcmp(name, "searched") == 0) return true;
    return CheckText(check, scope, key, value);
  case HOLDS_FLAG:
    return json_is_boolean(value) ||
           Refuse(check, scope, name, "has %s. Write true or false.", Describe(value));
  case HOLDS_WHOLE:
    return (json_is_number(value) && ValueRead(value) == floor(ValueRead(value))) ||
           Refuse(check, scope, name, "has %s. It needs a whole number.", Describe(value));
  case HOLDS_NUMBER:
    return CheckNumber(check, scope, key, value);
  case HOLDS_NUMBERS:
    return CheckNumbers(check, scope, key, value);
  case HOLDS_OBJECT:
    if (!json_is_object(value))
      return Refuse(check, scope, name, "has %s. It needs keys and their values in braces.",
                    Describe(value));
    return !(errors || key->members) ||
           CheckObject(check, &(Scope){value, name, errors ? scope->keys : key->members, errors});
  case HOLDS_ROWS:
  case HOLDS_OBJECTS:
    return CheckEntries(check, scope, key, value);
  default:
    return true;
  }
}

static bool Need(const Check *check, const Scope *scope, const char *name) {
  return json_object_get(scope->object, name) || Refuse(check, scope, name, "is missing. Add it.");
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the lists of keys
static bool CheckObject(const Check *check, const Scope *scope) {
  const char *name = NULL;
  json_t *value = NULL;
  json_object_foreach(scope->object, name, value) {
    const ResultsKey *key = FindKey(scope, name);
    if (!(key ? CheckValue(check, scope, key, value) : CheckUnknown(check, scope, name, value)))
      return false;
  }
  for (const ResultsKey *key = KeyFrom(scope->keys); key && !scope->errors; key = KeyFrom(key + 1))
    if (key->rules & KEY_NEEDED && !Need(check, scope, key->name)) return false;
  return true;
}

/* A sampled value with no error would weigh as an exact one. */
static bool CheckState(const Check *check, const Scope *top, bool sampled) {
  static const char *const needed[] = {"entropy_per_volume", "strain", "stiffness"};
  const Scope errors = {json_object_get(top->object, "error"), .name = "error"};
  const bool elastic = strchr(ValueReadText(top->object, "base"), '/');
  if (json_is_false(json_object_get(top->object, "finished"))) return true;
  for (int i = 0; i < (elastic ? 3 : 1); i++) {
    if (!Need(check, top, needed[i])) return false;
    if (sampled && !json_object_get(errors.object, needed[i]))
      return Refuse(check, errors.object ? &errors : top, errors.object ? needed[i] : "error",
                    "is missing. Sampled results need the error of \"%s\".", needed[i]);
  }
  for (const ResultsKey *key = KeyFrom(top->keys); key && errors.object; key = KeyFrom(key + 1))
    if (key->rules & KEY_MEASURED && json_object_get(top->object, key->name) &&
        !json_object_get(errors.object, key->name))
      Warn(check, top, key->name, "has no error, and counts as exact");
  return true;
}

static bool Set(const Check *check, const char *key, json_t *value) {
  return json_object_set_new(check->file->tree, key, value) == 0 ||
         DEFER_FAILURE(check->deferred, PETSC_ERR_MEM, "There is no memory left to read %s.",
                       check->file->path);
}

static bool SetDefault(const Check *check, const char *key, json_t *value) {
  if (!json_object_get(check->file->tree, key)) return Set(check, key, value);
  json_decref(value);
  return true;
}

static bool CompleteFromShape(const Check *check, const TilingShape *shape) {
  return Set(check, "tiling", json_string(shape->name)) &&
         Set(check, "base", json_string(shape->base)) &&
         SetDefault(check, "area", ValueNumber(shape->area)) &&
         SetDefault(check, "base_strain", ValueNumbers(shape->base_strain, shape->axes)) &&
         (!shape->content ||
          (Set(check, "dimension", json_integer(shape->dimension)) &&
           SetDefault(check, "tiling_content", json_sprintf("%016" PRIx64, shape->content))));
}

/* Without a tiling to ask, the first list of each kind sets the length of the others. */
static void FindLengths(Check *check, const Tiling *tiling) {
  const json_t *tree = check->file->tree;
  const size_t axes = json_array_size(json_object_get(tree, "strain"));
  const size_t kinds = json_array_size(json_object_get(tree, "tile_names"));
  const bool built_in = strcmp(ValueReadText(tree, "tiling"), TILING_BUILT_IN) == 0 &&
                        !json_object_get(tree, "tiling_content");
  const bool icosahedral = built_in || strchr(ValueReadText(tree, "base"), '/');
  check->axes = tiling                    ? tiling->shape.axes
                : icosahedral             ? 3
                : axes <= TILING_MAX_AXES ? (int)axes
                                          : 0;
  check->kinds = tiling ? tiling->shape.kinds : kinds <= TILING_MAX_KINDS ? (int)kinds : 0;
}

/* Results of one tiling on one base. Those that give the base's area and strain may be of a tiling
 * that phason does not know. */
static bool CheckOnBase(Check *check, const Scope *top, const char *command) {
  const json_t *tree = top->object;
  const TilingRequest request = {.name = ValueReadText(tree, "tiling"),
                                 .base = ValueReadText(tree, "base")};
  const bool chains = strcmp(command, "mc") == 0;
  const bool box = chains || strcmp(command, "cubes") == 0, sample = strcmp(command, "sample") == 0;
  const bool sized = box || (json_object_get(tree, "area") && json_object_get(tree, "base_strain"));
  char message[TILING_MESSAGE_SIZE] = "";
  Tiling *tiling = NULL;
  if (!sized || (check->typed && !check->has_figures))
    (void)TilingCreate(&request, &tiling, message);
  FindLengths(check, tiling);
  bool ok = CheckObject(check, top) && Need(check, top, "tiling") && Need(check, top, "base");
  if (ok && !tiling && !sized) {
    const bool known = !strcmp(request.name, TILING_BUILT_IN) || TilingShippedText(request.name);
    if (!known) TilingListNames(message);
    ok = known ? Refuse(check, top, "base", "will not do: %s", message)
               : Refuse(check, top, "tiling",
                        "has \"%s\". Write one of %s, or add \"area\" and \"base_strain\".",
                        request.name, message);
  }
  if (ok && sample && strcmp(ValueReadText(tree, "method"), "exact") == 0)
    ok = Refuse(check, top, "method", "has \"exact\", and the command sample gives \"sampled\".");
  if (ok && !chains)
    ok = CheckState(check, top, sample || !strcmp(ValueReadText(tree, "method"), "sampled"));
  ok = ok && (!tiling || CompleteFromShape(check, &tiling->shape)) &&
       (!sample || SetDefault(check, "method", json_string("sampled"))) &&
       SetDefault(check, "mu", ValueNumbers((Field){0}.mu, check->axes)) &&
       SetDefault(check, "cell_energy", ValueNumbers((Field){0}.tile_energy, check->kinds));
  TilingDestroy(&tiling);
  return ok;
}

bool ResultsCheck(JsonFile *file, json_t **warnings, DeferredError *deferred) {
  json_t *tree = file->tree, *named = json_object_get(tree, "command");
  Check check = {file, warnings, deferred, .typed = !json_object_get(tree, "format"),
                 .has_figures = json_object_get(tree, "tiling_content") != NULL};
  Scope top = {tree, .keys = COMMON_KEYS};
  if (named && !CheckText(&check, &top, FindKey(&top, "command"), named)) return false;
  const char *command = named ? json_string_value(named) : "solve";
  top.keys = ResultsKeysOf(command);
  if (!top.keys) return true;
  if (strcmp(command, "fit") == 0 || strcmp(command, "scatter") == 0)
    return CheckObject(&check, &top);
  return CheckOnBase(&check, &top, command);
}
