#ifndef PHASON_BASE_CHECKPOINTS_PRIVATE_H
#define PHASON_BASE_CHECKPOINTS_PRIVATE_H

#include "phason/base/checkpoint.h"
#include "phason/base/folder_lock.h"
#include "schedule.h"

struct Checkpoints {
  MPI_Comm comm;
  int rank, ranks, ranks_on_node;
  char folder[PATH_MAX - NAME_MAX];
  CheckpointOwner owner;
  uint64_t graph_checksum[2];
  FolderLock *lock; /* on rank 0 */
  Schedule schedule;
  double own_bytes, own_bytes_measured_at;
  CheckpointTotals totals;
  CheckpointWatch watch; /* a group's checkpoints have these two, and nothing else */
  void *watch_context;
};

/* Collective. The time since the start, the same on all ranks. */
PetscErrorCode CheckpointsClock(const Checkpoints *checkpoints, double *elapsed);

#endif
