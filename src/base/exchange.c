#include "phason/base/exchange.h"

#include "phason/base/failure.h"
#include "phason/base/log_events.h"
#include "phason/base/progress.h"

/* PETSc's macros of these names would count this file's traffic a second time. */
#undef MPI_Alltoall
#undef MPI_Isend
#undef MPI_Send

enum { TAG_RECORDS, TAG_ANSWERS };

/* A round grows with the ranks so that its messages stay long enough to hide their latency. */
enum { MESSAGE_BYTES = 1 << 20, LEAST_ROUND_BYTES = 1 << 20, ROUND_BYTES_PER_RANK = 8 << 10 };

/* MPI counts in ints. */
enum { MOST_BYTES = 1 << 30 };

typedef struct {
  uint32_t message, bytes;
} Posted;

typedef struct {
  int rank;
  size_t bytes, records;
  size_t byte_cursor, record_cursor; /* into packed and replies */
} Message;

struct Exchange {
  MPI_Comm comm;
  int rank, ranks;
  size_t message_limit, round_limit;
  int *outgoing, *incoming; /* how many messages, for each rank */
  uint32_t *open;           /* for each rank with outgoing messages, the last of them */
  size_t bytes, records, messages;
  MappedBuffer staged, posted, message_list; /* in the order of posting */
  MappedBuffer packed, replies, requests;    /* in the order of the messages */
  MappedBuffer inbox, answers;               /* for one incoming message */
};

typedef struct {
  ExchangeHandler handler;
  void *context;
  PetscBool asking;
} Receiver;

static size_t chosen_message_bytes, chosen_round_bytes;

void ExchangeSetLimits(size_t message_bytes, size_t round_bytes) {
  chosen_message_bytes = PetscMin(message_bytes, MOST_BYTES);
  chosen_round_bytes = PetscMin(round_bytes, MOST_BYTES);
}

PetscErrorCode ExchangeCreate(MPI_Comm comm, Exchange **exchange) {
  Exchange *self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  PetscCallMPI(MPI_Comm_dup(comm, &self->comm));
  PetscCallMPI(MPI_Comm_rank(comm, &self->rank));
  PetscCallMPI(MPI_Comm_size(comm, &self->ranks));
  const size_t ranks = (size_t)self->ranks;
  PetscCall(PetscCalloc3(ranks, &self->outgoing, ranks, &self->incoming, ranks, &self->open));
  self->message_limit = chosen_message_bytes ? chosen_message_bytes : MESSAGE_BYTES;
  self->round_limit =
      PetscClipInterval(ranks * ROUND_BYTES_PER_RANK, LEAST_ROUND_BYTES, MOST_BYTES);
  if (chosen_round_bytes) self->round_limit = chosen_round_bytes;
  *exchange = self;
  PetscFunctionReturn(0);
}

PetscErrorCode ExchangeDestroy(Exchange **exchange) {
  Exchange *self = *exchange;

  PetscFunctionBeginUser;
  if (!self) PetscFunctionReturn(0);
  MappedBuffer *buffers[] = {&self->staged,  &self->posted,   &self->message_list, &self->packed,
                             &self->replies, &self->requests, &self->inbox,        &self->answers};
  for (size_t i = 0; i < sizeof buffers / sizeof buffers[0]; i++) MappedBufferFree(buffers[i]);
  PetscCall(PetscFree3(self->outgoing, self->incoming, self->open));
  PetscCallMPI(MPI_Comm_free(&self->comm));
  PetscCall(PetscFree(*exchange));
  PetscFunctionReturn(0);
}

static Message *MessageAt(const Exchange *self, size_t index) {
  return (Message *)self->message_list.data + index;
}

static PetscErrorCode OpenMessage(Exchange *self, int rank) {
  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&self->message_list, (self->messages + 1) * sizeof(Message)));
  *MessageAt(self, self->messages) = (Message){.rank = rank};
  self->open[rank] = (uint32_t)self->messages++;
  self->outgoing[rank]++;
  PetscFunctionReturn(0);
}

PetscErrorCode ExchangePost(Exchange *exchange, int rank, size_t bytes, void **record) {
  const size_t padded = ExchangePadded(bytes),
               list_bytes = (exchange->records + 1) * sizeof(Posted);

  PetscFunctionBeginHot;
  PetscCheck(bytes > 0 && bytes <= MOST_BYTES, PETSC_COMM_SELF, PETSC_ERR_ARG_SIZ,
             "A record of %zu bytes cannot be sent.", bytes);
  if (!exchange->outgoing[rank] ||
      MessageAt(exchange, exchange->open[rank])->bytes + padded > exchange->message_limit)
    PetscCall(OpenMessage(exchange, rank));
  if (exchange->bytes + padded > exchange->staged.capacity)
    PetscCall(MappedBufferReserve(&exchange->staged, exchange->bytes + padded));
  if (list_bytes > exchange->posted.capacity)
    PetscCall(MappedBufferReserve(&exchange->posted, list_bytes));
  Message *message = MessageAt(exchange, exchange->open[rank]);
  message->bytes += padded;
  message->records++;
  ((Posted *)exchange->posted.data)[exchange->records++] =
      (Posted){exchange->open[rank], (uint32_t)padded};
  *record = (char *)exchange->staged.data + exchange->bytes;
  exchange->bytes += padded;
  PetscFunctionReturn(0);
}

PetscBool ExchangeIsFull(const Exchange *exchange) {
  return exchange->bytes >= exchange->round_limit ? PETSC_TRUE : PETSC_FALSE;
}

static void RewindCursors(Exchange *self) {
  size_t bytes = 0, records = 0;
  for (size_t m = 0; m < self->messages; m++) {
    Message *message = MessageAt(self, m);
    message->byte_cursor = bytes;
    message->record_cursor = records;
    bytes += message->bytes;
    records += message->records;
  }
}

/* One buffer for all destinations: a buffer for each could grow to a whole round for each. */
static PetscErrorCode Pack(Exchange *self) {
  const Posted *posted = self->posted.data;
  const char *from = self->staged.data;

  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&self->packed, self->bytes));
  RewindCursors(self);
  for (size_t i = 0; i < self->records; i++) {
    Message *message = MessageAt(self, posted[i].message);
    memcpy((char *)self->packed.data + message->byte_cursor, from, posted[i].bytes);
    message->byte_cursor += posted[i].bytes;
    from += posted[i].bytes;
  }
  RewindCursors(self);
  PetscFunctionReturn(0);
}

/* Every answer's receive is posted here, so a rank that sends answers never waits for long. */
static PetscErrorCode StartSending(Exchange *self, PetscBool asking, int *request_count) {
  PetscFunctionBeginUser;
  PetscCall(MappedBufferReserve(&self->requests, 2 * self->messages * sizeof(MPI_Request)));
  if (asking) PetscCall(MappedBufferReserve(&self->replies, self->records * sizeof(int64_t)));
  MPI_Request *requests = self->requests.data;
  for (size_t m = 0; m < self->messages; m++) {
    const Message *message = MessageAt(self, m);
    if (message->rank == self->rank) continue;
    if (asking)
      PetscCallMPI(MPI_Irecv((int64_t *)self->replies.data + message->record_cursor,
                             (int)message->records, MPI_INT64_T, message->rank, TAG_ANSWERS,
                             self->comm, &requests[(*request_count)++]));
    PetscCallMPI(MPI_Isend((char *)self->packed.data + message->byte_cursor, (int)message->bytes,
                           MPI_BYTE, message->rank, TAG_RECORDS, self->comm,
                           &requests[(*request_count)++]));
    StageCountMessage(message->bytes);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode HandleOwnMessages(Exchange *self, const Receiver *receiver) {
  PetscFunctionBeginUser;
  for (size_t m = 0; m < self->messages; m++) {
    const Message *message = MessageAt(self, m);
    if (message->rank != self->rank) continue;
    ExchangeBatch batch = {(char *)self->packed.data + message->byte_cursor, message->bytes, NULL,
                           0};
    if (receiver->asking) batch.answers = (int64_t *)self->replies.data + message->record_cursor;
    PetscCall(receiver->handler(receiver->context, &batch));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode HandleMessageFrom(Exchange *self, int source, const Receiver *receiver) {
  MPI_Status status;
  int bytes;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Probe(source, TAG_RECORDS, self->comm, &status));
  PetscCallMPI(MPI_Get_count(&status, MPI_BYTE, &bytes));
  PetscCall(MappedBufferReserve(&self->inbox, (size_t)bytes));
  /* No record is shorter than its answer. */
  if (receiver->asking) PetscCall(MappedBufferReserve(&self->answers, (size_t)bytes));
  PetscCallMPI(
      MPI_Recv(self->inbox.data, bytes, MPI_BYTE, source, TAG_RECORDS, self->comm, &status));
  ExchangeBatch batch = {self->inbox.data, (size_t)bytes, NULL, 0};
  if (receiver->asking) batch.answers = self->answers.data;
  PetscCall(receiver->handler(receiver->context, &batch));
  if (!receiver->asking) PetscFunctionReturn(0);
  PetscCallMPI(
      MPI_Send(batch.answers, (int)batch.answered, MPI_INT64_T, source, TAG_ANSWERS, self->comm));
  StageCountMessage(batch.answered * sizeof(int64_t));
  PetscFunctionReturn(0);
}

static PetscErrorCode RunRound(Exchange *self, const Receiver *receiver) {
  int request_count = 0;

  PetscFunctionBeginUser;
  StageCountRound();
  PetscCall(Pack(self));
  PetscCall(StartSending(self, receiver->asking, &request_count));
  PetscCallMPI(MPI_Alltoall(self->outgoing, 1, MPI_INT, self->incoming, 1, MPI_INT, self->comm));
  /* Each rank starts with another source, so that none is asked by all at once. */
  for (int distance = 1; distance < self->ranks; distance++) {
    const int source = (self->rank + distance) % self->ranks;
    for (int m = 0; m < self->incoming[source]; m++)
      PetscCall(HandleMessageFrom(self, source, receiver));
  }
  PetscCall(HandleOwnMessages(self, receiver));
  PetscCallMPI(MPI_Waitall(request_count, self->requests.data, MPI_STATUSES_IGNORE));
  PetscFunctionReturn(0);
}

static void Empty(Exchange *self) {
  for (size_t m = 0; m < self->messages; m++) self->outgoing[MessageAt(self, m)->rank] = 0;
  self->bytes = self->records = self->messages = 0;
}

/* Hands every posted record to the handler on its rank. If the loop keeps answers, appends them in
 * the order of posting, after the `*answered` that it has. */
static PetscErrorCode Deliver(Exchange *self, const ExchangeLoop *loop, int64_t *answered) {
  const Receiver receiver = {loop->receive, loop->context,
                             loop->answers ? PETSC_TRUE : PETSC_FALSE};

  PetscFunctionBeginUser;
  if (loop->answers)
    PetscCall(
        MappedBufferReserve(loop->answers, ((size_t)*answered + self->records) * sizeof(int64_t)));
  PetscCall(RunRound(self, &receiver));
  if (loop->answers) {
    const Posted *posted = self->posted.data;
    const int64_t *replies = self->replies.data;
    int64_t *answers = (int64_t *)loop->answers->data + *answered;
    for (size_t i = 0; i < self->records; i++)
      answers[i] = replies[MessageAt(self, posted[i].message)->record_cursor++];
    *answered += (int64_t)self->records;
    if (loop->take_answers) PetscCall(loop->take_answers(loop->context, answers));
  }
  Empty(self);
  PetscFunctionReturn(0);
}

PetscErrorCode ExchangeRun(Exchange *exchange, const ExchangeLoop *loop) {
  int64_t item = 0, answered = loop->first_answer;
  ExchangeSums sums;

  PetscFunctionBeginUser;
  do {
    if (loop->post_queued) PetscCall(loop->post_queued(loop->context));
    for (; item < loop->items && !ExchangeIsFull(exchange); item++)
      PetscCall(loop->post_item(loop->context, item));

    LOGGED_CALL(EVENT_EXCHANGE, Deliver(exchange, loop, &answered));

    sums = (ExchangeSums){.left = loop->items - item};
    if (loop->count_queued) loop->count_queued(loop->context, &sums);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sums, 1 + EXCHANGE_EXTRA_SUMS, MPI_INT64_T, MPI_SUM,
                               exchange->comm));
    if (loop->after_round) PetscCall(loop->after_round(loop->context, &sums));
  } while (sums.left);
  PetscFunctionReturn(0);
}

PetscErrorCode ExchangeRunOnce(MPI_Comm comm, Exchange **exchange, const ExchangeLoop *loop) {
  PetscFunctionBeginUser;
  PetscCall(ExchangeCreate(comm, exchange));
  const PetscErrorCode code = ExchangeRun(*exchange, loop);
  /* Other errors may be one rank's alone, and destroying is collective. */
  if (!code || code == PHASON_STOPPED) PetscCall(ExchangeDestroy(exchange));
  PetscCall(code);
  PetscFunctionReturn(0);
}
