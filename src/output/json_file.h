/* A JSON file that a person may have typed, with the line of each of its keys. */
#ifndef PHASON_OUTPUT_JSON_FILE_H
#define PHASON_OUTPUT_JSON_FILE_H

#include <jansson.h>

#include "phason/output/text.h"

typedef struct {
  const char *path;
  char *text;
  json_t *tree;
  bool unreadable; /* the system refused it, whatever it holds */
  int fault_line;
  Text fault; /* a sentence on why there is no tree */
} JsonFile;

/* Takes any encoding that TextDecode does, and typeset minus signs. A key may stand only once in
 * an object. The caller frees the file, also after a failure. */
bool JsonFileRead(const char *path, JsonFile *file);

/* The line of a key of one of the file's objects, or else of the object's start. */
int JsonFileLine(const JsonFile *file, const json_t *object, const char *key);

void JsonFileFree(JsonFile *file);

#endif
