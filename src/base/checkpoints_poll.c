/* Has the ranks agree on whether to save or stop, and acts on it. */
#include <signal.h>

#include "checkpoints_private.h"
#include "phason/base/failure.h"
#include "phason/base/progress.h"

#define GO_ON_ADVICE "The same command goes on from there, on any number of ranks."

/* For the libraries' buffers while a checkpoint is written, and for growth between two looks. */
static const double spare_bytes = 12e6, spare_share = 0.02, seconds_between_looks = 0.01;

/* Even the shortest time limit lets the seeds of a small base succeed. */
static const double least_seeding_seconds = 3;

/* As if all ranks of the node held as much as this one. */
static double NodeBytesAhead(Checkpoints *self, double elapsed, double more) {
  if (self->own_bytes == 0 || elapsed - self->own_bytes_measured_at >= seconds_between_looks ||
      more > self->own_bytes / 4) {
    self->own_bytes = LimitsOwnBytes(self->ranks_on_node);
    self->own_bytes_measured_at = elapsed;
  }
  return ((self->own_bytes + more) * (1 + spare_share) + spare_bytes) * self->ranks_on_node;
}

static Outlook OwnOutlook(Checkpoints *self, CheckpointNeeds needs) {
  Outlook outlook = {LimitsElapsed(), LimitsSignal(), needs.to_write * self->ranks, 0, 0};
  outlook.node_bytes = NodeBytesAhead(self, outlook.elapsed, needs.more_memory);
  outlook.memory_load = outlook.node_bytes / self->schedule.limits.node_bytes;
  return outlook;
}

/* The ranks' loads differ, so before a run stops for memory they add up what each node holds. */
static PetscErrorCode SumOverNodes(Checkpoints *self, Outlook own, Outlook *outlook) {
  PetscFunctionBeginUser;
  if (self->node == MPI_COMM_NULL)
    PetscCallMPI(
        MPI_Comm_split_type(self->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &self->node));
  double sums[] = {own.memory_load / self->ranks_on_node, own.node_bytes / self->ranks_on_node};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, self->node));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_MAX, self->comm));
  outlook->memory_load = sums[0];
  outlook->node_bytes = sums[1];
  PetscFunctionReturn(0);
}

static PetscErrorCode Stop(const Checkpoints *self, Verdict verdict, const Outlook *outlook) {
  PetscFunctionBeginUser;
  PetscCheck(verdict != STOP_FOR_MEMORY, self->comm, PETSC_ERR_MEM,
             "The run needs at least %s a node to go on, and the memory limit is %s. Its work is "
             "saved in %s. Run the same command on more nodes or with a higher -memory_limit; "
             "phason plan estimates what the whole run needs.",
             ProgressBytes(outlook->node_bytes).text,
             ProgressBytes(outlook->node_bytes / outlook->memory_load).text, self->folder);
  PetscCheck(verdict != LIMIT_TOO_SHORT || !self->schedule.unsavable, self->comm,
             PETSC_ERR_ARG_OUTOFRANGE,
             "The time limit of %.6g s is too short for %s, which cannot be saved part way. All "
             "other work is kept in %s. Run the same command with a longer limit.",
             self->schedule.limits.seconds, self->schedule.unsavable, self->folder);
  const double minutes = ceil(ScheduleSecondsNeeded(&self->schedule, outlook) / 60);
  PetscCheck(verdict != LIMIT_TOO_SHORT, self->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The time limit of %.6g s is too short: starting, restoring and saving "
             "take nearly all of it, or more. The checkpoints in %s are kept. Run the same command "
             "with at least -time_limit %.0fm, or submit it with --time=%.0f.",
             self->schedule.limits.seconds, self->folder, minutes, minutes);
  const char *cause = verdict == STOP_FOR_TIME     ? "ahead of the time limit"
                      : outlook->signal == SIGTERM ? "by SIGTERM"
                                                   : "by SIGUSR1";
  SETERRQ(self->comm, PHASON_STOPPED, "Stopped %s, with the work saved in %s. " GO_ON_ADVICE, cause,
          self->folder);
}

static PetscErrorCode Poll(Checkpoints *self, const CheckpointStage *stage, CheckpointNeeds needs,
                           Standing standing) {
  PetscFunctionBeginUser;
  if (!self) PetscFunctionReturn(0);
  if (self->watch) PetscFunctionReturn(self->watch(self->watch_context, needs));
  const Outlook own = OwnOutlook(self, needs);
  Outlook outlook;
  PetscCallMPI(MPI_Allreduce(&own, &outlook, sizeof outlook / sizeof(double), MPI_DOUBLE, MPI_MAX,
                             self->comm));
  if (outlook.memory_load > 1) PetscCall(SumOverNodes(self, own, &outlook));
  Schedule *schedule = &self->schedule;
  if (!stage) standing = HAS_NOTHING_NEW;
  schedule->is_incremental = stage && stage->write_segment;
  ScheduleNotePoll(schedule, outlook.elapsed, standing);
  Verdict verdict = ScheduleDecide(schedule, &outlook, standing);
  if (stage && verdict != GO_ON && verdict != LIMIT_TOO_SHORT) {
    PetscCall(CheckpointsSave(self, stage));
    if (verdict == STOP_FOR_TIME || (verdict == SAVE && standing == HAS_NEW_WORK))
      verdict = ScheduleReconsider(schedule);
  }
  if (verdict != GO_ON && verdict != SAVE) PetscCall(Stop(self, verdict, &outlook));
  PetscFunctionReturn(0);
}

PetscErrorCode CheckpointsPoll(Checkpoints *checkpoints, const CheckpointStage *stage,
                               CheckpointNeeds needs) {
  return Poll(checkpoints, stage, needs, HAS_NEW_WORK);
}

PetscErrorCode CheckpointsPollLast(Checkpoints *checkpoints, const CheckpointStage *stage,
                                   CheckpointNeeds needs) {
  return Poll(checkpoints, stage, needs, HAS_FINISHED);
}

PetscErrorCode CheckpointsPollSeeding(Checkpoints *checkpoints, bool has_found) {
  PetscFunctionBeginUser;
  if (!checkpoints) PetscFunctionReturn(0);
  PetscCall(CheckpointsPoll(checkpoints, NULL, (CheckpointNeeds){0}));
  const double limit = checkpoints->schedule.limits.seconds;
  PetscCheck(
      has_found || limit == 0 || checkpoints->schedule.last_poll < limit ||
          checkpoints->schedule.last_poll - checkpoints->schedule.unsaved_since <
              least_seeding_seconds,
      checkpoints->comm, PETSC_ERR_ARG_OUTOFRANGE,
      "No first surface was found within the time limit of %.6g s, so there is nothing to "
      "save. There may be no tiling of this size. Choose another, or give more ranks or more time.",
      limit);
  PetscFunctionReturn(0);
}

PetscErrorCode CheckpointsCreateForGroup(CheckpointWatch watch, void *context,
                                         Checkpoints **for_group) {
  PetscFunctionBeginUser;
  PetscCall(PetscNew(for_group));
  (*for_group)->node = MPI_COMM_NULL;
  (*for_group)->watch = watch;
  (*for_group)->watch_context = context;
  PetscFunctionReturn(0);
}

bool CheckpointsWouldAct(Checkpoints *checkpoints, bool has_new_work, CheckpointNeeds needs) {
  if (!checkpoints) return false;
  const Outlook outlook = OwnOutlook(checkpoints, needs);
  return ScheduleDecide(&checkpoints->schedule, &outlook,
                        has_new_work ? HAS_NEW_WORK : HAS_NOTHING_NEW) != GO_ON;
}

void CheckpointsNoteUnsavable(Checkpoints *checkpoints, const char *work) {
  if (checkpoints) checkpoints->schedule.unsavable = work;
}

void CheckpointsKeepDeadline(Checkpoints *checkpoints) {
  checkpoints->schedule.keeps_deadline = true;
}

double CheckpointsRankBytes(const Checkpoints *checkpoints) {
  return checkpoints ? checkpoints->schedule.limits.node_bytes / checkpoints->ranks_on_node
                     : INFINITY;
}
