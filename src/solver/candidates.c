/* The order in which the candidates are solved, and how all ranks learn the outcome. A small one is
 * serial: one rank solves it alone, while other ranks solve others. */
#include "candidates.h"
#include "phason/base/progress.h"

/* Applies `find` to the candidates whose free energy ties with *lowest, or to all if that is NULL.
 */
typedef struct {
  PetscErrorCode (*find)(Eigenproblem *, Summary *);
  const double *lowest;
  bool loosely; /* also those that could tie but for a rough free energy */
  bool serial;  /* it takes only those of one kind */
  int next;
  const Eigenproblem *before;
} Pass;

static bool Ties(const Pass *pass, const Eigenproblem *problem, const Summary *summary) {
  const double gap = summary->values.free_energy_density - *pass->lowest;
  return FreeEnergiesTie(problem->matrix.shape, *pass->lowest,
                         *pass->lowest + (pass->loosely ? 1e-6 : 1) * gap);
}

/* Moves on by one candidate, or to the end if it diverges. */
static PetscErrorCode Advance(Candidates *candidates, Pass *pass) {
  Eigenproblem *problem = &candidates->problems[pass->next];
  Summary *summary = &candidates->summaries[pass->next++];

  PetscFunctionBeginUser;
  if (problem->matrix.graph->comm == MPI_COMM_NULL || problem->matrix.graph->serial != pass->serial)
    PetscFunctionReturn(0);
  if (pass->lowest && !Ties(pass, problem, summary)) PetscFunctionReturn(0);
  /* Components differ little in s, so the one before gives a fresh one its start. */
  if (pass->before && !problem->matrix.log_right && problem->state.phase == PHASE_FREE_ENERGY)
    problem->matrix.s = pass->before->matrix.s;
  const int64_t phase = problem->state.phase;
  PetscCall(pass->find(problem, summary));
  if (problem->state.phase != phase) candidates->saving.advanced = true;
  pass->before = problem;
  if (summary->diverged) pass->next = candidates->count;
  PetscFunctionReturn(0);
}

static PetscErrorCode SolveSerial(Candidates *candidates, Pass pass) {
  PetscFunctionBeginUser;
  pass.serial = true;
  for (int left = 1; left;) {
    do
      if (pass.next < candidates->count) PetscCall(Advance(candidates, &pass));
    while (pass.next < candidates->count && MPI_Wtime() < candidates->saving.poll_due);
    left = candidates->count - pass.next;
    PetscCall(SavingPollApart(&candidates->saving, &left));
    if (ProgressDue())
      PetscCall(
          ProgressPrint(candidates->progress_comm, "solving small components  %d left", left));
  }
  PetscFunctionReturn(0);
}

/* All but one rank blank each summary, so that a bitwise or spreads them all at once. */
static PetscErrorCode ShareSummaries(const Candidates *candidates, DivergedReason *worst) {
  PetscFunctionBeginUser;
  for (int k = 0; k < candidates->count; k++)
    if (!HasFirstRow(candidates->problems[k].matrix.graph))
      PetscCall(PetscArrayzero(&candidates->summaries[k], 1));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, candidates->summaries,
                             candidates->count * (int)(sizeof(Summary) / sizeof(uint64_t)),
                             MPI_UINT64_T, MPI_BOR, candidates->comm));
  *worst = DIVERGED_NOT;
  for (int k = 0; k < candidates->count; k++)
    *worst = PetscMax(*worst, candidates->summaries[k].diverged);
  PetscFunctionReturn(0);
}

/* The serial ones come first, so that no rank waits while another solves one. */
static PetscErrorCode RunPass(Candidates *candidates, Pass pass, DivergedReason *diverged) {
  PetscFunctionBeginUser;
  PetscCall(SolveSerial(candidates, pass));
  PetscCall(ShareSummaries(candidates, diverged));
  if (*diverged) PetscFunctionReturn(0);
  while (pass.next < candidates->count) PetscCall(Advance(candidates, &pass));
  PetscCall(ShareSummaries(candidates, diverged));
  PetscFunctionReturn(0);
}

static double LowestFreeEnergy(const Candidates *candidates) {
  double lowest = INFINITY;
  for (int k = 0; k < candidates->count; k++)
    lowest = PetscMin(lowest, candidates->summaries[k].values.free_energy_density);
  return lowest;
}

static PetscErrorCode RefineNearTies(Candidates *candidates, DivergedReason *diverged) {
  const double lowest = LowestFreeEnergy(candidates);
  const Pass pass = {.find = RefineFreeEnergy, .lowest = &lowest, .loosely = true};
  int near = 0;

  PetscFunctionBeginUser;
  for (int k = 0; k < candidates->count; k++)
    near += Ties(&pass, &candidates->problems[k], &candidates->summaries[k]);
  if (near > 1) PetscCall(RunPass(candidates, pass, diverged));
  PetscFunctionReturn(0);
}

PetscErrorCode CandidatesSolve(Candidates *candidates, DivergedReason *diverged) {
  const Saving *saving = &candidates->saving;

  PetscFunctionBeginUser;
  PetscCall(RunPass(candidates, (Pass){.find = FindFreeEnergy}, diverged));
  if (!*diverged && candidates->may_be_rough) PetscCall(RefineNearTies(candidates, diverged));
  if (*diverged) PetscFunctionReturn(0);
  const double lowest = LowestFreeEnergy(candidates);
  PetscCall(
      RunPass(candidates, (Pass){.find = FindMeansAndStiffnesses, .lowest = &lowest}, diverged));
  if (*diverged) PetscFunctionReturn(0);
  PetscCall(CheckpointsPollLast(saving->checkpoints, saving->advanced ? saving->stage : NULL,
                                (CheckpointNeeds){saving->to_write, saving->scratch}));
  PetscFunctionReturn(0);
}
