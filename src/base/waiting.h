/* How long this process has waited for others, in its own MPI calls and in its libraries'. */
#ifndef PHASON_BASE_WAITING_H
#define PHASON_BASE_WAITING_H

#include <stdint.h>

typedef struct {
  double seconds;
  int64_t collectives;
} Waiting;

/* The totals since the process began. */
Waiting WaitingSoFar(void);

#endif
