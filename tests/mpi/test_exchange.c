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
  ASSERT_WORKS(ExchangeRun(exchange, &(ExchangeLoop){.context = &inbox, .receive = Receive}));
  assert_false(ExchangeIsFull(exchange));
  ASSERT_WORKS(ExchangeRun(exchange, &(ExchangeLoop){.context = &inbox, .receive = Receive}));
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
  MappedBuffer answers = {0};
  const ExchangeLoop loop = {.context = &inbox, .receive = Receive, .answers = &answers};
  PostAll(exchange, &inbox);
  ASSERT_WORKS(ExchangeRun(exchange, &loop));
  for (int number = 0; number < RECORDS; number++)
    assert_int_equal(((int64_t *)answers.data)[number],
                     (int64_t)number << 32 | Destination(inbox.rank, number, inbox.ranks));
  MappedBufferFree(&answers);
  ASSERT_WORKS(ExchangeDestroy(&exchange));
}

/* Each item is a token, which is passed on to the next rank until it has made HOPS hops. */
enum { HOPS = 5, FIRST_ANSWER = 3 };

typedef struct {
  Exchange *exchange;
  int next_rank;
  int64_t queued, finished, all_finished;
  int64_t queue[RECORDS * HOPS]; /* the hops that each waiting token has made */
  int64_t posted, sent[RECORDS * HOPS];
} Ring;

static PetscErrorCode PostToken(Ring *ring, int64_t hops) {
  void *record;
  ASSERT_WORKS(ExchangePost(ring->exchange, ring->next_rank, sizeof hops, &record));
  *(int64_t *)record = ring->sent[ring->posted++] = hops;
  return 0;
}

static PetscErrorCode StartToken(void *ring, int64_t item) {
  assert_in_range(item, 0, RECORDS - 1);
  return PostToken(ring, 1);
}

static PetscErrorCode PassTokensOn(void *context) {
  Ring *ring = context;
  while (ring->queued && !ExchangeIsFull(ring->exchange))
    ASSERT_WORKS(PostToken(ring, ring->queue[--ring->queued] + 1));
  return 0;
}

static PetscErrorCode ReceiveTokens(void *context, ExchangeBatch *batch) {
  Ring *ring = context;
  for (; batch->answered < batch->bytes / sizeof(int64_t); batch->answered++) {
    const int64_t hops = ((const int64_t *)batch->records)[batch->answered];
    batch->answers[batch->answered] = -hops;
    ring->finished += hops == HOPS;
    if (hops < HOPS) ring->queue[ring->queued++] = hops;
  }
  return 0;
}

static void CountTokens(void *context, ExchangeSums *sums) {
  const Ring *ring = context;
  sums->left += ring->queued;
  sums->extra[EXCHANGE_EXTRA_SUMS - 1] = ring->finished;
}

static PetscErrorCode NoteFinished(void *ring, const ExchangeSums *sums) {
  ((Ring *)ring)->all_finished = sums->extra[EXCHANGE_EXTRA_SUMS - 1];
  return 0;
}

/* Only rank 0 has items, so the others must go on while they have nothing to do. */
static void TheLoopEndsWhenNoRankHasWork(void **state) {
  (void)state;
  Inbox inbox;
  Ring ring = {.exchange = Start(&inbox)};
  MappedBuffer answers = {0};
  ring.next_rank = (inbox.rank + 1) % inbox.ranks;
  const ExchangeLoop loop = {.context = &ring,
                             .receive = ReceiveTokens,
                             .items = inbox.rank == 0 ? RECORDS : 0,
                             .post_item = StartToken,
                             .post_queued = PassTokensOn,
                             .count_queued = CountTokens,
                             .after_round = NoteFinished,
                             .answers = &answers,
                             .first_answer = FIRST_ANSWER};
  ASSERT_WORKS(ExchangeRun(ring.exchange, &loop));
  assert_int_equal(ring.all_finished, RECORDS);
  for (int64_t i = 0; i < ring.posted; i++)
    assert_int_equal(((int64_t *)answers.data)[FIRST_ANSWER + i], -ring.sent[i]);
  MappedBufferFree(&answers);
  ASSERT_WORKS(ExchangeDestroy(&ring.exchange));
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(EveryRecordArrivesOnceAndIsCounted),
      cmocka_unit_test(AnswersComeInTheOrderOfPosting),
      cmocka_unit_test(TheLoopEndsWhenNoRankHasWork),
  };
  return COLLECTIVE_TESTS_RUN(argc, argv, tests);
}
