/* An eigenproblem's vectors, and its part in checkpoints and progress lines. */
#include "eigenproblem.h"

#include <inttypes.h>

#include "phason/base/progress.h"

/* The state, a solver's operands, and a small Krylov basis with its work space. */
enum { USUAL_VECTORS = 15 };

static const double seconds_apart = 0.25;

PetscErrorCode EigenproblemSetField(Eigenproblem *problem, const Field *field, bool warm) {
  TransferMatrix *matrix = &problem->matrix;
  bool too_strong, known;

  PetscFunctionBeginUser;
  problem->state = (SolverState){.tolerance = 1};
  PetscCall(EigenproblemEndTask(problem));
  PetscCall(TransferMatrixSetField(matrix, field, &too_strong));
  problem->diverged = too_strong ? DIVERGED_RANGE : DIVERGED_NOT;
  if (!warm) PetscFunctionReturn(0);

  if (!problem->warm_start) PetscCall(PetscNew(&problem->warm_start));
  WarmStart *start = problem->warm_start;
  PetscCall(WarmStartSetField(start, &matrix->field, &matrix->s, &known));
  problem->warm_started = known && !start->ill_conditioned;
  if (!known) PetscFunctionReturn(0);
  PetscCall(WarmStartPredict(start, KEPT_LOG_RIGHT, matrix->log_right, &known));
  PetscCall(WarmStartPredict(start, KEPT_PROBABILITY, problem->probability, &known));
  PetscFunctionReturn(0);
}

PetscErrorCode EigenproblemRemember(Eigenproblem *problem) {
  WarmStart *start = problem->warm_start;

  PetscFunctionBeginUser;
  if (!start || problem->diverged) PetscFunctionReturn(0);
  start->ill_conditioned |= problem->state.large_basis != 0;
  start->history[start->present].s = -problem->result.free_energy_density;
  PetscCall(WarmStartRecord(start, KEPT_LOG_RIGHT, problem->matrix.log_right));
  PetscCall(WarmStartRecord(start, KEPT_PROBABILITY, problem->probability));
  PetscFunctionReturn(0);
}

PetscErrorCode EigenproblemAllocate(Eigenproblem *problem) {
  TransferMatrix *matrix = &problem->matrix;
  const int vectors = USUAL_VECTORS + (problem->warm_start ? KEPT_VECTORS / 2 : 0);

  PetscFunctionBeginUser;
  PetscCall(EigenproblemPoll(problem, TransferMatrixBytes(matrix) +
                                          vectors * TransferMatrixVectorBytes(matrix)));
  PetscCall(TransferMatrixAllocate(matrix));
  if (problem->probability) PetscFunctionReturn(0);
  PetscCall(TransferMatrixCreateVector(matrix, &problem->probability));
  PetscCall(VecSet(problem->probability, 1 / (double)TransferMatrixRows(matrix)));
  PetscFunctionReturn(0);
}

PetscErrorCode EigenproblemReset(Eigenproblem *problem) {
  PetscFunctionBeginUser;
  PetscCall(TransferMatrixFree(&problem->matrix));
  PetscCall(VecDestroy(&problem->matrix.log_right));
  PetscCall(VecDestroy(&problem->probability));
  PetscCall(WarmStartDestroy(&problem->warm_start));
  PetscCall(EigenproblemEndTask(problem));
  PetscFunctionReturn(0);
}

PetscErrorCode EigenproblemAssemble(Eigenproblem *problem, unsigned odd_axes, Vec log_sums) {
  PetscFunctionBeginUser;
  PetscCall(TransferMatrixAssemble(&problem->matrix, odd_axes, log_sums));
  PetscCall(EigenproblemCountProducts(problem, 0));
  PetscFunctionReturn(0);
}

/* The largest entry of r is kept at 1. */
PetscErrorCode EigenproblemRescale(Eigenproblem *problem, double factor, Vec change) {
  Vec log_right = problem->matrix.log_right;
  double highest;

  PetscFunctionBeginUser;
  PetscCall(VecAXPY(log_right, factor, change));
  PetscCall(VecMax(log_right, NULL, &highest));
  PetscCall(VecShift(log_right, -highest));
  EigenproblemNoteAdvance(problem);
  PetscFunctionReturn(0);
}

PetscErrorCode EigenproblemBeginTask(Eigenproblem *problem, Task task, Vec iterate, bool *resumed) {
  PetscFunctionBeginUser;
  *resumed = problem->state.task == task;
  if (*resumed)
    PetscCall(VecCopy(problem->iterate, iterate));
  else
    problem->state.iterations = 0;
  PetscCall(VecDestroy(&problem->iterate));
  PetscCall(PetscObjectReference((PetscObject)iterate));
  problem->iterate = iterate;
  problem->state.task = task;
  PetscFunctionReturn(0);
}

PetscErrorCode EigenproblemEndTask(Eigenproblem *problem) {
  problem->state.task = TASK_NONE;
  EigenproblemNoteAdvance(problem);
  return VecDestroy(&problem->iterate);
}

/* A checkpoint has none of a serial problem's vectors, so only a finished phase counts. */
void EigenproblemNoteAdvance(const Eigenproblem *problem) {
  if (problem->saving && !problem->matrix.graph->serial) problem->saving->advanced = true;
}

static PetscErrorCode Poll(const Saving *saving, double more_memory) {
  const CheckpointNeeds needs = {saving->to_write, saving->scratch + more_memory};
  return CheckpointsPoll(saving->checkpoints, saving->advanced ? saving->stage : NULL, needs);
}

PetscErrorCode SavingPollApart(Saving *saving, int *left) {
  int news[] = {*left, saving->advanced};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, news, 2, MPI_INT, MPI_MAX, saving->comm));
  *left = news[0];
  saving->advanced = news[1];
  PetscCall(Poll(saving, 0));
  saving->poll_due = MPI_Wtime() + seconds_apart;
  PetscFunctionReturn(0);
}

PetscErrorCode EigenproblemPoll(const Eigenproblem *problem, double more_memory) {
  Saving *saving = problem->saving;
  if (!saving) return 0;
  if (!problem->matrix.graph->serial) return Poll(saving, more_memory);
  return MPI_Wtime() < saving->poll_due ? 0 : SavingPollApart(saving, &(int){1});
}

PetscErrorCode EigenproblemCountProducts(Eigenproblem *problem, int products) {
  PetscFunctionBeginUser;
  problem->state.products += products;
  if (ProgressDue())
    PetscCall(ProgressPrint(
        problem->progress_comm,
        "solving component %d  %" PRId64 " rows  s %.10g  residual %.1e  %" PRId64 " products",
        problem->component + 1, TransferMatrixRows(&problem->matrix), problem->matrix.s,
        problem->result.right_residual, problem->state.products));
  PetscCall(EigenproblemPoll(problem, 0));
  PetscFunctionReturn(0);
}
