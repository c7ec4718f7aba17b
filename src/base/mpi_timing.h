/* How long this process has waited for others, in its own MPI calls and in its libraries'. */
#ifndef PHASON_BASE_MPI_TIMING_H
#define PHASON_BASE_MPI_TIMING_H

#include <stdint.h>

typedef struct {
  double seconds;
  int64_t collectives;
} MpiTiming;

/* The totals since the process began. */
MpiTiming MpiTimingSoFar(void);

#endif
