#include "phason/output/values.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

static void SpellNumber(double number, char *text, size_t size) {
  /* %g drops trailing zeros, so DBL_DIG digits already give the short form of a typed number. */
  for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
    (void)snprintf(text, size, "%.*g", digits, number);
    if (strtod(text, NULL) == number) return;
  }
}

void ValueSpellNumbers(const double *numbers, int count, char text[VALUE_TEXT_SIZE]) {
  text[0] = '\0';
  for (int i = 0; i < count; i++) {
    char number[32];
    const size_t used = strlen(text);
    SpellNumber(numbers[i], number, sizeof number);
    (void)snprintf(text + used, VALUE_TEXT_SIZE - used, "%s%s", i ? "," : "", number);
  }
}

void ValueSpell(const json_t *value, char text[VALUE_TEXT_SIZE]) {
  if (json_is_number(value)) {
    SpellNumber(json_number_value(value), text, VALUE_TEXT_SIZE);
    return;
  }
  if (!json_is_array(value)) {
    (void)snprintf(text, VALUE_TEXT_SIZE, "%s",
                   json_is_string(value) ? json_string_value(value) : "none");
    return;
  }
  double numbers[TILING_MAX_KINDS];
  int count = 0;
  for (; count < TILING_MAX_KINDS && (size_t)count < json_array_size(value); count++)
    numbers[count] = json_number_value(json_array_get(value, (size_t)count));
  ValueSpellNumbers(numbers, count, text);
}
