/* A scan's groups synchronise, in an order that a busy machine only sometimes gives. */
#include "../../src/scan/groups.h"
#include "support/collective_test.h"

/* As on resuming, one point is left. The last group solves it while the others still set up. */
static void GroupsThatAreStillSettingUpEndToo(void **state) {
  const ScanRequest request = {.grid = {{0, 0, 1}, {0, 0, 1}, {0, 0, 1}}};
  const TilingRequest wanted = {.name = "canonical-cell", .base = "2/1"};
  char message[TILING_MESSAGE_SIZE];
  int ranks, slot, solved = 0;
  Tiling *tiling;
  PointTable *table;
  Groups groups;
  (void)state;
  assert_int_equal(TilingCreate(&wanted, &tiling, message), TILING_OK);
  ASSERT_WORKS(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  ASSERT_WORKS(PointTableCreate(PETSC_COMM_WORLD, tiling, &request, 1, &table));
  table->slots[SLOT_CENTRE].state = SLOT_DONE;
  PointTableUpdate(table);
  ASSERT_WORKS(GroupsSetUp(&groups, table, ranks, NULL));
  while (groups.own < ranks - 1 && PointTableCount(table, 0, SLOT_WANTED))
    ASSERT_WORKS(CheckpointsPoll(groups.group_checkpoints, NULL, (CheckpointNeeds){0}));
  ASSERT_WORKS(GroupsTake(&groups, &slot));
  for (; slot != NO_SLOT; solved++) {
    GroupsDeliver(&groups, &(ScanPoint){0});
    ASSERT_WORKS(GroupsTake(&groups, &slot));
  }
  groups.last_probe = groups.next_sync = groups.last_sync = -INFINITY; /* it is overdue */
  if (!solved) ASSERT_WORKS(CheckpointsPoll(groups.group_checkpoints, NULL, (CheckpointNeeds){0}));
  assert_int_equal(solved, groups.own == ranks - 1);
  assert_int_equal(table->slots[SLOT_GRID].state, SLOT_DONE);
  ASSERT_WORKS(GroupsTearDown(&groups));
  ASSERT_WORKS(PointTableDestroy(&table));
  TilingDestroy(&tiling);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(GroupsThatAreStillSettingUpEndToo)};
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
