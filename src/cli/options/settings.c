#include "settings.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "table.h"
#include "text_file.h"

enum { MAX_FILE_DEPTH = 8 };

/* Options that are read in one go: the command line, the environment or a line of a file. */
typedef struct {
  Settings *settings;
  const char *file; /* or NULL */
  int depth;
  char place[SETTING_PLACE_SIZE];
  char prefix[SETTING_NAME_SIZE]; /* from PETSc's -prefix_push; each starts with a blank */
} Source;

#define REFUSE(source, ...)                                                                        \
  DEFER_FAILURE(&(source)->settings->failure, PETSC_ERR_USER_INPUT, __VA_ARGS__)

bool SettingIsName(const char *word) {
  if (word[0] != '-') return false;
  if (word[1] == '-') word++;
  char *end = NULL;
  (void)strtod(word, &end); /* -inf and -nan are values, and -info is not */
  return isalpha((unsigned char)word[1]) &&
         (end == word || isalnum((unsigned char)*end) || *end == '_');
}

const Setting *SettingsFind(const Settings *settings, const char *name) {
  for (int i = 0; i < settings->count; i++)
    if (strcasecmp(settings->list[i].name, name) == 0) return &settings->list[i];
  return NULL;
}

/* Appends at most `most` bytes of `more`, or is false if they do not fit. */
static bool Append(char *text, size_t size, const char *more, size_t most) {
  const size_t used = strlen(text), length = most < strlen(more) ? most : strlen(more);
  if (used + length >= size) return false;
  memcpy(text + used, more, length);
  text[used + length] = '\0';
  return true;
}

static bool EndsWith(const char *text, const char *end) {
  return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

static bool TakesCommas(const Option *option) {
  return option && (option->kind == KIND_LIST || option->kind == KIND_REALS);
}

/* Whether `word` goes on with a value that the shell has split, as in 8/5 x 5/3 or 1, 2, 3. */
static bool Continues(const Option *option, const char *value, const char *word) {
  static const char *const joints[] = {"x", "X", "\xC3\x97", "/", NULL};
  if (TakesCommas(option)) return EndsWith(value, ",") || word[0] == ',';
  for (const char *const *joint = joints; option && option->kind == KIND_BASE && *joint; joint++)
    if (EndsWith(value, *joint) || strncmp(word, *joint, strlen(*joint)) == 0) return true;
  return false;
}

/* Reads the option that words[0] names, and returns how many words it took, or 0 if too long. */
static int ReadSetting(int count, char *const *words, Setting *setting) {
  const char *name = words[0] + (words[0][1] == '-'), *equals = strchr(name, '=');
  bool fits = Append(setting->name, sizeof setting->name, name, strcspn(name, "="));
  if (equals) fits &= Append(setting->value, sizeof setting->value, equals + 1, SIZE_MAX);
  if (strcmp(setting->name, "-h") == 0)
    (void)snprintf(setting->name, sizeof setting->name, "-help");
  const Option *option = AnyOptionFind(setting->name);
  int taken = 1;
  for (; taken < count && !SettingIsName(words[taken]); taken++) {
    const bool first = taken == 1 && !equals;
    if (!first && !Continues(option, setting->value, words[taken])) break;
    if (!first) fits &= Append(setting->value, sizeof setting->value, " ", 1);
    fits &= Append(setting->value, sizeof setting->value, words[taken], SIZE_MAX);
  }
  return fits ? taken : 0;
}

int SettingsGatherOperands(int most, int count, char **words) {
  int operands = 0;
  for (int i = 0, taken = 1; i < count && taken && operands < most; i += taken) {
    char *word = words[i];
    taken = SettingIsName(word) ? ReadSetting(count - i, words + i, &(Setting){0}) : 1;
    if (SettingIsName(word)) continue;
    for (int before = i; before > operands; before--) words[before] = words[before - 1];
    words[operands++] = word;
  }
  return operands;
}

/* Takes the place of an earlier setting of the same name. */
static bool SetOption(const Source *source, const Setting *setting) {
  Settings *settings = source->settings;
  const Setting *earlier = SettingsFind(settings, setting->name);
  if (!earlier && settings->count == SETTINGS_MAX_COUNT)
    return REFUSE(source, "There are more than %d different options. Remove some.",
                  SETTINGS_MAX_COUNT);
  settings->list[earlier ? earlier - settings->list : settings->count++] = *setting;
  return true;
}

/* Follows PETSc's -prefix_push and -prefix_pop, and stores any other option under those prefixes.
 */
static bool SetOptionWithPrefix(Source *source, Setting *setting) {
  char *prefix = source->prefix, *last = strrchr(prefix, ' '), name[SETTING_NAME_SIZE] = "-";
  if (strcasecmp(setting->name, "-prefix_pop") == 0) {
    if (last) *last = '\0';
    return last || REFUSE(source, "-prefix_pop%s has no -prefix_push before it.", source->place);
  }
  const bool push = strcasecmp(setting->name, "-prefix_push") == 0;
  bool fits = !push || (Append(prefix, sizeof source->prefix, " ", 1) &&
                        Append(prefix, sizeof source->prefix, setting->value, SIZE_MAX));
  for (const char *at = prefix; *at; at++) fits &= Append(name, sizeof name, at, *at != ' ');
  if (!fits || !Append(name, sizeof name, setting->name + 1, SIZE_MAX))
    return REFUSE(source, "The prefix of %s%s is too long.", setting->name, source->place);
  memcpy(setting->name, name, sizeof name);
  return push || SetOption(source, setting);
}

static void NoteStray(const Source *source, const char *word, const char *before) {
  const char *advice = "Options start with a plain dash, and the command comes first.";
  if (before[0])
    advice = "An option starts with a plain dash and has one value: quote one with blanks.";
  if (TakesCommas(AnyOptionFind(before))) advice = "Put commas between the numbers of a list.";
  DeferError(&source->settings->stray, PETSC_ERR_USER_INPUT,
             "\"%s\"%s%s%s belongs to no option. %s", word, before[0] ? " after " : "", before,
             source->place, advice);
}

static bool ReadFile(const Source *parent, Setting *setting);

/* A file reads another where it names it. Elsewhere a first pass reads the files, so that the
 * options beside them win. */
static bool ReadWords(Source *source, int count, char *const *words) {
  for (int pass = source->file ? 2 : 1; pass <= 2; pass++) {
    Setting setting = {0};
    for (int i = 0, taken = 1; i < count; i += taken) {
      taken = 1;
      if (!SettingIsName(words[i])) {
        NoteStray(source, words[i], setting.name);
        continue;
      }
      setting = (Setting){0};
      memcpy(setting.place, source->place, sizeof setting.place);
      taken = ReadSetting(count - i, words + i, &setting);
      if (!taken)
        return REFUSE(source, "The option %.40s%s, or its value, is too long.", words[i],
                      source->place);
      const bool file = strcasecmp(setting.name, "-options_file") == 0 ||
                        strcasecmp(setting.name, "-options_file_yaml") == 0;
      if (file && (pass == 1 || source->file) && !ReadFile(source, &setting)) return false;
      if (!file && pass == 2 && !SetOptionWithPrefix(source, &setting)) return false;
    }
  }
  return true;
}

static bool ReadLine(Source *source, const char *text, size_t length) {
  char *line = strndup(text, length), **words = calloc(length / 2 + 1, sizeof *words);
  bool ok = (line && words) || DEFER_FAILURE(&source->settings->failure, PETSC_ERR_MEM,
                                             "There is no memory left for the options.");
  const int count = ok ? TextSplitWords(line, words) : 0;
  if (count < 0) ok = REFUSE(source, "A quote%s is never closed.", source->place);
  ok = ok && ReadWords(source, count, words);
  free((void *)words);
  free(line);
  return ok;
}

static bool ReadFile(const Source *parent, Setting *setting) {
  char *path = setting->value, beside[PATH_MAX] = "";
  Source source = {.settings = parent->settings, .file = path, .depth = parent->depth + 1};
  if (!path[0])
    return REFUSE(parent, "%s%s needs a value. Write %s FILE.", setting->name, parent->place,
                  setting->name);
  if (source.depth > MAX_FILE_DEPTH)
    return REFUSE(parent,
                  "Options files are nested more than %d deep%s. Check whether one names itself.",
                  MAX_FILE_DEPTH, parent->place);

  /* A file that another names is looked for in the working folder, as PETSc does, then beside it.
   */
  const char *slash = parent->file ? strrchr(parent->file, '/') : NULL, *reason = NULL;
  if (slash && path[0] != '/' && access(path, F_OK) != 0 &&
      Append(beside, sizeof beside, parent->file, (size_t)(slash + 1 - parent->file)) &&
      Append(beside, sizeof beside, path, SIZE_MAX) && access(beside, F_OK) == 0)
    memcpy(path, beside, sizeof beside);
  char *text = TextFileRead(path, &reason);
  if (!text)
    return REFUSE(parent, "Cannot read the options file %s%s: %s.", path, parent->place, reason);

  /* YAML is left to PETSc, which knows it by the same endings. */
  if (EndsWith(path, ".yaml") || EndsWith(path, ".yml"))
    (void)snprintf(setting->name, sizeof setting->name, "-options_file_yaml");
  const bool yaml = strcasecmp(setting->name, "-options_file_yaml") == 0;
  bool ok = !yaml || SetOption(&source, setting);
  const char *line = text;
  for (int number = 1; ok && !yaml && *line; number++) {
    const size_t length = strcspn(line, "\n");
    (void)snprintf(source.place, sizeof source.place, " (line %d of %.200s)", number, path);
    ok = ReadLine(&source, line, length);
    line += length + (line[length] == '\n');
  }
  free(text);
  return ok;
}

bool SettingsRead(const char *environment, int count, char *const *words, Settings *settings) {
  Source variable = {.settings = settings, .place = " (in PETSC_OPTIONS)"};
  Source command_line = {.settings = settings};
  return (!environment || ReadLine(&variable, environment, strlen(environment))) &&
         ReadWords(&command_line, count, words);
}
