/* The meetings of a scan's groups, in an order that a busy machine only sometimes gives. */
#include "../../src/transfer/crew.h"
#include "support/collective_test.h"

/* As on resuming, one point is left. The last group solves it while the others still set up. */
static void GroupsThatAreStillSettingUpEndToo(void **state) {
  const ScanRequest request = {.grid = {{0, 0, 1}, {0, 0, 1}, {0, 0, 1}}};
  const TilingRequest wanted = {.name = "canonical-cell", .base = "2/1"};
  char message[TILING_MESSAGE_SIZE];
  int ranks, slot, solved = 0;
  Tiling *tiling;
  Agenda *agenda;
  Crew crew;
  (void)state;
  assert_int_equal(TilingCreate(&wanted, &tiling, message), TILING_OK);
  ASSERT_WORKS(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  ASSERT_WORKS(AgendaCreate(PETSC_COMM_WORLD, tiling, &request, 1, &agenda));
  agenda->slots[SLOT_CENTRE].state = SLOT_DONE;
  AgendaUpdate(agenda);
  ASSERT_WORKS(CrewSetUp(&crew, agenda, ranks, NULL));
  while (crew.own < ranks - 1 && AgendaCount(agenda, 0, SLOT_WANTED))
    ASSERT_WORKS(CheckpointsPoll(crew.deputy, NULL, (CheckpointNeeds){0}));
  ASSERT_WORKS(CrewTake(&crew, &slot));
  for (; slot != NO_SLOT; solved++) {
    CrewDeliver(&crew, &(ScanPoint){0});
    ASSERT_WORKS(CrewTake(&crew, &slot));
  }
  crew.last_look = crew.next_meeting = crew.last_meeting = -INFINITY; /* a meeting is overdue */
  if (!solved) ASSERT_WORKS(CheckpointsPoll(crew.deputy, NULL, (CheckpointNeeds){0}));
  assert_int_equal(solved, crew.own == ranks - 1);
  assert_int_equal(agenda->slots[SLOT_GRID].state, SLOT_DONE);
  ASSERT_WORKS(CrewTearDown(&crew));
  ASSERT_WORKS(AgendaDestroy(&agenda));
  TilingDestroy(&tiling);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(GroupsThatAreStillSettingUpEndToo)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
