/* Chooses a tiling: the built-in one, a shipped file, or the user's. */
#include "phason/tiling/tiling.h"

#include <stdio.h>
#include <string.h>

#include "canonical/canonical.h"
#include "file/file.h"
#include "phason/base/utf8.h"

/* The files of config/tilings, which the build turns into C. */
static const struct {
  const char *name;
  const unsigned char *text;
} SHIPPED[] = {
#include "phason_tilings.h"
};
enum { SHIPPED_COUNT = sizeof SHIPPED / sizeof *SHIPPED };

const char *TilingShippedText(const char *name) {
  for (int i = 0; i < SHIPPED_COUNT; i++)
    if (strcmp(name, SHIPPED[i].name) == 0) return (const char *)SHIPPED[i].text;
  return NULL;
}

void TilingListNames(char list[TILING_MESSAGE_SIZE]) {
  int used = snprintf(list, TILING_MESSAGE_SIZE, TILING_BUILT_IN);
  for (int i = 0; i < SHIPPED_COUNT && used < TILING_MESSAGE_SIZE; i++)
    used += snprintf(list + used, TILING_MESSAGE_SIZE - used, ", %s", SHIPPED[i].name);
}

static TilingStatus CreateCanonical(const TilingRequest *request, Tiling **tiling, char *message) {
  if (request->period || request->width != 0 || !request->base) {
    (void)snprintf(message, TILING_MESSAGE_SIZE,
                   "The canonical cells take a base such as -base 5/3. For %s, name another tiling "
                   "with -tiling.",
                   request->period ? "-period" : "-width");
    return TILING_BAD_INPUT;
  }
  const Kernels *kernels = request->portable ? KernelsAvailable(0) : KernelsFastest();
  return CanonicalCreate(request->base, kernels, tiling, message);
}

static TilingStatus CreateDescribed(const TilingRequest *request, const char *text, Tiling **tiling,
                                    char *message) {
  Description *description = NULL;
  Periods periods;
  TilingStatus status = DescriptionRead(request->name, text, &description, message);
  if (status == TILING_OK) status = PeriodsChoose(description, request, &periods, message);
  if (status != TILING_OK) {
    DescriptionDestroy(description);
    return status;
  }
  const uint64_t content = description->content;
  const int counts = description->dimension == 2 ? description->rank : 0;
  status = GeneralCreate(description, &periods, tiling, message);
  if (status != TILING_OK) return status;
  TilingShape *shape = &(*tiling)->shape;
  shape->content = content;
  shape->period_counts = counts;
  memcpy(shape->period, periods.side[0].count, counts * sizeof *shape->period);
  return TILING_OK;
}

TilingStatus TilingCreate(const TilingRequest *request, Tiling **tiling,
                          char message[TILING_MESSAGE_SIZE]) {
  const char *text = request->text ? request->text : TilingShippedText(request->name);
  char names[TILING_MESSAGE_SIZE];
  *tiling = NULL;
  if (text) return CreateDescribed(request, text, tiling, message);
  if (strcmp(request->name, TILING_BUILT_IN) == 0) return CreateCanonical(request, tiling, message);
  TilingListNames(names);
  (void)snprintf(message, TILING_MESSAGE_SIZE,
                 "-tiling %s is not known. Use %.300s, or the path of a tiling file.",
                 Utf8Excerpt(request->name).text, names);
  return TILING_BAD_INPUT;
}

void TilingDestroy(Tiling **tiling) {
  if (*tiling) (*tiling)->methods->destroy(*tiling);
  *tiling = NULL;
}
