/* Draws one tiling of a box, by a chain that measures nothing. */
#include <inttypes.h>

#include "chains.h"
#include "phason/base/progress.h"
#include "phason/mc/tilings.h"

/* The longest waves' autocorrelation time on 8/5, in sweeps. It grows as the side squared. */
static const double time_on_8_5 = 200, times_to_equilibrium = 5;

static const double seconds_between_polls = 0.2;

int64_t McSweepsToEquilibrium(const Box *box) {
  double ratio = 1;
  for (int axis = 0; axis < 3; axis++)
    ratio = fmax(ratio, BoxLength(box, axis) / BoxLength(&(Box){{{8, 5}}}, 0));
  return 100 * llround(times_to_equilibrium * time_on_8_5 * ratio * ratio / 100);
}

static PetscErrorCode AdvanceTo(const Run *run, Chain *chain, int64_t moves) {
  PetscFunctionBeginUser;
  while (chain->counts.moves < moves) {
    PetscCall(ChainAdvance(run, chain, moves, MPI_Wtime() + seconds_between_polls));
    PetscCheck(!ChainHasGivenUp(run, chain), PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED,
               NO_TILING_FOUND, BoxSpell(&run->seed_box, 0, 3).text);
    if (!ProgressDue()) continue;
    if (chain->counts.sampling)
      PetscCall(ProgressPrint(PETSC_COMM_SELF, "sweep %" PRId64 " of %" PRId64,
                              chain->counts.moves / run->sweep_moves, run->request->sweeps));
    else
      PetscCall(ProgressPrint(PETSC_COMM_SELF, "growing a first tiling  %s of about %s nodes",
                              ProgressCount(BoxTilingCount(chain->tiling)).text,
                              ProgressCount(McExpectedNodes(&run->seed_box)).text));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode Draw(const Run *run, Chain *chain, McTiling *drawn) {
  const int64_t moves = run->request->sweeps * run->sweep_moves;
  double cells[TILING_MAX_KINDS];

  PetscFunctionBeginUser;
  PetscCheck(run->tables && run->seed_tables, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "There is no memory for the box's tables.");
  PetscCall(ChainReset(run, chain, false));
  PetscCall(AdvanceTo(run, chain, moves / 2));
  const int64_t changes = chain->counts.changes;
  PetscCall(AdvanceTo(run, chain, moves));
  PetscCheck(BoxTilingFills(chain->tiling, cells), PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "The chain has left the tilings of its box.");
  if (chain->counts.changes == changes)
    PetscCall(ProgressPrint(PETSC_COMM_SELF,
                            "warning: no move in the second half changed the tiling, so it may be "
                            "far from equilibrium. Try more -sweeps, or another -seed."));
  *drawn = (McTiling){BoxTilingPacking(chain->tiling), moves, run->request->sweeps};
  PetscCheck(drawn->packing, PETSC_COMM_SELF, PETSC_ERR_MEM, "There is no memory for the tiling.");
  PetscFunctionReturn(0);
}

PetscErrorCode McDraw(const McRequest *request, McTilings *tilings) {
  Run run = {.request = request,
             .sweep_moves = SweepMoves(&request->box),
             .measurement_sweeps = request->sweeps + 1};
  Chain chain = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(1, &tilings->tilings));
  tilings->box = request->box;
  tilings->count = 1;
  RunCreateTables(&run);
  const PetscErrorCode code = Draw(&run, &chain, tilings->tilings);
  BoxTilingDestroy(chain.tiling);
  RunDestroyTables(&run);
  PetscFunctionReturn(code);
}

void McTilingsFree(McTilings *tilings) {
  for (int i = 0; i < tilings->count; i++) free(tilings->tilings[i].packing);
  (void)PetscFree(tilings->tilings);
  tilings->count = 0;
}
