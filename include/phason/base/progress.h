/* Times the stages of a run, and tells the user how far they are. */
#ifndef PHASON_BASE_PROGRESS_H
#define PHASON_BASE_PROGRESS_H

#include <petscsys.h>
#include <stdint.h>

typedef struct {
  const char *name;
  double seconds;
  double busy_seconds;               /* not spent waiting in MPI: the mean over the ranks */
  double imbalance;                  /* the greatest busy time over that mean */
  int64_t start_bytes, peak_bytes;   /* resident at its start and peak, summed over the ranks */
  int64_t bytes_sent, messages_sent; /* by the exchange layer and by PETSc, summed likewise */
  int64_t rounds, collectives; /* exchange rounds and collective calls, on the rank with most */
} StageRecord;

/* Collective. Stages do not nest, and `name` must outlive the run. Each is a -log_view stage. */
PetscErrorCode StageBegin(MPI_Comm comm, const char *name);
PetscErrorCode StageEnd(MPI_Comm comm);

/* The stages that have ended, in order. */
void StageRecords(const StageRecord **records, int *count);

/* Whether this rank's clock says that a progress line is due. Not collective. */
PetscBool ProgressDue(void);

/* Writes one line to standard error from rank 0 of comm. Not collective. */
PetscErrorCode ProgressPrint(MPI_Comm comm, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

enum { PROGRESS_TEXT_SIZE = 16 };

typedef struct {
  char text[PROGRESS_TEXT_SIZE];
} ProgressText;

/* Short forms for progress lines: "12.4M" and "1.9 GB". */
ProgressText ProgressCount(double count);
ProgressText ProgressBytes(double bytes);

/* This process's resident memory, or 0 where the system does not tell. */
int64_t ProgressResidentBytes(void);

/* Add to the current stage's traffic. Not collective. */
void StageCountMessage(size_t bytes);
void StageCountRound(void);

#endif
