#include "outline.h"

#include <stdlib.h>

#include "../bits.h"

enum { COUNT_BITS = 16, WIDTH_BITS = 4, NUMBER_BITS = 18, MAX_RANK_BITS = 12, WAITING_BITS = 56 };

static inline const Place *PlaceInFrame(const Torus *torus, Site site, Site origin, unsigned mirror,
                                        int axis) {
  const int apart = site.at[axis] - origin.at[axis];
  return &torus->axis[axis].place[(Coordinate)(mirror >> axis & 1 ? -apart : apart)];
}

/* A sum over the nodes needs no sorting. Its halves mix a node in unrelated ways. */
static Fingerprint FingerprintIn(const Outline *outline, int origin, unsigned mirror,
                                 const Torus *torus, const PartialStars *partials) {
  const Site origin_site = outline->node[origin].site;
  Fingerprint sum = {0, 0};
  for (int i = 0; i < outline->count; i++) {
    const OpenNode *node = &outline->node[i];
    uint64_t where = 1, what = node->partial->future[mirror];
    for (int axis = 0; axis < 3; axis++)
      where = where << 16 | PlaceInFrame(torus, node->site, origin_site, mirror, axis)->wrapped;
    if (node->waiting) what += Mix(LinksMirror(partials, node->waiting, mirror));
    sum.high += Mix(where * MIX_STRIDE + what);
    sum.low += Mix(where ^ what);
  }
  return sum;
}

/* How far a surface lies from an origin in perp space. It is cheap and rules out most frames, so
 * that few need a fingerprint. */
typedef struct {
  int64_t along[2];
} Lean;

static Lean LeanFrom(const Outline *outline, int origin, const int64_t perp_sum[2],
                     const Torus *torus) {
  const Site site = outline->node[origin].site;
  Lean lean;
  for (int axis = 0; axis < 2; axis++)
    lean.along[axis] =
        perp_sum[axis] - (int64_t)outline->count * torus->axis[axis].place[site.at[axis]].perp;
  return lean;
}

/* Of the simple orders, this one gives the fewest surfaces. */
static int64_t CompareLeans(Lean a, Lean b) {
  const int64_t along_y = llabs(a.along[1]) - llabs(b.along[1]);
  return along_y ? along_y : llabs(a.along[0]) - llabs(b.along[0]);
}

static bool LeansForward(Lean lean, unsigned mirror) {
  return (mirror & 1 ? -lean.along[0] : lean.along[0]) >= 0 &&
         (mirror & 2 ? -lean.along[1] : lean.along[1]) >= 0;
}

static uint64_t Packed(Site site) {
  return (uint64_t)site.at[0] << 32 | (uint64_t)site.at[1] << 16 | site.at[2];
}

/* A symmetric surface has one fingerprint in several frames. The step depends on which is taken, so
 * the choice must not fall to the order of the nodes. */
static bool Precedes(const Outline *outline, Frame a, Frame b) {
  if (a.fingerprint.high != b.fingerprint.high) return a.fingerprint.high < b.fingerprint.high;
  if (a.mirror != b.mirror) return a.mirror < b.mirror;
  return Packed(outline->node[a.origin].site) < Packed(outline->node[b.origin].site);
}

/* Gives the height of the lowest nodes, and sums the perp positions of all. */
static Coordinate Survey(const Outline *outline, const Torus *torus, int64_t perp_sum[2]) {
  int64_t lowest = INT64_MAX;
  for (int i = 0; i < outline->count; i++) {
    const Site site = outline->node[i].site;
    for (int axis = 0; axis < 2; axis++)
      perp_sum[axis] += torus->axis[axis].place[site.at[axis]].perp;
    const int64_t height = (int64_t)CoordinateHeight(site.at[2]) * COORDINATES + site.at[2];
    lowest = height < lowest ? height : lowest;
  }
  return (Coordinate)lowest;
}

Frame OutlineFrame(const Outline *outline, const Torus *torus, const PartialStars *partials) {
  int64_t perp_sum[2] = {0, 0};
  const Coordinate lowest = Survey(outline, torus, perp_sum);
  Lean best = {{INT64_MAX, INT64_MAX}};
  int first = 0, last = 0;
  for (int i = 0; i < outline->count; i++) {
    if (outline->node[i].site.at[2] != lowest) continue;
    const Lean lean = LeanFrom(outline, i, perp_sum, torus);
    const int64_t order = CompareLeans(lean, best);
    if (order > 0) continue;
    if (order < 0) first = i;
    last = i;
    best = lean;
  }
  Frame frame = {.origin = -1};
  for (int i = first; i <= last; i++) {
    if (outline->node[i].site.at[2] != lowest) continue;
    const Lean lean = LeanFrom(outline, i, perp_sum, torus);
    for (unsigned mirror = 0; mirror < MIRRORS && !CompareLeans(lean, best); mirror++) {
      if (!LeansForward(lean, mirror)) continue;
      const Frame other = {i, mirror, FingerprintIn(outline, i, mirror, torus, partials)};
      if (frame.origin < 0 || Precedes(outline, other, frame)) frame = other;
    }
  }
  /* The least of several is not evenly spread, and ranks share the surfaces by this half. */
  frame.fingerprint.high = Mix(frame.fingerprint.high);
  return frame;
}

size_t OutlineRoom(int count) {
  return (size_t)(count + 1) * (3 * MAX_RANK_BITS + NUMBER_BITS + 1 + WAITING_BITS) / 8 +
         BITS_SLACK;
}

/* The origin trades places with the first node. */
static const OpenNode *NodeInOrder(const Outline *outline, Frame frame, int i) {
  return &outline->node[i == 0 ? frame.origin : i == frame.origin ? 0 : i];
}

static void WriteWaiting(const Outline *outline, Frame frame, const PartialStars *partials,
                         BitWriter *writer) {
  for (int i = 0; i < outline->count; i++) {
    const LinkSet waiting = NodeInOrder(outline, frame, i)->waiting;
    BitsWrite(writer, waiting != 0, 1);
    if (waiting) BitsWrite(writer, LinksMirror(partials, waiting, frame.mirror), WAITING_BITS);
  }
}

size_t OutlineEncode(const Outline *outline, Frame frame, const Torus *torus,
                     const PartialStars *partials, uint8_t *bytes) {
  const Site origin = outline->node[frame.origin].site;
  unsigned ranks[3] = {0, 0, 0};
  LinkSet waiting = 0;
  for (int i = 0; i < outline->count; i++) {
    for (int axis = 0; axis < 3; axis++)
      ranks[axis] |= PlaceInFrame(torus, outline->node[i].site, origin, frame.mirror, axis)->rank;
    waiting |= outline->node[i].waiting;
  }
  if (BitsNeeded(ranks[0] | ranks[1] | ranks[2]) > MAX_RANK_BITS) return 0;
  const int width[3] = {BitsNeeded(ranks[0]), BitsNeeded(ranks[1]), BitsNeeded(ranks[2])};
  BitWriter writer = {.next = bytes};
  BitsWrite(&writer, outline->count, COUNT_BITS);
  for (int axis = 0; axis < 3; axis++) BitsWrite(&writer, width[axis], WIDTH_BITS);
  for (int i = 0; i < outline->count; i++) {
    const OpenNode *node = NodeInOrder(outline, frame, i);
    uint64_t packed = node->partial->number[frame.mirror];
    for (int axis = 2; axis >= 0; axis--)
      packed =
          packed << width[axis] | PlaceInFrame(torus, node->site, origin, frame.mirror, axis)->rank;
    BitsWrite(&writer, packed, width[0] + width[1] + width[2] + NUMBER_BITS);
  }
  BitsWrite(&writer, waiting != 0, 1);
  if (waiting) WriteWaiting(outline, frame, partials, &writer);
  return BitsEnd(&writer) - bytes;
}

static bool ReadNode(BitReader *reader, const int width[3], const Torus *torus,
                     PartialStars *partials, OpenNode *node) {
  uint64_t packed = BitsRead(reader, width[0] + width[1] + width[2] + NUMBER_BITS);
  for (int axis = 0; axis < 3; axis++) {
    const int rank = (int)LowBits(packed, width[axis]);
    if (rank >= torus->axis[axis].rank_count) return false;
    node->site.at[axis] = torus->axis[axis].by_rank[rank];
    packed >>= width[axis];
  }
  if (packed >= partials->count) return false;
  node->partial = PartialStarNumbered(partials, (uint32_t)packed);
  __builtin_prefetch(node->partial);
  __builtin_prefetch(node->partial->star);
  node->waiting = 0;
  return true;
}

bool OutlineDecode(const uint8_t *bytes, size_t size, const Torus *torus, PartialStars *partials,
                   Outline *outline) {
  BitReader reader = {bytes, size, 0};
  outline->count = (int)BitsRead(&reader, COUNT_BITS);
  if (!outline->count || outline->count > outline->capacity) return false;
  int width[3];
  for (int axis = 0; axis < 3; axis++) {
    width[axis] = (int)BitsRead(&reader, WIDTH_BITS);
    if (width[axis] > MAX_RANK_BITS) return false;
  }
  for (int i = 0; i < outline->count; i++)
    if (!ReadNode(&reader, width, torus, partials, &outline->node[i])) return false;
  const bool any_waiting = BitsRead(&reader, 1);
  for (int i = 0; i < outline->count && any_waiting; i++)
    if (BitsRead(&reader, 1))
      outline->node[i].waiting = BitsRead(&reader, WAITING_BITS) & outline->node[i].partial->links;
  return (reader.position + 7) / 8 == size;
}
