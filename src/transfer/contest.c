/* The order in which the candidates are solved, and how all ranks learn the outcome. */
#include "candidates.h"
#include "phason/base/progress.h"

/* For how long ranks solve dealt candidates before they meet, so that a run can stop. */
static const double seconds_apart = 0.25;

/* Applies `find` to the candidates whose free energy ties with *lowest, or to all if that is NULL.
 */
typedef struct {
  PetscErrorCode (*find)(Transfer *, Findings *);
  const double *lowest;
  bool loosely; /* also those that could tie but for a rough free energy */
  bool dealt;   /* it takes only those of one kind */
  int next;
  const Transfer *before;
} Pass;

static bool Contends(const Pass *pass, const Transfer *transfer, const Findings *findings) {
  const double gap = findings->values.free_energy_density - *pass->lowest;
  return FreeEnergiesTie(transfer->shape, *pass->lowest,
                         *pass->lowest + (pass->loosely ? 1e-6 : 1) * gap);
}

/* Moves on by one candidate, or to the end after trouble. */
static PetscErrorCode Advance(const Candidates *candidates, Pass *pass) {
  Transfer *transfer = &candidates->transfers[pass->next];
  Findings *findings = &candidates->findings[pass->next++];

  PetscFunctionBeginUser;
  if (transfer->chain->comm == MPI_COMM_NULL || transfer->chain->dealt != pass->dealt)
    PetscFunctionReturn(0);
  if (pass->lowest && !Contends(pass, transfer, findings)) PetscFunctionReturn(0);
  /* Components differ little in s, so the one before gives a fresh one its start. */
  if (pass->before && !transfer->potential && transfer->course.phase == PHASE_FREE_ENERGY)
    transfer->s = pass->before->s;
  PetscCall(pass->find(transfer, findings));
  pass->before = transfer;
  if (findings->trouble) pass->next = candidates->count;
  PetscFunctionReturn(0);
}

static PetscErrorCode SolveDealt(Candidates *candidates, Pass pass) {
  PetscFunctionBeginUser;
  pass.dealt = true;
  for (int left = 1; left;) {
    const double end = MPI_Wtime() + seconds_apart;
    while (pass.next < candidates->count && MPI_Wtime() < end)
      PetscCall(Advance(candidates, &pass));
    int news[] = {candidates->count - pass.next, candidates->saving.advanced};
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, news, 2, MPI_INT, MPI_MAX, candidates->comm));
    left = news[0];
    candidates->saving.advanced = news[1];
    if (ProgressDue())
      PetscCall(ProgressPrint(candidates->audience, "solving small components  %d left", left));
    PetscCall(SavingOffer(&candidates->saving, 0));
  }
  PetscFunctionReturn(0);
}

/* All but one rank blank each finding, so that a bitwise or spreads them all at once. */
static PetscErrorCode ShareFindings(const Candidates *candidates, Trouble *worst) {
  PetscFunctionBeginUser;
  for (int k = 0; k < candidates->count; k++)
    if (!ChainIsLeader(candidates->transfers[k].chain))
      PetscCall(PetscArrayzero(&candidates->findings[k], 1));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, candidates->findings,
                             candidates->count * (int)(sizeof(Findings) / sizeof(uint64_t)),
                             MPI_UINT64_T, MPI_BOR, candidates->comm));
  *worst = TROUBLE_NONE;
  for (int k = 0; k < candidates->count; k++)
    *worst = PetscMax(*worst, candidates->findings[k].trouble);
  PetscFunctionReturn(0);
}

/* The dealt ones come first, so that no rank waits while another solves one. */
static PetscErrorCode RunPass(Candidates *candidates, Pass pass, Trouble *trouble) {
  PetscFunctionBeginUser;
  PetscCall(SolveDealt(candidates, pass));
  PetscCall(ShareFindings(candidates, trouble));
  if (*trouble) PetscFunctionReturn(0);
  while (pass.next < candidates->count) PetscCall(Advance(candidates, &pass));
  PetscCall(ShareFindings(candidates, trouble));
  PetscFunctionReturn(0);
}

static double LowestFreeEnergy(const Candidates *candidates) {
  double lowest = INFINITY;
  for (int k = 0; k < candidates->count; k++)
    lowest = PetscMin(lowest, candidates->findings[k].values.free_energy_density);
  return lowest;
}

static PetscErrorCode SettleCloseRace(Candidates *candidates, Trouble *trouble) {
  const double lowest = LowestFreeEnergy(candidates);
  const Pass pass = {.find = RefineFreeEnergy, .lowest = &lowest, .loosely = true};
  int contenders = 0;

  PetscFunctionBeginUser;
  for (int k = 0; k < candidates->count; k++)
    contenders += Contends(&pass, &candidates->transfers[k], &candidates->findings[k]);
  if (contenders > 1) PetscCall(RunPass(candidates, pass, trouble));
  PetscFunctionReturn(0);
}

PetscErrorCode CandidatesSolve(Candidates *candidates, Trouble *trouble) {
  const Saving *saving = &candidates->saving;

  PetscFunctionBeginUser;
  PetscCall(RunPass(candidates, (Pass){.find = FindFreeEnergy}, trouble));
  if (!*trouble && candidates->may_be_rough) PetscCall(SettleCloseRace(candidates, trouble));
  if (*trouble) PetscFunctionReturn(0);
  const double lowest = LowestFreeEnergy(candidates);
  PetscCall(RunPass(candidates, (Pass){.find = FindEverything, .lowest = &lowest}, trouble));
  if (*trouble) PetscFunctionReturn(0);
  PetscCall(CheckpointsPollLast(saving->checkpoints, saving->advanced ? saving->stage : NULL,
                                (CheckpointNeeds){saving->to_write, saving->scratch}));
  PetscFunctionReturn(0);
}
