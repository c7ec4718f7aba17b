/* The log likelihood is the sum over the terms of n (ln lambda - lambda P), with n samples of the
 * mean power P. The stiffness lambda is linear in the unknowns, so that is concave. Newton's step
 * is a least-squares fit of 2 lambda - P lambda^2, with the errors lambda / sqrt(n). */
#include "phason/analysis/waves.h"

#include <petscblaslapack.h>

#include "phason/analysis/least_squares.h"

enum { MOST_UNKNOWNS = 8, MOST_STEPS = 50 };

/* A power below this, times q^2, is what rounding leaves of a wave that cannot move. */
static const double least_power = 1e-12;

PetscErrorCode WavePolarisations(const double q[3], Polarisations *polarisations) {
  const Tensor of_k2 = ElasticityOfWave((Elasticity){.k2 = 1}, q);
  PetscBLASInt three = 3, room = 64, info;
  double work[64];

  PetscFunctionBeginUser;
  for (int i = 0; i < 9; i++)
    polarisations->axis[i / 3][i % 3] =
        of_k2.at[i / 3][i % 3] / (q[0] * q[0] + q[1] * q[1] + q[2] * q[2]);
  LAPACKsyev_("V", "U", &three, polarisations->axis[0], &three, polarisations->alpha, work, &room,
              &info);
  PetscCheck(!info, PETSC_COMM_SELF, PETSC_ERR_LIB, "LAPACK found no polarisations of a wave.");
  PetscFunctionReturn(0);
}

typedef struct {
  int rows, unknowns;
  WaveTerm **terms;
  double *design, *data, *errors, *stiffness;
} Problem;

/* q^2 times 1 and alpha; q^4 times 1, alpha and alpha^2; and so q^6. */
static void FillDesign(const Problem *problem) {
  for (int row = 0; row < problem->rows; row++) {
    const WaveTerm *term = problem->terms[row];
    for (int k = 0; k < problem->unknowns; k++) {
      const int order = (k + 1) / 3, of_alpha = k < 2 ? k : (k + 1) % 3;
      problem->design[row * problem->unknowns + k] =
          pow(term->q_squared, order + 1) * pow(term->alpha, of_alpha);
    }
    problem->stiffness[row] = 1 / term->power;
  }
}

/* Gives the greatest relative change of a stiffness. None may fall by more than half in a step. */
static double Step(const Problem *problem, const LeastSquares *fit) {
  double change = 0, share = 1;
  for (int row = 0; row < problem->rows; row++) {
    double *step = &problem->data[row];
    *step = -problem->stiffness[row];
    for (int k = 0; k < problem->unknowns; k++)
      *step += fit->coefficient[k] * problem->design[row * problem->unknowns + k];
    change = fmax(change, fabs(*step) / problem->stiffness[row]);
    if (*step < 0) share = fmin(share, -problem->stiffness[row] / *step / 2);
  }
  for (int row = 0; row < problem->rows; row++)
    problem->stiffness[row] += share * problem->data[row];
  return change;
}

/* d(unknowns) / dP = -n (the fit's covariance) (the term's row of the design) */
static void SetSlopes(const Problem *problem, const LeastSquares *fit) {
  for (int row = 0; row < problem->rows; row++)
    for (int k = 0; k < problem->unknowns; k++) {
      WaveTerm *term = problem->terms[row];
      const double factor = -term->samples * problem->design[row * problem->unknowns + k];
      term->slope.k1 += factor * fit->covariance[0][k];
      term->slope.k2 += factor * fit->covariance[1][k];
    }
}

static PetscErrorCode Maximise(const Problem *problem, Elasticity *elasticity) {
  LeastSquares fit;

  PetscFunctionBeginUser;
  FillDesign(problem);
  for (int step = 0; step < MOST_STEPS; step++) {
    for (int row = 0; row < problem->rows; row++) {
      const double stiffness = problem->stiffness[row];
      problem->data[row] = stiffness * (2 - problem->terms[row]->power * stiffness);
      problem->errors[row] = stiffness / sqrt(problem->terms[row]->samples);
    }
    PetscCall(LeastSquaresFit(problem->rows, problem->unknowns, problem->design, problem->data,
                              problem->errors, &fit));
    if (fit.rank < problem->unknowns) break;
    if (Step(problem, &fit) > 1e-10) continue;
    *elasticity = (Elasticity){fit.coefficient[0], fit.coefficient[1]};
    SetSlopes(problem, &fit);
    break;
  }
  PetscFunctionReturn(0);
}

PetscErrorCode WavesFit(int count, WaveTerm *terms, WaveOrder order, Elasticity *elasticity) {
  Problem problem = {.unknowns = 2 + 3 * (int)order};
  bool moves = true;

  PetscFunctionBeginUser;
  *elasticity = (Elasticity){NAN, NAN};
  PetscCall(PetscMalloc5(count, &problem.terms, (size_t)count * MOST_UNKNOWNS, &problem.design,
                         count, &problem.data, count, &problem.errors, count, &problem.stiffness));
  for (WaveTerm *term = terms; term < terms + count; term++) {
    term->slope = (Elasticity){0};
    if (!(term->samples > 0)) continue;
    problem.terms[problem.rows++] = term;
    moves = moves && term->power * term->q_squared > least_power;
  }
  if (moves && problem.rows >= problem.unknowns) PetscCall(Maximise(&problem, elasticity));
  PetscCall(
      PetscFree5(problem.terms, problem.design, problem.data, problem.errors, problem.stiffness));
  PetscFunctionReturn(0);
}
