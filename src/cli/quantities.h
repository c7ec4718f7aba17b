/* Reads times and sizes. Both must be above zero. */
#ifndef PHASON_CLI_QUANTITIES_H
#define PHASON_CLI_QUANTITIES_H

#include <stdbool.h>

/* 90, 90s, 30m, 1.5h or 2d; or as SLURM writes them: M:S, H:M:S, D-H, D-H:M or D-H:M:S. */
bool QuantityReadSeconds(const char *text, double *seconds);

/* 200G, 1.5GB or 512MiB, in powers of 1024 as in SLURM. The unit is required. */
bool QuantityReadBytes(const char *text, double *bytes);

#endif
