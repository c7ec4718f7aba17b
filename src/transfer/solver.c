/* Solves every component for its free energy, and the best one for everything. */
#include "phason/solver/solver.h"

#include "candidates.h"
#include "phason/base/failure.h"

struct Solver {
  const Graph *graph;
  const Components *components;
  const Tiling *tiling;
  ChainRequest request;
  Chain *chains;
  unsigned unfolded_axes;
  Candidates candidates;
  bool in_series, warm;
};

static const char *const trouble_messages[] = {
    [TROUBLE_STIFFNESS] =
        "The stiffnesses did not converge. Either the field or the cell energies have all but "
        "frozen the tiling, and should be weaker, or the -ksp_* options should be dropped.",
    [TROUBLE_DEGENERATE] =
        "The results did not converge: the tower has families of tilings with nearly the same free "
        "energy that hardly mix. Use a weaker field or smaller cell energies, and no -ksp_* "
        "options.",
    [TROUBLE_EIGENVECTOR] =
        "The eigenvectors of the transfer matrix did not converge. Raise -eps_max_it or -eps_ncv, "
        "drop any other -eps_* options, or use a weaker field and smaller cell energies.",
    [TROUBLE_BALANCE] = "The field or the cell energies are too strong: the weights could not be "
                        "rescaled to a range that the solver can handle. Use smaller values.",
    [TROUBLE_RANGE] =
        "The field or the cell energies are too strong: rounding in the weights would "
        "spoil the results. Use smaller values."};

static PetscErrorCode CandidatesDestroy(Candidates *candidates) {
  PetscFunctionBeginUser;
  for (int k = 0; k < candidates->count; k++)
    PetscCall(TransferTearDown(&candidates->transfers[k]));
  PetscCall(PetscFree(candidates->transfers));
  PetscCall(PetscFree(candidates->findings));
  candidates->count = 0;
  PetscFunctionReturn(0);
}

static PetscErrorCode CandidatesCreate(Solver *solver, unsigned axes) {
  Candidates *candidates = &solver->candidates;
  int count = 0;

  PetscFunctionBeginUser;
  for (int c = 0; c < solver->components->count; c++)
    for (unsigned image = 0; image < MIRROR_COUNT; image++)
      count += UnfoldingIsNewImage(solver->chains[c].cycle_mirrors, axes, image) ? 1 : 0;
  PetscCall(PetscCalloc1(count, &candidates->transfers));
  PetscCall(PetscCalloc1(count, &candidates->findings));
  for (int c = 0; c < solver->components->count; c++) {
    const Chain *chain = &solver->chains[c];
    for (unsigned image = 0; image < MIRROR_COUNT; image++) {
      if (!UnfoldingIsNewImage(chain->cycle_mirrors, axes, image)) continue;
      Transfer *transfer = &candidates->transfers[candidates->count++];
      *transfer = (Transfer){.chain = chain,
                             .shape = &solver->tiling->shape,
                             .audience = candidates->audience,
                             .saving = &candidates->saving,
                             .component = c,
                             .unfolding = UnfoldingMake(chain->cycle_mirrors, axes, image)};
    }
  }
  solver->unfolded_axes = axes;
  PetscFunctionReturn(0);
}

/* Copies bytes to all ranks from the one that has the first row of a chain. */
static PetscErrorCode Share(const Solver *solver, const Chain *chain, void *data, size_t bytes) {
  int rank, owner = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(solver->graph->comm, &rank));
  if (ChainIsLeader(chain)) owner = rank;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &owner, 1, MPI_INT, MPI_MAX, solver->graph->comm));
  PetscCallMPI(MPI_Bcast(data, (int)bytes, MPI_BYTE, owner, solver->graph->comm));
  PetscFunctionReturn(0);
}

static PetscErrorCode SolveCandidates(Solver *solver, const Field *field, bool afresh,
                                      Trouble *trouble) {
  const unsigned axes = UnfoldingAxes(&solver->tiling->shape, field);
  Candidates *candidates = &solver->candidates;
  int ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(candidates->comm, &ranks));
  PetscCall(ChainsArrange(solver->components->count, solver->chains, solver->request.checkpoints));
  if (afresh || axes != solver->unfolded_axes) PetscCall(CandidatesDestroy(candidates));
  if (!candidates->count) PetscCall(CandidatesCreate(solver, axes));
  PetscCall(PetscArrayzero(candidates->findings, candidates->count));
  for (int k = 0; k < candidates->count; k++) {
    if (candidates->transfers[k].chain->comm == MPI_COMM_NULL) continue;
    PetscCall(TransferSetField(&candidates->transfers[k], field));
    if (solver->warm) PetscCall(TransferForecast(&candidates->transfers[k]));
  }
  PetscCall(CandidatesResume(candidates, solver->request.checkpoints));
  candidates->saving.while_dealt = solver->in_series && ranks == 1;
  candidates->may_be_rough = solver->warm;
  PetscCall(CandidatesSolve(candidates, trouble));
  PetscFunctionReturn(0);
}

/* Joining edges changes every eigenvalue but the first, so these come from a matrix that has a row
 * for each surface. */
static PetscErrorCode FindSpectrum(const Solver *solver, const Transfer *best, const Field *field,
                                   Solution *solution, Trouble *trouble) {
  const ChainRequest request = {solver->request.dealt_states, best->component, PETSC_TRUE,
                                solver->request.checkpoints};
  Saving stops_only = {.checkpoints = request.checkpoints};
  Transfer whole = {.shape = best->shape,
                    .audience = best->audience,
                    .saving = &stops_only,
                    .component = best->component,
                    .unfolding = best->unfolding,
                    .s = -solution->best.free_energy_density};
  Chain *chains;

  PetscFunctionBeginUser;
  PetscCall(ChainsTrace(solver->graph, solver->components, solver->tiling, &request, &chains));
  PetscCall(ChainsArrange(solver->components->count, chains, request.checkpoints));
  whole.chain = &chains[best->component];
  if (whole.chain->comm != MPI_COMM_NULL)
    PetscCall(TransferSpectrum(&whole, field, solution->eigenvalue_count, solution->eigenvalues));
  *trouble = whole.trouble;
  PetscCall(Share(solver, whole.chain, trouble, sizeof *trouble));
  PetscCall(Share(solver, whole.chain, solution->eigenvalues,
                  solution->eigenvalue_count * sizeof(Eigenvalue)));
  PetscCall(ChainsDestroy(solver->components->count, &chains));
  PetscFunctionReturn(0);
}

PetscErrorCode SolverEigenvaluesWanted(PetscInt *wanted) {
  PetscFunctionBeginUser;
  *wanted = 1;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-eps_nev", wanted, NULL));
  PetscFunctionReturn(0);
}

static PetscErrorCode ListEigenvalues(const Solver *solver, const Transfer *best,
                                      const Field *field, Solution *solution, Trouble *trouble) {
  const int64_t rows = solver->components->list[best->component].states * best->unfolding.copies;
  PetscInt wanted;

  PetscFunctionBeginUser;
  PetscCall(SolverEigenvaluesWanted(&wanted));
  solution->eigenvalue_count = (int)PetscClipInterval(wanted, 1, PetscMin(rows, INT16_MAX));
  PetscCall(PetscMalloc1(solution->eigenvalue_count, &solution->eigenvalues));
  solution->eigenvalues[0] = (Eigenvalue){1, 0, solution->right_residual};
  if (solution->eigenvalue_count > 1)
    PetscCall(FindSpectrum(solver, best, field, solution, trouble));
  PetscFunctionReturn(0);
}

static void Adopt(const Tiling *tiling, const Findings *findings, Solution *solution) {
  Thermodynamics *best = &solution->best;
  *best = findings->values;
  best->figure_count = TilingFigures(tiling, best->tile_density, best->figures);
  solution->right_residual = findings->right_residual;
  solution->left_residual = findings->left_residual;
  solution->stiffness_residual = findings->stiffness_residual;
  solution->matrix_rows = findings->matrix_rows;
  solution->matrix_entries = findings->matrix_entries;
}

static PetscErrorCode Conclude(const Solver *solver, const Field *field, Solution **solution,
                               Trouble *trouble) {
  const Candidates *candidates = &solver->candidates;
  int best;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(solution));
  PetscCall(CandidatesRank(candidates, solver->components, *solution, &best));
  Adopt(solver->tiling, &candidates->findings[best], *solution);
  (*solution)->component = candidates->transfers[best].component;
  for (int k = 0; k < candidates->count; k++)
    (*solution)->products += candidates->findings[k].products;
  PetscCall(ListEigenvalues(solver, &candidates->transfers[best], field, *solution, trouble));
  if (*trouble) PetscCall(SolutionDestroy(solution));
  PetscFunctionReturn(0);
}

PetscErrorCode SolverTry(Solver *solver, const Field *field, DeferredError *deferred,
                         Solution **solution) {
  const bool has_start = solver->warm && solver->candidates.count &&
                         UnfoldingAxes(&solver->tiling->shape, field) == solver->unfolded_axes;
  Trouble trouble;

  PetscFunctionBeginUser;
  *solution = NULL;
  PetscCall(SolveCandidates(solver, field, solver->in_series && !has_start, &trouble));
  /* Whether a field can be solved must not depend on which came before. */
  if (trouble && has_start) PetscCall(SolveCandidates(solver, field, true, &trouble));
  if (!trouble) PetscCall(Conclude(solver, field, solution, &trouble));
  if (trouble && solver->in_series) PetscCall(CandidatesDestroy(&solver->candidates));
  if (trouble) DeferError(deferred, PETSC_ERR_NOT_CONVERGED, "%s", trouble_messages[trouble]);
  PetscFunctionReturn(0);
}

PetscErrorCode SolverSolve(Solver *solver, const Field *field, Solution **solution) {
  DeferredError deferred = {0};

  PetscFunctionBeginUser;
  PetscCall(SolverTry(solver, field, &deferred, solution));
  PetscCheck(!deferred.code, solver->graph->comm, deferred.code, "%s", deferred.message);
  PetscFunctionReturn(0);
}

void SolverJoinSeries(Solver *solver, MPI_Comm audience, bool warm) {
  solver->candidates.audience = audience;
  solver->in_series = true;
  solver->warm = warm;
}

PetscErrorCode SolverCreate(const Graph *graph, const Components *components, const Tiling *tiling,
                            int64_t dealt_states, Checkpoints *checkpoints, Solver **solver) {
  PetscFunctionBeginUser;
  *solver = NULL;
  PetscCheck(components->count > 0, graph->comm, PETSC_ERR_NOT_CONVERGED,
             "No tiling was found on base %s: every surface leads to a dead end. Try another base.",
             tiling->shape.base);
  PetscCall(PetscNew(solver));
  **solver = (Solver){.graph = graph,
                      .components = components,
                      .tiling = tiling,
                      .candidates = {.comm = graph->comm, .audience = graph->comm},
                      .request = {dealt_states, COMPONENT_NONE, PETSC_FALSE, checkpoints}};
  const PetscErrorCode code =
      ChainsTrace(graph, components, tiling, &(*solver)->request, &(*solver)->chains);
  if (code == PHASON_STOPPED) PetscCall(SolverDestroy(solver));
  PetscCall(code);
  PetscFunctionReturn(0);
}

PetscErrorCode SolverDestroy(Solver **solver) {
  PetscFunctionBeginUser;
  if (!*solver) PetscFunctionReturn(0);
  PetscCall(CandidatesDestroy(&(*solver)->candidates));
  PetscCall(ChainsDestroy((*solver)->components->count, &(*solver)->chains));
  PetscCall(PetscFree(*solver));
  PetscFunctionReturn(0);
}
