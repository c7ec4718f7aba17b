#include "phason/base/spread_array.h"

#include "phason/base/exchange.h"
#include "phason/base/progress.h"

enum { ITEM_BYTES = 8, PREFETCH_DISTANCE = 16 };

/* A record is an item's place on its rank and, if it is to be set, its value. */
typedef struct {
  const SpreadArray *array;
  Exchange *exchange;
  int ranks;
  const int64_t *indices;
  const char *values; /* NULL if they are to be fetched */
} Access;

static PetscErrorCode Post(void *context, int64_t k) {
  const Access *access = context;
  const int64_t *rank_start = access->array->rank_start, index = access->indices[k];
  const int owner = RankOfIndex(rank_start, access->ranks, index);
  void *record;

  PetscFunctionBeginHot;
  PetscCall(
      ExchangePost(access->exchange, owner, access->values ? 2 * ITEM_BYTES : ITEM_BYTES, &record));
  *(int64_t *)record = index - rank_start[owner];
  if (access->values)
    memcpy((char *)record + ITEM_BYTES, access->values + k * ITEM_BYTES, ITEM_BYTES);
  PetscFunctionReturn(0);
}

static PetscErrorCode Answer(void *access, ExchangeBatch *batch) {
  const char *own = ((const Access *)access)->array->own;
  const int64_t *places = batch->records;
  batch->answered = batch->bytes / sizeof *places;
  for (size_t i = 0; i < batch->answered; i++) {
    if (i + PREFETCH_DISTANCE < batch->answered)
      __builtin_prefetch(own + places[i + PREFETCH_DISTANCE] * ITEM_BYTES);
    memcpy(&batch->answers[i], own + places[i] * ITEM_BYTES, ITEM_BYTES);
  }
  return 0;
}

static PetscErrorCode Store(void *access, ExchangeBatch *batch) {
  char *own = ((const Access *)access)->array->own;
  const int64_t *words = batch->records;
  for (size_t i = 0; i < batch->bytes / sizeof *words; i += 2)
    memcpy(own + words[i] * ITEM_BYTES, &words[i + 1], ITEM_BYTES);
  return 0;
}

static PetscErrorCode AfterRound(void *access, PETSC_UNUSED const ExchangeSums *sums) {
  const SpreadArray *array = ((const Access *)access)->array;

  PetscFunctionBeginUser;
  if (array->task && ProgressDue()) PetscCall(ProgressPrint(array->comm, "%s", array->task));
  PetscCall(CheckpointsPoll(array->checkpoints, NULL, (CheckpointNeeds){0}));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(Access access, ExchangeLoop loop) {
  PetscFunctionBeginUser;
  loop.context = &access;
  loop.post_item = Post;
  loop.after_round = AfterRound;
  PetscCallMPI(MPI_Comm_size(access.array->comm, &access.ranks));
  PetscCall(ExchangeRunOnce(access.array->comm, &access.exchange, &loop));
  PetscFunctionReturn(0);
}

/* The answers have all the room that they need, so their buffer never moves. */
PetscErrorCode SpreadArrayGet(const SpreadArray *array, int64_t count, const int64_t *indices,
                              void *values) {
  int64_t none;
  MappedBuffer answers = {count ? values : &none, (size_t)count * ITEM_BYTES};
  return Run((Access){.array = array, .indices = indices},
             (ExchangeLoop){.receive = Answer, .items = count, .answers = &answers});
}

PetscErrorCode SpreadArraySet(const SpreadArray *array, int64_t count, const int64_t *indices,
                              const void *values) {
  return Run((Access){.array = array, .indices = indices, .values = values},
             (ExchangeLoop){.receive = Store, .items = count});
}

PetscErrorCode RankStartsCreate(MPI_Comm comm, int64_t first, int64_t count, int64_t **rank_start) {
  int ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PetscMalloc1((size_t)ranks + 1, rank_start));
  int64_t *start = *rank_start;
  PetscCallMPI(MPI_Allgather(&count, 1, MPI_INT64_T, start + 1, 1, MPI_INT64_T, comm));
  start[0] = first;
  for (int rank = 0; rank < ranks; rank++) start[rank + 1] += start[rank];
  PetscFunctionReturn(0);
}
