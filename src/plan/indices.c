/* Finds out before a search whether its matrix would outgrow PETSc's indices. */
#include "phason/base/progress.h"
#include "phason/plan/plan.h"

/* Each survey is four times the last, and the last is about plan's own. */
enum { FIRST_EXPANSIONS = 30000, MOST_EXPANSIONS = 2000000 };

PetscErrorCode PlanCheckIndices(MPI_Comm comm, Tiling *tiling, const double *mu,
                                SurveyRequest request, double all_bytes, double limit) {
  const TilingShape *shape = &tiling->shape;
  const double most = limit / PlanLeastIndex(1, request.starts != NULL, shape, mu);
  Census census = {.high = INFINITY};

  PetscFunctionBeginUser;
  if (PlanMostSurfaces(all_bytes) <= most) PetscFunctionReturn(0);
  PetscCall(StageBegin(comm, "survey"));
  for (request.expansions = FIRST_EXPANSIONS;
       request.expansions <= MOST_EXPANSIONS && census.low <= most && census.high > most &&
       !census.cut_short;
       request.expansions *= 4)
    PetscCall(CensusTake(comm, tiling, request, &census));
  PetscCall(StageEnd(comm));
  /* The survey and the share of rows are known for the canonical cells alone. */
  PetscCheck(
      census.low <= most || census.cut_short || shape->content, comm, PETSC_ERR_SUP_SYS,
      "A survey puts the graph at %s surfaces or more, and this PETSc's %d-bit indices allow "
      "about %s. Build phason against a PETSc configured --with-64-bit-indices.",
      ProgressCount(census.low).text, (int)(8 * sizeof(PetscInt)), ProgressCount(most).text);
  if (census.high > most)
    PetscCall(ProgressPrint(comm,
                            "warning: the graph may have over %s surfaces, too many for this "
                            "PETSc's indices. A build with 64-bit indices can go on from this run.",
                            ProgressCount(most).text));
  PetscFunctionReturn(0);
}
