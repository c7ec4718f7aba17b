/* The whole state of a sampling run between two steps. */
#ifndef PHASON_SAMPLE_SAMPLER_H
#define PHASON_SAMPLE_SAMPLER_H

#include "history.h"
#include "population.h"

/* A checkpoint holds this as it is. */
typedef struct {
  int64_t steps;
  int64_t block_steps; /* 0 until the steps' height is known */
  int64_t blocks;      /* that have been recorded */
  double s;
  double log_growth[SAMPLE_POPULATIONS]; /* in the present block */
} Clockwork;

typedef struct {
  const SampleRequest *request;
  Medium medium;
  Population populations[SAMPLE_POPULATIONS];
  Clockwork clock;
  MappedBuffer blocks;
  Estimate estimate;
} Sampler;

CheckpointStage SamplerStage(Sampler *sampler);

#endif
