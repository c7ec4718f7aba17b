/* Checks results that are read back, which a person may have typed or edited. */
#ifndef PHASON_OUTPUT_RESULTS_CHECK_H
#define PHASON_OUTPUT_RESULTS_CHECK_H

#include "json_file.h"

/* A refusal names the file, the line, the key and the cause. Keys that are only unused add a
 * sentence to the list *warnings. Sound results are completed with what their tiling and base
 * imply, so that typed ones read as written ones do. */
bool ResultsCheck(JsonFile *file, json_t **warnings, DeferredError *deferred);

#endif
