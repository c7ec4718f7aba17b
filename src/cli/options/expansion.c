/* Does for ~ and $NAME what a shell would have done, had it seen them. */
#include <ctype.h>
#include <pwd.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "source.h"
#include "table.h"

#define FAIL(...) DEFER_FAILURE(failure, PETSC_ERR_USER_INPUT, __VA_ARGS__)
#define TOO_LONG(setting) FAIL("The value of %s%s is too long.", (setting)->name, (setting)->place)

static bool TakesPath(const char *name) {
  const Option *option = AnyOptionFind(name);
  if (option && option->kind == KIND_PATH) return true;
  return NamesMoreOptions(name) || !strcasecmp(name, "-info") || !strcasecmp(name, "-history") ||
         !strcasecmp(name, "-log_trace") || !strcasecmp(name, "-citations");
}

bool ValueHasPath(const char *name, const char *value) {
  return TakesPath(name) || (!AnyOptionFind(name) && strchr(value, ':'));
}

/* The home folder that ~ or ~user at the start of a path names, or NULL. */
static const char *FindHome(const char *path) {
  const size_t length = strcspn(path + 1, "/");
  const char *home = getenv("HOME");
  char user[LOGIN_NAME_MAX] = "";
  if (!length && home && home[0]) return home;
  if (!AppendWhole(user, sizeof user, path + 1, length)) return NULL;
  const struct passwd *entry = length ? getpwnam(user) : getpwuid(getuid());
  return entry ? entry->pw_dir : NULL;
}

/* Leaves a name such as ~old alone if it is a file's and no user's. */
static bool ExpandHome(Setting *setting, char *path, DeferredError *failure) {
  if (path[0] != '~') return true;
  const size_t length = strcspn(path, "/");
  const char *home = FindHome(path);
  char whole[PATH_MAX] = "";
  if (!home)
    return (AppendWhole(whole, sizeof whole, path, length) && access(whole, F_OK) == 0) ||
           FAIL("%s %s%s starts with %.*s, which is no user's home folder. For a folder of that "
                "name, write ./%s.",
                setting->name, setting->value, setting->place, (int)length, path, path);
  if (!AppendWhole(whole, sizeof whole, setting->value, (size_t)(path - setting->value)) ||
      !AppendWhole(whole, sizeof whole, home, SIZE_MAX) ||
      !AppendWhole(whole, sizeof whole, path + length, SIZE_MAX))
    return TOO_LONG(setting);
  memcpy(setting->value, whole, sizeof whole);
  return true;
}

/* PETSc fills these into the names of its own files, on each rank. */
static bool IsLeftToPetsc(const Setting *setting, const char *variable) {
  static const char *const names[] = {"PETSC_ARCH",    "PETSC_DIR",        "PETSC_LIB_DIR",
                                      "HOMEDIRECTORY", "WORKINGDIRECTORY", "USERNAME",
                                      "HOSTNAME",      "DISPLAY"};
  if (AnyOptionFind(setting->name) || NamesMoreOptions(setting->name)) return false;
  for (size_t i = 0; i < sizeof names / sizeof *names; i++)
    if (strcmp(variable, names[i]) == 0) return true;
  return false;
}

/* Appends what the $ at *cursor stands for, and moves past it. */
static bool TakeVariable(const Setting *setting, const char **cursor, char whole[PATH_MAX],
                         DeferredError *failure) {
  const char *dollar = *cursor;
  const bool braces = dollar[1] == '{';
  const char *name = dollar + 1 + braces, *end = name;
  if (!isdigit((unsigned char)*name))
    while (isalnum((unsigned char)*end) || *end == '_') end++;
  if (dollar[1] == '(' || (braces && (end == name || *end != '}')))
    return FAIL("%s %s%s needs a shell. Only $NAME and ${NAME} are filled in here, and $$ gives "
                "a dollar sign.",
                setting->name, setting->value, setting->place);
  if (end == name) {
    *cursor = name + (*name == '$');
    return AppendWhole(whole, PATH_MAX, "$", 1) || TOO_LONG(setting);
  }
  char variable[PATH_MAX] = "";
  (void)AppendWhole(variable, sizeof variable, name, (size_t)(end - name));
  *cursor = end + braces;
  if (braces && IsLeftToPetsc(setting, variable))
    return AppendWhole(whole, PATH_MAX, dollar, (size_t)(*cursor - dollar)) || TOO_LONG(setting);
  const char *value = getenv(variable);
  if (!value || !value[0])
    return FAIL("%s %s%s has the variable %s, which is %s. Export it, or write $$ for a dollar "
                "sign.",
                setting->name, setting->value, setting->place, variable,
                value ? "empty" : "not set");
  return AppendWhole(whole, PATH_MAX, value, SIZE_MAX) || TOO_LONG(setting);
}

static bool ExpandVariables(Setting *setting, DeferredError *failure) {
  char whole[PATH_MAX] = "";
  for (const char *at = setting->value; *at;) {
    const size_t plain = strcspn(at, "$");
    if (!AppendWhole(whole, sizeof whole, at, plain)) return TOO_LONG(setting);
    at += plain;
    if (*at && !TakeVariable(setting, &at, whole, failure)) return false;
  }
  memcpy(setting->value, whole, sizeof whole);
  return true;
}

bool SettingExpand(Setting *setting, DeferredError *failure) {
  if (setting->has_variables && !ExpandVariables(setting, failure)) return false;
  if (!ValueHasPath(setting->name, setting->value)) return true;
  char *path = TakesPath(setting->name) ? setting->value : strchr(setting->value, ':') + 1;
  return ExpandHome(setting, path, failure);
}

bool SettingsExpandOperands(int count, char **operands, DeferredError *failure) {
  for (int i = 0; i < count; i++) {
    Setting setting = {.name = "The path"};
    if (operands[i][0] != '~') continue;
    if (!AppendWhole(setting.value, sizeof setting.value, operands[i], SIZE_MAX))
      return FAIL("A path is too long.");
    if (!ExpandHome(&setting, setting.value, failure)) return false;
    char *whole = strdup(setting.value);
    if (!whole) return DEFER_FAILURE(failure, PETSC_ERR_MEM, "There is no memory left.");
    operands[i] = whole;
  }
  return true;
}
