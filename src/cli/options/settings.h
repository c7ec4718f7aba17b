/* Gathers options from PETSC_OPTIONS, options files and the command line. This comes before PETSc
 * starts, so that options such as -log_view take effect wherever they were written. */
#ifndef PHASON_CLI_OPTIONS_SETTINGS_H
#define PHASON_CLI_OPTIONS_SETTINGS_H

#include <limits.h>

#include "phason/base/deferred_error.h"

enum { SETTINGS_MAX_COUNT = 256, SETTING_NAME_SIZE = 128, SETTING_PLACE_SIZE = 256 };

typedef struct {
  char name[SETTING_NAME_SIZE];   /* with one dash */
  char value[PATH_MAX];           /* empty if it has none */
  char place[SETTING_PLACE_SIZE]; /* as " (line 3 of FILE)", or empty for the command line */
} Setting;

typedef struct {
  DeferredError failure;
  /* A word that belongs to no option. It waits for the check of the names, since a misspelt -base
   * leaves its x behind. */
  DeferredError stray;
  int count;
  Setting list[SETTINGS_MAX_COUNT]; /* each name once, with the value that won */
} Settings;

/* Whether a word names an option. A negative number does not. */
bool SettingIsName(const char *word);

/* Moves up to `most` operands, the words that belong to no option, to the front, and counts them.
 */
int SettingsGatherOperands(int most, int count, char **words);

/* Fills zeroed settings. The words override `environment`, which may be NULL, and each of the two
 * overrides the files that it names. */
bool SettingsRead(const char *environment, int count, char *const *words, Settings *settings);

/* NULL if it was not given. */
const Setting *SettingsFind(const Settings *settings, const char *name);

#endif
