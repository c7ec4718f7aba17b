/* Markowitz's rule: always eliminate the row that can add the fewest entries. PETSc's orderings
 * would treat the matrix as symmetric, which a stacking graph is far from. */
#include "ordering.h"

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

/* Brings the cheapest of the rows from `position` on, but for the last, to that position. */
static void ChoosePivot(const Elimination *e, const Ordering *ordering, int position) {
  int64_t least = INT64_MAX;
  int best = position;
  for (int k = position; k < ordering->rows - 1 && least > 1; k++) {
    const int row = ordering->row_at[k];
    const int64_t cost = (int64_t)(e->rows.live[row] - 1) * (e->columns.live[row] - 1);
    if (cost < least) least = cost, best = k;
  }
  const int pivot = ordering->row_at[best];
  ordering->row_at[best] = ordering->row_at[position];
  ordering->row_at[position] = pivot;
  ordering->position[pivot] = position;
}

static int Rising(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static PetscErrorCode ListColumns(const Elimination *e, Ordering *ordering) {
  PetscFunctionBeginUser;
  for (int k = 0; k < ordering->rows; k++)
    ordering->start[k + 1] =
        ordering->start[k] + Members(&e->rows, ordering->row_at[k], NULL, e->beside);
  PetscCall(PetscMalloc1(ordering->start[ordering->rows], &ordering->columns));
  for (int k = 0; k < ordering->rows; k++) {
    int *columns = &ordering->columns[ordering->start[k]];
    const int count = Members(&e->rows, ordering->row_at[k], NULL, columns);
    ordering->diagonal[k] = ordering->start[k];
    for (int j = 0; j < count; j++) {
      columns[j] = ordering->position[columns[j]];
      if (columns[j] < k) ordering->diagonal[k]++;
    }
    qsort(columns, count, sizeof *columns, Rising);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode OrderingCreate(int rows, int triplet_count, const Triplet *triplets, int last,
                              Ordering *ordering) {
  const int words = rows / 64 + 1;
  Elimination e = {.rows.words = words, .columns.words = words};
  double work = 0;

  PetscFunctionBeginUser;
  *ordering = (Ordering){.rows = rows};
  PetscCall(PetscCalloc4(rows, &ordering->position, rows, &ordering->row_at, rows + 1,
                         &ordering->start, rows, &ordering->diagonal));
  PetscCall(PetscCalloc7((size_t)rows * words, &e.rows.bits, (size_t)rows * words, &e.columns.bits,
                         words, &e.remaining, rows, &e.rows.live, rows, &e.columns.live, rows,
                         &e.above, rows, &e.beside));
  for (int row = 0; row < rows; row++) {
    e.remaining[row / 64] |= Bit(row);
    ordering->row_at[row] = (last + 1 + row) % rows;
    Link(&e, row, row);
  }
  for (int t = 0; t < triplet_count; t++) Link(&e, triplets[t].row, triplets[t].column);
  for (int position = 0; position < rows && work <= most_work; position++) {
    ChoosePivot(&e, ordering, position);
    work += Eliminate(&e, ordering->row_at[position]);
  }
  if (work <= most_work) PetscCall(ListColumns(&e, ordering));
  PetscCall(PetscFree7(e.rows.bits, e.columns.bits, e.remaining, e.rows.live, e.columns.live,
                       e.above, e.beside));
  PetscFunctionReturn(0);
}

PetscErrorCode OrderingDestroy(Ordering *ordering) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree4(ordering->position, ordering->row_at, ordering->start, ordering->diagonal));
  PetscCall(PetscFree(ordering->columns));
  PetscFunctionReturn(0);
}
