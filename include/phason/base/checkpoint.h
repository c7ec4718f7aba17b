/* Saves a run's long stages so that the same command can go on from them, on any number of ranks.
 *
 * A stage resumes once, and then polls at every point where that is consistent, at least
 * about once a second. A stop comes back from a poll as the error PHASON_STOPPED (see failure.h),
 * on all ranks together, so the stage only passes it up.
 *
 * All calls that return an error code are collective on the run's communicator. */
#ifndef PHASON_BASE_CHECKPOINT_H
#define PHASON_BASE_CHECKPOINT_H

#include "phason/base/checkpoint_files.h"
#include "phason/base/limits.h"

typedef struct Checkpoints Checkpoints;

typedef struct {
  const char *name; /* part of the files' names: lower-case letters only */
  PetscErrorCode (*write)(void *context, Hdf5File *h5);
  /* After a deferred error it must leave the state fit for another file, or for a fresh start. */
  PetscErrorCode (*read)(void *context, Hdf5File *h5, const DeferredError *deferred);
  /* Says how far the stage is, such as "12.4M surfaces". Not collective; called on rank 0. */
  void (*describe)(const void *context, char text[CHECKPOINT_TEXT_SIZE]);
  void *context;
  /* What will never change can go into a segment: a file that is written once, and that all later
   * checkpoints of the stage build on. If `write_segment` is set, a save calls it before `write`. A
   * resumption calls `read_segment` for each in turn, and then `read`, after a deferred error too.
   */
  PetscErrorCode (*write_segment)(void *context, Hdf5File *h5);
  PetscErrorCode (*read_segment)(void *context, Hdf5File *h5, const DeferredError *deferred);
} CheckpointStage;

/* This rank's estimates, in bytes. */
typedef struct {
  double to_write;    /* by a save now */
  double more_memory; /* beyond what it holds, before it can next poll */
} CheckpointNeeds;

typedef struct {
  int64_t count, bytes;
  double seconds;
} CheckpointTotals;

/* For the stages. With NULL for `checkpoints` these three do nothing. */

/* Reads the stage's newest sound checkpoint, if it has one. Damaged ones are named and set aside.
 */
PetscErrorCode CheckpointsResume(Checkpoints *checkpoints, const CheckpointStage *stage,
                                 bool *resumed);

/* Saves the stage if a checkpoint is due, and stops the run if a signal, the time limit or the
 * memory limit calls for that. With a NULL stage there is nothing new to save, and it only stops.
 * It fails if the time limit is too short for any run to gain. It costs one small reduction. */
PetscErrorCode CheckpointsPoll(Checkpoints *checkpoints, const CheckpointStage *stage,
                               CheckpointNeeds needs);

/* As CheckpointsPoll, at the end of a stage: also saves it if it would take long to redo. */
PetscErrorCode CheckpointsPollLast(Checkpoints *checkpoints, const CheckpointStage *stage,
                                   CheckpointNeeds needs);

/* As CheckpointsPoll, between attempts at first surfaces, which cannot be saved. If none has been
 * found on any rank when the time is up, the run fails, as another would do no better. */
PetscErrorCode CheckpointsPollSeeding(Checkpoints *checkpoints, bool has_found);

/* Writes the stage's next file whether or not one is due, and removes those that it outdates. */
PetscErrorCode CheckpointsSave(Checkpoints *checkpoints, const CheckpointStage *stage);

/* For the command. */

/* Refuses, as bad input, a folder that holds a checkpoint of another run. Writes nothing. */
PetscErrorCode CheckpointsCheckOwner(MPI_Comm comm, const char *folder,
                                     const CheckpointOwner *owner);

/* Locks a folder that exists. The caller destroys *checkpoints, also after a failure. */
PetscErrorCode CheckpointsCreate(MPI_Comm comm, const char *folder, const CheckpointOwner *owner,
                                 Limits limits, Checkpoints **checkpoints);

/* Releases the folder. Accepts NULL, and is not collective. */
PetscErrorCode CheckpointsDestroy(Checkpoints **checkpoints);

/* Fails if the folder is no longer this run's. Call it before writing any other file there. */
PetscErrorCode CheckpointsConfirmFolder(const Checkpoints *checkpoints);

/* Later checkpoints belong to this owner. The folder must hold none of another. */
void CheckpointsSetOwner(Checkpoints *checkpoints, const CheckpointOwner *owner);

/* Later checkpoints build on the graph with this checksum. */
void CheckpointsSetGraph(Checkpoints *checkpoints, uint64_t high, uint64_t low, bool newly_saved);

PetscErrorCode CheckpointsList(const Checkpoints *checkpoints, const char *stage,
                               CheckpointList *list);

/* Renames a damaged file, so that it is neither used nor lost. */
PetscErrorCode CheckpointsSetAside(const Checkpoints *checkpoints, const char *path);

/* Removes the files of a stage, or all if that is NULL. */
PetscErrorCode CheckpointsRemove(Checkpoints *checkpoints, const char *stage);

/* For a stage whose ranks work in groups, each at its own pace. */

/* Is collective on one group, and may stop the run by a poll of its own among all ranks. */
typedef PetscErrorCode (*CheckpointWatch)(void *context, CheckpointNeeds needs);

/* Not collective. Stands in for a run's checkpoints within a group: it saves and resumes nothing,
 * and every poll goes to `watch`. The caller destroys *for_group. */
PetscErrorCode CheckpointsCreateForGroup(CheckpointWatch watch, void *context,
                                         Checkpoints **for_group);

/* Not collective. Whether a poll would save or stop, as far as this rank can tell. */
bool CheckpointsWouldAct(Checkpoints *checkpoints, bool has_new_work, CheckpointNeeds needs);

/* Not collective. This rank's share of the memory limit, which is infinite for NULL. */
double CheckpointsRankBytes(const Checkpoints *checkpoints);

/* Says that the rest of the run cannot be saved part way. If the run has saved nothing, the time
 * limit then ends it as too short for `work`, a phrase that must outlive the run. Accepts NULL. */
void CheckpointsNoteUnsavable(Checkpoints *checkpoints, const char *work);

/* From now on the time limit stops the run even if it has saved nothing. */
void CheckpointsKeepDeadline(Checkpoints *checkpoints);

/* What this run has written. */
CheckpointTotals CheckpointsWritten(const Checkpoints *checkpoints);

#endif
