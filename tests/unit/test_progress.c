#include "phason/base/mapped_buffer.h"
#include "phason/base/progress.h"
#include "support/collective_test.h"

enum { LARGE = 64 << 20 };

static void NumbersAreShort(void **state) {
  (void)state;
  assert_string_equal(ProgressCount(0).text, "0");
  assert_string_equal(ProgressCount(999).text, "999");
  assert_string_equal(ProgressCount(999999).text, "1.0M");
  assert_string_equal(ProgressCount(12.43e6).text, "12.4M");
  assert_string_equal(ProgressCount(250e9).text, "250G");
  assert_string_equal(ProgressBytes(1.9e9).text, "1.9 GB");
}

static void AStageKeepsItsOwnPeakAndPagesGoBack(void **state) {
  (void)state;
  const int64_t before = ProgressResidentBytes();
  MappedBuffer pages = {0};
  ASSERT_WORKS(StageBegin(PETSC_COMM_SELF, "large"));
  ASSERT_WORKS(MappedBufferReserve(&pages, 1));
  *(char *)pages.data = 7;
  ASSERT_WORKS(MappedBufferReserve(&pages, LARGE));
  memset((char *)pages.data + 1, 1, LARGE - 1);
  MappedBufferShrink(&pages, 1);
  assert_int_equal(*(char *)pages.data, 7);
  ASSERT_WORKS(StageEnd(PETSC_COMM_SELF));
  ASSERT_WORKS(StageBegin(PETSC_COMM_SELF, "small"));
  ASSERT_RAISES(StageBegin(PETSC_COMM_SELF, "nested"), PETSC_ERR_ORDER, "inside stage small");
  ASSERT_WORKS(StageEnd(PETSC_COMM_SELF));
  MappedBufferFree(&pages);

  const StageRecord *stages;
  int count;
  StageRecords(&stages, &count);
  assert_int_equal(count, 2);
  assert_string_equal(stages[1].name, "small");
  assert_true(stages[0].peak_bytes > before + (int64_t)LARGE * 3 / 4);
  assert_true(stages[1].peak_bytes < before + LARGE / 4);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(NumbersAreShort),
      cmocka_unit_test(AStageKeepsItsOwnPeakAndPagesGoBack),
  };
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
