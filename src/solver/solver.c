/* Solves every component for its free energy, and the best one for everything. eigenproblem.h has a
 * map of the files that do the work. */
#include "phason/base/failure.h"
#include "solver_private.h"

static const char *const diverged_messages[] = {
    [DIVERGED_STIFFNESS] =
        "The stiffnesses did not converge. Either the field or the cell energies have all but "
        "frozen the tiling, and should be weaker, or the -ksp_* options should be dropped.",
    [DIVERGED_DEGENERATE] =
        "The results did not converge: the tower has families of tilings with nearly the same free "
        "energy that hardly mix. Use a weaker field or smaller cell energies, and no -ksp_* "
        "options.",
    [DIVERGED_EIGENVECTOR] =
        "The eigenvectors of the transfer matrix did not converge. Raise -eps_max_it or -eps_ncv, "
        "drop any other -eps_* options, or use a weaker field and smaller cell energies.",
    [DIVERGED_BALANCE] = "The field or the cell energies are too strong: the weights could not be "
                         "rescaled to a range that the solver can handle. Use smaller values.",
    [DIVERGED_RANGE] =
        "The field or the cell energies are too strong: rounding in the weights would "
        "spoil the results. Use smaller values."};

static PetscErrorCode CandidatesDestroy(Candidates *candidates) {
  PetscFunctionBeginUser;
  for (int k = 0; k < candidates->count; k++)
    PetscCall(EigenproblemReset(&candidates->problems[k]));
  PetscCall(PetscFree2(candidates->problems, candidates->summaries));
  candidates->count = 0;
  PetscFunctionReturn(0);
}

/* The first pass counts them. */
static PetscErrorCode CandidatesCreate(Solver *solver, unsigned axes) {
  Candidates *candidates = &solver->candidates;

  PetscFunctionBeginUser;
  for (int pass = 0; pass < 2; pass++) {
    int count = 0;
    for (int c = 0; c < solver->components->count; c++)
      for (unsigned image = 0; image < MIRROR_COUNT; image++) {
        const ContractedGraph *graph = &solver->contracted[c];
        if (UnfoldingFirstImage(graph->cycle_mirrors, axes, image) != image) continue;
        if (pass)
          candidates->problems[count] =
              (Eigenproblem){.matrix = {graph, &solver->tiling->shape,
                                        UnfoldingCreate(graph->cycle_mirrors, axes, image)},
                             .tiling = solver->tiling,
                             .component = c,
                             .progress_comm = candidates->progress_comm,
                             .saving = &candidates->saving,
                             .means_suffice = solver->means_suffice};
        count++;
      }
    if (!pass) PetscCall(PetscCalloc2(count, &candidates->problems, count, &candidates->summaries));
    candidates->count = count;
  }
  solver->unfolded_axes = axes;
  PetscFunctionReturn(0);
}

static PetscErrorCode SolveCandidates(Solver *solver, const Field *field, bool afresh,
                                      DivergedReason *diverged) {
  const unsigned axes = FieldBrokenMirrors(&solver->tiling->shape, field);
  Checkpoints *checkpoints = solver->contraction.checkpoints;
  Candidates *candidates = &solver->candidates;

  PetscFunctionBeginUser;
  PetscCall(ContractedGraphsOrder(solver->components->count, solver->contracted, checkpoints));
  if (afresh || axes != solver->unfolded_axes) PetscCall(CandidatesDestroy(candidates));
  if (!candidates->count) PetscCall(CandidatesCreate(solver, axes));
  PetscCall(PetscArrayzero(candidates->summaries, candidates->count));
  for (int k = 0; k < candidates->count; k++)
    if (candidates->problems[k].matrix.graph->comm != MPI_COMM_NULL)
      PetscCall(EigenproblemSetField(&candidates->problems[k], field, solver->warm));
  PetscCall(CandidatesResume(candidates, checkpoints));
  candidates->may_be_rough = solver->warm;
  PetscCall(CandidatesSolve(candidates, diverged));
  PetscFunctionReturn(0);
}

/* Polls for as long as another rank works on a serial problem. */
static PetscErrorCode WaitForSerial(Saving *saving) {
  PetscFunctionBeginUser;
  for (int left = 1; left;) {
    left = 0;
    PetscCall(SavingPollApart(saving, &left));
  }
  PetscFunctionReturn(0);
}

/* Contraction changes every eigenvalue but the first, so the others come from a matrix that has a
 * row for each dead surface. */
static PetscErrorCode FindSpectrum(const Solver *solver, const Eigenproblem *best,
                                   const Field *field, Solution *solution,
                                   DivergedReason *diverged) {
  MPI_Comm comm = solver->graph->comm;
  Contraction request = solver->contraction;
  Saving stops_only = {.checkpoints = request.checkpoints, .comm = comm};
  ContractedGraph *graphs;
  int root;

  PetscFunctionBeginUser;
  CheckpointsNoteUnsavable(request.checkpoints, "the eigenvalues that -eps_nev asks for");
  request.only = best->component;
  request.every_surface = true;
  PetscCall(GraphContract(solver->graph, solver->components, solver->tiling, &request, &graphs));
  PetscCall(ContractedGraphsOrder(solver->components->count, graphs, request.checkpoints));
  Eigenproblem whole = {.matrix = {&graphs[best->component], best->matrix.shape,
                                   best->matrix.unfolding,
                                   .s = -solution->best.free_energy_density},
                        .component = best->component,
                        .progress_comm = best->progress_comm,
                        .saving = &stops_only};
  if (whole.matrix.graph->comm != MPI_COMM_NULL) {
    PetscCall(EigenproblemAllocate(&whole));
    PetscCall(EigenproblemSetField(&whole, field, false));
    PetscCall(NewtonSolve(&whole, 1e-10, 1e-3));
    if (whole.diverged) PetscCall(DirectSolve(&whole, 1e-10, &(bool){false}));
    if (!whole.diverged)
      PetscCall(ComputeSpectrum(&whole, solution->eigenvalue_count, solution->eigenvalues));
    PetscCall(EigenproblemReset(&whole));
  }
  PetscCall(WaitForSerial(&stops_only));
  *diverged = whole.diverged;
  PetscCallMPI(MPI_Comm_rank(comm, &root));
  if (!HasFirstRow(whole.matrix.graph)) root = 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &root, 1, MPI_INT, MPI_MAX, comm));
  PetscCallMPI(MPI_Bcast(diverged, sizeof *diverged, MPI_BYTE, root, comm));
  PetscCallMPI(MPI_Bcast(solution->eigenvalues,
                         solution->eigenvalue_count * (int)sizeof(Eigenvalue), MPI_BYTE, root,
                         comm));
  PetscCall(ContractedGraphsDestroy(solver->components->count, &graphs));
  PetscFunctionReturn(0);
}

PetscErrorCode SolverEigenvaluesWanted(PetscInt *wanted) {
  *wanted = 1;
  return PetscOptionsGetInt(NULL, NULL, "-eps_nev", wanted, NULL);
}

static PetscErrorCode SolutionCreate(Solver *solver, const Field *field, Solution **created,
                                     DivergedReason *diverged) {
  PetscInt wanted;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(created));
  Solution *solution = *created;
  PetscCall(CandidatesRank(&solver->candidates, solver->components, solution, &solver->best));
  const Eigenproblem *best = &solver->candidates.problems[solver->best];
  const int64_t rows =
      solver->components->list[best->component].states * best->matrix.unfolding.copies;
  PetscCall(MatrixChosenType(best->matrix.graph->serial ? PETSC_COMM_SELF : solver->graph->comm,
                             solution->matrix_type));
  PetscCall(SolverEigenvaluesWanted(&wanted));
  solution->eigenvalue_count = (int)PetscClipInterval(wanted, 1, PetscMin(rows, INT16_MAX));
  PetscCall(PetscMalloc1(solution->eigenvalue_count, &solution->eigenvalues));
  solution->eigenvalues[0] = (Eigenvalue){1, 0, solution->right_residual};
  if (solution->eigenvalue_count > 1)
    PetscCall(FindSpectrum(solver, best, field, solution, diverged));
  if (*diverged) PetscCall(SolutionDestroy(created));
  PetscFunctionReturn(0);
}

PetscErrorCode SolverTry(Solver *solver, const Field *field, DeferredError *deferred,
                         Solution **solution) {
  const bool has_start = solver->warm && solver->candidates.count &&
                         FieldBrokenMirrors(&solver->tiling->shape, field) == solver->unfolded_axes;
  DivergedReason diverged;

  PetscFunctionBeginUser;
  *solution = NULL;
  PetscCall(SolveCandidates(solver, field, solver->in_series && !has_start, &diverged));
  /* Whether a field can be solved must not depend on which came before. */
  if (diverged && has_start) PetscCall(SolveCandidates(solver, field, true, &diverged));
  if (!diverged) PetscCall(SolutionCreate(solver, field, solution, &diverged));
  if (diverged && solver->in_series) PetscCall(CandidatesDestroy(&solver->candidates));
  if (diverged) DeferError(deferred, PETSC_ERR_NOT_CONVERGED, "%s", diverged_messages[diverged]);
  PetscFunctionReturn(0);
}

PetscErrorCode SolverSolve(Solver *solver, const Field *field, Solution **solution) {
  DeferredError deferred = {0};

  PetscFunctionBeginUser;
  PetscCall(SolverTry(solver, field, &deferred, solution));
  PetscCheck(!deferred.code, solver->graph->comm, deferred.code, "%s", deferred.message);
  PetscFunctionReturn(0);
}

PetscErrorCode SolverFindMeans(Solver *solver, const Field *field, bool *converged) {
  DivergedReason diverged;

  PetscFunctionBeginUser;
  solver->means_suffice = true;
  PetscCall(SolveCandidates(solver, field, true, &diverged));
  *converged = !diverged;
  PetscFunctionReturn(0);
}

void SolverJoinSeries(Solver *solver, MPI_Comm progress_comm, bool warm) {
  solver->candidates.progress_comm = progress_comm;
  solver->in_series = true;
  solver->warm = warm;
}

PetscErrorCode SolverCreate(const Graph *graph, const Components *components, const Tiling *tiling,
                            int64_t serial_states, Checkpoints *checkpoints, Solver **solver) {
  PetscFunctionBeginUser;
  *solver = NULL;
  PetscCheck(components->count > 0, graph->comm, PETSC_ERR_NOT_CONVERGED,
             "No tiling was found on %s %s: every surface leads to a dead end. Try another %s.",
             TilingSidesWord(&tiling->shape), tiling->shape.base, TilingSidesWord(&tiling->shape));
  PetscCall(PetscNew(solver));
  **solver = (Solver){.graph = graph,
                      .components = components,
                      .tiling = tiling,
                      .candidates = {.comm = graph->comm, .progress_comm = graph->comm},
                      .contraction = {serial_states, COMPONENT_NONE, false, checkpoints}};
  const PetscErrorCode code =
      GraphContract(graph, components, tiling, &(*solver)->contraction, &(*solver)->contracted);
  if (code == PHASON_STOPPED) PetscCall(SolverDestroy(solver));
  PetscCall(code);
  PetscFunctionReturn(0);
}

PetscErrorCode SolverDestroy(Solver **solver) {
  PetscFunctionBeginUser;
  if (!*solver) PetscFunctionReturn(0);
  PetscCall(CandidatesDestroy(&(*solver)->candidates));
  PetscCall(ContractedGraphsDestroy((*solver)->components->count, &(*solver)->contracted));
  PetscCall(PetscFree(*solver));
  PetscFunctionReturn(0);
}

PetscErrorCode SolverConsume(Graph *graph, Components *components) {
  PetscInt eigenvalues;

  PetscFunctionBeginUser;
  PetscCall(SolverEigenvaluesWanted(&eigenvalues));
  if (eigenvalues > 1) PetscFunctionReturn(0);
  PetscCall(PetscFree(graph->edge_start));
  PetscCall(PetscFree(graph->target));
  PetscCall(PetscFree(graph->step));
  PetscCall(PetscFree(components->label));
  PetscCall(PetscFree(components->frame));
  PetscFunctionReturn(0);
}

/* A finished problem has its eigenvectors, unless it was resumed from a checkpoint. */
PetscErrorCode SolverSaveMatrix(Solver *solver, const MatrixFiles *files) {
  Eigenproblem *best = &solver->candidates.problems[solver->best];
  Saving *stops_only = &solver->candidates.saving;
  DeferredError deferred = {0};

  PetscFunctionBeginUser;
  stops_only->stage = NULL;
  CheckpointsNoteUnsavable(stops_only->checkpoints, "writing the matrix");
  if (best->matrix.graph->comm != MPI_COMM_NULL) {
    const bool has_vectors = best->probability != NULL;
    PetscCall(EigenproblemAllocate(best));
    if (!has_vectors) PetscCall(NewtonSolve(best, 1e-10, 1e-10));
    if (best->diverged) PetscCall(DirectSolve(best, 1e-10, &(bool){false}));
    if (best->diverged)
      DeferError(&deferred, PETSC_ERR_NOT_CONVERGED, "%s", diverged_messages[best->diverged]);
    if (!best->diverged) PetscCall(EigenproblemSave(best, files, &deferred));
  }
  PetscCall(WaitForSerial(stops_only));
  PetscCall(DeferredErrorRaise(solver->graph->comm, &deferred));
  PetscFunctionReturn(0);
}

static PetscErrorCode SolveAndDestroy(Solver *solver, const Field *field, Solver **kept,
                                      Solution **solution) {
  const PetscErrorCode code = SolverSolve(solver, field, solution);

  PetscFunctionBeginUser;
  if (!code && kept) *kept = solver;
  /* Other errors may be one rank's alone, and destroying is collective. */
  else if (!code || code == PETSC_ERR_NOT_CONVERGED || code == PHASON_STOPPED)
    PetscCall(SolverDestroy(&solver));
  PetscCall(code);
  PetscFunctionReturn(0);
}

PetscErrorCode SolutionFind(const Graph *graph, const Components *components, const Tiling *tiling,
                            const Field *field, Solution **solution) {
  Solver *solver;

  PetscFunctionBeginUser;
  PetscCall(SolverCreate(graph, components, tiling, SOLVER_SERIAL_STATES, NULL, &solver));
  PetscCall(SolveAndDestroy(solver, field, NULL, solution));
  PetscFunctionReturn(0);
}

PetscErrorCode SolutionFindConsuming(Graph *graph, Components *components, const Tiling *tiling,
                                     const Field *field, Checkpoints *checkpoints, Solver **kept,
                                     Solution **solution) {
  Solver *solver;

  PetscFunctionBeginUser;
  PetscCall(SolverCreate(graph, components, tiling, SOLVER_SERIAL_STATES, checkpoints, &solver));
  PetscCall(SolverConsume(graph, components));
  PetscCall(SolveAndDestroy(solver, field, kept, solution));
  PetscFunctionReturn(0);
}

PetscErrorCode SolutionDestroy(Solution **solution) {
  PetscFunctionBeginUser;
  if (!*solution) PetscFunctionReturn(0);
  PetscCall(PetscFree((*solution)->components));
  PetscCall(PetscFree((*solution)->eigenvalues));
  PetscCall(PetscFree(*solution));
  PetscFunctionReturn(0);
}
