#include "groups.h"

/* Synchronising for new points, and saving them, each wait this many times their own length. */
static const double work_per_pause = 40;

/* In seconds. The groups synchronise now and then with no new point, since an idle one may have a
 * signal. */
static const double longest_quiet = 30, routine_interval = 1, between_probes = 5e-4;

/* For this long, in seconds, the time limit waits for a first solution. */
static const double grace = 1.5;

enum { SYNC_TAG = 1 };

/* Why a group synchronises. The greatest among its ranks counts. */
enum { CALL_NONE, CALL_HEARD, CALL_OWN };

/* Neighbouring ranks, which tend to share a node, make a group. */
static int LeaderOf(const Groups *groups, int group) {
  return (int)((int64_t)group * groups->ranks / groups->count);
}

static bool Leads(const Groups *groups) { return groups->rank == LeaderOf(groups, groups->own); }

static PetscErrorCode RequestSync(Groups *groups, bool requests_sync) {
  PetscFunctionBeginUser;
  for (int group = 0; group < groups->count; group++) {
    groups->requests[group] = MPI_REQUEST_NULL;
    if (requests_sync && Leads(groups) && group != groups->own)
      PetscCallMPI(MPI_Isend(NULL, 0, MPI_BYTE, LeaderOf(groups, group), SYNC_TAG, groups->all,
                             &groups->requests[group]));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode ShareStatuses(Groups *groups, bool requests_sync) {
  const double now = LimitsElapsed();

  PetscFunctionBeginUser;
  PetscCall(RequestSync(groups, requests_sync));
  PetscCall(PetscArrayzero(groups->statuses, groups->count));
  if (Leads(groups))
    groups->statuses[groups->own] =
        (GroupStatus){requests_sync,     groups->failure.code != 0, groups->solved,
                      groups->busy_with, now >= groups->next_save,  now >= groups->began + grace};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, groups->statuses,
                             groups->count * (int)(sizeof(GroupStatus) / sizeof(int)), MPI_INT,
                             MPI_SUM, groups->all));
  for (int group = 0; group < groups->count && Leads(groups); group++)
    if (group != groups->own && groups->statuses[group].requested)
      PetscCallMPI(MPI_Recv(NULL, 0, MPI_BYTE, LeaderOf(groups, group), SYNC_TAG, groups->all,
                            MPI_STATUS_IGNORE));
  PetscCallMPI(MPI_Waitall(groups->count, groups->requests, MPI_STATUSES_IGNORE));
  PetscFunctionReturn(0);
}

static double AfterPause(double seconds) {
  return LimitsElapsed() + fmin(work_per_pause * seconds, longest_quiet);
}

static PetscErrorCode SaveOrStop(Groups *groups, const GroupStatus *any, double more_memory) {
  const CheckpointStage stage = PointTableStage(groups->table);
  const CheckpointTotals before = CheckpointsWritten(groups->checkpoints);

  PetscFunctionBeginUser;
  if (any->is_overdue) CheckpointsKeepDeadline(groups->checkpoints);
  groups->keeps_deadline = any->is_overdue;
  if (groups->unsaved && (any->wants_save || any->failed)) {
    PetscCall(CheckpointsSave(groups->checkpoints, &stage));
    groups->unsaved = false;
  }
  /* A scan that is done goes on to its results, whatever the time. */
  if (!any->failed && !groups->finished)
    PetscCall(CheckpointsPoll(groups->checkpoints, groups->unsaved ? &stage : NULL,
                              (CheckpointNeeds){0, more_memory}));
  const CheckpointTotals after = CheckpointsWritten(groups->checkpoints);
  if (after.count == before.count) PetscFunctionReturn(0);
  groups->unsaved = false;
  groups->next_save = AfterPause(after.seconds - before.seconds);
  PetscFunctionReturn(0);
}

static PetscErrorCode Synchronise(Groups *groups, bool requests_sync, double more_memory) {
  const double arrival = LimitsElapsed();
  GroupStatus any = {0};

  PetscFunctionBeginUser;
  PetscCall(ShareStatuses(groups, requests_sync));
  const double start = groups->busy_with == NO_SLOT ? LimitsElapsed() : arrival;
  for (int group = 0; group < groups->count; group++) {
    const GroupStatus *status = &groups->statuses[group];
    any.failed |= status->failed;
    any.wants_save |= status->wants_save;
    any.is_overdue |= status->is_overdue;
    if (!status->solved) continue;
    PetscCall(
        PointTableBroadcast(groups->table, status->solved, LeaderOf(groups, group), groups->all));
    groups->unsaved = true;
  }
  groups->solved = 0;
  PointTableUpdate(groups->table);
  groups->finished = !PointTableCount(groups->table, 0, SLOT_WANTED);
  BalanceLoad(groups->table, groups->count, groups->statuses);
  groups->next_sync = AfterPause(LimitsElapsed() - start);
  if (groups->checkpoints) PetscCall(SaveOrStop(groups, &any, more_memory));
  if (any.failed) PetscCall(DeferredErrorRaise(groups->table->comm, &groups->failure));
  groups->last_sync = LimitsElapsed();
  PetscFunctionReturn(0);
}

static bool HasCause(Groups *groups, double now, double more_memory) {
  const bool has_news = groups->solved || groups->unsaved;
  if (CheckpointsWouldAct(groups->checkpoints, has_news, (CheckpointNeeds){0, more_memory}))
    return true;
  if (!groups->keeps_deadline && now >= groups->began + grace && groups->checkpoints) return true;
  return now >= groups->next_sync &&
         (now >= groups->last_sync + routine_interval || (has_news && now >= groups->next_save));
}

/* Collective on the group: synchronises if it has cause, or another group has asked to. */
static PetscErrorCode Poll(void *context, CheckpointNeeds needs) {
  Groups *groups = context;
  const double now = LimitsElapsed();
  int call = CALL_NONE, heard = 0;

  PetscFunctionBeginUser;
  if (groups->finished) PetscFunctionReturn(0);
  if (now >= groups->last_probe + between_probes || needs.more_memory > groups->last_need) {
    groups->last_probe = now;
    if (groups->count > 1 && Leads(groups))
      PetscCallMPI(MPI_Iprobe(MPI_ANY_SOURCE, SYNC_TAG, groups->all, &heard, MPI_STATUS_IGNORE));
    if (heard)
      call = CALL_HEARD;
    else if (HasCause(groups, now, needs.more_memory))
      call = CALL_OWN;
  }
  groups->last_need = needs.more_memory;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &call, 1, MPI_INT, MPI_MAX, groups->group));
  if (call) PetscCall(Synchronise(groups, call == CALL_OWN, needs.more_memory));
  PetscFunctionReturn(0);
}

/* A group asks once when it runs out of work, and then waits until the others next synchronise. */
PetscErrorCode GroupsTake(Groups *groups, int *slot) {
  PetscFunctionBeginUser;
  groups->busy_with = NO_SLOT;
  for (bool requests_sync = true;; requests_sync = false) {
    *slot = groups->failure.code ? NO_SLOT : NextSlotOfGroup(groups->table, groups->own, NO_SLOT);
    if (*slot != NO_SLOT || groups->finished) break;
    PetscCall(Synchronise(groups, requests_sync, 0));
  }
  groups->busy_with = *slot;
  groups->last_probe = 0;
  PetscFunctionReturn(0);
}

void GroupsDeliver(Groups *groups, const ScanPoint *point) {
  PointTableKeep(groups->table, groups->busy_with, point);
  groups->table->slots[groups->busy_with].state = SLOT_SOLVED;
  groups->solved++;
}

PetscErrorCode GroupsSetUp(Groups *groups, PointTable *table, int count, Checkpoints *checkpoints) {
  PetscFunctionBeginUser;
  *groups = (Groups){.table = table,
                     .checkpoints = checkpoints,
                     .count = count,
                     .busy_with = NO_SLOT,
                     .began = LimitsElapsed()};
  PetscCallMPI(MPI_Comm_dup(table->comm, &groups->all));
  PetscCallMPI(MPI_Comm_rank(groups->all, &groups->rank));
  PetscCallMPI(MPI_Comm_size(groups->all, &groups->ranks));
  while (LeaderOf(groups, groups->own + 1) <= groups->rank) groups->own++;
  PetscCallMPI(MPI_Comm_split(groups->all, groups->own, groups->rank, &groups->group));
  PetscCall(PetscMalloc2(count, &groups->statuses, count, &groups->requests));
  PetscCall(CheckpointsCreateForGroup(Poll, groups, &groups->group_checkpoints));
  PetscFunctionReturn(0);
}

PetscErrorCode GroupsTearDown(Groups *groups) {
  PetscFunctionBeginUser;
  PetscCall(CheckpointsDestroy(&groups->group_checkpoints));
  PetscCall(PetscFree2(groups->statuses, groups->requests));
  PetscCallMPI(MPI_Comm_free(&groups->group));
  PetscCallMPI(MPI_Comm_free(&groups->all));
  PetscFunctionReturn(0);
}
