#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "support/canonical_tiling.h"
#include "support/plain_expander.h"
#include "support/surface_sample.h"

/* Nodes that touch their own images, symmetric surfaces, towers that force themselves, and
 * surfaces of more than one block of nodes. */
static const char *const bases[] = {"1/1", "2/1", "4/2", "2/1x8/5", "5/3", "6/4x5/3", "8/5"};
enum { BASES = sizeof bases / sizeof *bases, SAMPLE = 160 };

/* Sums the edges that leave a surface, so that their order does not matter. */
typedef struct {
  const Expander *expander;
  int count, waiting;
  uint64_t sum;
} Edges;

static bool AddEdge(void *context, const Outline *outline, Shares added) {
  Edges *edges = context;
  const Frame frame = OutlineFrame(outline, edges->expander->torus, edges->expander->partials);
  uint64_t hash = Mix(Mix(frame.fingerprint.high + added) + frame.fingerprint.low + frame.mirror);
  for (int axis = 0; axis < 3; axis++) hash = Mix(hash + outline->node[frame.origin].site.at[axis]);
  for (int i = 0; i < outline->count; i++) edges->waiting += outline->node[i].waiting != 0;
  edges->count++;
  edges->sum += hash;
  return true;
}

static Edges TunedEdges(Expander *expander, const uint8_t *bytes, size_t size) {
  Edges edges = {.expander = expander};
  assert_true(ExpanderExpand(expander, bytes, size, AddEdge, &edges));
  return edges;
}

static void TunedEqualsPlain(void **state) {
  int waiting = 0, dead_ends = 0;
  (void)state;
  for (int base = 0; base < BASES; base++) {
    Tiling *tiling = CanonicalOn(bases[base], KernelsFastest());
    Expander *expander = CanonicalExpander(tiling);
    SurfaceSample sample = SurfaceSampleCollect(tiling, SAMPLE);
    assert_true(sample.count > 0);
    for (const KeptSurface *at = sample.surface; at < sample.surface + sample.count; at++) {
      const Edges tuned = TunedEdges(expander, at->bytes, at->size);
      Edges plain = {.expander = expander};
      assert_true(PlainExpand(expander, at->bytes, at->size, AddEdge, &plain));
      assert_int_equal(tuned.count, plain.count);
      assert_int_equal(tuned.sum, plain.sum);
      waiting += tuned.waiting;
      dead_ends += !tuned.count;
    }
    SurfaceSampleFree(&sample);
    TilingDestroy(&tiling);
  }
  assert_true(waiting > 0 && dead_ends > 0);
}

static void EveryKernelGivesTheSameBytes(void **state) {
  (void)state;
  SurfaceSample portable = {0};
  for (int kernel = 0; KernelsAvailable(kernel); kernel++) {
    Tiling *tiling = CanonicalOn("8/5", KernelsAvailable(kernel));
    SurfaceSample sample = SurfaceSampleCollect(tiling, 2000);
    TilingDestroy(&tiling);
    assert_int_equal(sample.count, 2000);
    if (kernel == 0) portable = sample;
    for (int i = 0; i < sample.count && kernel > 0; i++) {
      assert_int_equal(sample.surface[i].size, portable.surface[i].size);
      assert_memory_equal(sample.surface[i].bytes, portable.surface[i].bytes,
                          sample.surface[i].size);
    }
    if (kernel > 0) SurfaceSampleFree(&sample);
  }
  SurfaceSampleFree(&portable);
}

/* Moves, mirrors and shuffles the nodes, and gives each another past with the same future. */
static void Disguise(Expander *expander, uint64_t *random, int *new_pasts) {
  Outline *outline = &expander->outline;
  PartialStars *partials = expander->partials;
  const unsigned mirror = MixNext(random) % MIRRORS;
  const Point shift = expander->geometry->link[MixNext(random) % expander->geometry->link_count];
  for (int i = 0; i < outline->count; i++) {
    OpenNode node = outline->node[i];
    node.site = SiteOf(PointAdd(PointMirror(SitePoint(node.site), mirror), shift));
    node.partial = PartialStarNumbered(partials, node.partial->number[mirror]);
    node.waiting = LinksMirror(partials, node.waiting, mirror);
    for (uint32_t near = node.partial->number[0] + 1, end = near + 40;
         near < end && near < partials->count && !node.waiting; near++) {
      const PartialStar *other = PartialStarNumbered(partials, near);
      if (other->future[0] != node.partial->future[0]) continue;
      node.partial = other;
      ++*new_pasts;
    }
    const int place = (int)(MixNext(random) % (i + 1));
    outline->node[i] = outline->node[place];
    outline->node[place] = node;
  }
}

static void SuccessorsDependOnTheSurfaceAlone(void **state) {
  static uint8_t bytes[TILING_MAX_SURFACE_BYTES];
  uint64_t random = 1;
  int new_pasts = 0;
  (void)state;
  for (int base = 0; base < BASES; base++) {
    Tiling *tiling = CanonicalOn(bases[base], KernelsFastest());
    Expander *expander = CanonicalExpander(tiling);
    SurfaceSample sample = SurfaceSampleCollect(tiling, SAMPLE);
    for (const KeptSurface *at = sample.surface; at < sample.surface + sample.count; at++) {
      const Edges expected = TunedEdges(expander, at->bytes, at->size);
      assert_true(OutlineDecode(at->bytes, at->size, expander->torus, expander->partials,
                                &expander->outline));
      Disguise(expander, &random, &new_pasts);
      const Frame frame = OutlineFrame(&expander->outline, expander->torus, expander->partials);
      assert_memory_equal(&frame.fingerprint, &at->fingerprint, sizeof(Fingerprint));
      const size_t size =
          OutlineEncode(&expander->outline, frame, expander->torus, expander->partials, bytes);
      assert_int_equal(TunedEdges(expander, bytes, size).sum, expected.sum);
    }
    SurfaceSampleFree(&sample);
    TilingDestroy(&tiling);
  }
  assert_true(new_pasts > 100);
}

static void DamagedSurfacesNeverCrash(void **state) {
  Tiling *tiling = CanonicalOn("5/3", KernelsFastest());
  SurfaceSample sample = SurfaceSampleCollect(tiling, 1000);
  uint64_t random = 2;
  int refused = 0, count = 0;
  const Successor *successors = NULL;
  (void)state;
  for (const KeptSurface *at = sample.surface; at < sample.surface + sample.count; at++) {
    assert_int_equal(TilingExpand(tiling, at->bytes, at->size - 1, &successors, &count),
                     TILING_FAILED);
    assert_non_null(strstr(tiling->message, "damaged"));
    at->bytes[MixNext(&random) % at->size] ^= (uint8_t)MixNext(&random);
    refused += TilingExpand(tiling, at->bytes, at->size, &successors, &count) != TILING_OK;
  }
  assert_true(refused > 0);
  SurfaceSampleFree(&sample);
  TilingDestroy(&tiling);
}

/* The screen by phases may pass too many pairs, but must never miss one that is in contact. */
static void TheScreenMissesNoContact(void **state) {
  const char *const extremes[] = {"1/0", "1/1x34/34", "8/5", "34/21"};
  uint64_t random = 3;
  (void)state;
  for (size_t base = 0; base < sizeof extremes / sizeof *extremes; base++) {
    Tiling *tiling = CanonicalOn(extremes[base], KernelsFastest());
    const Expander *expander = CanonicalExpander(tiling);
    const Geometry *geometry = expander->geometry;
    for (int trial = 0; trial < 20000; trial++) {
      const Point apart = PointAdd(geometry->link[MixNext(&random) % geometry->link_count],
                                   geometry->link[MixNext(&random) % geometry->link_count]);
      if (GoldenCompare(PointDot(apart, apart), geometry->diagonal_squared) > 0) continue;
      PhaseBlock block = {{{0}}};
      int16_t centre[3];
      const int lane = trial % NODE_BLOCK;
      for (int i = 0; i < 3; i++) {
        const Axis *axis = &expander->torus->axis[i];
        const Coordinate from = axis->by_rank[MixNext(&random) % (axis->rank_count / 4)];
        block.at[i][lane] = axis->place[from].phase;
        centre[i] = axis->place[(Coordinate)(from + CoordinateOf(apart.at[i]))].phase;
      }
      assert_true(KernelsFastest()->near(&block, centre, &expander->torus->reach) >> lane & 1);
    }
    TilingDestroy(&tiling);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(TunedEqualsPlain),
      cmocka_unit_test(EveryKernelGivesTheSameBytes),
      cmocka_unit_test(SuccessorsDependOnTheSurfaceAlone),
      cmocka_unit_test(DamagedSurfacesNeverCrash),
      cmocka_unit_test(TheScreenMissesNoContact),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
