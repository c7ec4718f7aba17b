/* What the eigensolver and the linear solver share. */
#include "krylov.h"

/* The vectors that SLEPc and GMRES take beyond their bases, at most. */
enum { WORK_VECTORS = 4 };

static const double least_trimmed_bytes = 1e6;

PetscErrorCode ShellSetUp(Shell *shell, PetscErrorCode (*apply)(Mat, Vec, Vec)) {
  MPI_Comm comm = shell->problem->matrix.graph->comm;
  PetscInt rows, all_rows;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(shell->problem->probability, &shell->work));
  PetscCall(MatrixToChosenType(shell->problem->matrix.mat, &shell->product));
  PetscCall(VecGetLocalSize(shell->work, &rows));
  PetscCall(VecGetSize(shell->work, &all_rows));
  PetscCall(MatCreateShell(comm, rows, rows, all_rows, all_rows, shell, &shell->mat));
  PetscCall(MatShellSetOperation(shell->mat, MATOP_MULT, (void (*)(void))apply));
  PetscFunctionReturn(0);
}

PetscErrorCode ShellTearDown(Shell *shell) {
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&shell->mat));
  PetscCall(MatDestroy(&shell->product));
  PetscCall(VecDestroy(&shell->work));
  PetscFunctionReturn(0);
}

PetscErrorCode ShellMultiply(const Shell *shell, Vec x, Vec y) {
  PetscFunctionBeginUser;
  PetscCall((shell->scale ? MatMultTranspose : MatMult)(shell->product, x, y));
  PetscCall(EigenproblemCountProducts(shell->problem, 1));
  PetscFunctionReturn(0);
}

/* The basis is a good part of a run's memory, so it is small until that fails. It does in a strong
 * field, which leaves a few cycles and with them many eigenvalues near the unit circle. */
KrylovLimits KrylovLimitsFor(const Eigenproblem *problem) {
  const SolverState *state = &problem->state;
  const bool direct_is_next = state->task == TASK_LINEAR && !state->strict_reason &&
                              TransferMatrixRows(&problem->matrix) <= DIRECT_MOST_ROWS;
  return state->large_basis ? (KrylovLimits){32, direct_is_next ? 10 : 300} : (KrylovLimits){6, 40};
}

PetscInt KrylovRemaining(const Eigenproblem *problem, PetscInt allowed) {
  return (PetscInt)PetscMax(allowed - problem->state.iterations, 1);
}

PetscErrorCode KrylovPoll(const Eigenproblem *problem, PetscInt basis) {
  const double vectors = (double)(basis + WORK_VECTORS);
  /* A basis is too large to fit in the gaps that freed vectors leave. */
  if (TransferMatrixVectorBytes(&problem->matrix) > least_trimmed_bytes) HeapTrim();
  return EigenproblemPoll(problem, vectors * TransferMatrixVectorBytes(&problem->matrix));
}
