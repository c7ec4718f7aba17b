/* The problem that is solved for each mirror image of each component: find the s at which the
 * leading eigenvalue Lambda of the transfer matrix is 1, and both eigenvectors there.
 *
 *     component_solve.c  the phases of a solve, and what to try when one fails
 *       newton.c         Newton's method on ln Lambda(s) = 0, and the means
 *         eigenvectors.c, eigensolver.c   the eigenvectors at one s, by SLEPc
 *       stiffness.c, linear_solver.c      the variances, by GMRES
 *       direct/          all of that by elimination, for small and nearly frozen towers
 *
 * All that returns an error code is collective on the contracted graph's communicator. */
#ifndef PHASON_SOLVER_EIGENPROBLEM_H
#define PHASON_SOLVER_EIGENPROBLEM_H

#include "phason/matrix/transfer_matrix.h"
#include "phason/solver/solver.h"
#include "warm_start.h"

/* Why there is no result. It is noted and not raised, because a small component is solved by one
 * rank alone and all ranks should fail together. */
typedef enum {
  DIVERGED_NOT,
  DIVERGED_STIFFNESS,
  DIVERGED_DEGENERATE,
  DIVERGED_EIGENVECTOR,
  DIVERGED_BALANCE,
  DIVERGED_RANGE
} DivergedReason;

/* What is sought next, and which Krylov solver is under way. Checkpoints hold these numbers, and
 * those of DivergedReason. */
typedef enum { PHASE_FREE_ENERGY, PHASE_MEANS, PHASE_STIFFNESSES, PHASE_FINISHED } Phase;
typedef enum { TASK_NONE, TASK_RIGHT, TASK_LEFT, TASK_LINEAR } Task;

/* How far the solver has come in the present field. With the matrix's s and r and the two vectors,
 * it is all that is needed to go on. */
typedef struct {
  int64_t phase, task;
  int64_t newton_steps;  /* in this phase */
  int64_t iterations;    /* of the task: an eigensolver's restarts, or a linear solver's steps */
  int64_t axes_done;     /* whose stiffnesses are known */
  int64_t large_basis;   /* whether the Krylov solvers need one */
  int64_t strict_reason; /* the DivergedReason that called for the strict attempt */
  int64_t products;      /* with the matrix */
  double tolerance;      /* that Newton's method has reached */
} SolverState;

typedef struct {
  double free_energy_density; /* as the first phase found it */
  double log_eigenvalue;
  double means[OBSERVABLES]; /* over the paths, weighted by their probability */
  double stiffness[TILING_MAX_AXES];
  double right_residual, left_residual; /* the largest relative one of any row */
  double stiffness_residual;
  int64_t matrix_entries;
} Result;

/* Where the states are saved, and this rank's bytes in a checkpoint and for writing one. */
typedef struct {
  Checkpoints *checkpoints;
  const CheckpointStage *stage;
  double to_write, scratch;
  bool advanced;   /* beyond the state that this run began with */
  MPI_Comm comm;   /* of all ranks, which take part in every poll */
  double poll_due; /* on MPI_Wtime's clock, while the ranks solve serial problems apart */
} Saving;

typedef struct {
  TransferMatrix matrix;
  SolverState state;
  Vec probability; /* the left eigenvector; NULL until the matrix is first allocated */
  Vec iterate;     /* the task's latest estimate, or NULL if there is none */
  Result result;
  DivergedReason diverged;

  const Tiling *tiling;
  int component;
  MPI_Comm progress_comm; /* its first rank prints the progress */
  Saving *saving;         /* may be NULL */
  WarmStart *warm_start;  /* NULL unless it starts each field from those before */
  bool warm_started;      /* it has a warm start, and so takes looser tolerances */
  bool means_suffice;     /* the stiffnesses may fail */
  struct Gth *gth;        /* only while it is solved by elimination */
} Eigenproblem;

/* a <R>, which is -d ln Lambda / ds. */
static inline double MeanVolume(const Eigenproblem *problem) {
  return problem->matrix.shape->area * problem->result.means[OBSERVABLE_RISE];
}

/* eigenproblem.c */

/* Begins on a field. The vectors stay, as a start. If `warm` they become a prediction from the
 * earlier fields, and EigenproblemRemember must be called to add this one to those. */
PetscErrorCode EigenproblemSetField(Eigenproblem *problem, const Field *field, bool warm);
PetscErrorCode EigenproblemRemember(Eigenproblem *problem);

/* Allocates the matrix, and the vectors if there are none. TransferMatrixFree undoes the first. */
PetscErrorCode EigenproblemAllocate(Eigenproblem *problem);

/* Frees the matrix, the vectors and the warm start. */
PetscErrorCode EigenproblemReset(Eigenproblem *problem);

/* TransferMatrixAssemble, and then a poll. */
PetscErrorCode EigenproblemAssemble(Eigenproblem *problem, unsigned odd_axes, Vec log_sums);

/* ln r += factor x change. */
PetscErrorCode EigenproblemRescale(Eigenproblem *problem, double factor, Vec change);

/* Between these two, checkpoints hold `iterate`, which must stay a valid guess. If this task was
 * under way in the checkpoint that the run resumed from, it is set to the guess from there. */
PetscErrorCode EigenproblemBeginTask(Eigenproblem *problem, Task task, Vec iterate, bool *resumed);
PetscErrorCode EigenproblemEndTask(Eigenproblem *problem);

/* Says that a checkpoint would now spare work. Until then polls have nothing new to save, so the
 * time limit waits, and even the shortest runs come to the end. */
void EigenproblemNoteAdvance(const Eigenproblem *problem);

/* Collective on all ranks, each of which calls it a few times a second while they solve serial
 * problems apart. It polls, and turns *left into the most work that any rank has left. */
PetscErrorCode SavingPollApart(Saving *saving, int *left);

/* CheckpointsPoll, before taking more memory. For a serial problem it is SavingPollApart, if due.
 */
PetscErrorCode EigenproblemPoll(const Eigenproblem *problem, double more_memory);

/* Counts products with the matrix, prints a progress line if one is due, and polls. */
PetscErrorCode EigenproblemCountProducts(Eigenproblem *problem, int products);

/* eigenvectors.c */

/* A tolerance that asks only for a few power steps. */
enum { POWER_STEPS = 0 };

/* Each improves one eigenvector of the assembled matrix, to about `tolerance` in the root mean
 * square over the rows, and sets its residual. The right one is absorbed in r and in the matrix. */
PetscErrorCode ImproveRightEigenvector(Eigenproblem *problem, double tolerance);
PetscErrorCode ImproveLeftEigenvector(Eigenproblem *problem, double tolerance);

PetscErrorCode MeasureLeftResidual(Eigenproblem *problem);

/* newton.c */

/* Sets the means and ln Lambda, at the present s and eigenvectors. */
PetscErrorCode ComputeMeans(Eigenproblem *problem);

/* Finds the s at which Lambda = 1, and the means there. The residuals end below their goals, or
 * `diverged` is set. The right one alone bounds the error of s. */
PetscErrorCode NewtonSolve(Eigenproblem *problem, double right_goal, double left_goal);

/* stiffness.c */

/* Solves for the stiffnesses not yet known, to the relative residual `tolerance`. Sets `diverged`
 * if they, or the means, are less certain than results must be. */
PetscErrorCode ComputeStiffnesses(Eigenproblem *problem, double tolerance);

/* direct/newton.c */

enum { DIRECT_MOST_ROWS = 24000 };

/* After the Krylov solvers have diverged, tries to do by elimination what the phase seeks, and
 * after the first phase all that is left. Clears `diverged` if that succeeds, with a right residual
 * below `goal`. *decided says that no other method would do better. */
PetscErrorCode DirectSolve(Eigenproblem *problem, double goal, bool *decided);

/* matrix_files.c */

/* Of a solved problem whose matrix is allocated. That must be assembled again before it is used. */
PetscErrorCode EigenproblemSave(Eigenproblem *problem, const MatrixFiles *files,
                                DeferredError *deferred);

/* eigensolver.c */

/* Of a solved problem, finds the `count` eigenvalues of largest real part. */
PetscErrorCode ComputeSpectrum(Eigenproblem *problem, int count, Eigenvalue *eigenvalues);

#endif
