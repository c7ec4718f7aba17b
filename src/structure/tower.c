#include "phason/structure/tower.h"

#include <math.h>

#include "collector.h"
#include "dice.h"
#include "equilibrium.h"
#include "phason/base/progress.h"

struct TowerSource {
  Atlas atlas;
  Equilibrium chain;
  double *volume_up_to; /* by move: what the stationary chain builds in it and those before it */
};

PetscErrorCode TowerSourceCreate(Tiling *tiling, const Field *field, double memory_bytes,
                                 TowerSource **source) {
  double volume = 0;
  PetscFunctionBeginUser;
  PetscCall(PetscNew(source));
  const Equilibrium *chain = &(*source)->chain;
  PetscCheck(tiling->methods->trace, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "The %s tiling cannot place its tiles, so no tower of it can be drawn. Choose another "
             "-tiling.",
             tiling->shape.name);
  PetscCall(AtlasBuild(tiling, tiling->shape.seeds, memory_bytes, "Choose a smaller base.",
                       &(*source)->atlas));
  PetscCall(EquilibriumFind(&(*source)->atlas, field, &(*source)->chain));
  PetscCall(PetscMalloc1(chain->move_start[chain->count], &(*source)->volume_up_to));
  for (int32_t i = 0; i < chain->count; i++)
    for (int32_t k = chain->move_start[i]; k < chain->move_start[i + 1]; k++) {
      volume += chain->visits[i] * chain->moves[k].probability * chain->moves[k].volume;
      (*source)->volume_up_to[k] = volume;
    }
  PetscFunctionReturn(0);
}

/* The move during which the origin passes a plane that is fixed beforehand. A move is the likelier
 * to do so the more it rises. */
static int32_t DrawFirstMove(const TowerSource *source, Dice *dice, int32_t *from) {
  const Equilibrium *chain = &source->chain;
  int32_t low = 0, high = chain->move_start[chain->count] - 1;
  const double volume = DiceThrow(dice) * source->volume_up_to[high];
  while (low < high) {
    const int32_t middle = low + (high - low) / 2;
    if (source->volume_up_to[middle] > volume)
      high = middle;
    else
      low = middle + 1;
  }
  for (*from = 0; chain->move_start[*from + 1] <= low;) ++*from;
  return low;
}

static int32_t DrawMove(const Equilibrium *chain, int32_t from, Dice *dice) {
  int32_t move = chain->move_start[from];
  double left = DiceThrow(dice) - chain->moves[move].probability;
  while (left >= 0 && move + 1 < chain->move_start[from + 1])
    left -= chain->moves[++move].probability;
  return move;
}

/* The window starts a thickness above that plane, so that the walk itself builds all of it. */
static PetscErrorCode DrawWalk(const TowerSource *source, double height, Dice *dice,
                               MappedBuffer *branches, TilingWalk *walk, double *bottom) {
  const Atlas *atlas = &source->atlas;
  const Equilibrium *chain = &source->chain;
  const double thickness = atlas->tiling->shape.thickness;
  int32_t from = 0;
  const Move *move = &chain->moves[DrawFirstMove(source, dice, &from)];
  PetscFunctionBeginUser;
  *walk = AtlasWalkFrom(atlas, chain->state[from] / chain->images);
  walk->mirror = (unsigned)(chain->state[from] % chain->images);
  *bottom = DiceThrow(dice) * MoveStep(atlas, move)->rise + thickness;
  double reached = 0;
  while (reached <= *bottom + height + thickness) {
    PetscCall(MappedBufferReserve(branches, (walk->steps + 1) * sizeof *walk->branch));
    ((uint16_t *)branches->data)[walk->steps++] =
        (uint16_t)(move->edge - atlas->edge_start[chain->state[from] / chain->images]);
    reached += MoveStep(atlas, move)->rise;
    from = move->target;
    move = &chain->moves[DrawMove(chain, from, dice)];
  }
  walk->branch = branches->data;
  PetscFunctionReturn(0);
}

static PetscErrorCode Draw(const TowerSource *source, double height, Dice dice,
                           MappedBuffer *branches, Structure **structure) {
  Tiling *tiling = source->atlas.tiling;
  const double nodes_per_height = source->chain.means.node_density * tiling->shape.area;
  Collector collector;
  TilingWalk walk;
  double bottom = 0;
  PetscFunctionBeginUser;
  PetscCheck(height > 0, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "A tower cannot have the height %.6g. Choose one above zero.", height);
  PetscCheck(height * nodes_per_height <= TOWER_MOST_NODES, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "A tower of height %.6g would have about %.2g nodes, and the limit is %s. Choose a "
             "-height of at most %.0f.",
             height, height * nodes_per_height, ProgressCount(TOWER_MOST_NODES).text,
             floor(TOWER_MOST_NODES / nodes_per_height));
  PetscCall(DrawWalk(source, height, &dice, branches, &walk, &bottom));
  PetscCall(CollectorStart(&tiling->shape, bottom, height, false, &collector));
  const TileSink sink = CollectorSink(&collector);
  const TilingStatus status = tiling->methods->trace(tiling, &walk, &sink);
  PetscCall(CollectorFinish(&collector, tiling, status, structure));
  PetscFunctionReturn(0);
}

PetscErrorCode TowerSourceDraw(const TowerSource *source, double height, int64_t seed,
                               Structure **structure) {
  MappedBuffer branches = {0};
  *structure = NULL;
  const PetscErrorCode code =
      Draw(source, height, (Dice){.seed = (uint64_t)seed}, &branches, structure);
  MappedBufferFree(&branches);
  return code;
}

const Thermodynamics *TowerSourceMeans(const TowerSource *source) { return &source->chain.means; }

void TowerSourceDestroy(TowerSource **source) {
  if (!*source) return;
  AtlasFree(&(*source)->atlas);
  EquilibriumFree(&(*source)->chain);
  (void)PetscFree((*source)->volume_up_to);
  (void)PetscFree(*source);
}

PetscErrorCode TowerDraw(Tiling *tiling, const Field *field, double height, int64_t seed,
                         Structure **structure) {
  TowerSource *source = NULL;
  *structure = NULL;
  PetscErrorCode code = TowerSourceCreate(tiling, field, 0, &source);
  if (!code) code = TowerSourceDraw(source, height, seed, structure);
  TowerSourceDestroy(&source);
  return code;
}
