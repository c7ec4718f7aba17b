/* What the files of this folder share. Lengths are in units of eta.
 *
 * A tiling's nodes lie in a grid of cells, so that a ball's are found in a time that does not grow
 * with the box. A move loads the nodes around a hole into a Patch, and the expander's own forcing
 * fills it. A patch that fails has more nodes than fit in the box, which is a contradiction too. */
#ifndef PHASON_TILING_BOX_BOX_H
#define PHASON_TILING_BOX_BOX_H

#include "../canonical/patch.h"
#include "phason/tiling/box_tiling.h"

typedef struct {
  Point point; /* between 0 and the sides */
  LinkSet links;
  double real[3];
  int star; /* its place in Geometry.star, or -1 if it is open */
} BoxNode;

/* A state of the patch, to be written back to the tiling. */
typedef struct {
  int count;
  Site *site;
  LinkSet *links;
} Outcome;

/* The ball that a move erases. The patch has the `kept` nodes first, and its sites start from
 * `origin`. */
typedef struct {
  double centre[3], radius;
  Point origin;
  double offset[3]; /* of the origin from the centre */
  bool wraps;       /* a link can reach the ball's periodic images */
  int near_count, kept_count, erased_count;
  BoxNode **kept, **erased;
} Hole;

enum { STAR_SLOT_BITS = 14, STAR_SLOTS = 1 << STAR_SLOT_BITS };

struct BoxTables {
  Box box;
  Point period;
  double length[3], b;
  double link[3][MAX_LINKS], link_squared[MAX_LINKS];
  double star_cells[MAX_STARS][CELL_TYPES], star_energy[MAX_STARS];
  int16_t star_of_hash[STAR_SLOTS]; /* open addressing; -1 marks a free slot */
  bool has_energy;
  int grid[3], cell_capacity;
  Geometry *geometry;
  Torus *torus;
  Patch *patch;
  Hole hole;
  Outcome outcome;
  double *distance; /* squared, of each of the patch's nodes from the hole's centre */
  char *saved;      /* a stack of the patch's states */
  size_t saved_bytes, saved_room;
  bool out_of_memory;
};

struct BoxTiling {
  BoxTables *tables;
  int count, open_count;
  int *filled;    /* of each cell */
  BoxNode *nodes; /* cell_capacity for each cell */
};

static inline double RandomFraction(uint64_t *state) {
  return (double)(int64_t)(MixNext(state) >> 11) * 0x1p-53;
}

/* For a difference of less than one and a half periods. */
static inline double NearestImage(double difference, double length) {
  return difference - length * ((2 * difference > length) - (2 * difference < -length));
}

static inline int StarSlot(const BoxTables *tables, LinkSet links) {
  int slot = (int)(links * MIX_STRIDE >> (64 - STAR_SLOT_BITS));
  while (tables->star_of_hash[slot] >= 0 &&
         tables->geometry->star[tables->star_of_hash[slot]].links != links)
    slot = (slot + 1) % STAR_SLOTS;
  return slot;
}

/* The star with just these links, or -1. */
static inline int StarWithLinks(const BoxTables *tables, LinkSet links) {
  return tables->star_of_hash[StarSlot(tables, links)];
}

/* box_tiling.c */

void BoxNodeSetLinks(BoxTiling *tiling, BoxNode *node, LinkSet links);

/* False if its cell is full. */
bool BoxTilingAdd(BoxTiling *tiling, Point point, LinkSet links);

/* It moves the last node of the cell into the gap. */
void BoxTilingRemove(BoxTiling *tiling, BoxNode *node);

/* Lists the nodes within `reach` of a centre, each cell's in rising order. Gives their number, or
 * -1 if they are more than `room`. */
int BoxTilingGather(const BoxTiling *tiling, const double centre[3], double reach, int room,
                    BoxNode **nodes);

/* hole.c */

/* Finds the nodes within `reach` of the hole's centre, and chooses the origin. False if they are
 * too many for a tiling. */
bool HoleFind(BoxTiling *tiling, double reach);

/* Sorts those into the erased and the kept, and loads the kept into the patch. A node is kept if it
 * is open, or linked to an erased one. Its new links must end in the hole if that is `confined`,
 * and otherwise be among those that the patch allows. */
bool HoleLoad(BoxTiling *tiling, bool confined);

/* Where a site of the patch lies from the hole's centre. Gives the square of that distance. */
double HoleLocate(const BoxTables *tables, Site site, double apart[3]);

/* The links that end in the hole, from a node that lies there. */
LinkSet HoleLinksInside(const BoxTables *tables, const double apart[3], double squared);

/* The site of one of the tiling's nodes. */
Site HoleSiteOf(const BoxTables *tables, const BoxNode *node);

/* The node with the fewest undecided links, among those nearer than `reach`. Of several it takes
 * the outermost if `outward` is 1, and the innermost if it is -1. Gives -1 if there is none. */
int HoleBranchNode(const BoxTables *tables, double reach, int outward);

/* A stack of the patch's states. Push gives the place to pop, or sets out_of_memory. */
bool HolePush(BoxTables *tables, size_t *place);
void HolePop(BoxTables *tables, size_t place);

/* Keeps the patch's state as the outcome. */
void HoleKeep(BoxTables *tables);

/* Puts the outcome in the place of the erased nodes. False if a cell is full. */
bool HoleClose(BoxTiling *tiling);

#endif
