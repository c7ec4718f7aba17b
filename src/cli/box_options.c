#include "box_options.h"

#include <math.h>

#include "commands.h"
#include "phason/output/values.h"

enum { MOST_SEEDS = 1000000 };

static const double shortest_edge = 1e-3, longest_edge = 1e6;

static PetscErrorCode ReadFromBase(MPI_Comm comm, const char *command, const char *tower_advice,
                                   Problem *problem, Box *box) {
  char message[TILING_MESSAGE_SIZE];
  PetscFunctionBeginUser;
  PetscCall(CommandReadProblem(comm, command, problem));
  const char *base = problem->tiling->shape.base;
  PetscCheck(BoxParse(base, box, message) == TILING_OK, comm, PETSC_ERR_USER_INPUT,
             "-base %s is not the face of a cube. Give all three sides, as in -box %sx3/2.%s", base,
             base, tower_advice);
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadFromBox(MPI_Comm comm, const char *command, const char *text,
                                  Problem *problem, Box *box) {
  char message[TILING_MESSAGE_SIZE];
  PetscFunctionBeginUser;
  PetscCheck(BoxParse(text, box, message) == TILING_OK, comm, PETSC_ERR_USER_INPUT, "%s", message);
  PetscCall(CommandReadProblemOn(comm, command, BoxSpell(box, 0, 2).text, problem));
  PetscFunctionReturn(0);
}

static PetscErrorCode ReadBox(MPI_Comm comm, const char *command, const char *tower_advice,
                              Problem *problem, Box *box) {
  const char *tiling = PACKING_TILING, *base = NULL, *sides = NULL;
  PetscFunctionBeginUser;
  PetscCall(OptionGetText(comm, "-tiling", &tiling));
  PetscCall(OptionGetText(comm, "-base", &base));
  PetscCall(OptionGetText(comm, "-box", &sides));
  PetscCheck(!strcmp(tiling, PACKING_TILING), comm, PETSC_ERR_USER_INPUT,
             "Periodic boxes are listed only for the " PACKING_TILING
             " tiling, and not for %.100s. Leave out -tiling.%s",
             tiling, tower_advice);
  PetscCheck(!base || !sides, comm, PETSC_ERR_USER_INPUT,
             "-box takes the place of -base. Give only one of them.");
  PetscCheck(base || sides, comm, PETSC_ERR_USER_INPUT,
             "%s needs a base or a box. Add one such as -base 5/3 or -box 5/3x5/3x3/2.", command);
  PetscCall(sides ? ReadFromBox(comm, command, sides, problem, box)
                  : ReadFromBase(comm, command, tower_advice, problem, box));
  PetscFunctionReturn(0);
}

static bool HasField(const Field *field) {
  bool any = false;
  for (int i = 0; i < TILING_MAX_AXES; i++) any |= field->mu[i] != 0;
  for (int i = 0; i < TILING_MAX_KINDS; i++) any |= field->tile_energy[i] != 0;
  return any;
}

PetscErrorCode BoxOptionsRead(MPI_Comm comm, const char *command, const char *tower_advice,
                              Problem *problem, CubesRequest *request) {
  int64_t seeds = CUBES_DEFAULT_SEEDS;
  const Box *box = &request->box;
  PetscFunctionBeginUser;
  *request = (CubesRequest){0};
  PetscCall(ReadBox(comm, command, tower_advice, problem, &request->box));
  PetscCheck(!HasField(&problem->field), comm, PETSC_ERR_USER_INPUT,
             "The tilings of a periodic box all have the same weight here. Leave out -mu and "
             "-cell_energy.%s",
             tower_advice);
  PetscCall(OptionGetWhole(comm, "-first_surfaces", 1, MOST_SEEDS, &seeds));
  PetscCall(OptionGetBytes(comm, "-memory_limit", &request->memory_bytes));
  PetscCall(OptionGetFlag(comm, "-portable", &request->portable));
  request->seeds = (int)seeds;
  request->turn = CubesBestTurn(box);
  problem->details = json_object();
  if (BoxSymmetries(box) < BOX_MOST_SYMMETRIES)
    ValueSet(&problem->details, "box", json_string(BoxSpell(box, 0, 3).text));
  PetscCheck(problem->details, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory left.");
  PetscFunctionReturn(0);
}

PetscErrorCode EdgeOptionRead(MPI_Comm comm, double *edge) {
  double length = NAN;
  PetscFunctionBeginUser;
  PetscCall(OptionGetList(comm, "-edge", 1, "the length of a basis vector in angstroms", &length));
  PetscCheck(!(length < shortest_edge || length > longest_edge), comm, PETSC_ERR_USER_INPUT,
             "-edge %.6g will not do. Write a length in angstroms from %.6g to %.6g, such as 5.1.",
             length, shortest_edge, longest_edge);
  *edge = isnan(length) ? 0 : length;
  PetscFunctionReturn(0);
}
