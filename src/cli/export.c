/* phason export: writes tilings of a periodic box, or a tower, as structure files. */
#include <inttypes.h>

#include "commands.h"
#include "export_options.h"
#include "lone_work.h"
#include "phason/base/progress.h"
#include "phason/output/results.h"
#include "phason/output/values.h"
#include "phason/structure/tower.h"

enum { MOST_CUBES = 10000, ROWS_SHOWN = 20 };

typedef struct {
  Problem problem;
  RunFolder folder;
  ExportRequest request;
  Cubes cubes;
  Structure *structure;
  json_t *results, *written;
} Export;

static PetscErrorCode DrawTower(void *context) {
  Export *run = context;
  const ExportRequest *request = &run->request;
  TowerSource *source = NULL;
  PetscFunctionBeginUser;
  PetscErrorCode code = TowerSourceCreate(run->problem.tiling, &run->problem.field,
                                          request->cubes.memory_bytes, &source);
  if (!code) code = TowerSourceDraw(source, request->height, request->seed, &run->structure);
  TowerSourceDestroy(&source);
  PetscCall(code);
  PetscCheck(run->structure->node_count && run->structure->tile_count, PETSC_COMM_SELF,
             PETSC_ERR_USER_INPUT,
             "The tower of -height %.6g is too thin to hold a node and a tile. Choose a greater "
             "height, such as 40.",
             request->height);
  PetscFunctionReturn(0);
}

static PetscErrorCode FindCubes(void *context) {
  Export *run = context;
  const Cubes *cubes = &run->cubes;
  const BoxName box = BoxSpell(&run->request.cubes.box, 0, 3);
  int64_t *number = &run->request.cube;
  PetscFunctionBeginUser;
  PetscCall(CubesFind(run->problem.tiling, &run->request.cubes, &run->cubes));
  if (*number == CUBE_AT_RANDOM) *number = CubesDrawNumber(cubes, run->request.seed);
  PetscCheck(*number <= cubes->tilings, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-cube %" PRId64 " is past the last tiling of the box %s. Write a number from 1 to "
             "%d, or all.",
             *number, box.text, cubes->tilings);
  PetscCheck(
      *number != CUBE_ALL || cubes->tilings <= MOST_CUBES, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
      "The box %s has %d tilings, and -cube all writes at most %d. Choose one by its number.",
      box.text, cubes->tilings, MOST_CUBES);
  if (cubes->inferred)
    PetscCall(ProgressPrint(PETSC_COMM_SELF, "warning: the search may have missed tilings, and so "
                                             "the numbers may change. Raise -first_surfaces."));
  PetscFunctionReturn(0);
}

static json_t *Describe(const Structure *structure, const StructureFiles *files) {
  json_t *names = json_array(), *cells = json_array();
  for (int i = 0; i < STRUCTURE_FORMATS; i++)
    if (files->formats >> i & 1)
      ValueAppend(&names, json_sprintf("%s.%s", files->name, STRUCTURE_FORMAT_NAMES[i]));
  for (int kind = 0; kind < structure->kinds; kind++) {
    json_int_t count = 0;
    for (size_t i = 0; i < structure->tile_count; i++) count += structure->tiles[i].kind == kind;
    ValueAppend(&cells, json_integer(count));
  }
  return json_pack("{ss so so sI so}", "name", files->name, "files", names, "sides",
                   ValueNumbers(structure->side, structure->dimension), "nodes",
                   (json_int_t)structure->node_count, "cells", cells);
}

static PetscErrorCode WriteStructure(Export *run, const char *name) {
  StructureFiles files = run->request.files;
  const Structure *structure = run->structure;
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  files.name = name;
  PetscCheck(StructureFilesWrite(run->folder.path, structure, &files, &deferred), PETSC_COMM_SELF,
             deferred.code, "%s", deferred.message);
  const size_t row = json_array_size(run->written);
  if (row == 0) printf("  %-12s %9s %9s\n", "structure", "nodes", "cells");
  if (row < ROWS_SHOWN)
    printf("  %-12s %9zu %9zu\n", name, structure->node_count, structure->tile_count);
  ValueAppend(&run->written, Describe(structure, &files));
  StructureDestroy(&run->structure);
  PetscFunctionReturn(0);
}

static PetscErrorCode WriteCubes(Export *run) {
  const bool all = run->request.cube == CUBE_ALL;
  const int first = all ? 1 : (int)run->request.cube, last = all ? run->cubes.tilings : first;
  char name[TILING_NAME_SIZE];
  const int digits = snprintf(name, sizeof name, "%d", run->cubes.tilings);
  PetscFunctionBeginUser;
  for (int number = first; number <= last; number++) {
    (void)snprintf(name, sizeof name, "cube-%0*d", PetscMin(digits, 10), number);
    PetscCall(CubesStructure(run->problem.tiling, &run->cubes, number, &run->structure));
    PetscCall(WriteStructure(run, name));
  }
  if (last - first >= ROWS_SHOWN) printf("  and %d more\n", last - first + 1 - ROWS_SHOWN);
  PetscFunctionReturn(0);
}

static PetscErrorCode Write(void *context) {
  Export *run = context;
  PetscFunctionBeginUser;
  run->written = json_array();
  PetscCall(run->structure ? WriteStructure(run, "tower") : WriteCubes(run));
  (void)fflush(stdout);
  ValueSet(&run->results, "structures", json_incref(run->written));
  PetscCheck(run->results, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "There is no memory left for the results.");
  PetscFunctionReturn(0);
}

static PetscErrorCode RunStages(MPI_Comm comm, Export *run) {
  const char *out = NULL;
  PetscFunctionBeginUser;
  PetscCall(ExportOptionsRead(comm, &run->problem, &run->request));
  PetscCall(OptionGetText(comm, "-out", &out));
  PetscCall(RunFolderChoose(comm, &run->problem, out, &run->folder));
  const bool tower = run->request.height > 0;
  run->results = ResultsBegin(&run->problem, tower ? "sampled" : "exact");
  PetscCall(LoneWork(comm, "search", tower ? DrawTower : FindCubes, run));
  PetscCall(RunFolderClaim(&run->folder));
  PetscCall(LoneWork(comm, "output", Write, run));
  PetscCall(ResultsWrite(&run->folder, run->results));
  PetscCall(ProgressPrint(comm, "the files are in %s", run->folder.path));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(MPI_Comm comm) {
  Export run = {0};
  PetscFunctionBeginUser;
  const PetscErrorCode code = RunStages(comm, &run);
  json_decref(run.results);
  json_decref(run.written);
  StructureDestroy(&run.structure);
  CubesFree(&run.cubes);
  ProblemDestroy(&run.problem);
  PetscFunctionReturn(code);
}

static const Option OPTIONS[] = {
    {"-height", OPTION_LIST, "Z", "draw a tower this many basis vectors high, in place of a cube"},
    {"-cube", OPTION_TEXT, "N|all", "a tiling of the -base's cube or the -box; 1 by default"},
    {"-format", OPTION_TEXT, "xyz|cif|vtk", "all three by default"},
    {0}};

const Command EXPORT_COMMAND = {"export", "write a cube or a tower as structure files", Run,
                                .options = OPTIONS};
