/* A picture of a tower or a strip, drawn afresh. */
#include <math.h>

#include "phason/structure/tower.h"
#include "sections.h"

/* Large enough to look random, and solved in a moment. */
#define PICTURED_BASE "5/3"
enum { MOST_SURFACES = 25000 };

static const double tower_height_in_sides = 1.8, strip_height_in_sides = 1.1;

/* The widest exact run that is quick to solve again. */
static const Run *PicturedRun(const Family *family, const RunSet *runs) {
  const Run *best = NULL;
  for (const Run *run = runs->list; run < runs->list + runs->count; run++) {
    const json_t *visited = json_object_get(json_object_get(run->results, "graph"), "visited");
    if (!RunIsTower(run) || run->left_out ||
        strcmp(RunText(run, "tiling"), family->towers.tiling) != 0)
      continue;
    if (!json_is_integer(visited) || json_integer_value(visited) > MOST_SURFACES) continue;
    if (!best || RunValue(run, "area", 0).value > RunValue(best, "area", 0).value) best = run;
  }
  return best;
}

static void PutPictures(Page *page, const Family *family, const TilingShape *shape,
                        const Structure *structure) {
  const char *form = structure->dimension == 2 ? "strip" : "tower";
  const FileName kinds = FileNameOf("%s%s_cells", family->prefix, form),
                 layers = FileNameOf("%s%s_layers", family->prefix, form);
  (family->prefix[0] ? PageSubsection : PageSection)(page, "A %s", form);
  PageText(page,
           "A piece of a %s of the %s tiling on %s, drawn with its equilibrium weight in no field "
           "and with no cell energies. It has %zu nodes, and repeats sideways. phason export "
           "writes such pieces for other programs.",
           form, shape->name, shape->base, structure->node_count);
  PictureWrite(structure, false, kinds.text, page);
  PagePicture(page, kinds.text, "The tiles by type.");
  PictureWrite(structure, true, layers.text, page);
  PagePicture(page, layers.text,
              "The same tiles, with one colour for each layer between two dead surfaces, as in the "
              "paper's Figure 1(b). The colours repeat.");
}

/* A run whose tiling cannot be built again costs the page only its picture. */
static PetscErrorCode Draw(Page *page, const Family *family, const TilingRequest *request) {
  char message[TILING_MESSAGE_SIZE];
  Tiling *tiling = NULL;
  Structure *structure = NULL;
  PetscFunctionBeginUser;
  if (TilingCreate(request, &tiling, message) != TILING_OK) {
    PageText(page, "There is no picture of this tiling. %s", message);
    PetscFunctionReturn(0);
  }
  const TilingShape *shape = &tiling->shape;
  const double height = shape->dimension == 2 ? strip_height_in_sides * shape->area
                                              : tower_height_in_sides * sqrt(shape->area);
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  if (TowerDraw(tiling, &(Field){0}, height, 1, &structure) == 0)
    PutPictures(page, family, shape, structure);
  else
    PageText(page, "There is no picture of this tiling. phason export on %s says why.",
             shape->base);
  StructureDestroy(&structure);
  TilingDestroy(&tiling);
  PetscCall(PetscPopErrorHandler());
  PetscFunctionReturn(0);
}

PetscErrorCode SectionPicture(Page *page, const Family *family, const RunSet *runs) {
  const Run *run = PicturedRun(family, runs);
  if (strcmp(family->towers.tiling, PROBLEM_DEFAULT_TILING) == 0)
    return Draw(page, family,
                &(TilingRequest){.name = PROBLEM_DEFAULT_TILING, .base = PICTURED_BASE});
  if (!run) {
    PageText(page, "For a picture of this tiling, add an exact run of at most %d surfaces.",
             MOST_SURFACES);
    return 0;
  }
  const json_t *text = json_object_get(json_object_get(run->results, "run"), "tiling_file");
  return Draw(page, family,
              &(TilingRequest){.name = RunText(run, "tiling"),
                               .base = RunText(run, "base"),
                               .text = json_string_value(text)});
}
