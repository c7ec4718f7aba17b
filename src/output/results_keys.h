/* The keys that results may have, and what each holds. docs/reference/formats/results.md says what
 * they mean. */
#ifndef PHASON_OUTPUT_RESULTS_KEYS_H
#define PHASON_OUTPUT_RESULTS_KEYS_H

typedef enum {
  HOLDS_ANYTHING, /* no reader uses it */
  HOLDS_TEXT,
  HOLDS_FLAG,
  HOLDS_WHOLE,
  HOLDS_NUMBER,
  HOLDS_NUMBERS,
  HOLDS_ROWS, /* a list of lists of numbers */
  HOLDS_OBJECT,
  HOLDS_OBJECTS
} Holding;

/* Lengths that the tiling sets. 0 is any length. */
enum { PER_AXIS = -1, PER_KIND = -2, PER_SIDE = -3 };

enum {
  KEY_NULLABLE = 1,     /* null stands for an infinite or unknown number */
  KEY_NOT_NEGATIVE = 2, /* this and the next are asked of typed results alone */
  KEY_POSITIVE = 4,
  KEY_MEASURED = 8, /* it may have an error */
  KEY_NEEDED = 16
};

/* A list of keys ends with one that has no name. That one's `members` continue the list. */
typedef struct ResultsKey {
  const char *name;
  Holding holds;
  int length;
  unsigned rules;
  const char *words;                /* the texts that it may be, each between blanks */
  const struct ResultsKey *members; /* of its object or objects */
} ResultsKey;

/* The keys that all results share. */
extern const ResultsKey COMMON_KEYS[];

/* With those. NULL for a command whose results nothing reads back. */
const ResultsKey *ResultsKeysOf(const char *command);

/* The key that a word from outside the format stands for, as mu for "field", or NULL. */
const char *ResultsKeyForSynonym(const char *word);

#endif
