/* What a stage's record says about traffic and waiting that is known beforehand. */
#include <petscvec.h>

#include "phason/base/exchange.h"
#include "phason/base/progress.h"
#include "support/collective_test.h"

enum { ENTRIES = 1000, REPEATS = 5 };

static StageRecord EndStage(void) {
  const StageRecord *stages;
  int count;
  ASSERT_WORKS(StageEnd(PETSC_COMM_WORLD));
  StageRecords(&stages, &count);
  return stages[count - 1];
}

static int Ranks(void) {
  int ranks;
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  return ranks;
}

static PetscErrorCode Gather(VecScatter scatter, Vec parts, Vec whole) {
  PetscFunctionBeginUser;
  PetscCall(VecScatterBegin(scatter, parts, whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(scatter, parts, whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscFunctionReturn(0);
}

static void PetscsMessagesAreCounted(void **state) {
  (void)state;
  const int ranks = Ranks(), counted = PetscDefined(USE_LOG) ? REPEATS * ranks * (ranks - 1) : 0;
  Vec parts, whole;
  VecScatter scatter;
  IS backwards;
  ASSERT_WORKS(VecCreateMPI(PETSC_COMM_WORLD, ENTRIES, PETSC_DETERMINE, &parts));
  const PetscInt size = (PetscInt)ENTRIES * ranks;
  ASSERT_WORKS(VecCreateSeq(PETSC_COMM_SELF, size, &whole));
  /* In their own order, PETSc would fetch the entries with a collective call. */
  ASSERT_WORKS(ISCreateStride(PETSC_COMM_SELF, size, size - 1, -1, &backwards));
  ASSERT_WORKS(VecScatterCreate(parts, backwards, whole, NULL, &scatter));
  ASSERT_WORKS(Gather(scatter, parts, whole));
  ASSERT_WORKS(StageBegin(PETSC_COMM_WORLD, "scatter"));
  for (int i = 0; i < REPEATS; i++) ASSERT_WORKS(Gather(scatter, parts, whole));
  const StageRecord record = EndStage();
  ASSERT_WORKS(VecScatterDestroy(&scatter) || ISDestroy(&backwards));
  ASSERT_WORKS(VecDestroy(&parts) || VecDestroy(&whole));
  assert_int_equal(record.messages_sent, counted);
  assert_int_equal(record.bytes_sent, sizeof(double) * ENTRIES * counted);
}

static void RoundsAreCounted(void **state) {
  (void)state;
  Exchange *exchange;
  ASSERT_WORKS(ExchangeCreate(PETSC_COMM_WORLD, &exchange));
  ASSERT_WORKS(StageBegin(PETSC_COMM_WORLD, "rounds"));
  for (int i = 0; i < REPEATS; i++) ASSERT_WORKS(ExchangeRun(exchange, &(ExchangeLoop){0}));
  const StageRecord record = EndStage();
  ASSERT_WORKS(ExchangeDestroy(&exchange));
  assert_int_equal(record.rounds, REPEATS);
  assert_int_equal(record.messages_sent, 0);
  assert_true(record.start_bytes > 0 && record.start_bytes <= record.peak_bytes);
}

/* A slow machine only lengthens the wait, which is all that the bounds rest on. */
static void WaitingInsidePetscIsNotWork(void **state) {
  (void)state;
  const double pause = 0.4;
  const int ranks = Ranks();
  int rank;
  Vec vector;
  double sum;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  ASSERT_WORKS(VecCreateMPI(PETSC_COMM_WORLD, 1, PETSC_DETERMINE, &vector));
  ASSERT_WORKS(StageBegin(PETSC_COMM_WORLD, "uneven"));
  if (rank == 0) ASSERT_WORKS(PetscSleep(pause));
  ASSERT_WORKS(VecSum(vector, &sum));
  const StageRecord record = EndStage();
  ASSERT_WORKS(VecDestroy(&vector));
  assert_true(record.collectives >= 1);
  assert_true(record.busy_seconds * ranks >= 0.99 * pause);
  assert_true(record.imbalance > 0.6 * ranks && record.imbalance < ranks + 1e-9);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(PetscsMessagesAreCounted),
      cmocka_unit_test(RoundsAreCounted),
      cmocka_unit_test(WaitingInsidePetscIsNotWork),
  };
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
