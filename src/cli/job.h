/* What the commands that save and resume have in common: a problem, its folder and its limits. */
#ifndef PHASON_CLI_JOB_H
#define PHASON_CLI_JOB_H

#include "phason/base/checkpoint.h"
#include "phason/graph/components.h"
#include "phason/output/run_folder.h"

/* Starts with its communicator, and otherwise 0. All calls are collective. */
typedef struct {
  MPI_Comm comm;
  Problem problem;
  RunFolder folder;
  Limits limits;
  CheckpointOwner owner;
  Checkpoints *checkpoints;
} Job;

/* Takes a job that has its problem. Reads its other options and looks at the folder, but writes
 * nothing. */
PetscErrorCode JobRead(Job *job);

/* Makes the folder and locks it. */
PetscErrorCode JobStart(Job *job);

PetscErrorCode JobWriteResults(const Job *job, json_t *results);

/* Writes the results, and then removes the checkpoints. */
PetscErrorCode JobFinish(Job *job, json_t *results);

/* For a job that has nothing worth keeping: removes the folder, if this run made it. */
PetscErrorCode JobAbandon(Job *job);

/* Also after a failure. */
PetscErrorCode JobDestroy(Job *job);

/* Where a job's graph comes from. */
typedef struct {
  char path[PATH_MAX];
  bool borrowed; /* from another run's folder */
  bool keep;
} GraphSource;

/* Reads the options, and refuses a graph of another problem. Writes nothing. */
PetscErrorCode GraphSourceRead(const Job *job, GraphSource *source);

/* Loads the graph, or searches for it and saves it. The caller destroys *graph. */
PetscErrorCode GraphSourceFetch(Job *job, const GraphSource *source, Graph **graph);

/* Takes a job that has its problem through all of the above, and finds the graph's components. The
 * caller destroys both. */
PetscErrorCode JobOpenGraph(Job *job, GraphSource *source, Graph **graph, Components **components);

/* The status for bad input promises that nothing was written, which is untrue once a graph is kept.
 */
static inline PetscErrorCode JobLateCode(PetscErrorCode code) {
  return code == PETSC_ERR_USER_INPUT ? PETSC_ERR_ARG_INCOMP : code;
}

/* Once the results are written: removes the job's own graph, unless it is to be kept. */
PetscErrorCode GraphSourceFinish(const Job *job, const GraphSource *source);

#endif
