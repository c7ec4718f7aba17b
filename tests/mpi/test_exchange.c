#include "phason/base/exchange.h"
#include "phason/base/progress.h"
#include "support/collective_test.h"

enum { RECORDS = 500, MESSAGE_BYTES = 96, LONGEST_TAIL = 130 };

typedef struct {
  int32_t source, number;
  uint8_t tail[]; /* TailBytes copies of the number's low byte */
} Record;

typedef struct {
  int rank, ranks, received;
  int last_source, last_number;
} Inbox;

static size_t TailBytes(int number) { return (size_t)(number * 37 % LONGEST_TAIL); }

/* Every other record goes to rank 0, as if one surface had most of the edges. */
static int Destination(int source, int number, int ranks) {
  return number % 2 ? (source + number / 2) % ranks : 0;
}

static PetscErrorCode Receive(void *context, ExchangeBatch *batch) {
  Inbox *inbox = context;
  for (size_t at = 0; at < batch->bytes; batch->answered++, inbox->received++) {
    const Record *record = (const void *)((const char *)batch->records + at);
    assert_int_equal(Destination(record->source, record->number, inbox->ranks), inbox->rank);
    assert_true(record->source != inbox->last_source || record->number > inbox->last_number);
    for (size_t i = 0; i < TailBytes(record->number); i++)
      assert_int_equal(record->tail[i], (uint8_t)record->number);
    if (batch->answers)
      batch->answers[batch->answered] = (int64_t)record->number << 32 | inbox->rank;
    inbox->last_source = record->source;
    inbox->last_number = record->number;
    at += ExchangePadded(sizeof *record + TailBytes(record->number));
  }
  assert_true(batch->bytes <= MESSAGE_BYTES || batch->answered == 1);
  return 0;
}

/* Returns the bytes that must leave this rank. */
static int64_t PostAll(Exchange *exchange, const Inbox *inbox) {
  int64_t leaving = 0;
  for (int number = 0; number < RECORDS; number++) {
    const int destination = Destination(inbox->rank, number, inbox->ranks);
    const size_t bytes = sizeof(Record) + TailBytes(number);
    void *room;
    ASSERT_WORKS(ExchangePost(exchange, destination, bytes, &room));
    *(Record *)room = (Record){inbox->rank, number};
    memset(((Record *)room)->tail, number, TailBytes(number));
    if (destination != inbox->rank) leaving += (int64_t)ExchangePadded(bytes);
  }
  return leaving;
}

static Exchange *Start(Inbox *inbox) {
  Exchange *exchange;
  *inbox = (Inbox){.last_source = -1};
  MPI_Comm_rank(PETSC_COMM_WORLD, &inbox->rank);
  MPI_Comm_size(PETSC_COMM_WORLD, &inbox->ranks);
  ExchangeSetLimits(MESSAGE_BYTES, 1000);
  ASSERT_WORKS(ExchangeCreate(PETSC_COMM_WORLD, &exchange));
  return exchange;
}

static void EveryRecordArrivesOnceAndIsCounted(void **state) {
  (void)state;
  Inbox inbox;
  Exchange *exchange = Start(&inbox);
  ASSERT_WORKS(StageBegin(PETSC_COMM_WORLD, "exchange"));
  int64_t sums[] = {PostAll(exchange, &inbox), 0};
  assert_true(ExchangeIsFull(exchange));
  ASSERT_WORKS(ExchangeDeliver(exchange, Receive, &inbox));
  assert_false(ExchangeIsFull(exchange));
  ASSERT_WORKS(ExchangeDeliver(exchange, Receive, &inbox));
  ASSERT_WORKS(StageEnd(PETSC_COMM_WORLD));
  ASSERT_WORKS(ExchangeDestroy(&exchange));

  const StageRecord *stages;
  int count;
  sums[1] = inbox.received;
  MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_INT64_T, MPI_SUM, PETSC_COMM_WORLD);
  StageRecords(&stages, &count);
  assert_int_equal(sums[1], RECORDS * inbox.ranks);
  assert_int_equal(stages[count - 1].bytes_sent, sums[0]);
  assert_int_equal(stages[count - 1].messages_sent > 0, inbox.ranks > 1);
}

static void AnswersComeInTheOrderOfPosting(void **state) {
  (void)state;
  Inbox inbox;
  Exchange *exchange = Start(&inbox);
  int64_t answers[RECORDS];
  PostAll(exchange, &inbox);
  ASSERT_WORKS(ExchangeAsk(exchange, Receive, &inbox, answers));
  for (int number = 0; number < RECORDS; number++)
    assert_int_equal(answers[number],
                     (int64_t)number << 32 | Destination(inbox.rank, number, inbox.ranks));
  ASSERT_WORKS(ExchangeDestroy(&exchange));
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(EveryRecordArrivesOnceAndIsCounted),
      cmocka_unit_test(AnswersComeInTheOrderOfPosting),
  };
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
