/* The tables of a box, derived from the geometry. */
#include <stdlib.h>

#include "box.h"

/* In b. The second is the number of close-packed spheres of diameter c in a cube of side b. */
static const double least_cell_side = 2, densest = 2.2;

/* A cell is shared evenly by its corners, except that a lone B's apex looks like one of the six
 * corners of an octahedron, which is two B. So it has 1/3, and the four at its base 1/6 each. */
static void DescribeStars(BoxTables *tables, const double *cell_energy) {
  static const double share[CELL_KINDS] = {[CELL_A] = 1. / 4,
                                           [CELL_B] = 1. / 6,
                                           [CELL_C] = 1. / 4,
                                           [CELL_D] = 1. / 6,
                                           [CELL_OCTAHEDRON] = 1. / 3};
  const Geometry *geometry = tables->geometry;
  memset(tables->star_of_hash, -1, sizeof tables->star_of_hash);
  for (int s = 0; s < geometry->star_count; s++) {
    tables->star_of_hash[StarSlot(tables, geometry->star[s].links)] = (int16_t)s;
    for (int k = 0; k < geometry->star[s].corner_count; k++) {
      const CellKind kind = geometry->corner[geometry->star[s].corner[k]].kind;
      tables->star_cells[s][kind == CELL_OCTAHEDRON ? CELL_B : kind] += share[kind];
    }
    for (int kind = 0; kind < CELL_TYPES && cell_energy; kind++)
      tables->star_energy[s] += cell_energy[kind] * tables->star_cells[s][kind];
    tables->has_energy |= tables->star_energy[s] != 0;
  }
}

/* Gives the most nodes that the patch must hold. */
static int DescribeSizes(BoxTables *tables) {
  const Geometry *geometry = tables->geometry;
  double in_cell = densest, in_patch = densest;
  tables->b = sqrt(GoldenReal(geometry->b_squared));
  for (int axis = 0; axis < 3; axis++) {
    tables->period.at[axis] = BoxSide(&tables->box, axis);
    tables->length[axis] = GoldenReal(tables->period.at[axis]);
    const double side = tables->length[axis] / tables->b;
    tables->grid[axis] = (int)fmax(1, side / least_cell_side);
    in_cell *= side / tables->grid[axis] + 1;
    in_patch *= side + 1;
    for (int link = 0; link < geometry->link_count; link++) {
      tables->link[axis][link] = GoldenReal(geometry->link[link].at[axis]);
      tables->link_squared[link] += pow(tables->link[axis][link], 2);
    }
  }
  tables->cell_capacity = (int)in_cell;
  return (int)in_patch;
}

static bool CreateParts(BoxTables *tables, const double *cell_energy, const Kernels *kernels) {
  tables->geometry = GeometryCreate();
  if (!tables->geometry) return false;
  DescribeStars(tables, cell_energy);
  const int nodes = DescribeSizes(tables);
  tables->torus = TorusCreatePeriodic(tables->geometry, tables->period.at);
  if (tables->torus) tables->patch = PatchCreate(tables->geometry, tables->torus, kernels, nodes);
  if (!tables->patch) return false;
  const size_t capacity = (size_t)tables->patch->capacity;
  tables->hole.kept = calloc(capacity, sizeof(BoxNode *));
  tables->hole.erased = calloc(capacity, sizeof(BoxNode *));
  tables->outcome.site = calloc(capacity, sizeof(Site));
  tables->outcome.links = calloc(capacity, sizeof(LinkSet));
  tables->distance = calloc(capacity, sizeof(double));
  return tables->hole.kept && tables->hole.erased && tables->outcome.site &&
         tables->outcome.links && tables->distance;
}

BoxTables *BoxTablesCreate(const Box *box, const double *cell_energy, bool portable) {
  BoxTables *tables = calloc(1, sizeof *tables);
  if (tables) tables->box = *box;
  if (tables && CreateParts(tables, cell_energy, portable ? KernelsAvailable(0) : KernelsFastest()))
    return tables;
  BoxTablesDestroy(tables);
  return NULL;
}

void BoxTablesDestroy(BoxTables *tables) {
  if (!tables) return;
  free((void *)tables->hole.kept);
  free((void *)tables->hole.erased);
  free(tables->outcome.site);
  free(tables->outcome.links);
  free(tables->distance);
  free(tables->saved);
  PatchDestroy(tables->patch);
  free(tables->torus);
  free(tables->geometry);
  free(tables);
}
