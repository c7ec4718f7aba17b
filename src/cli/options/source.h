/* What the readers of words, of files and of YAML share. */
#ifndef PHASON_CLI_OPTIONS_SOURCE_H
#define PHASON_CLI_OPTIONS_SOURCE_H

#include "settings.h"

/* Options that are read in one go: the command line, a variable of the environment, or a file. */
typedef struct {
  Settings *settings;
  const char *file; /* or NULL */
  int depth;
  Precedence precedence;
  char place[SETTING_PLACE_SIZE];
  char prefix[SETTING_NAME_SIZE]; /* from PETSc's -prefix_push; each starts with a blank */
} Source;

#define REFUSE(source, ...)                                                                        \
  DEFER_FAILURE(&(source)->settings->failure, PETSC_ERR_USER_INPUT, __VA_ARGS__)
#define OUT_OF_MEMORY(source)                                                                      \
  DEFER_FAILURE(&(source)->settings->failure, PETSC_ERR_MEM,                                       \
                "There is no memory left for the options.")

/* Appends at most `most` bytes of `more`, or is false if they do not fit. */
bool AppendWhole(char *text, size_t size, const char *more, size_t most);

/* Whether the option stands for more options: a file of them, or a string of YAML. */
bool NamesMoreOptions(const char *name);

/* Takes the place of an earlier setting of the same name, unless that has the higher precedence. */
bool SourceSet(const Source *source, const Setting *setting);

/* Points the source's place at a line of its file, if it has one. */
void SourceMoveTo(Source *source, size_t line);

bool SourceReadLine(Source *source, const char *text, size_t length);
bool SourceReadYaml(Source *source, const char *text);

/* Reads what a setting for which NamesMoreOptions holds stands for. */
bool SourceReadMore(const Source *parent, Setting *setting);

/* Reads those of ~/.petscrc, .petscrc and petscrc that exist. */
bool PetscrcRead(Settings *settings);

/* Replaces variables, and ~ at the start of a path, in the setting's value. */
bool SettingExpand(Setting *setting, DeferredError *failure);

/* Whether a value that starts so is a path, or holds one as the viewer :FILE does. */
bool ValueHasPath(const char *name, const char *value);

#endif
