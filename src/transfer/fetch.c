/* Reads values of other ranks' rows. A VecScatter would do it sooner, but would hold some 70 bytes
 * for each ghost, and on many ranks nearly every edge has one. */
#include "chain.h"
#include "phason/exchange.h"

enum { ROUND_RECORDS = 1 << 15, WORD = sizeof(int64_t) };

static PetscErrorCode Answer(void *own, ExchangeBatch *batch) {
  const LocalIndex *rows = batch->records;
  batch->answered = batch->bytes / sizeof *rows;
  for (size_t i = 0; i < batch->answered; i++)
    memcpy(&batch->answers[i], (const char *)own + rows[i] * WORD, WORD);
  return 0;
}

static PetscErrorCode PostQuestions(const Chain *chain, int copies, const GlobalIndex *rank_start,
                                    LocalIndex first, LocalIndex end, Exchange *exchange) {
  int owner = 0;
  void *record;

  PetscFunctionBeginUser;
  for (LocalIndex k = first; k < end; k++) {
    const GlobalIndex row = chain->ghosts[k / copies];
    while (row >= rank_start[owner + 1]) owner++;
    PetscCall(ExchangePost(exchange, owner, sizeof(LocalIndex), &record));
    *(LocalIndex *)record = (row - rank_start[owner]) * copies + k % copies;
  }
  PetscFunctionReturn(0);
}

PetscErrorCode ChainFetch(const Chain *chain, int copies, void *words) {
  const LocalIndex count = (LocalIndex)chain->ghost_count * copies;
  char *fetched = (char *)words + chain->rows * copies * WORD;
  GlobalIndex *rank_start;
  Exchange *exchange;
  int64_t most, *answers;
  int ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(&count, &most, 1, MPI_INT64_T, MPI_MAX, chain->comm));
  if (most == 0) PetscFunctionReturn(0);
  PetscCallMPI(MPI_Comm_size(chain->comm, &ranks));
  PetscCall(PetscMalloc2(ranks + 1, &rank_start, ROUND_RECORDS, &answers));
  PetscCallMPI(
      MPI_Allgather(&chain->first_row, 1, MPI_INT64_T, rank_start, 1, MPI_INT64_T, chain->comm));
  rank_start[ranks] = chain->all_rows;
  PetscCall(ExchangeCreate(chain->comm, &exchange));
  for (LocalIndex first = 0; first < most; first += ROUND_RECORDS) {
    const LocalIndex end = PetscMin(first + ROUND_RECORDS, count);
    PetscCall(PostQuestions(chain, copies, rank_start, first, end, exchange));
    PetscCall(ExchangeAsk(exchange, Answer, words, answers));
    if (first < end) memcpy(fetched + first * WORD, answers, (end - first) * WORD);
  }
  PetscCall(ExchangeDestroy(&exchange));
  PetscCall(PetscFree2(rank_start, answers));
  PetscFunctionReturn(0);
}
