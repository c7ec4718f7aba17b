/* Tries the user's PETSc and SLEPc options on a small matrix, so that a choice that cannot work is
 * refused before the search. */
#include "error_trap.h"
#include "krylov.h"
#include "phason/solver/solver.h"

enum { ROWS_PER_RANK = 24 };

/* Row i has 3/4 in column i + 1 and 1/4 in column 2 i, so it is not symmetric. */
static PetscErrorCode CreateTrial(const ContractedGraph *graph, Mat *aij) {
  PetscFunctionBeginUser;
  PetscCall(MatCreate(graph->comm, aij));
  PetscCall(MatSetSizes(*aij, ROWS_PER_RANK, ROWS_PER_RANK, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetType(*aij, MATAIJ));
  PetscCall(MatSeqAIJSetPreallocation(*aij, 2, NULL));
  PetscCall(MatMPIAIJSetPreallocation(*aij, 2, NULL, 2, NULL));
  for (int64_t i = graph->first_row; i < graph->first_row + graph->rows; i++) {
    const PetscInt columns[] = {(PetscInt)((i + 1) % graph->all_rows),
                                (PetscInt)(2 * i % graph->all_rows)};
    PetscCall(MatSetValues(*aij, 1, &(PetscInt){(PetscInt)i}, 2, columns, (double[]){0.75, 0.25},
                           ADD_VALUES));
  }
  PetscCall(MatAssemblyBegin(*aij, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*aij, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(0);
}

/* *same says whether the -mat_type gives the AIJ's products. */
static PetscErrorCode TryType(Mat aij, PetscBool *same) {
  Mat chosen;

  PetscFunctionBeginUser;
  PetscCall(MatrixToChosenType(aij, &chosen));
  if (chosen != aij) {
    PetscCall(MatMultEqual(chosen, aij, 1, same));
    if (*same) PetscCall(MatMultAddEqual(chosen, aij, 1, same));
    if (*same) PetscCall(MatMultTransposeEqual(chosen, aij, 1, same));
  }
  PetscCall(MatDestroy(&chosen));
  PetscFunctionReturn(0);
}

/* Whether the solvers converge here does not matter. */
static PetscErrorCode Try(Eigenproblem *problem, Vec vectors[2]) {
  MPI_Comm comm = problem->matrix.graph->comm;
  PetscBool same = PETSC_TRUE;
  ErrorTrap trap;
  bool broke;

  PetscFunctionBeginUser;
  PetscCall(ErrorTrapBegin(&trap));
  PetscCall(ErrorTrapEnd(&trap, comm, TryType(problem->matrix.mat, &same), "-mat_type", &broke));
  PetscCheck(
      same && !broke, comm, PETSC_ERR_USER_INPUT,
      "The -mat_type does not give the right products with a transfer matrix. Drop it to use aij.");
  PetscCall(VecSet(problem->probability, 1 / (double)TransferMatrixRows(&problem->matrix)));
  for (int left = 0; left < 2; left++) {
    PetscCall(VecSetRandom(vectors[0], NULL));
    PetscCall(EigensolverSolve(problem, left ? problem->probability : NULL, 0.1, vectors[0]));
  }
  PetscCall(VecSetRandom(vectors[0], NULL));
  PetscCall(LinearSolve(problem, true, false, 0.1, vectors[0], vectors[1]));
  PetscFunctionReturn(0);
}

PetscErrorCode SolverCheckOptions(MPI_Comm comm) {
  ContractedGraph graph = {.comm = comm, .rows = ROWS_PER_RANK};
  Eigenproblem problem = {.matrix = {.graph = &graph, .unfolding.copies = 1},
                          .progress_comm = comm};
  Vec *vectors;
  int rank, ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  graph.first_row = rank * graph.rows;
  graph.all_rows = ranks * graph.rows;
  PetscCall(MatrixCheckPartitioner(comm));
  PetscCall(CreateTrial(&graph, &problem.matrix.mat));
  PetscCall(TransferMatrixCreateVector(&problem.matrix, &problem.probability));
  PetscCall(VecDuplicateVecs(problem.probability, 2, &vectors));
  PetscCall(Try(&problem, vectors));
  PetscCall(VecDestroyVecs(2, &vectors));
  PetscCall(EigenproblemReset(&problem));
  PetscFunctionReturn(0);
}
