#include "atlas.h"

#include <math.h>

#include "phason/base/limits.h"
#include "phason/base/progress.h"
#include "phason/graph/tiling_call.h"
#include "phason/plan/plan.h"

/* A graph that passes this size is surveyed, so that a hopeless search ends within seconds. */
enum { SURVEY_AT = 20000, SURVEY_EXPANSIONS = 40000 };

/* What the atlas and the work on it take for a surface, apart from its own bytes. */
static const double working_bytes = 500;

typedef struct {
  Atlas *atlas;
  int32_t expanded;
  double memory_bytes;
  const char *advice;
  Census census;
} Builder;

static PetscErrorCode Reserve(Atlas *atlas, size_t more_bytes, size_t edges) {
  const size_t count = (size_t)atlas->count + 2;
  const size_t used = atlas->count ? atlas->byte_start[atlas->count] : 0;
  PetscFunctionBeginHot;
  PetscCall(MappedBufferReserve(&atlas->pages[0], count * sizeof *atlas->edge_start));
  PetscCall(MappedBufferReserve(&atlas->pages[1], (edges + 1) * sizeof *atlas->edges));
  PetscCall(MappedBufferReserve(&atlas->pages[2], count * sizeof *atlas->byte_start));
  PetscCall(MappedBufferReserve(&atlas->pages[3], used + more_bytes));
  atlas->edge_start = atlas->pages[0].data;
  atlas->edges = atlas->pages[1].data;
  atlas->byte_start = atlas->pages[2].data;
  atlas->bytes = atlas->pages[3].data;
  PetscFunctionReturn(0);
}

/* Also makes room for the edge that follows the first `edges`. */
static PetscErrorCode Meet(Atlas *atlas, const Successor *met, int32_t edges, int32_t *number) {
  PetscFunctionBeginHot;
  PetscCall(Reserve(atlas, met->surface_bytes, edges));
  *number = KeyTableAdd(&atlas->fingerprints, &met->fingerprint);
  CHECK_MEMORY(*number != KEY_NONE);
  if (*number < atlas->count) PetscFunctionReturn(0);
  size_t *start = &atlas->byte_start[atlas->count++];
  memcpy(atlas->bytes + start[0], met->surface, met->surface_bytes);
  start[1] = start[0] + met->surface_bytes;
  PetscFunctionReturn(0);
}

static PetscErrorCode Expand(Atlas *atlas, int32_t surface) {
  const TilingWalk from = AtlasWalkFrom(atlas, surface);
  const Successor *successors = NULL;
  int32_t edge = atlas->edge_start[surface];
  int count = 0;
  PetscFunctionBeginHot;
  TILING_CALL(atlas->tiling,
              TilingExpand(atlas->tiling, from.surface, from.surface_bytes, &successors, &count));
  for (int i = 0; i < count; i++, edge++) {
    AtlasEdge added = {.step = KeyTableAdd(&atlas->step_bytes, successors[i].step)};
    CHECK_MEMORY(added.step != KEY_NONE);
    PetscCall(Meet(atlas, &successors[i], edge, &added.target));
    atlas->edges[edge] = added;
  }
  atlas->edge_start[surface + 1] = edge;
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckSize(Builder *builder) {
  const Atlas *atlas = builder->atlas;
  const Census *census = &builder->census;
  const double each = working_bytes + (double)atlas->byte_start[atlas->count] / atlas->count;
  const double most = fmin(ATLAS_MOST_SURFACES, builder->memory_bytes / each);
  PetscFunctionBeginHot;
  if (atlas->count <= fmin(most, SURVEY_AT)) PetscFunctionReturn(0);
  if (!census->found)
    PetscCall(CensusTake(PETSC_COMM_SELF, atlas->tiling, SURVEY_EXPANSIONS, &builder->census));
  const bool bounded = isfinite(census->likely);
  const double least = fmax(census->low, atlas->count);
  PetscCheck(bounded && least <= most, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "The base %s is too large: it has %s %s surfaces, and %s is the most %s. %s",
             atlas->tiling->shape.base, bounded ? "about" : "well over",
             ProgressCount(fmax(least, bounded ? census->likely : most)).text,
             ProgressCount(most).text,
             most < ATLAS_MOST_SURFACES ? "that fit in the memory" : "that can be held on one rank",
             builder->advice);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadSteps(Atlas *atlas) {
  const KeyTable *table = &atlas->step_bytes;
  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(table->count, &atlas->steps));
  for (int32_t i = 0; i < table->count; i++)
    TilingReadStep(atlas->tiling, AtlasStepBytes(atlas, i), &atlas->steps[i]);
  PetscFunctionReturn(0);
}

PetscErrorCode AtlasBuild(Tiling *tiling, int seeds, double memory_bytes, const char *advice,
                          Atlas *atlas) {
  Builder builder = {atlas, .memory_bytes = memory_bytes > 0 ? memory_bytes : LimitsNodeBytes(),
                     .advice = advice};
  PetscFunctionBeginUser;
  *atlas = (Atlas){.tiling = tiling,
                   .step_bytes.key_bytes = tiling->shape.step_bytes,
                   .fingerprints.key_bytes = sizeof(Fingerprint)};
  /* A base on which the usual seeds all fail is not worth more. */
  for (int seed = 0; seed < seeds && (atlas->count || seed < tiling->shape.seeds); seed++) {
    const Successor *first = NULL;
    int32_t number = 0;
    TILING_CALL(tiling, TilingFirst(tiling, seed, &first));
    if (first) PetscCall(Meet(atlas, first, 0, &number));
    while (builder.expanded < atlas->count) {
      PetscCall(CheckSize(&builder));
      PetscCall(Expand(atlas, builder.expanded++));
    }
  }
  KeyTableFree(&atlas->fingerprints);
  PetscCheck(atlas->count, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED,
             "No tiling was found on the base %s: no attempt at a first surface succeeded. It has "
             "none, or is so large that it is out of reach. %s",
             tiling->shape.base, advice);
  PetscCall(ReadSteps(atlas));
  PetscFunctionReturn(0);
}

void AtlasFree(Atlas *atlas) {
  for (size_t i = 0; i < sizeof atlas->pages / sizeof *atlas->pages; i++)
    MappedBufferFree(&atlas->pages[i]);
  KeyTableFree(&atlas->step_bytes);
  KeyTableFree(&atlas->fingerprints);
  (void)PetscFree(atlas->steps);
}
