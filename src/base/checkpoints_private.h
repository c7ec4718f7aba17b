#ifndef PHASON_BASE_CHECKPOINTS_PRIVATE_H
#define PHASON_BASE_CHECKPOINTS_PRIVATE_H

#include "phason/base/checkpoint.h"
#include "phason/base/folder_lock.h"
#include "schedule.h"

/* The segments that a stage's next checkpoint builds on. Each has a key, and names that of the one
 * before, so that files of different runs cannot be mixed. */
typedef struct {
  int64_t count;
  uint64_t key; /* of the last */
} Segments;

struct Checkpoints {
  MPI_Comm comm, node; /* the second is made when it is first needed */
  int rank, ranks, ranks_on_node;
  char folder[PATH_MAX - NAME_MAX];
  CheckpointOwner owner;
  uint64_t graph_checksum[2];
  FolderLock *lock; /* on rank 0 */
  Segments segments;
  Schedule schedule;
  double own_bytes, own_bytes_measured_at;
  CheckpointTotals totals;
  CheckpointWatch watch; /* a group's checkpoints have these two, and nothing else */
  void *watch_context;
};

/* Collective. The time since the start, the same on all ranks. */
PetscErrorCode CheckpointsClock(const Checkpoints *checkpoints, double *elapsed);

#endif
