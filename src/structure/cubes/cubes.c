/* What can be asked of a box, and of its tilings once they are found. */
#include "phason/structure/cubes.h"

#include "../collector.h"
#include "../random.h"
#include "../serial_graph.h"

int CubesBestTurn(const Box *box) {
  int best = 0;
  for (int turn = 1; turn < 3; turn++)
    if (BoxRise(box, (turn + 2) % 3) > BoxRise(box, (best + 2) % 3)) best = turn;
  return best;
}

void CubesFree(Cubes *cubes) {
  for (int i = 0; i < cubes->class_count; i++) free(cubes->classes[i].packing);
  free(cubes->classes);
  *cubes = (Cubes){0};
}

const CubeClass *CubesClassOf(const Cubes *cubes, int number) {
  const CubeClass *group = cubes->classes;
  while (number >= group->first + group->members) group++;
  return group;
}

int CubesDrawNumber(const Cubes *cubes, int64_t seed) {
  return 1 + (int)(RandomUniform(&(Random){.seed = (uint64_t)seed}) * cubes->tilings);
}

static PetscErrorCode Collect(Tiling *tiling, const Box *box, const Packing *packing,
                              Structure **structure) {
  Collector collector;
  PetscFunctionBeginUser;
  CHECK_MEMORY(packing);
  PetscCall(CollectorStart(&tiling->shape, 0, BoxLength(box, 2), true, &collector));
  const TileSink sink = CollectorSink(&collector);
  PetscCall(CollectorFinish(&collector, tiling, PackingTrace(tiling, packing, &sink), structure));
  PetscFunctionReturn(0);
}

PetscErrorCode CubesStructure(Tiling *tiling, const Cubes *cubes, int number,
                              Structure **structure) {
  const CubeClass *group = CubesClassOf(cubes, number);
  Packing *image = PackingImage(group->packing, group->symmetry[number - group->first]);
  const PetscErrorCode code = Collect(tiling, &cubes->request.box, image, structure);
  free(image);
  return code;
}
