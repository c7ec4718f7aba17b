/* Finds the files that hold options, and tells YAML from lines of words. */
#include <ctype.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "phason/base/text_file.h"
#include "source.h"

enum { MAX_FILE_DEPTH = 8 };

bool NamesMoreOptions(const char *name) {
  return !strcasecmp(name, "-options_file") || !strcasecmp(name, "-options_file_yaml") ||
         !strcasecmp(name, "-options_string_yaml");
}

void SourceMoveTo(Source *source, size_t line) {
  if (!source->file) return;
  /* Of a long path the end says most. It starts at a whole character. */
  const size_t room = sizeof source->place - 48, length = strlen(source->file);
  const char *shown = source->file + (length > room ? length - room : 0);
  while ((*shown & 0xC0) == 0x80) shown++;
  (void)snprintf(source->place, sizeof source->place, " (line %zu of %s%s)", line,
                 length > room ? "..." : "", shown);
}

/* Goes by the first line that is no comment. A line of words starts with an option. */
static bool LooksLikeYaml(const char *text) {
  for (text += strspn(text, " \t\n"); *text == '#'; text += strspn(text, " \t\n"))
    text += strcspn(text, "\n");
  const char *after = text + strcspn(text, ": \t\n");
  return *text == '{' || !strncmp(text, "%YAML", 5) ||
         (!strncmp(text, "---", 3) && after == text + 3) ||
         (isalpha((unsigned char)*text) && after[strspn(after, " ")] == ':');
}

static bool ReadFile(const Source *parent, const char *path, bool yaml) {
  const char *reason = NULL, *ending = strrchr(path, '.');
  Source source = {parent->settings, path, parent->depth + 1, .precedence = parent->precedence};
  char *text = TextFileRead(path, &reason);
  if (!text)
    return REFUSE(parent, "Cannot read the options file %s%s: %s.", path, parent->place, reason);
  yaml |= ending && (!strcasecmp(ending, ".yaml") || !strcasecmp(ending, ".yml"));
  yaml |= LooksLikeYaml(text);
  bool ok = !yaml || SourceReadYaml(&source, text);
  const char *line = text;
  for (size_t number = 1; ok && !yaml && *line; number++) {
    const size_t length = strcspn(line, "\n");
    SourceMoveTo(&source, number);
    ok = SourceReadLine(&source, line, length);
    line += length + (line[length] == '\n');
  }
  free(text);
  return ok;
}

bool SourceReadMore(const Source *parent, Setting *setting) {
  const bool string = strcasecmp(setting->name, "-options_string_yaml") == 0;
  char *path = setting->value, beside[PATH_MAX] = "";
  if (!setting->value[0])
    return REFUSE(parent, "%s%s needs a value. Write %s %s.", setting->name, parent->place,
                  setting->name, string ? "'name: value'" : "FILE");
  if (parent->depth >= MAX_FILE_DEPTH)
    return REFUSE(parent,
                  "Options files are nested more than %d deep%s. Check whether one names itself.",
                  MAX_FILE_DEPTH, parent->place);
  if (string) {
    Source source = {parent->settings, NULL, parent->depth + 1, parent->precedence,
                     .place = " (in -options_string_yaml)"};
    return SourceReadYaml(&source, setting->value);
  }
  if (!SettingExpand(setting, &parent->settings->failure)) return false;

  /* A file that another names is looked for in the working folder, as PETSc does, then beside it.
   */
  const char *slash = parent->file ? strrchr(parent->file, '/') : NULL;
  if (slash && path[0] != '/' && access(path, F_OK) != 0 &&
      AppendWhole(beside, sizeof beside, parent->file, (size_t)(slash + 1 - parent->file)) &&
      AppendWhole(beside, sizeof beside, path, SIZE_MAX) && access(beside, F_OK) == 0)
    path = beside;
  return ReadFile(parent, path, strcasecmp(setting->name, "-options_file_yaml") == 0);
}

bool PetscrcRead(Settings *settings) {
  const Source source = {settings, .precedence = FROM_PETSCRC};
  const char *home = getenv("HOME");
  char at_home[PATH_MAX] = "";
  if (home && snprintf(at_home, sizeof at_home, "%s/.petscrc", home) >= PATH_MAX) at_home[0] = '\0';
  const char *const paths[] = {at_home, ".petscrc", "petscrc"};
  for (size_t i = 0; i < sizeof paths / sizeof *paths; i++) {
    struct stat status;
    if (access(paths[i], R_OK) || stat(paths[i], &status) || S_ISDIR(status.st_mode)) continue;
    if (!ReadFile(&source, paths[i], false)) return false;
  }
  return true;
}
