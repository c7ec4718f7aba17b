/* Turns the walks into tilings, and files them by class. */

#include <math.h>

#include "phason/base/limits.h"
#include "phason/base/progress.h"
#include "phason/graph/tiling_call.h"
#include "walks.h"

typedef struct {
  Cubes *cubes;
  WalkSearch search;
  Tiling *turned;   /* the tiling on the search's base, unless that is the caller's */
  KeyTable members; /* the names in all the classes so far */
  KeyTable found;   /* those of them that a walk built, or its mirror image */
  Packing *candidate;
  double bytes_left;
} Catalogue;

PetscErrorCode WalksRefuse(const WalkSearch *search, const char *size) {
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
          "The box %s is too large: it has %s. Choose a smaller box.",
          BoxSpell(&search->request->box, 0, 3).text, size);
}

static int CompareNames(Fingerprint a, Fingerprint b) {
  return a.high != b.high ? (a.high > b.high) - (a.high < b.high)
                          : (a.low > b.low) - (a.low < b.low);
}

/* The member with the least name stands for the class, whichever was found first. */
static PetscErrorCode FillClass(Catalogue *catalogue, CubeClass *group) {
  const int symmetries = BoxSymmetries(&catalogue->cubes->request.box);
  int least = 0;
  PetscFunctionBeginUser;
  for (int symmetry = 0; symmetry < symmetries; symmetry++) {
    const Fingerprint name = PackingName(catalogue->candidate, symmetry);
    if (symmetry && CompareNames(name, group->name) >= 0) continue;
    group->name = name;
    least = symmetry;
  }
  group->packing = PackingImage(catalogue->candidate, least);
  CHECK_MEMORY(group->packing);
  group->nodes = PackingNodeCount(group->packing);
  group->perp_variance = PackingPerpVariance(group->packing);
  for (int symmetry = 0; symmetry < symmetries; symmetry++) {
    const Fingerprint name = PackingName(group->packing, symmetry);
    const int32_t known = catalogue->members.count,
                  number = KeyTableAdd(&catalogue->members, &name);
    CHECK_MEMORY(number != KEY_NONE);
    if (number == known) group->symmetry[group->members++] = (uint8_t)symmetry;
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode AddClassIfTiling(Catalogue *catalogue, bool *fills) {
  Tiling *tiling = catalogue->search.graph.tiling;
  Cubes *cubes = catalogue->cubes;
  CubeClass group = {0};
  PetscFunctionBeginUser;
  TILING_CALL(tiling, PackingCheck(tiling, catalogue->candidate, fills, group.cells));
  if (!*fills) PetscFunctionReturn(0);
  catalogue->bytes_left -=
      sizeof group + 6.0 * sizeof(int32_t) * PackingNodeCount(catalogue->candidate);
  if (catalogue->bytes_left < 0)
    PetscCall(WalksRefuse(&catalogue->search, "more tilings than fit in the memory"));
  if (!(cubes->class_count & (cubes->class_count + 1))) {
    CubeClass *larger =
        realloc(cubes->classes, (2 * (size_t)cubes->class_count + 1) * sizeof group);
    CHECK_MEMORY(larger);
    cubes->classes = larger;
  }
  cubes->classes[cubes->class_count++] = group;
  PetscCall(FillClass(catalogue, &cubes->classes[cubes->class_count - 1]));
  PetscFunctionReturn(0);
}

static PetscErrorCode File(void *context, const TilingWalk *walk) {
  Catalogue *catalogue = context;
  const CubesRequest *request = &catalogue->cubes->request;
  Tiling *tiling = catalogue->search.graph.tiling;
  bool fills = true;
  PetscFunctionBeginUser;
  free(catalogue->candidate);
  TILING_CALL(tiling,
              PackingOfWalk(tiling, &request->box, request->turn, walk, &catalogue->candidate));
  Fingerprint name = PackingName(catalogue->candidate, 0);
  if (KeyTableFind(&catalogue->found, &name) != KEY_NONE) PetscFunctionReturn(0);
  if (KeyTableFind(&catalogue->members, &name) == KEY_NONE)
    PetscCall(AddClassIfTiling(catalogue, &fills));
  for (int mirror = 0; fills && mirror < BOX_MIRRORS; mirror++) {
    if (mirror >> (request->turn + 2) % 3 & 1) continue;
    name = PackingName(catalogue->candidate, mirror);
    CHECK_MEMORY(KeyTableAdd(&catalogue->found, &name) != KEY_NONE);
  }
  if (ProgressDue())
    PetscCall(ProgressPrint(PETSC_COMM_SELF, "cubes  %s tilings so far",
                            ProgressCount(catalogue->members.count).text));
  PetscFunctionReturn(0);
}

static PetscErrorCode PrepareSearch(Tiling *tiling, WalkSearch *search) {
  const CubesRequest *request = search->request;
  const SerialGraph *graph = &search->graph;
  PetscFunctionBeginUser;
  PetscCall(SerialGraphBuild(tiling, request->seeds, request->memory_bytes,
                             "It is a face of the box, so choose another box.", &search->graph));
  PetscCall(SerialComponentsFind(graph, 1, &search->components));
  PetscCall(PetscMalloc1(graph->step_bytes.count, &search->steps));
  PetscCall(PetscCalloc1(graph->count, &search->traits));
  for (int32_t i = 0; i < graph->step_bytes.count; i++)
    search->steps[i] = PackingReadStep(tiling, SerialStepBytes(graph, i));
  for (int32_t i = 0; i < graph->count; i++) {
    const TilingWalk at = SerialWalkFrom(graph, i);
    if (search->components.label[i] != KEY_NONE)
      TILING_CALL(tiling,
                  PackingReadSurface(tiling, at.surface, at.surface_bytes, &search->traits[i]));
  }
  PetscFunctionReturn(0);
}

static int CompareClasses(const void *left, const void *right) {
  const CubeClass *a = left, *b = right;
  if (a->perp_variance != b->perp_variance) return a->perp_variance > b->perp_variance ? 1 : -1;
  return CompareNames(a->name, b->name);
}

/* On a face this wide even first surfaces take long, so a box with little strain is judged by the
 * entropy of the largest towers. */
static PetscErrorCode CheckWidth(const WalkSearch *search) {
  static const double widest_area = 1500, little_strain = 0.04, entropy_per_volume = 0.004;
  const Box *box = &search->request->box;
  char size[TILING_NAME_SIZE];
  double volume = 1, strain = 0;
  for (int axis = 0; axis < 3; axis++) {
    volume *= BoxLength(box, axis);
    strain = fmax(strain, fabs(BoxStrain(box, axis)));
  }
  if (volume / BoxLength(box, (search->request->turn + 2) % 3) < widest_area ||
      strain > little_strain)
    return 0;
  (void)snprintf(size, sizeof size, "some 10^%.0f tilings", entropy_per_volume * volume / M_LN10);
  return WalksRefuse(search, size);
}

static PetscErrorCode Compile(Tiling *tiling, Catalogue *catalogue) {
  Cubes *cubes = catalogue->cubes;
  const CubesRequest *request = &cubes->request;
  const BoxName base = BoxSpell(&request->box, request->turn, 2);
  const TilingRequest on_base = {
      .name = PACKING_TILING, .base = base.text, .portable = request->portable};
  char message[TILING_MESSAGE_SIZE];
  PetscFunctionBeginUser;
  PetscCall(CheckWidth(&catalogue->search));
  PetscCheck(!request->turn || TilingCreate(&on_base, &catalogue->turned, message) == TILING_OK,
             PETSC_COMM_SELF, PETSC_ERR_LIB, "%s", message);
  PetscCall(PrepareSearch(request->turn ? catalogue->turned : tiling, &catalogue->search));
  PetscCall(WalksClosed(&catalogue->search));
  PetscCall(WalksForced(&catalogue->search));
  PetscCheck(cubes->class_count, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED,
             "No tiling of the box %s was found. Try other sides, such as 2/1, 3/2 or 5/3.",
             BoxSpell(&request->box, 0, 3).text);
  qsort(cubes->classes, cubes->class_count, sizeof *cubes->classes, CompareClasses);
  for (int i = 0; i < cubes->class_count; i++) {
    cubes->classes[i].first = cubes->tilings + 1;
    cubes->tilings += cubes->classes[i].members;
  }
  cubes->surfaces = catalogue->search.graph.count;
  cubes->inferred = cubes->tilings - catalogue->found.count;
  PetscFunctionReturn(0);
}

PetscErrorCode CubesFind(Tiling *tiling, const CubesRequest *request, Cubes *cubes) {
  Catalogue catalogue = {
      cubes, .search = {&cubes->request, .visit = File, .context = &catalogue},
      .members.key_bytes = sizeof(Fingerprint), .found.key_bytes = sizeof(Fingerprint),
      .bytes_left = (request->memory_bytes > 0 ? request->memory_bytes : LimitsNodeBytes()) / 2};
  *cubes = (Cubes){.request = *request};
  const PetscErrorCode code = Compile(tiling, &catalogue);
  SerialGraphFree(&catalogue.search.graph);
  SerialComponentsFree(&catalogue.search.components);
  (void)PetscFree(catalogue.search.steps);
  (void)PetscFree(catalogue.search.traits);
  MappedBufferFree(&catalogue.search.branches);
  TilingDestroy(&catalogue.turned);
  KeyTableFree(&catalogue.members);
  KeyTableFree(&catalogue.found);
  free(catalogue.candidate);
  return code;
}
