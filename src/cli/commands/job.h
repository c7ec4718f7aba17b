/* What the commands have in common: a problem, its folder, its limits, its graph and its results.
 * All calls are collective. */
#ifndef PHASON_CLI_COMMANDS_JOB_H
#define PHASON_CLI_COMMANDS_JOB_H

#include "../options/table.h"
#include "phason/base/checkpoint.h"
#include "phason/base/progress.h"
#include "phason/graph/choice.h"
#include "phason/graph/components.h"
#include "phason/output/run_folder.h"
#include "phason/output/values.h"

typedef struct {
  MPI_Comm comm;
  int rank, operand_count;
  const char *const *operands;

  /* From the groups of options below. */
  const char *out, *mu, *cell_energy, *other_graph;
  TilingRequest tiling;
  bool portable, keep_graph;
  int only_best; /* -components: 0 for all */
  Limits limits;
  int64_t seed;

  Problem problem;
  RunFolder folder;
  CheckpointOwner owner;
  Checkpoints *checkpoints;
  char graph_path[PATH_MAX];
  ComponentChoice choice; /* lists no component if none was made */
  SurfaceList starts;
  bool partial; /* the graph, or its search, is of the chosen component alone */
  bool begun;   /* the folder had a checkpoint from after the choice */
  Graph *graph;
  Components *components;
  json_t *results;  /* may be left NULL on ranks other than 0 */
  bool has_written; /* from then on a refusal has the status of a failure */
} Job;

/* Groups of options that fill a Job. Every command has COMMON_OPTIONS, by itself or through
 * PROBLEM_OPTIONS. */
extern const Option COMMON_OPTIONS[], PROBLEM_OPTIONS[], MEMORY_OPTIONS[], LIMIT_OPTIONS[],
    GRAPH_OPTIONS[], COMPONENT_OPTIONS[], SEED_OPTIONS[];

/* Makes the tiling and the field from PROBLEM_OPTIONS. `base`, if not NULL, stands in for -base. */
PetscErrorCode JobReadProblem(Job *job, const char *base);

/* Adds to what tells the problem from others, and so names its folder. Takes over `value`. */
PetscErrorCode JobAddDetail(Job *job, const char *key, json_t *value);

/* Checks that the folder is this problem's or free, and writes nothing. */
PetscErrorCode JobChooseFolder(Job *job);

/* For a command that resumes. Also checks that all ranks share the folder, and its checkpoints. */
PetscErrorCode JobPrepare(Job *job);

/* After JobPrepare: makes the folder and locks it. */
PetscErrorCode JobStart(Job *job);

/* Prepares and starts the job, gets its graph by GRAPH_OPTIONS, and finds the components. */
PetscErrorCode JobOpenGraph(Job *job);

/* The part of that which follows JobStart. */
PetscErrorCode JobGetGraph(Job *job);

/* These four serve JobPrepare and JobOpenGraph (job_choice.c). The first sets the owner's rule and
 * `partial` by the folder's checkpoints. The second refuses a part of a graph, in those or in the
 * file that job->choice was read from, where it will not do. Then either a graph that was read is
 * adopted, or the job chooses what to search. */
PetscErrorCode JobFindRule(Job *job);
PetscErrorCode JobCheckChoice(const Job *job);
PetscErrorCode JobAdoptGraph(Job *job);
PetscErrorCode JobChoose(Job *job);

/* Replaces a partial graph, whose exact result is not what the sample said, by the whole one. */
PetscErrorCode JobRefuteChoice(Job *job, double free_energy_density);

/* Once the results are written: removes the job's own graph, unless it is to be kept. */
PetscErrorCode JobDropGraph(const Job *job);

/* Rank 0 calls `work` with the command's struct, as a stage of this name, while the others wait. An
 * error that it raises on PETSC_COMM_SELF is raised again by all the ranks together. */
PetscErrorCode JobRunOnRoot(Job *job, const char *stage, PetscErrorCode (*work)(void *state));

PetscErrorCode JobWriteResults(Job *job);

/* Writes the results, removes any checkpoints, and says where the results are. */
PetscErrorCode JobFinish(Job *job);

/* For a job that has nothing worth keeping: removes the folder, if this run made it. */
PetscErrorCode JobAbandon(Job *job);

PetscErrorCode JobDestroy(Job *job);

#endif
