/* Estimates how many dead surfaces a stacking graph has, by capture and recapture.
 *
 * One walker starts from each first surface. They go depth first, in turns, and no surface is
 * expanded twice, so given time they visit what a search does. If the budget ends first, the share
 * of edges that lead back to a known surface tells how much of the graph they have covered. */
#include <math.h>
#include <time.h>

#include "phason/base/limits.h"
#include "phason/base/mapped_buffer.h"
#include "phason/base/progress.h"
#include "phason/graph/tiling_call.h"
#include "phason/plan/plan.h"

/* The default budget. Large surfaces take longer and fill memory sooner, so fewer are expanded. */
static const double MOST_EXPANSIONS = 2e6, MOST_EXPANDED_BYTES = 7e8;

/* Where a share h of the edges recapture a surface, the share h^COVERAGE_POWER of the graph has
 * been expanded. The power would be 1 if walkers met all surfaces equally often. It and the two
 * margins were fitted on canonical-cell graphs of known size. */
static const double COVERAGE_POWER = 1.25, MARGIN_BELOW = 2.05, MARGIN_ABOVE = 2.4;

/* That holds for this many edges a surface. With d of them the share 1 - 1/d of all the edges
 * leads to a known surface, so a graph with more has higher rates throughout. */
static const double USUAL_DEGREE = 1.8;

/* Each walker's rate has a prior of this many recaptures at the common rate. */
static const double PRIOR_RECAPTURES = 3;

/* Dead ends make a walker cross its own path now and then on a graph of any size. Below this
 * rate, only recaptures of other walkers' surfaces show that the graph has an end. */
static const double LEAST_RATE_ALONE = 0.02;

/* The table is at most 7/8 full, and is held beside one of twice its size while it grows. The spare
 * bytes are for huge pages, and for what is found between two looks at the memory. */
static const double SLOTS_PER_SURFACE = 3 * 8.0 / 7, SPARE_BYTES = 16e6;

enum {
  FEWEST_RECAPTURES = 30, /* fewer are too noisy to bound the graph from above */
  RECENT_ROUNDS = 30,     /* two branches of one walk often rejoin this soon, on any graph */
  EXPANSIONS_PER_CLOCK_READ = 1000
};

/* Byte strings, each followed by its length. */
typedef struct {
  MappedBuffer buffer;
  size_t bytes, most_bytes;
  int64_t count;
} Stack;

typedef struct {
  Stack waiting;
  int64_t expanded;
  int64_t edges, of_others, of_own; /* edges followed and recaptures, in the survey's second half */
} Walker;

/* Who first found a surface, and when. */
typedef struct {
  Fingerprint fingerprint;
  uint32_t round; /* from 1; 0 marks a free slot */
  int32_t walker;
} Capture;

typedef struct {
  Tiling *tiling;
  SurveyRequest request;
  double room; /* bytes */
  bool cut_short;
  MappedBuffer captures; /* a hash table with linear probing */
  size_t slots;
  Walker *walkers;
  int walker_count, turn;
  uint32_t round;
  uint64_t random;
  int64_t found, found_bytes, expanded, edges;
} Survey;

static PetscErrorCode Push(Stack *stack, const void *string, size_t length) {
  const uint32_t stored = (uint32_t)length;
  PetscFunctionBeginHot;
  PetscCall(MappedBufferReserve(&stack->buffer, stack->bytes + length + sizeof stored));
  uint8_t *top = (uint8_t *)stack->buffer.data + stack->bytes;
  memcpy(top, string, length);
  memcpy(top + length, &stored, sizeof stored);
  stack->bytes += length + sizeof stored;
  stack->most_bytes = PetscMax(stack->most_bytes, stack->bytes);
  stack->count++;
  PetscFunctionReturn(0);
}

/* The string is not aligned, and holds until the next push. */
static const uint8_t *Pop(Stack *stack, size_t *length) {
  const uint8_t *data = stack->buffer.data;
  uint32_t stored = 0;
  memcpy(&stored, data + stack->bytes - sizeof stored, sizeof stored);
  stack->bytes -= stored + sizeof stored;
  stack->count--;
  *length = stored;
  return data + stack->bytes;
}

/* The fingerprint's slot, or the free one where it belongs. */
static Capture *FindSlot(Capture *table, size_t slots, Fingerprint fingerprint) {
  for (size_t at = fingerprint.low;; at++) {
    Capture *slot = &table[at & (slots - 1)];
    if (!slot->round || !memcmp(&slot->fingerprint, &fingerprint, sizeof fingerprint)) return slot;
  }
}

/* Walker `index` has reached a surface, which is either new or a recapture. */
static PetscErrorCode Reach(Survey *survey, int index, const Successor *successor) {
  Walker *walker = &survey->walkers[index];
  PetscFunctionBeginHot;
  if ((size_t)survey->found >= survey->slots / 8 * 7) {
    const size_t slots = PetscMax(2 * survey->slots, 1024);
    const Capture *table = survey->captures.data;
    MappedBuffer larger = {0};
    PetscCall(MappedBufferReserve(&larger, slots * sizeof(Capture)));
    for (size_t i = 0; i < survey->slots; i++)
      if (table[i].round) *FindSlot(larger.data, slots, table[i].fingerprint) = table[i];
    MappedBufferFree(&survey->captures);
    survey->captures = larger;
    survey->slots = slots;
  }
  Capture *capture = FindSlot(survey->captures.data, survey->slots, successor->fingerprint);
  if (!capture->round) {
    *capture = (Capture){successor->fingerprint, survey->round, index};
    survey->found++;
    survey->found_bytes += (int64_t)successor->surface_bytes;
    PetscCall(Push(&walker->waiting, successor->surface, successor->surface_bytes));
  } else if (capture->walker != index) {
    walker->of_others++;
  } else if (survey->round - capture->round > RECENT_ROUNDS) {
    walker->of_own++;
  }
  PetscFunctionReturn(0);
}

static bool MustStop(const Survey *survey, double share) {
  const double deadline = survey->request.deadline;
  double bytes = (double)survey->found * SLOTS_PER_SURFACE * sizeof(Capture);
  for (int i = 0; i < survey->walker_count; i++)
    bytes += (double)survey->walkers[i].waiting.most_bytes;
  return bytes > share * survey->room || LimitsSignal() || (deadline && LimitsElapsed() > deadline);
}

/* Goes on until this share of the budget or of the memory is spent, or no surface waits. */
static PetscErrorCode Advance(Survey *survey, double share, int64_t budget) {
  PetscFunctionBeginUser;
  survey->cut_short = false;
  while (survey->expanded < PetscMin((int64_t)(share * (double)budget), survey->found) &&
         !survey->cut_short) {
    Walker *walker = &survey->walkers[survey->turn];
    if (walker->waiting.count) {
      const Successor *next = NULL;
      size_t bytes = 0;
      int count = 0;
      const uint8_t *surface = Pop(&walker->waiting, &bytes);
      TILING_CALL(survey->tiling, TilingExpand(survey->tiling, surface, bytes, &next, &count));
      /* The first successor is drawn by the high bits of Knuth's linear congruential generator. */
      survey->random = survey->random * 6364136223846793005U + 1442695040888963407U;
      const int start = (int)(((survey->random >> 32) * (uint64_t)count) >> 32);
      for (int i = 0; i < count; i++)
        PetscCall(Reach(survey, survey->turn, &next[(start + i) % count]));
      walker->expanded++;
      walker->edges += count;
      survey->edges += count;
      const bool looks = ++survey->expanded % EXPANSIONS_PER_CLOCK_READ == 0;
      survey->cut_short = looks && MustStop(survey, share);
      if (looks && ProgressDue())
        PetscCall(ProgressPrint(PETSC_COMM_SELF, "survey  %s of at most %s surfaces",
                                ProgressCount((double)survey->expanded).text,
                                ProgressCount((double)budget).text));
    }
    survey->turn = (survey->turn + 1) % survey->walker_count;
    survey->round += survey->turn == 0;
  }
  PetscFunctionReturn(0);
}

/* A walker can fall into a vast region of dead ends that it then searches from the far end, with
 * few surfaces waiting and no other walker near. Its recaptures say nothing of the region's size.
 */
static bool IsTrapped(const Walker *walker) {
  return walker->waiting.count > 0 && 10 * walker->waiting.count < walker->expanded &&
         10 * walker->of_others <= walker->of_own;
}

/* Sets the range for an unfinished survey. Walkers in different components have different rates of
 * recapture h, so each stands for its own share: surfaces = sum of expanded / h^COVERAGE_POWER. */
static void Extrapolate(const Survey *survey, bool past_peak, Census *census) {
  const Walker *end = survey->walkers + survey->walker_count;
  int64_t edges = 0, trapped_edges = 0, of_others = 0;
  for (const Walker *walker = survey->walkers; walker < end; walker++) {
    if (IsTrapped(walker)) {
      trapped_edges += walker->edges;
    } else {
      edges += walker->edges;
      of_others += walker->of_others;
      census->recaptures += walker->of_others + walker->of_own;
    }
  }
  const double common_rate = (double)PetscMax(census->recaptures, FEWEST_RECAPTURES) /
                             (double)PetscMax(edges, FEWEST_RECAPTURES);
  const double degree = fmax(census->edges_per_surface, USUAL_DEGREE);
  const double scale = (1 - 1 / USUAL_DEGREE) / (1 - 1 / degree), found = (double)survey->found;
  double surfaces = 0;
  for (const Walker *walker = survey->walkers; walker < end; walker++) {
    const double rate = ((double)(walker->of_others + walker->of_own) + PRIOR_RECAPTURES) /
                        ((double)walker->edges + PRIOR_RECAPTURES / common_rate);
    const bool active = walker->waiting.count > 0 && !IsTrapped(walker);
    surfaces += (double)walker->expanded / (active ? pow(scale * rate, COVERAGE_POWER) : 1);
  }
  census->likely = ceil(fmax(surfaces, found));
  census->low = ceil(fmax(census->likely / MARGIN_BELOW, found));
  census->high = floor(census->likely * MARGIN_ABOVE);
  const int64_t evidence = common_rate < LEAST_RATE_ALONE ? of_others : census->recaptures;
  if (evidence < FEWEST_RECAPTURES || trapped_edges > edges) {
    census->likely = census->high = INFINITY;
  } else if (past_peak && census->likely < 4 * found) {
    /* The rate levels off over the last two thirds of a graph, so the end may be close. */
    census->low = found;
    census->high = fmin(census->high, floor(found * MARGIN_BELOW * MARGIN_ABOVE));
  }
}

/* After a complete survey: a depth-first search for an edge back to the present path. The stack
 * holds surfaces, each under its slot. One that is entered stays there, emptied, until it is left.
 */
static PetscErrorCode FindCycle(Survey *survey, bool *found) {
  enum { ON_PATH = -1, LEFT = -2 }; /* in place of a capture's walker */
  Tiling *tiling = survey->tiling;
  Stack *stack = &survey->walkers[0].waiting;
  const Successor *next = NULL;
  Capture *slot = NULL;
  size_t bytes = 0;

  PetscFunctionBeginUser;
  for (int seed = 0; !*found && (stack->count || seed < tiling->shape.seeds);) {
    int count = 0;
    if (!stack->count) {
      TILING_CALL(tiling, TilingFirst(tiling, seed++, &next));
      count = next != NULL;
    } else {
      memcpy((void *)&slot, Pop(stack, &bytes), sizeof slot);
      const uint8_t *surface = Pop(stack, &bytes);
      slot->walker = slot->walker < 0 ? LEFT : ON_PATH;
      if (slot->walker == LEFT) continue;
      TILING_CALL(tiling, TilingExpand(tiling, surface, bytes, &next, &count));
      PetscCall(Push(stack, "", 0));
      PetscCall(Push(stack, (void *)&slot, sizeof slot));
    }
    for (int i = 0; i < count; i++) {
      slot = FindSlot(survey->captures.data, survey->slots, next[i].fingerprint);
      *found |= slot->walker == ON_PATH;
      PetscCall(Push(stack, next[i].surface, next[i].surface_bytes));
      PetscCall(Push(stack, (void *)&slot, sizeof slot));
    }
  }
  PetscFunctionReturn(0);
}

/* Unlike the wall clock, this leaves out the other users of a login node. */
static double CpuSeconds(void) {
  struct timespec now = {0};
  (void)clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static PetscErrorCode Explore(Survey *survey, Census *census, bool *has_tiling) {
  int64_t budget = survey->request.expansions;
  Tiling *tiling = survey->tiling;
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(tiling->shape.seeds, &survey->walkers));
  for (int seed = 0; seed < tiling->shape.seeds; seed++) {
    const Successor *first = NULL;
    TILING_CALL(tiling, TilingFirst(tiling, seed, &first));
    if (first) PetscCall(Reach(survey, survey->walker_count, first));
    survey->walker_count = (int)survey->found;
  }
  if (!survey->found) PetscFunctionReturn(0);
  const double first_bytes = (double)survey->found_bytes / (double)survey->found;
  if (!budget) budget = (int64_t)fmin(MOST_EXPANSIONS, MOST_EXPANDED_BYTES / first_bytes);

  const double start = CpuSeconds(), memory = survey->request.memory_bytes;
  survey->room = memory ? memory - LimitsOwnBytes(1) - SPARE_BYTES : INFINITY;
  PetscCall(Advance(survey, 0.5, budget));
  const int64_t waiting_halfway = survey->found - survey->expanded;
  for (int i = 0; i < survey->walker_count; i++)
    survey->walkers[i].edges = survey->walkers[i].of_others = survey->walkers[i].of_own = 0;
  PetscCall(Advance(survey, 1, budget));
  const int64_t waiting = survey->found - survey->expanded;
  const double expanded = (double)survey->expanded;
  *census = (Census){.exact = !waiting,
                     .partial = survey->request.starts != NULL,
                     .cut_short = waiting && survey->cut_short,
                     .expanded = survey->expanded,
                     .found = survey->found,
                     .edges_per_surface = (double)survey->edges / expanded,
                     .surface_bytes = (double)survey->found_bytes / (double)survey->found,
                     .seconds_per_surface = (CpuSeconds() - start) / expanded};
  census->low = census->likely = census->high = expanded;
  *has_tiling = !census->exact;
  if (census->exact)
    PetscCall(FindCycle(survey, has_tiling));
  else
    Extrapolate(survey, waiting < waiting_halfway, census);
  PetscFunctionReturn(0);
}

/* Surfaces with one tag are close together, and would recapture each other on any graph. */
static PetscErrorCode StartFromList(Survey *survey, SurfaceList *spread) {
  const ListedSurface *last = NULL, *entry = NULL;
  PetscFunctionBeginUser;
  for (; (entry = SurfaceListNext(survey->request.starts, last)); last = entry)
    if (!last || last->tag != entry->tag)
      PetscCall(SurfaceListAdd(spread, entry->fingerprint, entry->tag, entry->surface,
                               entry->surface_bytes));
  PetscCall(TilingFromSurfaces(survey->tiling, spread, &survey->tiling));
  PetscFunctionReturn(0);
}

PetscErrorCode CensusTake(MPI_Comm comm, Tiling *tiling, SurveyRequest request, Census *census) {
  struct {
    Census census;
    bool has_tiling;
  } outcome = {0};
  MPI_Request broadcast = MPI_REQUEST_NULL;
  int rank = 0, done = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) {
    Survey survey = {.tiling = tiling, .request = request, .round = 1};
    SurfaceList spread = {0};
    if (request.starts) PetscCall(StartFromList(&survey, &spread));
    const PetscErrorCode code = Explore(&survey, &outcome.census, &outcome.has_tiling);
    if (request.starts) TilingDestroy(&survey.tiling);
    MappedBufferFree(&spread.buffer);
    for (int i = 0; i < survey.walker_count; i++)
      MappedBufferFree(&survey.walkers[i].waiting.buffer);
    MappedBufferFree(&survey.captures);
    PetscCall(PetscFree(survey.walkers));
    PetscCall(code);
  }
  /* A blocking broadcast would spin, and could take the core from the rank that works. */
  PetscCallMPI(MPI_Ibcast(&outcome, sizeof outcome, MPI_BYTE, 0, comm, &broadcast));
  while (!done) {
    PetscCallMPI(MPI_Test(&broadcast, &done, MPI_STATUS_IGNORE));
    if (!done) (void)nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
  }
  PetscCheck(outcome.has_tiling, comm, PETSC_ERR_NOT_CONVERGED,
             "No tiling was found on the %s %s: %s. It has none, or is so large that it is out "
             "of reach. Choose another %s.",
             TilingSidesWord(&tiling->shape), tiling->shape.base,
             outcome.census.found ? "every surface leads to a dead end"
                                  : "no attempt at a first surface succeeded",
             TilingSidesWord(&tiling->shape));
  *census = outcome.census;
  PetscFunctionReturn(0);
}
