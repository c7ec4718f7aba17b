/* SLEPc's eigensolver and PETSc's linear solver both use a polynomial in the transfer matrix,
 *
 *     p(T) = T^(d - 1) (1 + T) / 2,
 *
 * the first as its spectral transform and the second in its preconditioner. It has the same leading
 * eigenvector as T. The power damps the many eigenvalues inside the unit circle without any
 * orthogonalisation, and the last factor damps those on it, which a periodic component has.
 * -st_type and -pc_type replace it. All that returns an error code is collective. */
#ifndef PHASON_SOLVER_KRYLOV_H
#define PHASON_SOLVER_KRYLOV_H

#include "eigenproblem.h"

/* The context of a shell matrix, transform or preconditioner that is made from T. */
typedef struct {
  Eigenproblem *problem;
  Vec scale;     /* if not NULL, the shell is made from the transpose of T */
  bool singular; /* for 1 - T: no entry is negated */
  Vec work;
  /* T in the -mat_type. Residuals are measured on the AIJ, so a faulty type cannot go unnoticed. */
  Mat product;
  Mat mat;
} Shell;

/* The caller has set the members before `work`. */
PetscErrorCode ShellSetUp(Shell *shell, PetscErrorCode (*apply)(Mat, Vec, Vec));
PetscErrorCode ShellTearDown(Shell *shell);

/* y = T x, or with the transpose. */
PetscErrorCode ShellMultiply(const Shell *shell, Vec x, Vec y);

typedef struct {
  PetscInt basis, restarts;
} KrylovLimits;

KrylovLimits KrylovLimitsFor(const Eigenproblem *problem);

/* What is left of `allowed` iterations, so that a task that is stopped again and again still gives
 * up in the end. */
PetscInt KrylovRemaining(const Eigenproblem *problem, PetscInt allowed);

/* Polls before a basis of this many vectors is allocated. */
PetscErrorCode KrylovPoll(const Eigenproblem *problem, PetscInt basis);

/* eigensolver.c */

/* Replaces `vector`, a guess, by the leading eigenvector of T or, given a diagonal matrix S as
 * `scale`, of S^-1 T' S. Sets `diverged` if SLEPc does not converge. */
PetscErrorCode EigensolverSolve(Eigenproblem *problem, Vec scale, double tolerance, Vec vector);

/* The same by a few damped power steps, which only improve the guess. */
PetscErrorCode EigensolverTakePowerSteps(Eigenproblem *problem, Vec scale, Vec vector);

/* linear_solver.c */

/* Solves (1 - T) x = b. If that is `singular`, the part of b that makes it inconsistent is dropped.
 * It starts from x if that is `guessed`. The caller checks the residual. */
PetscErrorCode LinearSolve(Eigenproblem *problem, bool singular, bool guessed, double tolerance,
                           Vec b, Vec x);

/* max |x| for a random b in [0, 1], or infinity if that system could not be solved. */
PetscErrorCode LinearMagnification(Eigenproblem *problem, bool singular, double *magnification);

#endif
