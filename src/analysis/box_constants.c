/* K1 and K2 from Monte Carlo on several boxes, and from boxes and towers together. The three
 * constants always share their weights, 1 / error^2 of K1, so that the ratio stays K2/K1. */
#include "phason/analysis/extrapolation.h"

static Measured *Pick(Constants *constants, int which) {
  return which == 0 ? &constants->k1 : which == 1 ? &constants->k2 : &constants->ratio;
}

static double Weight(const SampledBox *box) { return pow(box->constant[0].error, -2); }

/* Only the statistical error shrinks by averaging, and no further than the boxes' scatter allows.
 * That of the extrapolation to q = 0 is common to all boxes. */
static Measured Average(const SampledBox *boxes, int count, int which) {
  double total = 0, mean = 0, statistical = 0, common = 0, scatter = 0;
  for (int i = 0; i < count; i++) total += Weight(&boxes[i]);
  for (int i = 0; i < count; i++)
    mean += Weight(&boxes[i]) / total * boxes[i].constant[which].value;
  for (const SampledBox *box = boxes; box < boxes + count; box++) {
    const Measured measured = box->constant[which];
    const double share = Weight(box) / total, own = fmin(box->statistical[which], measured.error);
    statistical += pow(share * own, 2);
    common += share * (pow(measured.error, 2) - own * own);
    if (count > 1) scatter += share * pow(measured.value - mean, 2) / (count - 1);
  }
  return (Measured){mean, sqrt(common + fmax(statistical, scatter))};
}

void ExtrapolationAddBoxes(const SampledBox *boxes, int count, Extrapolation *result) {
  Constants *of_boxes = &result->box_constants, *of_towers = &result->tower_constants;
  if (!count) return;
  for (int i = 0; i < count; i++)
    result->box_sizes += i == 0 || boxes[i].volume > boxes[i - 1].volume * (1 + 1e-9);
  for (int which = 0; which < BOX_CONSTANTS; which++)
    *Pick(of_boxes, which) = Average(boxes, count, which);
  of_boxes->ratio.value = of_boxes->k2.value / of_boxes->k1.value;
  result->constants = *of_boxes;
  result->source = FROM_BOXES;

  for (int which = 0; which < BOX_CONSTANTS; which++) {
    const Measured box = *Pick(of_boxes, which), tower = *Pick(of_towers, which);
    result->errors_apart =
        fmax(result->errors_apart, fabs(box.value - tower.value) / hypot(box.error, tower.error));
  }
  if (!(result->errors_apart < AGREEING_ERRORS)) return;
  const double share = 1 / (1 + pow(of_towers->k1.error / of_boxes->k1.error, 2));
  for (int which = 0; which < BOX_CONSTANTS; which++) {
    const Measured box = *Pick(of_boxes, which), tower = *Pick(of_towers, which);
    *Pick(&result->constants, which) =
        (Measured){box.value + share * (tower.value - box.value),
                   hypot((1 - share) * box.error, share * tower.error)};
  }
  result->constants.ratio.value = result->constants.k2.value / result->constants.k1.value;
  result->source = FROM_BOTH;
}
