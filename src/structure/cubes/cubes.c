/* What can be asked of a box, and of its tilings once they are found. */
#include "phason/structure/cubes.h"

#include <math.h>

#include "../collector.h"
#include "../random.h"
#include "../serial_graph.h"

int CubesBestTurn(const Box *box) {
  int best = 0;
  for (int turn = 1; turn < 3; turn++)
    if (BoxRise(box, (turn + 2) % 3) > BoxRise(box, (best + 2) % 3)) best = turn;
  return best;
}

bool CubesSidesAreLarge(const Box *box, int sides) {
  const double little_strain = 0.04;
  for (int axis = 0; axis < sides; axis++)
    if (BoxRise(box, axis) < BoxRise(&(Box){{{8, 5}}}, 0) ||
        fabs(BoxStrain(box, axis)) > little_strain)
      return false;
  return true;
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

static double Energy(const CubeClass *group, const double cell_energy[TILING_MAX_KINDS]) {
  double energy = 0;
  for (int kind = 0; kind < TILING_MAX_KINDS; kind++)
    energy += group->cells[kind] * cell_energy[kind];
  return energy;
}

int CubesDrawNumber(const Cubes *cubes, const double cell_energy[TILING_MAX_KINDS], int64_t seed) {
  const CubeClass *end = cubes->classes + cubes->class_count, *lowest = cubes->classes;
  double total = 0;
  for (const CubeClass *group = cubes->classes; group < end; group++)
    if (Energy(group, cell_energy) < Energy(lowest, cell_energy)) lowest = group;
  const double least = Energy(lowest, cell_energy);
  for (const CubeClass *group = cubes->classes; group < end; group++)
    total += group->members * exp(least - Energy(group, cell_energy));
  double left = RandomUniform(&(Random){.seed = (uint64_t)seed}) * total;
  for (const CubeClass *group = cubes->classes; group < end; group++) {
    const double weight = exp(least - Energy(group, cell_energy));
    if (left / weight < group->members) return group->first + (int)(left / weight);
    left -= group->members * weight;
  }
  return lowest->first; /* reached only by rounding */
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

PetscErrorCode StructureOfPacking(Tiling *tiling, const Box *box, const Packing *packing,
                                  int symmetry, Structure **structure) {
  Packing *image = PackingImage(packing, symmetry);
  const PetscErrorCode code = Collect(tiling, box, image, structure);
  free(image);
  return code;
}

PetscErrorCode CubesStructure(Tiling *tiling, const Cubes *cubes, int number,
                              Structure **structure) {
  const CubeClass *group = CubesClassOf(cubes, number);
  return StructureOfPacking(tiling, &cubes->request.box, group->packing,
                            group->symmetry[number - group->first], structure);
}
