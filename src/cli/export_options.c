#include "export_options.h"

#include <math.h>
#include <strings.h>

#include "box_options.h"
#include "commands.h"
#include "phason/output/values.h"

static PetscErrorCode ReadFormats(MPI_Comm comm, unsigned *formats) {
  const char *name = "all";
  PetscFunctionBeginUser;
  PetscCall(OptionGetText(comm, "-format", &name));
  for (int format = 0; format < STRUCTURE_FORMATS; format++)
    if (!strcasecmp(name, "all") || !strcasecmp(name, STRUCTURE_FORMAT_NAMES[format]))
      *formats |= 1U << format;
  PetscCheck(*formats, comm, PETSC_ERR_USER_INPUT,
             "-format %.100s is not a format. Write xyz, cif, vtk or all.", name);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadTower(MPI_Comm comm, Problem *problem, ExportRequest *request) {
  const char *of_cubes = NULL;
  PetscFunctionBeginUser;
  PetscCheck(request->height > 0, comm, PETSC_ERR_USER_INPUT,
             "-height %.6g will not do. Write a height above zero, in basis vectors, such as 40.",
             request->height);
  PetscCall(OptionGetText(comm, "-box", &of_cubes));
  PetscCall(OptionGetText(comm, "-cube", &of_cubes));
  PetscCheck(!of_cubes, comm, PETSC_ERR_USER_INPUT,
             "-height asks for a tower on a -base, and -box and -cube for a periodic box. Choose "
             "one of the two.");
  PetscCall(CommandReadProblem(comm, "export", problem));
  PetscCall(OptionGetBytes(comm, "-memory_limit", &request->cubes.memory_bytes));
  problem->choices[0] = (Choice){"seed", request->seed};
  problem->details = json_pack("{sf}", "height", request->height);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadCube(MPI_Comm comm, Problem *problem, ExportRequest *request) {
  const char *cube = NULL, *seed = NULL;
  PetscFunctionBeginUser;
  PetscCall(BoxOptionsRead(comm, "export", " For a tower, add -height.", problem, &request->cubes));
  PetscCall(OptionGetText(comm, "-cube", &cube));
  PetscCall(OptionGetText(comm, "-seed", &seed));
  PetscCheck(!cube || !seed, comm, PETSC_ERR_USER_INPUT,
             "-seed draws a cube at random, and -cube chooses one. Give only one of them.");
  if (seed) request->cube = CUBE_AT_RANDOM;
  if (cube && !strcasecmp(cube, "all")) {
    request->cube = CUBE_ALL;
    ValueSet(&problem->details, "cube", json_string("all"));
    PetscFunctionReturn(0);
  }
  PetscCall(OptionGetWhole(comm, "-cube", 1, INT32_MAX, &request->cube));
  problem->choices[0] = seed ? (Choice){"seed", request->seed} : (Choice){"cube", request->cube};
  PetscFunctionReturn(0);
}

PetscErrorCode ExportOptionsRead(MPI_Comm comm, Problem *problem, ExportRequest *request) {
  double height = NAN;
  PetscFunctionBeginUser;
  *request = (ExportRequest){.cube = 1, .seed = 1};
  PetscCall(ReadFormats(comm, &request->files.formats));
  PetscCall(EdgeOptionRead(comm, &request->files.edge));
  PetscCall(OptionGetWhole(comm, "-seed", 0, (int64_t)1 << 53, &request->seed));
  PetscCall(OptionGetList(comm, "-height", 1, "the tower's height in basis vectors", &height));
  if (!isnan(height)) request->height = height;
  PetscCall(isnan(height) ? ReadCube(comm, problem, request) : ReadTower(comm, problem, request));
  if (request->files.edge > 0)
    ValueSet(&problem->details, "edge", ValueNumber(request->files.edge));
  PetscCheck(problem->details, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory left.");
  PetscFunctionReturn(0);
}
