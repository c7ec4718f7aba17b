#include "table.h"

#include <math.h>
#include <strings.h>

#include "values.h"

const Option *OptionsAt(const Option *table, int *index) {
  const Option *found = NULL;
  for (const Option *row = table; !found && (row->name || row->group); row++)
    found = row->group ? OptionsAt(row->group, index) : (*index)-- == 0 ? row : NULL;
  return found;
}

const Option *OptionsFind(const Option *table, const char *name) {
  for (int i = 0;; i++) {
    const Option *option = OptionsAt(table, &(int){i});
    if (!option || strcasecmp(option->name, name) == 0) return option;
  }
}

bool OptionIsGiven(const char *name) {
  PetscBool given = PETSC_FALSE;
  PetscCallAbort(PETSC_COMM_SELF, PetscOptionsHasName(NULL, NULL, name, &given));
  return given;
}

/* The index of a word among a|b|c, or -1. */
static int ChoiceIndex(const char *choices, const char *word) {
  for (int index = 0; *choices; index++) {
    const size_t length = strcspn(choices, "|");
    if (length == strlen(word) && strncasecmp(choices, word, length) == 0) return index;
    choices += length + (choices[length] == '|');
  }
  return -1;
}

#define REFUSE(...) DEFER_FAILURE(error, PETSC_ERR_USER_INPUT, __VA_ARGS__)

static bool Parse(const Option *option, const char *text, void *member, DeferredError *error) {
  const char *name = option->name;
  double number = NAN;
  const bool finite = NumbersRead(name, text, 1, "", &number, &(DeferredError){0});
  const bool in_range = finite && number >= option->least && number <= option->most;
  switch (option->kind) {
  case KIND_FLAG: {
    const int index = ChoiceIndex("false|true|no|yes|off|on|0|1", text);
    *(bool *)member = index % 2;
    return index >= 0 || REFUSE("%s %s is not a choice. Write %s alone, or with true or false.",
                                name, text, name);
  }
  case KIND_CHOICE:
    *(int *)member = ChoiceIndex(option->value, text);
    return *(int *)member >= 0 ||
           REFUSE("%s %s is not a choice. Write %s %s.", name, text, name, option->value);
  case KIND_INT:
  case KIND_INT64:
    if (!in_range || number != floor(number))
      return REFUSE("%s %s will not do. Write a whole number from %.0f to %.0f.", name, text,
                    option->least, option->most);
    if (option->kind == KIND_INT) *(int *)member = (int)number;
    if (option->kind == KIND_INT64) *(int64_t *)member = (int64_t)number;
    return true;
  case KIND_REAL:
    *(double *)member = number;
    if (option->least == option->most)
      return finite ||
             REFUSE("%s %s is not a finite number. Write one such as 0.01 or -2e-3.", name, text);
    return in_range || REFUSE("%s %s will not do. Write a number from %.6g to %.6g.", name, text,
                              option->least, option->most);
  case KIND_REALS:
    return NumbersRead(name, text, option->count, option->each, member, error);
  case KIND_SECONDS:
    return QuantityReadSeconds(text, member) ||
           REFUSE("%s %s is not a time above zero. Write one such as 90s, 30m, 12h or 1-00:00:00.",
                  name, text);
  case KIND_BYTES:
    return QuantityReadBytes(text, member) ||
           REFUSE("%s %s is not a size above zero, with its unit. Write one such as 500M or 200G.",
                  name, text);
  default:
    *(const char **)member = text;
    return true;
  }
}

PetscErrorCode OptionParse(MPI_Comm comm, const Option *option, const char *text, void *values) {
  DeferredError error = {0};
  PetscFunctionBeginUser;
  if (Parse(option, text, (char *)values + option->offset, &error)) PetscFunctionReturn(0);
  PetscCheck(!option->refusal, comm, error.code, option->refusal, text);
  SETERRQ(comm, error.code, "%s", error.message);
}

PetscErrorCode OptionsRead(MPI_Comm comm, const Option *table, void *values) {
  PetscFunctionBeginUser;
  for (const Option *row = table; row->name || row->group; row++) {
    const char *text = NULL;
    PetscBool given = PETSC_FALSE;
    if (row->group) PetscCall(OptionsRead(comm, row->group, (char *)values + row->offset));
    if (row->group || row->kind == KIND_QUERY) continue;
    PetscCall(PetscOptionsFindPair(NULL, NULL, row->name, &text, &given));
    if (given && !(text && text[0])) {
      PetscCheck(row->kind == KIND_FLAG, comm, PETSC_ERR_USER_INPUT,
                 "%s needs a value. Write %s %s.", row->name, row->name, row->value);
      text = "true";
    }
    if (given || row->preset) PetscCall(OptionParse(comm, row, given ? text : row->preset, values));
  }
  PetscFunctionReturn(0);
}
