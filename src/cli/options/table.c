#include "table.h"

#include <inttypes.h>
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

/* The index among a|b|c of the first `size` bytes of a word, or -1. */
static int ChoiceIndex(const char *choices, const char *word, size_t size) {
  for (int index = 0; *choices; index++) {
    const size_t length = strcspn(choices, "|");
    if (length == size && strncasecmp(choices, word, length) == 0) return index;
    choices += length + (choices[length] == '|');
  }
  return -1;
}

static const char FLAG_WORDS[] = "false|true|no|yes|off|on|0|1";

bool FlagIsFalse(const char *text) { return ChoiceIndex(FLAG_WORDS, text, strlen(text)) % 2 == 0; }

static bool ReadChoices(const char *choices, const char *text, unsigned *bits) {
  *bits = 0;
  do {
    text += strspn(text, " ");
    const size_t length = strcspn(text, ", ");
    const int index = ChoiceIndex(choices, text, length);
    if (index < 0) return false;
    *bits |= 1U << index;
    text += length + strspn(text + length, " ");
  } while (*text++ == ',');
  return text[-1] == '\0';
}

#define REFUSE(...) DEFER_FAILURE(error, PETSC_ERR_USER_INPUT, __VA_ARGS__)

/* A `most` of 2^63 stands for the largest int64_t, which no double holds. */
static bool ParseWhole(const Option *option, const char *text, void *member, DeferredError *error) {
  const int64_t most = option->most < 0x1p63 ? (int64_t)option->most : INT64_MAX;
  long double number = 0;
  if (!NumberReadWide(text, &number) || number != floorl(number) || number < option->least ||
      number > option->most || number >= 0x1p63)
    return REFUSE("%s %s will not do. Write a whole number from %.0f to %" PRId64 ".", option->name,
                  text, option->least, most);
  if (option->kind == KIND_INT) *(int *)member = (int)number;
  if (option->kind == KIND_INT64) *(int64_t *)member = (int64_t)number;
  return true;
}

static bool Parse(const Option *option, const char *text, void *member, DeferredError *error) {
  const char *name = option->name;
  double number = NAN;
  const bool finite = NumbersRead(name, text, 1, "", &number, &(DeferredError){0});
  const bool in_range = finite && number >= option->least && number <= option->most;
  switch (option->kind) {
  case KIND_FLAG: {
    const int index = ChoiceIndex(FLAG_WORDS, text, strlen(text));
    *(bool *)member = index % 2;
    return index >= 0 || REFUSE("%s %s is not a choice. Write %s alone, or with true or false.",
                                name, text, name);
  }
  case KIND_CHOICE:
    *(int *)member = ChoiceIndex(option->value, text, strlen(text));
    return *(int *)member >= 0 ||
           REFUSE("%s %s is not a choice. Write %s %s.", name, text, name, option->value);
  case KIND_CHOICES:
    return ReadChoices(option->value, text, member) ||
           REFUSE("%s %s is not a choice. Write some of %s.", name, text, option->value);
  case KIND_INT:
  case KIND_INT64:
    return ParseWhole(option, text, member, error);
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
    if (option->may_be_unlimited && ChoiceIndex("unlimited|infinite", text, strlen(text)) >= 0)
      return true;
    return QuantityReadSeconds(text, member) ||
           REFUSE("%s %s is not a time above zero. Write one such as 90s, 1h30m or 1-00:00:00.",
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
  const OptionKind kind = option->kind;
  if (kind == KIND_INT || kind == KIND_INT64 || kind == KIND_REAL || kind == KIND_SECONDS ||
      kind == KIND_BYTES)
    PetscCheck(NumberCheckComma(option->name, text, &error), comm, error.code, "%s", error.message);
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
