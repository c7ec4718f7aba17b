#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "phason/output/text.h"
#include "phason/output/values.h"
#include "phason/tiling/tiling.h"

json_t *ValueNumber(double number) { return json_real(number == 0 ? 0 : number); }

json_t *ValueNumbers(const double *numbers, int count) {
  json_t *array = json_array();
  for (int i = 0; i < count; i++) ValueAppend(&array, ValueNumber(numbers[i]));
  return array;
}

json_t *ValueOrNull(double number) {
  return number == INFINITY ? json_null() : ValueNumber(number);
}

json_t *ValuesOrNull(const double *numbers, int count) {
  json_t *array = json_array();
  for (int i = 0; i < count; i++) ValueAppend(&array, ValueOrNull(numbers[i]));
  return array;
}

double ValueRead(const json_t *value) {
  if (json_is_null(value)) return INFINITY;
  return json_is_number(value) ? json_number_value(value) : NAN;
}

double ValueReadMember(const json_t *object, const char *key, int place) {
  const json_t *value = json_object_get(object, key);
  return ValueRead(json_is_array(value) ? json_array_get(value, (size_t)place) : value);
}

const char *ValueReadText(const json_t *object, const char *key) {
  const char *text = json_string_value(json_object_get(object, key));
  return text ? text : "";
}

json_t *ValueText(const char *text) {
  json_t *value = json_string(text);
  if (value) return value;
  char *ascii = strdup(text);
  if (!ascii) return NULL;
  for (char *at = ascii; *at; at++)
    if ((unsigned char)*at > 127) *at = '?';
  value = json_string(ascii);
  free(ascii);
  return value;
}

void ValueAppend(json_t **array, json_t *item) {
  if (json_array_append_new(*array, item) == 0) return;
  json_decref(*array);
  *array = NULL;
}

void ValueSet(json_t **object, const char *key, json_t *member) {
  if (json_object_set_new(*object, key, member) == 0) return;
  json_decref(*object);
  *object = NULL;
}

char *ValueDump(const json_t *value, size_t *size) {
  const size_t flags = JSON_INDENT(2) | JSON_REAL_PRECISION(DBL_DECIMAL_DIG);
  const size_t length = json_dumpb(value, NULL, 0, flags);
  char *text = length ? malloc(length + 1) : NULL;
  if (!text) return NULL;
  (void)json_dumpb(value, text, length, flags);
  text[length] = '\n';
  *size = length + 1;
  return text;
}

void ValueSpellNumbers(const double *numbers, int count, char text[VALUE_TEXT_SIZE]) {
  text[0] = '\0';
  for (int i = 0; i < count; i++) {
    /* %g drops trailing zeros, so DBL_DIG digits already give the short form of a typed number. */
    int digits = DBL_DIG;
    while (digits < DBL_DECIMAL_DIG &&
           strtod(TextFormat("%.*g", digits, numbers[i]).text, NULL) != numbers[i])
      digits++;
    TextAppend(text, VALUE_TEXT_SIZE, "%s%.*g", i ? "," : "", digits, numbers[i]);
  }
}

void ValueSpell(const json_t *value, char text[VALUE_TEXT_SIZE]) {
  double numbers[TILING_MAX_KINDS] = {json_number_value(value)};
  int count = json_is_number(value);
  for (; count < TILING_MAX_KINDS && (size_t)count < json_array_size(value); count++)
    numbers[count] = json_number_value(json_array_get(value, (size_t)count));
  ValueSpellNumbers(numbers, count, text);
  if (json_is_integer(value) && fabs(numbers[0]) >= 0x1p53) /* no double holds it */
    (void)snprintf(text, VALUE_TEXT_SIZE, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
  if (!json_is_number(value) && !json_is_array(value))
    TextAppend(text, VALUE_TEXT_SIZE, "%s",
               json_is_string(value) ? json_string_value(value) : "none");
}
