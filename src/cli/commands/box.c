#include "box.h"

#include <strings.h>

const Option SIDES_OPTIONS[] = {
    {"-box", "P/QxP/QxP/Q", "three sides, in place of the -base of a cube", BASE(BoxJob, sides)},
    {"-edge", "ANGSTROM", "the length of a basis vector", REAL(BoxJob, edge), .least = 1e-3,
     .most = 1e6,
     .refusal =
         "-edge %s will not do. Write a length in angstroms from 0.001 to 1e+06, such as 5.1."},
    {0}};

const Option BOX_OPTIONS[] = {{.group = PROBLEM_OPTIONS},
                              {.group = MEMORY_OPTIONS},
                              {.group = SIDES_OPTIONS},
                              {"-first_surfaces", "N", "the seeds of the search",
                               WHOLE(BoxJob, request.seeds), .preset = "1024", .least = 1,
                               .most = 1e6},
                              {0}};

PetscErrorCode BoxJobReadSides(BoxJob *run, const char *tower_advice) {
  Job *job = &run->job;
  Box *box = &run->request.box;
  char message[TILING_MESSAGE_SIZE];
  PetscFunctionBeginUser;
  PetscCheck(!strcasecmp(job->tiling.name, PACKING_TILING), job->comm, PETSC_ERR_USER_INPUT,
             "Periodic boxes are only for the " PACKING_TILING
             " tiling, and not for %s. Leave out -tiling.%s",
             job->tiling.name, tower_advice);
  PetscCheck(!job->tiling.base || !run->sides, job->comm, PETSC_ERR_USER_INPUT,
             "-box takes the place of -base. Give only one of them.");
  PetscCheck(job->tiling.base || run->sides, job->comm, PETSC_ERR_USER_INPUT,
             "%s needs a base or a box. Add one such as -base 5/3 or -box 5/3x5/3x3/2.",
             job->problem.command);
  if (run->sides) {
    PetscCheck(BoxParse(run->sides, box, message) == TILING_OK, job->comm, PETSC_ERR_USER_INPUT,
               "%s", message);
    PetscCall(JobReadProblem(job, BoxSpell(box, 0, 2).text));
  } else {
    PetscCall(JobReadProblem(job, NULL));
    const char *base = job->problem.tiling->shape.base;
    PetscCheck(BoxParse(base, box, message) == TILING_OK, job->comm, PETSC_ERR_USER_INPUT,
               "-base %s is not the face of a cube. Give all three sides, as in -box %sx3/2.%s",
               base, base, tower_advice);
  }
  for (int axis = 0; axis < TILING_MAX_AXES; axis++)
    PetscCheck(job->problem.field.mu[axis] == 0, job->comm, PETSC_ERR_USER_INPUT,
               "The sides of a periodic box fix its strain, so a field has no effect: it gives all "
               "tilings "
               "the same weight. Leave out -mu.%s",
               tower_advice);
  run->request.turn = CubesBestTurn(box);
  run->request.memory_bytes = job->limits.node_bytes;
  run->request.portable = job->portable;
  if (BoxSymmetries(box) < BOX_MOST_SYMMETRIES)
    PetscCall(JobAddDetail(job, "box", json_string(BoxSpell(box, 0, 3).text)));
  PetscFunctionReturn(0);
}

PetscErrorCode BoxJobTakeSides(BoxJob *run, const Box *box) {
  run->found_sides = BoxSpell(box, 0, 3);
  if (!run->sides && !run->job.tiling.base) run->sides = run->found_sides.text;
  return BoxJobReadSides(run, "");
}

bool BoxJobHasEnergies(const BoxJob *run) {
  for (int kind = 0; kind < TILING_MAX_KINDS; kind++)
    if (run->job.problem.field.tile_energy[kind] != 0) return true;
  return false;
}

PetscErrorCode BoxJobSearch(void *state) {
  BoxJob *run = state;
  return CubesFind(run->job.problem.tiling, &run->request, &run->cubes);
}

PetscErrorCode BoxJobDestroy(void *state) {
  CubesFree(&((BoxJob *)state)->cubes);
  return 0;
}
