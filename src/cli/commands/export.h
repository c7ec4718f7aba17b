/* What the two files of export share. export_chains.c gets tilings from Monte Carlo chains. */
#ifndef PHASON_CLI_COMMANDS_EXPORT_H
#define PHASON_CLI_COMMANDS_EXPORT_H

#include "box.h"
#include "phason/mc/tilings.h"
#include "phason/output/run_summary.h"

typedef struct {
  BoxJob box;    /* a tower uses only its job and its edge */
  double height; /* 0 for cubes */
  const char *cube_text;
  int cube;         /* a number from 1, CUBE_ALL or CUBE_AT_RANDOM */
  bool by_chain;    /* the box is not listed */
  int64_t sweeps;   /* 0 without -sweeps */
  unsigned formats; /* a bit for each StructureFormat, and the next for all */
  RunSummary source;
  McTilings chains; /* on rank 0 */
  Structure *structure;
  json_t *written;
} ExportJob;

/* Collective. Takes the problem and the tilings from the run of mc that the operand names. */
PetscErrorCode ExportReadRun(ExportJob *run);

/* For rank 0. Takes an ExportJob, and draws one tiling of its box. */
PetscErrorCode ExportDrawBox(void *state);

#endif
