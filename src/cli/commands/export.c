/* phason export: writes tilings of a periodic box, or a tower, as structure files. */
#include <float.h>
#include <strings.h>

#include "box.h"
#include "phason/output/results.h"
#include "phason/output/structure_files.h"
#include "phason/structure/tower.h"

enum { MOST_CUBES = 10000, ROWS_SHOWN = 20, CUBE_ALL = -1, CUBE_AT_RANDOM = 0 };

typedef struct {
  BoxJob box;    /* a tower uses only its job and its edge */
  double height; /* 0 for cubes */
  const char *cube_text;
  int cube;         /* a number from 1, CUBE_ALL or CUBE_AT_RANDOM */
  unsigned formats; /* a bit for each StructureFormat, and the next for all */
  Structure *structure;
  json_t *written;
} ExportJob;

static const Option OPTIONS[] = {
    {.group = BOX_OPTIONS},
    {.group = SEED_OPTIONS},
    {"-height", "Z", "draw a tower this many basis vectors high, in place of a cube",
     REAL(ExportJob, height), .least = DBL_TRUE_MIN, .most = DBL_MAX,
     .refusal = "-height %s will not do. Write a height above zero, in basis vectors, such as 40."},
    {"-cube", "N|all", "a tiling of the -base's cube or the -box", TEXT(ExportJob, cube_text),
     .preset = "1"},
    {"-format", "xyz|cif|vtk|all", "of the files; several with commas", CHOICES(ExportJob, formats),
     .preset = "all",
     .refusal =
         "-format %s is not a format. Write xyz, cif, vtk or all, or several as in cif,xyz."},
    {0}};

static PetscErrorCode ReadTower(ExportJob *run) {
  Job *job = &run->box.job;
  PetscFunctionBeginUser;
  PetscCheck(!run->box.sides && !OptionIsGiven("-cube"), job->comm, PETSC_ERR_USER_INPUT,
             "-height asks for a tower on a -base or -period, and -box and -cube for a periodic "
             "box. Choose "
             "one of the two.");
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
  PetscCall(BoxJobRead(&run->box, " For a tower, add -height."));
  if (OptionIsGiven("-seed")) {
    PetscCheck(!OptionIsGiven("-cube"), job->comm, PETSC_ERR_USER_INPUT,
               "-seed draws a cube at random, and -cube chooses one. Give only one of them.");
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

static PetscErrorCode DrawTower(void *state) {
  ExportJob *run = state;
  const Job *job = &run->box.job;
  TowerSource *source = NULL;
  PetscFunctionBeginUser;
  PetscErrorCode code =
      TowerSourceCreate(job->problem.tiling, &job->problem.field, job->limits.node_bytes, &source);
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

static PetscErrorCode FindCubes(void *state) {
  ExportJob *run = state;
  const Cubes *cubes = &run->box.cubes;
  const BoxName box = BoxSpell(&run->box.request.box, 0, 3);
  PetscFunctionBeginUser;
  PetscCall(BoxJobSearch(&run->box));
  if (run->cube == CUBE_AT_RANDOM) run->cube = CubesDrawNumber(cubes, run->box.job.seed);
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

static PetscErrorCode WriteStructures(void *state) {
  ExportJob *run = state;
  Job *job = &run->box.job;
  PetscFunctionBeginUser;
  run->written = json_array();
  if (run->height > 0) {
    PetscCall(WriteStructure(run, "tower"));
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
    if (last - first >= ROWS_SHOWN) printf("  and %d more\n", last - first + 1 - ROWS_SHOWN);
  }
  (void)fflush(stdout);
  job->results = ResultsBegin(&job->problem, run->height > 0 ? "sampled" : "exact");
  ValueSet(&job->results, "structures", json_incref(run->written));
  PetscFunctionReturn(0);
}

static PetscErrorCode Export(void *state) {
  ExportJob *run = state;
  Job *job = &run->box.job;
  PetscFunctionBeginUser;
  PetscCall(run->height > 0 ? ReadTower(run) : ReadCube(run));
  if (run->box.edge > 0) PetscCall(JobAddDetail(job, "edge", ValueNumber(run->box.edge)));
  PetscCall(JobChooseFolder(job));
  PetscCall(JobRunOnRoot(job, "search", run->height > 0 ? DrawTower : FindCubes));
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
  return BoxJobDestroy(&run->box);
}

const Command EXPORT_COMMAND = {"export", "write a cube or a tower as structure files",
                                OPTIONS,  sizeof(ExportJob),
                                Export,   .destroy = Destroy};
