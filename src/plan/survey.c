#include "survey.h"

#include "phason/graph/tiling_call.h"

/* Two branches of one walk often join again within a few steps, on a graph of any size. Only a
 * surface that another walker found, or that is older than this, says how large the graph is. */
enum { RECENT_ROUNDS = 30 };

static PetscErrorCode Meet(Survey *survey, int index, const Successor *successor) {
  Walker *walker = &survey->walkers[index];
  const Sighting now = {successor->fingerprint, survey->round, index};
  Sighting *earlier = NULL;
  PetscFunctionBeginHot;
  PetscCall(SightingsAdd(&survey->sightings, now, &earlier));
  if (!earlier) {
    survey->surface_bytes += (int64_t)successor->surface_bytes;
    PetscCall(StackPush(&walker->waiting, successor->surface, successor->surface_bytes));
  } else if (earlier->walker != index) {
    walker->tally.of_others++;
  } else if (now.round - earlier->round > RECENT_ROUNDS) {
    walker->tally.of_own++;
  }
  PetscFunctionReturn(0);
}

/* Knuth's 64-bit linear congruential generator, whose high bits are the good ones. */
static int Draw(Survey *survey, int count) {
  survey->draws = survey->draws * 6364136223846793005U + 1442695040888963407U;
  return (int)(((survey->draws >> 32) * (uint64_t)count) >> 32);
}

static PetscErrorCode TakeStep(Survey *survey, int index) {
  Walker *walker = &survey->walkers[index];
  const Successor *successors = NULL;
  size_t bytes = 0;
  int count = 0;
  PetscFunctionBeginHot;
  const uint8_t *surface = StackPop(&walker->waiting, &bytes);
  TILING_CALL(survey->tiling, TilingExpand(survey->tiling, surface, bytes, &successors, &count));
  const int start = Draw(survey, count);
  for (int i = 0; i < count; i++) PetscCall(Meet(survey, index, &successors[(start + i) % count]));
  walker->expanded++;
  walker->tally.edges += count;
  survey->expanded++;
  survey->edges += count;
  PetscFunctionReturn(0);
}

PetscErrorCode SurveyStart(Survey *survey) {
  Tiling *tiling = survey->tiling;
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(tiling->shape.seeds, &survey->walkers));
  survey->round = 1;
  for (int seed = 0; seed < tiling->shape.seeds; seed++) {
    const Successor *found = NULL;
    TILING_CALL(tiling, TilingFirst(tiling, seed, &found));
    if (found) PetscCall(Meet(survey, survey->walker_count, found));
    survey->walker_count = (int)survey->sightings.count;
  }
  PetscFunctionReturn(0);
}

PetscErrorCode SurveyAdvance(Survey *survey, int64_t expansions) {
  PetscFunctionBeginUser;
  while (survey->expanded < expansions && survey->expanded < survey->sightings.count) {
    if (survey->walkers[survey->turn].waiting.count) PetscCall(TakeStep(survey, survey->turn));
    survey->turn = (survey->turn + 1) % survey->walker_count;
    survey->round += survey->turn == 0;
  }
  PetscFunctionReturn(0);
}

void SurveyClearTallies(Survey *survey) {
  for (int i = 0; i < survey->walker_count; i++) survey->walkers[i].tally = (Tally){0};
}

void SurveyFree(Survey *survey) {
  for (int i = 0; i < survey->walker_count; i++)
    MappedBufferFree(&survey->walkers[i].waiting.pages);
  (void)PetscFree(survey->walkers);
  MappedBufferFree(&survey->sightings.slots);
}
