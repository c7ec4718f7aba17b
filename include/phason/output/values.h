/* Turns numbers and text into the JSON values of results, and back. A function that makes a value
 * gives NULL if memory runs out, and a NULL member makes its list or object NULL in turn. */
#ifndef PHASON_OUTPUT_VALUES_H
#define PHASON_OUTPUT_VALUES_H

#include <jansson.h>
#include <stddef.h>

enum { VALUE_TEXT_SIZE = 256 };

/* Never a negative zero. NULL for a number that is not finite, which fails the enclosing pack. */
json_t *ValueNumber(double number);

json_t *ValueNumbers(const double *numbers, int count);

/* The same two, but with null for an infinite stiffness or error. */
json_t *ValueOrNull(double number);
json_t *ValuesOrNull(const double *numbers, int count);

/* Reads those back: infinite for null, and NaN for anything else that is no number. */
double ValueRead(const json_t *value);

/* The same for an object's member, or for one entry if the member is a list. */
double ValueReadMember(const json_t *object, const char *key, int place);

/* A member that is a string, or "". */
const char *ValueReadText(const json_t *object, const char *key);

/* Bytes that are not UTF-8, as in some file names, become question marks. */
json_t *ValueText(const char *text);

/* Appends and takes over `item`. If either is NULL, releases the other and sets *array to NULL. */
void ValueAppend(json_t **array, json_t *item);

/* The same for a member of an object. */
void ValueSet(json_t **object, const char *key, json_t *member);

/* The text of a JSON file, with 17 significant digits, or NULL. The caller frees it. */
char *ValueDump(const json_t *value, size_t *size);

/* The numbers with commas between, each in the fewest digits that read back exactly. */
void ValueSpellNumbers(const double *numbers, int count, char text[VALUE_TEXT_SIZE]);

/* A string, a number or a list of numbers, as it would be typed after its option. */
void ValueSpell(const json_t *value, char text[VALUE_TEXT_SIZE]);

#endif
