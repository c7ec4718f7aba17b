/* Gathers options from the environment, files and the command line. This comes before PETSc
 * starts, so that options such as -log_view take effect wherever they were written. */
#ifndef PHASON_CLI_OPTIONS_SETTINGS_H
#define PHASON_CLI_OPTIONS_SETTINGS_H

#include <limits.h>

#include "phason/base/deferred_error.h"

enum { SETTINGS_MAX_COUNT = 1024, SETTING_NAME_SIZE = 128, SETTING_PLACE_SIZE = 256 };

/* Of two settings of one name the higher wins, and of equal ones the later. */
typedef enum { FROM_PETSCRC, FROM_YAML, FROM_WORDS } Precedence;

typedef struct {
  char name[SETTING_NAME_SIZE];       /* with one dash */
  char value[PATH_MAX];               /* empty if it has none */
  char place[SETTING_PLACE_SIZE];     /* as " (line 3 of FILE)", or empty for the command line */
  char overruled[SETTING_PLACE_SIZE]; /* empty, or the place of a later value that lost to this */
  Precedence precedence;
  bool has_variables;  /* no shell has seen it, and it is not in single quotes */
  bool may_be_unknown; /* it may be another program's, or only hold a YAML anchor */
} Setting;

typedef struct {
  DeferredError failure;
  /* A word that belongs to no option. It waits for the check of the names, since a misspelt -base
   * leaves its x behind. */
  DeferredError stray;
  DeferredError warning; /* of the first line that was passed over */
  int count;
  Setting list[SETTINGS_MAX_COUNT]; /* each name once, with the value that won */
} Settings;

/* Whether a word names an option. A negative number does not. */
bool SettingIsName(const char *word);

/* Moves up to `most` operands, the words that belong to no option, to the front, and counts them.
 */
int SettingsGatherOperands(int most, int count, char **words);

/* Replaces ~ and ~user at their start. The new words last until the program ends. */
bool SettingsExpandOperands(int count, char **operands, DeferredError *failure);

/* The values of PETSC_OPTIONS and PETSC_OPTIONS_YAML, or NULL, and whether to look for petscrc. */
typedef struct {
  const char *options, *yaml;
  bool petscrc;
} Environment;

/* Fills zeroed settings. The words override the environment, and each of the two overrides the
 * files that it names. */
bool SettingsRead(Environment environment, int count, char *const *words, Settings *settings);

/* NULL if it was not given. */
const Setting *SettingsFind(const Settings *settings, const char *name);

#endif
