#include "settings.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "options.h"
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

typedef enum { TAKE_FILES = 1, TAKE_OTHERS = 2, TAKE_ALL = 3 } Take;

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

static bool Append(char *text, size_t size, const char *more, size_t length) {
  const size_t used = strlen(text);
  if (used + length >= size) return false;
  memcpy(text + used, more, length);
  text[used + length] = '\0';
  return true;
}

static bool EndsWith(const char *text, const char *end) {
  return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

/* Whether `word` goes on with a value that the shell has split, as in 8/5 x 5/3 or 1, 2, 3. */
static bool Continues(const Option *option, const char *value, const char *word) {
  static const char *const base_joints[] = {"x", "X", "\xC3\x97", "/", NULL};
  static const char *const list_joints[] = {",", NULL};
  if (!option || (option->kind != OPTION_BASE && option->kind != OPTION_LIST)) return false;
  for (const char *const *joint = option->kind == OPTION_BASE ? base_joints : list_joints; *joint;
       joint++)
    if (EndsWith(value, *joint) || strncmp(word, *joint, strlen(*joint)) == 0) return true;
  return false;
}

/* Reads the option that words[0] names, and returns how many words it took, or 0 if too long. */
static int ReadSetting(int count, char *const *words, Setting *setting) {
  const char *name = words[0] + (words[0][1] == '-'), *equals = strchr(name, '=');
  bool fits = Append(setting->name, sizeof setting->name, name, strcspn(name, "="));
  if (equals) fits &= Append(setting->value, sizeof setting->value, equals + 1, strlen(equals + 1));
  if (strcmp(setting->name, "-h") == 0)
    (void)snprintf(setting->name, sizeof setting->name, "-help");
  const Option *option = OptionFind(setting->name);
  int taken = 1;
  for (; taken < count && !SettingIsName(words[taken]); taken++) {
    const bool first = taken == 1 && !equals;
    if (!first && !Continues(option, setting->value, words[taken])) break;
    if (!first) fits &= Append(setting->value, sizeof setting->value, " ", 1);
    fits &= Append(setting->value, sizeof setting->value, words[taken], strlen(words[taken]));
  }
  return fits ? taken : 0;
}

int SettingSpan(int count, char *const *words) {
  const int taken = ReadSetting(count, words, &(Setting){0});
  return taken ? taken : count;
}

static bool Hdf5File(Settings *settings, const Setting *setting) {
  const Setting *earlier = SettingsFind(settings, setting->name);
  if (!earlier && settings->count == SETTINGS_MAX_COUNT)
    return DEFER_FAILURE(&settings->failure, PETSC_ERR_USER_INPUT,
                         "There are more than %d different options. Remove some.",
                         SETTINGS_MAX_COUNT);
  settings->list[earlier ? earlier - settings->list : settings->count++] = *setting;
  return true;
}

/* Keeps an option, under the prefixes that are pushed. */
static bool Keep(Source *source, Setting *setting) {
  char *last = strrchr(source->prefix, ' '), name[SETTING_NAME_SIZE] = "-";
  if (strcasecmp(setting->name, "-prefix_pop") == 0) {
    if (last) *last = '\0';
    return last || DEFER_FAILURE(&source->settings->failure, PETSC_ERR_USER_INPUT,
                                 "-prefix_pop%s has no -prefix_push before it.", source->place);
  }
  const bool push = strcasecmp(setting->name, "-prefix_push") == 0;
  bool fits = !push || (Append(source->prefix, sizeof source->prefix, " ", 1) &&
                        Append(source->prefix, sizeof source->prefix, setting->value,
                               strlen(setting->value)));
  for (const char *at = source->prefix; *at; at++)
    fits &= Append(name, sizeof name, at, *at != ' ');
  if (!fits || !Append(name, sizeof name, setting->name + 1, strlen(setting->name + 1)))
    return DEFER_FAILURE(&source->settings->failure, PETSC_ERR_USER_INPUT,
                         "The prefix of %s%s is too long.", setting->name, source->place);
  memcpy(setting->name, name, sizeof name);
  return push || Hdf5File(source->settings, setting);
}

static void NoteStray(const Source *source, const char *word, const char *before) {
  const Option *option = OptionFind(before);
  const char *advice = "Options start with a plain dash, and the command comes first.";
  if (before[0])
    advice = "An option starts with a plain dash and has one value: quote one with blanks.";
  if (option && option->kind == OPTION_LIST) advice = "Put commas between the numbers of a list.";
  DeferError(&source->settings->stray, PETSC_ERR_USER_INPUT,
             "\"%s\"%s%s%s belongs to no option. %s", word, before[0] ? " after " : "", before,
             source->place, advice);
}

// NOLINTBEGIN(misc-no-recursion): files name files, down to MAX_FILE_DEPTH
static bool ReadFile(const Source *parent, Setting *setting);

static bool ReadWords(Source *source, int count, char *const *words, Take take) {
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
      return DEFER_FAILURE(&source->settings->failure, PETSC_ERR_USER_INPUT,
                           "The option %.40s%s, or its value, is too long.", words[i],
                           source->place);
    const bool file = strcasecmp(setting.name, "-options_file") == 0 ||
                      strcasecmp(setting.name, "-options_file_yaml") == 0;
    if (file && (take & TAKE_FILES) && !ReadFile(source, &setting)) return false;
    if (!file && (take & TAKE_OTHERS) && !Keep(source, &setting)) return false;
  }
  return true;
}

/* In a file, another file is read where it is named. Elsewhere files come first, and so lose. */
static bool ReadInOrder(Source *source, int count, char *const *words) {
  if (source->file) return ReadWords(source, count, words, TAKE_ALL);
  return ReadWords(source, count, words, TAKE_FILES) &&
         ReadWords(source, count, words, TAKE_OTHERS);
}

static bool ReadLine(Source *source, const char *text, size_t length) {
  DeferredError *failure = &source->settings->failure;
  char *line = strndup(text, length), **words = calloc(length / 2 + 1, sizeof *words);
  bool ok = line && words;
  const int count = ok ? TextSplitWords(line, words) : 0;
  if (!ok) DeferError(failure, PETSC_ERR_MEM, "There is no memory left for the options.");
  if (count < 0)
    ok = DEFER_FAILURE(failure, PETSC_ERR_USER_INPUT, "A quote%s is never closed.", source->place);
  ok = ok && ReadInOrder(source, count, words);
  free((void *)words);
  free(line);
  return ok;
}

static bool ReadLines(Source *source, const char *text) {
  for (int number = 1; *text; number++) {
    const size_t length = strcspn(text, "\n");
    (void)snprintf(source->place, sizeof source->place, " (line %d of %.200s)", number,
                   source->file);
    if (!ReadLine(source, text, length)) return false;
    text += length + (text[length] == '\n');
  }
  return true;
}

/* A file that another names is looked for in the working folder, as PETSc does, then beside it. */
static void Locate(const Source *parent, char path[PATH_MAX]) {
  const char *slash = parent->file ? strrchr(parent->file, '/') : NULL;
  char beside[PATH_MAX] = "";
  if (!slash || path[0] == '/' || access(path, F_OK) == 0) return;
  if (Append(beside, sizeof beside, parent->file, (size_t)(slash + 1 - parent->file)) &&
      Append(beside, sizeof beside, path, strlen(path)) && access(beside, F_OK) == 0)
    memcpy(path, beside, sizeof beside);
}

static bool ReadFile(const Source *parent, Setting *setting) {
  Source source = {
      .settings = parent->settings, .file = setting->value, .depth = parent->depth + 1};
  DeferredError *failure = &source.settings->failure;
  if (!setting->value[0])
    return DEFER_FAILURE(failure, PETSC_ERR_USER_INPUT, "%s%s needs a value. Write %s FILE.",
                         setting->name, parent->place, setting->name);
  if (source.depth > MAX_FILE_DEPTH)
    return DEFER_FAILURE(
        failure, PETSC_ERR_USER_INPUT,
        "Options files are nested more than %d deep%s. Check whether one names itself.",
        MAX_FILE_DEPTH, parent->place);
  Locate(parent, setting->value);
  const char *reason = NULL;
  char *text = TextFileRead(source.file, &reason);
  if (!text)
    return DEFER_FAILURE(failure, PETSC_ERR_USER_INPUT, "Cannot read the options file %s%s: %s.",
                         source.file, parent->place, reason);
  /* YAML is left to PETSc, which knows it by the same endings. */
  if (EndsWith(source.file, ".yaml") || EndsWith(source.file, ".yml"))
    (void)snprintf(setting->name, sizeof setting->name, "-options_file_yaml");
  const bool yaml = strcasecmp(setting->name, "-options_file_yaml") == 0;
  const bool ok = yaml ? Hdf5File(source.settings, setting) : ReadLines(&source, text);
  free(text);
  return ok;
}
// NOLINTEND(misc-no-recursion)

bool SettingsRead(const char *environment, int count, char *const *words, Settings *settings) {
  Source variable = {.settings = settings, .place = " (in PETSC_OPTIONS)"};
  Source command_line = {.settings = settings};
  return (!environment || ReadLine(&variable, environment, strlen(environment))) &&
         ReadInOrder(&command_line, count, words);
}
