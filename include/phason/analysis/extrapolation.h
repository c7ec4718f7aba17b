/* From towers and boxes of several sizes to the infinite tiling, and its two elastic constants if
 * it is icosahedral. For one rank. */
#ifndef PHASON_ANALYSIS_EXTRAPOLATION_H
#define PHASON_ANALYSIS_EXTRAPOLATION_H

#include <petscsys.h>
#include <stdbool.h>

#include "phason/analysis/elasticity.h"
#include "phason/tiling/tiling.h"

/* The value is NaN where it is not known. */
typedef struct {
  double value, error;
} Measured;
#define NOT_MEASURED ((Measured){NAN, NAN})

typedef enum {
  COMPLIANCE_X, /* 1/C, which is 0 where a strain cannot move */
  COMPLIANCE_Y,
  COMPLIANCE_Z,
  COUPLING, /* -A3 / (Bx + By), which tends to K2/C3 */
  ELASTIC_QUANTITIES,
  ENTROPY = ELASTIC_QUANTITIES,
  ENTROPY_PER_NODE,
  NODE_DENSITY,
  ZETA,
  PACKING_FRACTION,
  QUANTITIES
} Quantity;

/* Only icosahedral towers have the elastic quantities. A strip's area is its width. */
typedef enum { TOWER_ICOSAHEDRAL, TOWER_OTHER_SOLID, TOWER_STRIP } TowerForm;

typedef struct {
  char base[TILING_NAME_SIZE];
  double area, base_strain[TILING_MAX_AXES];
  double aspect;   /* its side along x over that along y, or 0 if they are not known */
  Measured strain; /* A3 */
  Measured quantity[QUANTITIES];
  TowerForm form;
  bool sampled, stored;
} Tower;

static inline double MeanBaseStrain(const Tower *tower) {
  return (tower->base_strain[0] + tower->base_strain[1]) / 2;
}

static inline double BaseStrainSize(const double strain[TILING_MAX_AXES]) {
  return hypot(strain[0], hypot(strain[1], strain[2]));
}

enum { TREND_TERMS = 4 };

/* One weighted fit of a quantity to the towers. */
typedef struct {
  Quantity quantity;
  bool of_strips, of_remainder; /* the second: what the entropy's law leaves */
  double power; /* of 1/area; for strips, of the correction that follows 1/width^2 */
  double coefficient[TREND_TERMS];
  Measured limit;
  int towers, terms;
  double scatter; /* of a tower of area 1 about the fit */
} Trend;

double TrendAt(const Trend *trend, double area, const double base_strain[TILING_MAX_AXES]);

/* The two constants that best fit the limits of the four elastic quantities. */
typedef struct {
  Measured k1, k2, ratio;
  double predicted[ELASTIC_QUANTITIES];
  double chi_squared;
  int spare; /* degrees of freedom */
} Constants;

static inline Elasticity ConstantsValues(const Constants *constants) {
  return (Elasticity){constants->k1.value, constants->k2.value};
}

enum { BOX_CONSTANTS = 3 };

/* One run of Monte Carlo on a periodic box. */
typedef struct {
  char name[TILING_NAME_SIZE];
  double volume, nodes;
  Measured constant[BOX_CONSTANTS];  /* K1, K2 and K2/K1 at q = 0, with errors above zero */
  double statistical[BOX_CONSTANTS]; /* those errors without that of the extrapolation */
} SampledBox;

/* Boxes and towers agree if no constant differs by this many errors. */
enum { AGREEING_ERRORS = 2 };

typedef enum { FROM_TOWERS, FROM_BOXES, FROM_BOTH } ConstantsSource;

typedef struct {
  bool used;
  Trend remainder;
  double error_of_remainder, error_of_constants;
  Measured by_powers; /* the limit of S_V without the law */
} EntropyLaw;

typedef enum { ANSWER_OPEN, ANSWER_LIKELY, ANSWER_SETTLED } Certainty;

enum { PAIRS_TOWERS = 3 };

typedef struct {
  Trend trend[QUANTITIES];
  Measured limit[QUANTITIES];         /* the trend's, with the other fits in its error */
  Constants tower_constants;          /* from those limits, with the paper's rule in their errors */
  Constants box_constants, constants; /* the boxes' mean, and the best that are known */
  ConstantsSource source;             /* of the best */
  int box_sizes;
  double errors_apart; /* the most by which the towers' and the boxes' differ, or NaN */
  EntropyLaw entropy_law;
  /* The paper's rule, the towers that it took, and its constants. */
  const Tower *paired[PAIRS_TOWERS];
  Measured pairs_limit[ELASTIC_QUANTITIES];
  Constants pairs_constants;
  int softer_along_x; /* towers with C1 below C2, as a negative K2 requires */
} Extrapolation;

/* Takes towers on different bases, smallest area first, which must outlive the result. Fewer than
 * two fix nothing. */
PetscErrorCode ExtrapolationMake(const Tower *towers, int count, Extrapolation *result);

/* Its second half: from the limits in *result to the elastic constants and the paper's rule. */
PetscErrorCode ExtrapolationFitConstants(const Tower *towers, int count, Extrapolation *result);

/* After ExtrapolationMake. Takes the boxes smallest first, and sets the best constants. */
void ExtrapolationAddBoxes(const SampledBox *boxes, int count, Extrapolation *result);

/* After that, and for towers with no energies. Replaces the limits of both entropies with those of
 * elastic theory, if the towers' sides are known and the best constants make all waves stable. */
PetscErrorCode ExtrapolationUseEntropyLaw(const Tower *towers, int count, Extrapolation *result);

/* What waves add to a tower's S_V, what its strain takes away, and S_V without both. */
typedef struct {
  double waves, strain;
  Measured corrected;
} EntropyCorrection;

EntropyCorrection EntropyCorrect(const Tower *tower, Elasticity elasticity);

/* Fits a limit and one power of 1/area to S_V. The towers' scatter falls with that power too. */
PetscErrorCode ExtrapolationFitRemainder(const Tower *towers, int count, double power,
                                         Trend *trend);

/* How sure it is that a value which rests on this trend has the sign that it seems to. */
Certainty ExtrapolationCertainty(Measured measured, const Trend *trend);

/* The free energy that one node pays for the strain of a link, given that link's length in perp
 * space over its real one. */
Measured ExtrapolationCostPerNode(const Extrapolation *extrapolation, double link_strain);

#endif
