/* phason export: writes tilings of a periodic box, or a tower, as structure files. */
#include <float.h>
#include <strings.h>

#include "../options/petsc_options.h"
#include "export.h"
#include "phason/output/results.h"
#include "phason/output/structure_files.h"
#include "phason/output/text.h"
#include "phason/structure/tower.h"

enum { MOST_CUBES = 10000, ROWS_SHOWN = 20, CUBE_ALL = -1, CUBE_AT_RANDOM = 0 };

static const Option OPTIONS[] = {
    {.group = BOX_OPTIONS},
    {.group = SEED_OPTIONS},
    {"-height", "Z", "draw a tower this many basis vectors high, in place of a cube",
     REAL(ExportJob, height), .least = DBL_TRUE_MIN, .most = DBL_MAX,
     .refusal = "-height %s will not do. Write a height above zero, in basis vectors, such as 40."},
    {"-cube", "N|all", "a tiling of the -base's cube or the -box", TEXT(ExportJob, cube_text),
     .preset = "1"},
    {"-sweeps", "N", "draw a box's tiling by a chain of this length", WHOLE(ExportJob, sweeps),
     .least = 1, .most = 1e12},
    {"-format", "xyz|cif|vtk|all", "of the files; several with commas", CHOICES(ExportJob, formats),
     .preset = "all",
     .refusal =
         "-format %s is not a format. Write xyz, cif, vtk or all, or several as in cif,xyz."},
    {0}};

static void DeferIfFailed(DeferredError *deferred, PetscErrorCode code) {
  if (code) DeferError(deferred, code, "The search failed.");
}

static PetscErrorCode ReadTower(ExportJob *run) {
  Job *job = &run->box.job;
  PetscFunctionBeginUser;
  PetscCheck(
      !run->box.sides && !OptionIsGiven("-cube") && !run->sweeps, job->comm, PETSC_ERR_USER_INPUT,
      "-height asks for a tower on a -base or -period, and -box, -cube and -sweeps for a periodic "
      "box. Choose one of the two.");
  PetscCall(JobReadProblem(job, NULL));
  if (OptionIsGiven("-first_surfaces"))
    PetscCall(ProgressPrint(job->comm, "warning: a tower ignores -first_surfaces"));
  job->problem.choices[0] = (Choice){"seed", job->seed};
  PetscCall(JobAddDetail(job, "height", json_real(run->height)));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadCube(ExportJob *run) {
  static const Option number = {"-cube", .kind = WHOLE(ExportJob, cube), .least = 1,
                                .most = INT32_MAX};
  Job *job = &run->box.job;
  PetscFunctionBeginUser;
  PetscCall(BoxJobReadSides(&run->box, " For a tower, add -height."));
  const char *at_random = OptionIsGiven("-seed")         ? "-seed"
                          : run->sweeps                  ? "-sweeps"
                          : BoxJobHasEnergies(&run->box) ? "-cell_energy"
                                                         : NULL;
  run->by_chain =
      run->sweeps || (!OptionIsGiven("-cube") && CubesSidesAreLarge(&run->box.request.box, 3));
  if (run->sweeps) PetscCall(JobAddDetail(job, "sweeps", json_integer(run->sweeps)));
  if (at_random || run->by_chain) {
    PetscCheck(!OptionIsGiven("-cube"), job->comm, PETSC_ERR_USER_INPUT,
               "%s draws a cube at random, and -cube chooses one. Give only one of them.",
               at_random);
    run->cube = CUBE_AT_RANDOM;
    job->problem.choices[0] = (Choice){"seed", job->seed};
  } else if (strcasecmp(run->cube_text, "all") == 0) {
    run->cube = CUBE_ALL;
    PetscCall(JobAddDetail(job, "cube", json_string("all")));
  } else {
    PetscCall(OptionParse(job->comm, &number, run->cube_text, run));
    job->problem.choices[0] = (Choice){"cube", run->cube};
  }
  PetscFunctionReturn(0);
}

/* The shortest of some good approximants that is as high as the tower, or else the longest. */
static Box BoxForTower(const ExportJob *run) {
  static const Ratio heights[] = {{8, 5},   {13, 8},  {16, 10}, {21, 13},
                                  {24, 15}, {26, 16}, {32, 20}};
  const Text sides = TextFormat("%sx8/5", run->box.job.problem.tiling->shape.base);
  const Text square = TextFormat("%sx%s", run->box.job.problem.tiling->shape.base, sides.text);
  char message[TILING_MESSAGE_SIZE];
  Box box = {0};
  if (BoxParse(sides.text, &box, message) != TILING_OK) (void)BoxParse(square.text, &box, message);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(heights) && BoxLength(&box, 2) < run->height;
       i++)
    box.side[2] = heights[i];
  return box;
}

/* For canonical cells, the only bad input is a base too large. */
static PetscErrorCode SearchBase(const ExportJob *run, TowerSource **source) {
  const Job *job = &run->box.job;
  const TilingShape *shape = &job->problem.tiling->shape;
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  const Box box = shape->content ? (Box){0} : BoxForTower(run);
  PetscCall(PetscPushErrorHandler(RecordError, &deferred));
  if (!shape->content && CubesSidesAreLarge(&box, 2))
    DeferError(&deferred, PETSC_ERR_USER_INPUT,
               "The base %s is too large for a tower: it has billions of surfaces or more.",
               shape->base);
  else
    DeferIfFailed(&deferred, TowerSourceCreate(job->problem.tiling, &job->problem.field,
                                               job->limits.node_bytes, source));
  PetscCall(PetscPopErrorHandler());
  PetscCheck(
      shape->content || deferred.code != PETSC_ERR_USER_INPUT, PETSC_COMM_SELF, deferred.code,
      "%s A periodic box on this base can be drawn: write -box %s in place of -base and -height.",
      deferred.message, BoxSpell(&box, 0, 3).text);
  PetscCall(DeferredErrorRaise(PETSC_COMM_SELF, &deferred));
  PetscFunctionReturn(0);
}

static PetscErrorCode DrawTower(void *state) {
  ExportJob *run = state;
  const Job *job = &run->box.job;
  TowerSource *source = NULL;
  PetscFunctionBeginUser;
  PetscErrorCode code = SearchBase(run, &source);
  if (!code) code = TowerSourceDraw(source, run->height, job->seed, &run->structure);
  TowerSourceDestroy(&source);
  PetscCall(code);
  PetscCheck(run->structure->node_count && run->structure->tile_count, PETSC_COMM_SELF,
             PETSC_ERR_USER_INPUT,
             "The tower of -height %.6g is too thin to hold a node and a tile. Choose a greater "
             "height, such as 40.",
             run->height);
  PetscFunctionReturn(0);
}

/* A box that the search refuses is too large, and is left to a chain. */
static PetscErrorCode FindCubes(void *state) {
  ExportJob *run = state;
  const Cubes *cubes = &run->box.cubes;
  const BoxName box = BoxSpell(&run->box.request.box, 0, 3);
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  PetscCall(PetscPushErrorHandler(RecordError, &deferred));
  DeferIfFailed(&deferred, BoxJobSearch(&run->box));
  PetscCall(PetscPopErrorHandler());
  run->by_chain = deferred.code == PETSC_ERR_USER_INPUT;
  PetscCheck(!run->by_chain || !OptionIsGiven("-cube"), PETSC_COMM_SELF, deferred.code,
             "%s Without -cube, export draws one of its tilings.", deferred.message);
  if (run->by_chain) PetscFunctionReturn(0);
  PetscCall(DeferredErrorRaise(PETSC_COMM_SELF, &deferred));
  if (run->cube == CUBE_AT_RANDOM)
    run->cube = CubesDrawNumber(cubes, run->box.job.problem.field.tile_energy, run->box.job.seed);
  PetscCheck(run->cube <= cubes->tilings, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-cube %d is past the last tiling of the box %s. Write a number from 1 to %d, or all.",
             run->cube, box.text, cubes->tilings);
  PetscCheck(
      run->cube != CUBE_ALL || cubes->tilings <= MOST_CUBES, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
      "The box %s has %d tilings, and -cube all writes at most %d. Choose one by its number.",
      box.text, cubes->tilings, MOST_CUBES);
  if (cubes->inferred)
    PetscCall(ProgressPrint(PETSC_COMM_SELF, "warning: the search may have missed tilings, and so "
                                             "the numbers may change. Raise -first_surfaces."));
  PetscFunctionReturn(0);
}

/* Whether the folder would do if a chain had to draw the tiling, by the seed. */
static PetscErrorCode TryFolderForChain(Job *job, bool *suits) {
  const Choice listed = job->problem.choices[0];
  PetscFunctionBeginUser;
  job->problem.choices[0] = (Choice){"seed", job->seed};
  PetscCall(PetscPushErrorHandler(RecordError, &(DeferredError){0}));
  *suits = JobChooseFolder(job) == 0;
  PetscCall(PetscPopErrorHandler());
  job->problem.choices[0] = listed;
  PetscFunctionReturn(0);
}

/* Only the search tells which of two problems this is. A folder that suits neither is refused
 * before it. */
static PetscErrorCode ListOrDraw(ExportJob *run) {
  Job *job = &run->box.job;
  bool suits = false;
  PetscFunctionBeginUser;
  if (!run->by_chain) {
    if (!OptionIsGiven("-cube")) PetscCall(TryFolderForChain(job, &suits));
    if (!suits) PetscCall(JobChooseFolder(job));
    PetscCall(JobRunOnRoot(job, "search", FindCubes));
    PetscCallMPI(MPI_Bcast(&run->by_chain, 1, MPI_C_BOOL, 0, job->comm));
  }
  if (run->by_chain) job->problem.choices[0] = (Choice){"seed", job->seed};
  PetscCall(JobChooseFolder(job));
  if (run->by_chain) PetscCall(JobRunOnRoot(job, MC_STAGE, ExportDrawBox));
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

static PetscErrorCode WriteStructure(ExportJob *run, const char *name) {
  const unsigned all = 1U << STRUCTURE_FORMATS;
  const StructureFiles files = {name, run->formats & all ? all - 1 : run->formats, run->box.edge,
                                ProblemHamiltonian(&run->box.job.problem)};
  const Structure *structure = run->structure;
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  PetscCheck(StructureFilesWrite(run->box.job.folder.path, structure, &files, &deferred),
             PETSC_COMM_SELF, deferred.code, "%s", deferred.message);
  const size_t row = json_array_size(run->written);
  if (row == 0) {
    const TilingShape *shape = &run->box.job.problem.tiling->shape;
    printf("The %s tiling on the %s %s\n", shape->name, TilingSidesWord(shape), shape->base);
    HamiltonianPrint(&files.hamiltonian);
    printf("  %-12s %9s %9s\n", "structure", "nodes", "cells");
  }
  if (row < ROWS_SHOWN)
    printf("  %-12s %9zu %9zu\n", name, structure->node_count, structure->tile_count);
  ValueAppend(&run->written, Describe(structure, &files));
  StructureDestroy(&run->structure);
  PetscFunctionReturn(0);
}

static PetscErrorCode WriteChains(ExportJob *run) {
  const McTilings *chains = &run->chains;
  const Job *job = &run->box.job;
  char name[TILING_NAME_SIZE];
  const int digits = snprintf(name, sizeof name, "%d", chains->count);
  PetscFunctionBeginUser;
  for (int c = 0; c < chains->count; c++) {
    const McTiling *chain = &chains->tilings[c];
    if (!chain->packing) continue;
    (void)snprintf(name, sizeof name, "chain-%0*d", PetscMin(digits, 10), c + 1);
    PetscCall(
        StructureOfPacking(job->problem.tiling, &chains->box, chain->packing, 0, &run->structure));
    PetscCall(WriteStructure(run, job->operand_count ? name : "box"));
    json_t *entry = json_array_get(run->written, json_array_size(run->written) - 1);
    PetscCheck(json_object_set_new(entry, "sweeps", json_integer(chain->sweeps)) == 0,
               PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory left for the results.");
    if (ProgressDue())
      PetscCall(ProgressPrint(PETSC_COMM_SELF, "written %d of %d chains", c + 1, chains->count));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode WriteStructures(void *state) {
  ExportJob *run = state;
  Job *job = &run->box.job;
  PetscFunctionBeginUser;
  run->written = json_array();
  if (run->height > 0) {
    PetscCall(WriteStructure(run, "tower"));
  } else if (run->by_chain) {
    PetscCall(WriteChains(run));
  } else {
    const int tilings = run->box.cubes.tilings;
    const int first = run->cube == CUBE_ALL ? 1 : run->cube;
    const int last = run->cube == CUBE_ALL ? tilings : first;
    char name[TILING_NAME_SIZE];
    const int digits = snprintf(name, sizeof name, "%d", tilings);
    for (int number = first; number <= last; number++) {
      (void)snprintf(name, sizeof name, "cube-%0*d", PetscMin(digits, 10), number);
      PetscCall(CubesStructure(job->problem.tiling, &run->box.cubes, number, &run->structure));
      PetscCall(WriteStructure(run, name));
    }
  }
  if (json_array_size(run->written) > ROWS_SHOWN)
    printf("  and %zu more\n", json_array_size(run->written) - ROWS_SHOWN);
  (void)fflush(stdout);
  job->results = ResultsBegin(&job->problem, run->height > 0 ? "sampled"
                                             : run->by_chain ? "monte-carlo"
                                                             : "exact");
  ValueSet(&job->results, "structures", json_incref(run->written));
  PetscFunctionReturn(0);
}

static PetscErrorCode Export(void *state) {
  ExportJob *run = state;
  Job *job = &run->box.job;
  PetscFunctionBeginUser;
  PetscCall(job->operand_count ? ExportReadRun(run)
            : run->height > 0  ? ReadTower(run)
                               : ReadCube(run));
  if (run->box.edge > 0) PetscCall(JobAddDetail(job, "edge", ValueNumber(run->box.edge)));
  PetscCall(job->operand_count || run->height > 0 ? JobChooseFolder(job) : ListOrDraw(run));
  if (run->height > 0) PetscCall(JobRunOnRoot(job, "search", DrawTower));
  PetscCall(RunFolderClaim(&job->folder));
  PetscCall(JobRunOnRoot(job, "output", WriteStructures));
  PetscCall(JobWriteResults(job));
  PetscCall(ProgressPrint(job->comm, "the files are in %s", job->folder.path));
  PetscFunctionReturn(0);
}

static PetscErrorCode Destroy(void *state) {
  ExportJob *run = state;
  json_decref(run->written);
  StructureDestroy(&run->structure);
  McTilingsFree(&run->chains);
  return BoxJobDestroy(&run->box);
}

const Command EXPORT_COMMAND = {
    "export",
    "[DIR]: write a box, a tower or the chains of an mc run as structure files",
    OPTIONS,
    sizeof(ExportJob),
    Export,
    .destroy = Destroy,
    .most_operands = 1};
