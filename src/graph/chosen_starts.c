/* A tiling whose first surfaces come from a list, so that a search reaches only what follows them.
 */
#include "phason/graph/choice.h"

typedef struct {
  Tiling tiling;
  Tiling *whole;
  Successor first[];
} ChosenStarts;

static Tiling *Whole(const Tiling *tiling) { return ((const ChosenStarts *)tiling)->whole; }

static TilingStatus First(Tiling *tiling, int seed, const Successor **found) {
  *found = seed < tiling->shape.seeds ? &((ChosenStarts *)tiling)->first[seed] : NULL;
  return TILING_OK;
}

static TilingStatus Expand(Tiling *tiling, const uint8_t *surface, size_t surface_bytes,
                           const Successor **successors, int *count) {
  const TilingStatus status =
      TilingExpand(Whole(tiling), surface, surface_bytes, successors, count);
  if (status != TILING_OK) memcpy(tiling->message, Whole(tiling)->message, TILING_MESSAGE_SIZE);
  return status;
}

static void ReadStep(const Tiling *tiling, const uint8_t *bytes, Step *step) {
  TilingReadStep(Whole(tiling), bytes, step);
}

static int Figures(const Tiling *tiling, const double *tile_density, Figure *figures) {
  return TilingFigures(Whole(tiling), tile_density, figures);
}

static void Destroy(Tiling *tiling) { free(tiling); }

PetscErrorCode TilingFromSurfaces(Tiling *whole, const SurfaceList *starts, Tiling **tiling) {
  static const TilingMethods methods = {.first = First,
                                        .expand = Expand,
                                        .read_step = ReadStep,
                                        .figures = Figures,
                                        .destroy = Destroy};
  int count = 0;

  PetscFunctionBeginUser;
  for (const ListedSurface *entry = NULL; (entry = SurfaceListNext(starts, entry));) count++;
  ChosenStarts *self = calloc(1, sizeof *self + count * sizeof(Successor));
  PetscCheck(self, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory left.");
  self->tiling = (Tiling){.methods = &methods, .shape = whole->shape};
  self->tiling.shape.seeds = 0;
  self->whole = whole;
  for (const ListedSurface *entry = NULL; (entry = SurfaceListNext(starts, entry));)
    self->first[self->tiling.shape.seeds++] = (Successor){
        .fingerprint = entry->fingerprint, .surface = entry->surface, entry->surface_bytes};
  *tiling = &self->tiling;
  PetscFunctionReturn(0);
}
