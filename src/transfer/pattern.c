/* Markowitz's rule: always eliminate the row that can add the fewest entries. PETSc's orderings
 * would treat the matrix as symmetric, which a stacking graph is far from. */
#include "pattern.h"

#include <stdbool.h>

/* Multiplications in one elimination: a few seconds. */
static const double most_work = 2e9;

/* A set of bits for each row, or for each column. */
typedef struct {
  int words;
  uint64_t *bits;
  int *live; /* how many of each set are still to be eliminated */
} Sets;

static uint64_t *SetOf(const Sets *sets, int index) {
  return &sets->bits[(size_t)index * sets->words];
}

static uint64_t Bit(int index) { return UINT64_C(1) << index % 64; }

static void Insert(const Sets *sets, int index, int member) {
  uint64_t *word = &SetOf(sets, index)[member / 64];
  if (!(*word & Bit(member))) sets->live[index]++;
  *word |= Bit(member);
}

/* Lists the members of a set, or if `among` is not NULL those that are also there. */
static int Members(const Sets *sets, int index, const uint64_t *among, int *members) {
  int count = 0;
  for (int word = 0; word < sets->words; word++)
    for (uint64_t bits = SetOf(sets, index)[word] & (among ? among[word] : UINT64_MAX); bits;
         bits &= bits - 1)
      members[count++] = 64 * word + __builtin_ctzll(bits);
  return count;
}

typedef struct {
  Sets rows, columns;
  uint64_t *remaining;
  int *above, *beside;
} Elimination;

static void Link(const Elimination *elimination, int row, int column) {
  Insert(&elimination->rows, row, column);
  Insert(&elimination->columns, column, row);
}

/* Returns the work that it takes. */
static double Eliminate(const Elimination *e, int pivot) {
  e->remaining[pivot / 64] &= ~Bit(pivot);
  const int above = Members(&e->columns, pivot, e->remaining, e->above);
  const int beside = Members(&e->rows, pivot, e->remaining, e->beside);
  for (int j = 0; j < beside; j++) e->columns.live[e->beside[j]]--;
  for (int i = 0; i < above; i++) {
    const int row = e->above[i];
    e->rows.live[row]--;
    for (int word = 0; word < e->rows.words; word++)
      for (uint64_t bits =
               SetOf(&e->rows, pivot)[word] & e->remaining[word] & ~SetOf(&e->rows, row)[word];
           bits; bits &= bits - 1)
        Link(e, row, 64 * word + __builtin_ctzll(bits));
  }
  return (double)above * beside;
}

/* Brings the cheapest of the rows from `turn` on, but for the last, to that turn. */
static void ChoosePivot(const Elimination *e, const Pattern *pattern, int turn) {
  int64_t least = INT64_MAX;
  int best = turn;
  for (int k = turn; k < pattern->rows - 1 && least > 1; k++) {
    const int row = pattern->row_at[k];
    const int64_t cost = (int64_t)(e->rows.live[row] - 1) * (e->columns.live[row] - 1);
    if (cost < least) least = cost, best = k;
  }
  const int pivot = pattern->row_at[best];
  pattern->row_at[best] = pattern->row_at[turn];
  pattern->row_at[turn] = pivot;
  pattern->turn[pivot] = turn;
}

static int Rising(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static PetscErrorCode ListColumns(const Elimination *e, Pattern *pattern) {
  PetscFunctionBeginUser;
  for (int k = 0; k < pattern->rows; k++)
    pattern->start[k + 1] =
        pattern->start[k] + Members(&e->rows, pattern->row_at[k], NULL, e->beside);
  PetscCall(PetscMalloc1(pattern->start[pattern->rows], &pattern->columns));
  for (int k = 0; k < pattern->rows; k++) {
    int *columns = &pattern->columns[pattern->start[k]];
    const int count = Members(&e->rows, pattern->row_at[k], NULL, columns);
    pattern->diagonal[k] = pattern->start[k];
    for (int j = 0; j < count; j++) {
      columns[j] = pattern->turn[columns[j]];
      if (columns[j] < k) pattern->diagonal[k]++;
    }
    qsort(columns, count, sizeof *columns, Rising);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode PatternCreate(int rows, int term_count, const Term *terms, int last,
                             Pattern *pattern) {
  const int words = rows / 64 + 1;
  Elimination e = {.rows.words = words, .columns.words = words};
  double work = 0;

  PetscFunctionBeginUser;
  *pattern = (Pattern){.rows = rows};
  PetscCall(PetscCalloc4(rows, &pattern->turn, rows, &pattern->row_at, rows + 1, &pattern->start,
                         rows, &pattern->diagonal));
  PetscCall(PetscCalloc7((size_t)rows * words, &e.rows.bits, (size_t)rows * words, &e.columns.bits,
                         words, &e.remaining, rows, &e.rows.live, rows, &e.columns.live, rows,
                         &e.above, rows, &e.beside));
  for (int row = 0; row < rows; row++) {
    e.remaining[row / 64] |= Bit(row);
    pattern->row_at[row] = (last + 1 + row) % rows;
    Link(&e, row, row);
  }
  for (int t = 0; t < term_count; t++) Link(&e, terms[t].row, terms[t].column);
  for (int turn = 0; turn < rows && work <= most_work; turn++) {
    ChoosePivot(&e, pattern, turn);
    work += Eliminate(&e, pattern->row_at[turn]);
  }
  if (work <= most_work) PetscCall(ListColumns(&e, pattern));
  PetscCall(PetscFree7(e.rows.bits, e.columns.bits, e.remaining, e.rows.live, e.columns.live,
                       e.above, e.beside));
  PetscFunctionReturn(0);
}

PetscErrorCode PatternDestroy(Pattern *pattern) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree4(pattern->turn, pattern->row_at, pattern->start, pattern->diagonal));
  PetscCall(PetscFree(pattern->columns));
  PetscFunctionReturn(0);
}
