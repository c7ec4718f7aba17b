#include "crew.h"

/* Meetings for news, and checkpoints, each keep this many times their own length apart. */
static const double work_per_pause = 40;

/* In seconds. The groups meet now and then with no news, since an idle one may have a signal. */
static const double longest_quiet = 30, routine_interval = 1, between_looks = 5e-4;

/* For this long, in seconds, the time limit waits for a first solution. */
static const double grace = 1.5;

enum { BELL_TAG = 1 };

/* Why a group goes to a meeting. The greatest among its ranks counts. */
enum { CALL_NONE, CALL_HEARD, CALL_OWN };

/* Neighbouring ranks, which tend to share a node, make a group. */
static int LeaderOf(const Crew *crew, int group) {
  return (int)((int64_t)group * crew->ranks / crew->groups);
}

static bool Leads(const Crew *crew) { return crew->rank == LeaderOf(crew, crew->own); }

static PetscErrorCode Ring(Crew *crew, bool rings) {
  PetscFunctionBeginUser;
  for (int group = 0; group < crew->groups; group++) {
    crew->bells[group] = MPI_REQUEST_NULL;
    if (rings && Leads(crew) && group != crew->own)
      PetscCallMPI(MPI_Isend(NULL, 0, MPI_BYTE, LeaderOf(crew, group), BELL_TAG, crew->all,
                             &crew->bells[group]));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode ShareReports(Crew *crew, bool rings) {
  const double now = LimitsElapsed();

  PetscFunctionBeginUser;
  PetscCall(Ring(crew, rings));
  PetscCall(PetscArrayzero(crew->reports, crew->groups));
  if (Leads(crew))
    crew->reports[crew->own] =
        (Report){rings,           crew->failure.code != 0, crew->solved,
                 crew->busy_with, now >= crew->next_save,  now >= crew->began + grace};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, crew->reports,
                             crew->groups * (int)(sizeof(Report) / sizeof(int)), MPI_INT, MPI_SUM,
                             crew->all));
  for (int group = 0; group < crew->groups && Leads(crew); group++)
    if (group != crew->own && crew->reports[group].rang)
      PetscCallMPI(MPI_Recv(NULL, 0, MPI_BYTE, LeaderOf(crew, group), BELL_TAG, crew->all,
                            MPI_STATUS_IGNORE));
  PetscCallMPI(MPI_Waitall(crew->groups, crew->bells, MPI_STATUSES_IGNORE));
  PetscFunctionReturn(0);
}

static PetscErrorCode SharePoints(Crew *crew) {
  const int width = AgendaRowWidth(crew->agenda);
  double *rows;

  PetscFunctionBeginUser;
  for (int group = 0; group < crew->groups; group++) {
    const int count = crew->reports[group].solved;
    if (!count) continue;
    PetscCall(PetscMalloc1((size_t)count * width, &rows));
    if (group == crew->own) AgendaPack(crew->agenda, SLOT_SOLVED, rows);
    PetscCallMPI(MPI_Bcast(rows, count * width, MPI_DOUBLE, LeaderOf(crew, group), crew->all));
    AgendaUnpack(crew->agenda, count, rows);
    PetscCall(PetscFree(rows));
    crew->unsaved = true;
  }
  crew->solved = 0;
  PetscFunctionReturn(0);
}

static double AfterPause(double seconds) {
  return LimitsElapsed() + fmin(work_per_pause * seconds, longest_quiet);
}

static PetscErrorCode SaveOrStop(Crew *crew, const Report *any, double more_memory) {
  const CheckpointStage stage = AgendaStage(crew->agenda);
  const CheckpointTotals before = CheckpointsWritten(crew->checkpoints);

  PetscFunctionBeginUser;
  if (any->is_overdue) CheckpointsKeepDeadline(crew->checkpoints);
  crew->keeps_deadline = any->is_overdue;
  if (crew->unsaved && (any->wants_save || any->failed)) {
    PetscCall(CheckpointsSave(crew->checkpoints, &stage));
    crew->unsaved = false;
  }
  /* A scan that is done goes on to its results, whatever the time. */
  if (!any->failed && !crew->disbanded)
    PetscCall(CheckpointsPoll(crew->checkpoints, crew->unsaved ? &stage : NULL,
                              (CheckpointNeeds){0, more_memory}));
  const CheckpointTotals after = CheckpointsWritten(crew->checkpoints);
  if (after.count == before.count) PetscFunctionReturn(0);
  crew->unsaved = false;
  crew->next_save = AfterPause(after.seconds - before.seconds);
  PetscFunctionReturn(0);
}

static PetscErrorCode Meet(Crew *crew, bool rings, double more_memory) {
  const double arrival = LimitsElapsed();
  Report any = {0};

  PetscFunctionBeginUser;
  PetscCall(ShareReports(crew, rings));
  const double start = crew->busy_with == NO_SLOT ? LimitsElapsed() : arrival;
  for (const Report *report = crew->reports; report < crew->reports + crew->groups; report++) {
    any.failed |= report->failed;
    any.wants_save |= report->wants_save;
    any.is_overdue |= report->is_overdue;
  }
  PetscCall(SharePoints(crew));
  AgendaUpdate(crew->agenda);
  crew->disbanded = !AgendaCount(crew->agenda, 0, SLOT_WANTED);
  DealingRenew(crew->agenda, crew->groups, crew->reports);
  crew->next_meeting = AfterPause(LimitsElapsed() - start);
  if (crew->checkpoints) PetscCall(SaveOrStop(crew, &any, more_memory));
  if (any.failed) PetscCall(DeferredErrorRaise(crew->agenda->comm, &crew->failure));
  crew->last_meeting = LimitsElapsed();
  PetscFunctionReturn(0);
}

static bool HasCause(Crew *crew, double now, double more_memory) {
  const bool has_news = crew->solved || crew->unsaved;
  if (CheckpointsWouldAct(crew->checkpoints, has_news, (CheckpointNeeds){0, more_memory}))
    return true;
  if (!crew->keeps_deadline && now >= crew->began + grace && crew->checkpoints) return true;
  return now >= crew->next_meeting &&
         (now >= crew->last_meeting + routine_interval || (has_news && now >= crew->next_save));
}

/* Collective on the group: goes to a meeting if it has cause, or has been called to one. */
static PetscErrorCode Watch(void *context, CheckpointNeeds needs) {
  Crew *crew = context;
  const double now = LimitsElapsed();
  int call = CALL_NONE, heard = 0;

  PetscFunctionBeginUser;
  if (crew->disbanded) PetscFunctionReturn(0);
  if (now >= crew->last_look + between_looks || needs.more_memory > crew->last_need) {
    crew->last_look = now;
    if (crew->groups > 1 && Leads(crew))
      PetscCallMPI(MPI_Iprobe(MPI_ANY_SOURCE, BELL_TAG, crew->all, &heard, MPI_STATUS_IGNORE));
    if (heard)
      call = CALL_HEARD;
    else if (HasCause(crew, now, needs.more_memory))
      call = CALL_OWN;
  }
  crew->last_need = needs.more_memory;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &call, 1, MPI_INT, MPI_MAX, crew->group));
  if (call) PetscCall(Meet(crew, call == CALL_OWN, needs.more_memory));
  PetscFunctionReturn(0);
}

/* A group rings once when it runs out of work, and then waits at the next meeting. */
PetscErrorCode CrewTake(Crew *crew, int *slot) {
  PetscFunctionBeginUser;
  crew->busy_with = NO_SLOT;
  for (bool rings = true;; rings = false) {
    *slot = crew->failure.code ? NO_SLOT : DealingNext(crew->agenda, crew->own, NO_SLOT);
    if (*slot != NO_SLOT || crew->disbanded) break;
    PetscCall(Meet(crew, rings, 0));
  }
  crew->busy_with = *slot;
  crew->last_look = 0;
  PetscFunctionReturn(0);
}

void CrewDeliver(Crew *crew, const ScanPoint *point) {
  AgendaKeep(crew->agenda, crew->busy_with, point);
  crew->agenda->slots[crew->busy_with].state = SLOT_SOLVED;
  crew->solved++;
}

PetscErrorCode CrewSetUp(Crew *crew, Agenda *agenda, int groups, Checkpoints *checkpoints) {
  PetscFunctionBeginUser;
  *crew = (Crew){.agenda = agenda,
                 .checkpoints = checkpoints,
                 .groups = groups,
                 .busy_with = NO_SLOT,
                 .began = LimitsElapsed()};
  PetscCallMPI(MPI_Comm_dup(agenda->comm, &crew->all));
  PetscCallMPI(MPI_Comm_rank(crew->all, &crew->rank));
  PetscCallMPI(MPI_Comm_size(crew->all, &crew->ranks));
  while (LeaderOf(crew, crew->own + 1) <= crew->rank) crew->own++;
  PetscCallMPI(MPI_Comm_split(crew->all, crew->own, crew->rank, &crew->group));
  PetscCall(PetscMalloc2(groups, &crew->reports, groups, &crew->bells));
  PetscCall(CheckpointsCreateForGroup(Watch, crew, &crew->deputy));
  PetscFunctionReturn(0);
}

PetscErrorCode CrewTearDown(Crew *crew) {
  PetscFunctionBeginUser;
  PetscCall(CheckpointsDestroy(&crew->deputy));
  PetscCall(PetscFree2(crew->reports, crew->bells));
  PetscCallMPI(MPI_Comm_free(&crew->group));
  PetscCallMPI(MPI_Comm_free(&crew->all));
  PetscFunctionReturn(0);
}
