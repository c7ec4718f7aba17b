#include "settings.h"

#include <ctype.h>
#include <fnmatch.h>
#include <string.h>
#include <strings.h>

#include "phason/base/text_file.h"
#include "phason/base/utf8.h"
#include "source.h"
#include "table.h"
#include "values.h"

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

bool AppendWhole(char *text, size_t size, const char *more, size_t most) {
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
  return option &&
         (option->kind == KIND_LIST || option->kind == KIND_REALS || option->kind == KIND_CHOICES);
}

/* Whether `word` goes on with a value that the shell has split, as in 8/5 x 5/3 or 1, 2, 3. */
static bool Continues(const Option *option, const char *value, const char *word) {
  static const char *const joints[] = {"x", "X", "\xC3\x97", "/", NULL};
  if (TakesCommas(option)) return EndsWith(value, ",") || word[0] == ',';
  if (option && (option->kind == KIND_SECONDS || option->kind == KIND_BYTES))
    return QuantityGoesOn(value, word);
  for (const char *const *joint = joints; option && option->kind == KIND_BASE && *joint; joint++)
    if (EndsWith(value, *joint) || strncmp(word, *joint, strlen(*joint)) == 0) return true;
  return false;
}

/* Reads the option that words[0] names, and returns how many words it took, or 0 if too long. */
static int ReadSetting(int count, char *const *words, Setting *setting) {
  const char *name = words[0] + (words[0][1] == '-'), *equals = strchr(name, '=');
  bool fits = AppendWhole(setting->name, sizeof setting->name, name, strcspn(name, "="));
  if (equals) fits &= AppendWhole(setting->value, sizeof setting->value, equals + 1, SIZE_MAX);
  if (strcmp(setting->name, "-h") == 0)
    (void)snprintf(setting->name, sizeof setting->name, "-help");
  const Option *option = AnyOptionFind(setting->name);
  int taken = 1;
  for (; taken < count && !SettingIsName(words[taken]); taken++) {
    const bool first = taken == 1 && !equals;
    if (!first && !Continues(option, setting->value, words[taken])) break;
    if (!first) fits &= AppendWhole(setting->value, sizeof setting->value, " ", 1);
    fits &= AppendWhole(setting->value, sizeof setting->value, words[taken], SIZE_MAX);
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

bool SourceSet(const Source *source, const Setting *setting) {
  Settings *settings = source->settings;
  const Option *option = AnyOptionFind(setting->name);
  if (option && option->kind == KIND_QUERY && source->precedence < FROM_WORDS) {
    DeferError(&settings->warning, PETSC_ERR_USER_INPUT, "%s%s is ignored", setting->name,
               source->place);
    return true;
  }
  const Setting *earlier = SettingsFind(settings, setting->name);
  if (!earlier && settings->count == SETTINGS_MAX_COUNT)
    return REFUSE(source, "There are more than %d different options. Remove some.",
                  SETTINGS_MAX_COUNT);
  Setting *kept = &settings->list[earlier ? earlier - settings->list : settings->count++];
  if (earlier && kept->precedence > source->precedence) {
    if (source->precedence == FROM_YAML && strcmp(kept->value, setting->value) != 0)
      memcpy(kept->overruled, setting->place, sizeof kept->overruled);
    return true;
  }
  *kept = *setting;
  kept->precedence = source->precedence;
  kept->may_be_unknown |= source->precedence == FROM_PETSCRC;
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
  bool fits = !push || (AppendWhole(prefix, sizeof source->prefix, " ", 1) &&
                        AppendWhole(prefix, sizeof source->prefix, setting->value, SIZE_MAX));
  for (const char *at = prefix; *at; at++) fits &= AppendWhole(name, sizeof name, at, *at != ' ');
  if (!fits || !AppendWhole(name, sizeof name, setting->name + 1, SIZE_MAX))
    return REFUSE(source, "The prefix of %s%s is too long.", setting->name, source->place);
  memcpy(setting->name, name, sizeof name);
  return push || SourceSet(source, setting);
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

/* `typed` is the line before it was split into `words`, each of which kept its offset. */
static bool IsSingleQuoted(const char *typed, char *const *words, int last) {
  const char *word = typed + (words[last] - words[0]) + strspn(typed, TEXT_BLANKS);
  const char *equals = SettingIsName(words[last]) ? strchr(words[last], '=') : NULL;
  return word[0] == '\'' || (equals && word[equals - words[last] + 1] == '\'');
}

/* A file reads another where it names it. Elsewhere a first pass reads the files, so that the
 * options beside them win. `typed` is NULL for words from a shell. */
static bool ReadWords(Source *source, const char *typed, int count, char *const *words) {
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
        return REFUSE(source, "The option %s%s, or its value, is too long.",
                      Utf8Excerpt(words[i]).text, source->place);
      setting.has_variables = typed && !IsSingleQuoted(typed, words, i + taken - 1);
      const bool file = NamesMoreOptions(setting.name);
      if (file && (pass == 1 || source->file) && !SourceReadMore(source, &setting)) return false;
      if (!file && pass == 2 && !SetOptionWithPrefix(source, &setting)) return false;
    }
  }
  return true;
}

/* Whether a # goes on with `word`, as in the folder runs/try#2. */
static bool KeepsHash(const char *before, const char *word) {
  const char *equals = SettingIsName(word) ? strchr(word, '=') : NULL;
  const char *option = equals ? word : before;
  char name[SETTING_NAME_SIZE] = "";
  if (!SettingIsName(option) || (!equals && (SettingIsName(word) || strchr(before, '='))))
    return false;
  option += option[1] == '-';
  return AppendWhole(name, sizeof name, option, strcspn(option, "=")) && ValueHasPath(name, word);
}

bool SourceReadLine(Source *source, const char *text, size_t length) {
  char *line = strndup(text, length), **words = calloc(length / 2 + 1, sizeof *words);
  bool ok = (line && words) || OUT_OF_MEMORY(source);
  const int count = ok ? TextSplitWords(line, KeepsHash, words) : 0;
  if (count < 0) ok = REFUSE(source, "A quote%s is never closed.", source->place);
  if (count > 0 && source->precedence == FROM_PETSCRC && strcasecmp(words[0], "alias") == 0)
    DeferError(&source->settings->warning, PETSC_ERR_USER_INPUT, "the alias%s is ignored",
               source->place);
  else
    ok = ok && ReadWords(source, text, count, words);
  free((void *)words);
  free(line);
  return ok;
}

/* PETSc knows its types only in lower case, and its numbers only as C writes them. */
static void SpellForPetsc(Setting *setting) {
  static const char *const types[] = {"*eps_type",       "*[-_]st_type", "*ksp_type",
                                      "*pc_type",        "*mat_type",    "*mat_partitioning_type",
                                      "*mat_solver_type"};
  for (size_t i = 0; i < sizeof types / sizeof *types; i++)
    if (fnmatch(types[i], setting->name, FNM_CASEFOLD) == 0)
      for (char *at = setting->value; *at; at++) *at = (char)tolower((unsigned char)*at);
  NumberSpellPlainly(setting->value);
}

static bool SkipsPetscrc(const Settings *settings) {
  const Setting *skip = SettingsFind(settings, "-skip_petscrc");
  return skip && !FlagIsFalse(skip->value);
}

bool SettingsRead(Environment environment, int count, char *const *words, Settings *settings) {
  Source yaml = {settings, .precedence = FROM_YAML, .place = " (in PETSC_OPTIONS_YAML)"};
  Source variable = {settings, .precedence = FROM_WORDS, .place = " (in PETSC_OPTIONS)"};
  Source command_line = {settings, .precedence = FROM_WORDS};
  const char *line = environment.options;
  if ((environment.yaml && !SourceReadYaml(&yaml, environment.yaml)) ||
      (line && !SourceReadLine(&variable, line, strlen(line))) ||
      !ReadWords(&command_line, NULL, count, words) ||
      (environment.petscrc && !SkipsPetscrc(settings) && !PetscrcRead(settings)))
    return false;
  /* Only now, since a value that is overridden may well have a variable that is not set. */
  for (Setting *setting = settings->list; setting < settings->list + settings->count; setting++) {
    const bool own = AnyOptionFind(setting->name) != NULL;
    if (!SettingExpand(setting,
                       own || !setting->may_be_unknown ? &settings->failure : &settings->warning) &&
        settings->failure.code)
      return false;
    if (!own) SpellForPetsc(setting);
  }
  return true;
}
