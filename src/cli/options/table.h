/* phason's own options. A command declares them in one table, which drives parsing, -help and the
 * checks. A new option is a member of the command's struct and a row such as
 *
 *   {"-sweeps", "N", "the length of the chain", WHOLE(Chain, sweeps), .preset = "1000",
 *    .least = 1, .most = 1e9},
 */
#ifndef PHASON_CLI_OPTIONS_TABLE_H
#define PHASON_CLI_OPTIONS_TABLE_H

#include <petscsys.h>
#include <stdbool.h>
#include <stddef.h>

typedef enum {
  KIND_QUERY,   /* is dealt with before the command runs, and has no member */
  KIND_FLAG,    /* alone, or with true or false */
  KIND_TEXT,    /* the text lasts as long as PETSc runs */
  KIND_PATH,    /* text in which ~ is the home folder, and # no comment */
  KIND_BASE,    /* text that the shell may have split at its x */
  KIND_LIST,    /* text that the shell may have split at its commas */
  KIND_CHOICE,  /* one of the words in `value`, as in a|b|c; the member gets its index */
  KIND_CHOICES, /* some of those words, with commas between; the member gets a bit for each */
  KIND_INT,
  KIND_INT64,
  KIND_REAL,
  KIND_REALS, /* as many as the member has, with commas between */
  KIND_SECONDS,
  KIND_BYTES
} OptionKind;

typedef struct Option {
  const char *name, *value, *help; /* as -help prints them */
  OptionKind kind;                 /* these three come from one of the macros below */
  int count;
  size_t offset;
  const char *preset;    /* is read if the option is not given; with NULL the member stays 0 */
  double least, most;    /* the range of a WHOLE; of a REAL too, unless both are 0 */
  bool may_be_unlimited; /* SECONDS take SLURM's words for no limit, and stay 0 */
  const char *each;      /* what REALS stand for, as in "one for each axis" */
  const char *refusal;   /* if not NULL, the message for a bad value, for which it may have a %s */
  /* A row with only this stands for another table, whose struct starts at `offset`. */
  const struct Option *group;
} Option;

/* A member of the wrong type does not compile. */
// NOLINTBEGIN(bugprone-macro-parentheses): types cannot have them
#define OPTION_AT(type, S, member) .offset = _Generic(((S *)0)->member, type : offsetof(S, member))
#define FLAG(S, member) KIND_FLAG, OPTION_AT(bool, S, member)
#define TEXT(S, member) KIND_TEXT, OPTION_AT(const char *, S, member)
#define PATH(S, member) KIND_PATH, OPTION_AT(const char *, S, member)
#define BASE(S, member) KIND_BASE, OPTION_AT(const char *, S, member)
#define LIST(S, member) KIND_LIST, OPTION_AT(const char *, S, member)
#define CHOICE(S, member) KIND_CHOICE, OPTION_AT(int, S, member)
#define CHOICES(S, member) KIND_CHOICES, OPTION_AT(unsigned, S, member)
#define REAL(S, member) KIND_REAL, OPTION_AT(double, S, member)
#define SECONDS(S, member) KIND_SECONDS, OPTION_AT(double, S, member)
#define BYTES(S, member) KIND_BYTES, OPTION_AT(double, S, member)
#define REALS(S, member)                                                                           \
  KIND_REALS, OPTION_AT(double *, S, member), .count = sizeof((S *)0)->member / sizeof(double)
#define WHOLE(S, member)                                                                           \
  _Generic(((S *)0)->member, int : KIND_INT, int64_t : KIND_INT64), .offset = offsetof(S, member)
// NOLINTEND(bugprone-macro-parentheses)

/* A table ends with a row of {0}. Gives its option number `*index`, counting through its groups.
 * Past the end it gives NULL, and takes the number of its options from *index. */
const Option *OptionsAt(const Option *table, int *index);

/* NULL for any other name. Case does not matter, as in PETSc. */
const Option *OptionsFind(const Option *table, const char *name);

/* Collective. Fills the table's struct from PETSc's database, and refuses a bad or missing value.
 */
PetscErrorCode OptionsRead(MPI_Comm comm, const Option *table, void *values);

/* Collective. The same for one option, from this text. */
PetscErrorCode OptionParse(MPI_Comm comm, const Option *option, const char *text, void *values);

bool OptionIsGiven(const char *name);

/* Whether the value of a flag switches it off. */
bool FlagIsFalse(const char *text);

/* These go through the tables of all the commands, and give NULL if there is no such option.
 * commands/commands.c has them. */
const Option *AnyOptionAt(int index);
const Option *AnyOptionFind(const char *name);

#endif
