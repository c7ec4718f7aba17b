/* The folder of a run, which holds one command on one problem. */
#ifndef PHASON_OUTPUT_RUN_FOLDER_H
#define PHASON_OUTPUT_RUN_FOLDER_H

#include <limits.h>
#include <petscsys.h>
#include <stdbool.h>

#include "phason/output/problem.h"

#define RUN_PROBLEM_FILE "problem.json"
#define RUN_GRAPH_FILE "graph.h5"
#define RUN_CHOICE_FILE "choice.h5"
#define RUN_RESULTS_JSON_FILE "results.json"
#define RUN_RESULTS_HDF5_FILE "results.h5"

/* Leaves room in a path for the names of the files. */
enum { RUN_FOLDER_SIZE = PATH_MAX - NAME_MAX - 2 };

typedef struct {
  MPI_Comm comm;
  const Problem *problem;
  char path[RUN_FOLDER_SIZE];
  /* What this run has made, known on rank 0. */
  bool made_record;
  int made_levels;
} RunFolder;

/* Collective. Checks that `path` is this problem's or free, and can be written, and leaves nothing
 * on the disk. NULL gives the default under runs/. The problem must outlive the folder. */
PetscErrorCode RunFolderChoose(MPI_Comm comm, const Problem *problem, const char *path,
                               RunFolder *folder);

/* Collective. For a command whose ranks all write: checks that they can, and leaves nothing. */
PetscErrorCode RunFolderCheckShared(const RunFolder *folder);

/* Collective. Makes the folder and records its problem. Call it before writing anything there. */
PetscErrorCode RunFolderClaim(RunFolder *folder);

/* Collective. Undoes this run's claim, with the graph saved since. Earlier runs' files stay. */
PetscErrorCode RunFolderDiscard(RunFolder *folder);

/* Collective. Gives the path of a file in the folder, and whether it exists if `exists` is given.
 */
PetscErrorCode RunFolderFile(const RunFolder *folder, const char *name, char path[PATH_MAX],
                             bool *exists);

/* Collective. Finds the graph of another run, given its folder or the file itself. */
PetscErrorCode RunFolderFindGraph(MPI_Comm comm, const char *place, char path[PATH_MAX]);

#endif
