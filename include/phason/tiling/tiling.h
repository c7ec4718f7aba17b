/* A tiling on a periodic base, as the rest of the program sees it: first surfaces, the successors
 * of a surface, and what the step between two surfaces carries. No MPI, PETSc or HDF5. */
#ifndef PHASON_TILING_TILING_H
#define PHASON_TILING_TILING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define TILING_BUILT_IN "canonical-cell"

enum {
  TILING_MAX_AXES = 3,
  TILING_MAX_KINDS = 8,
  TILING_MAX_FIGURES = 4,
  TILING_NAME_SIZE = 64,
  TILING_MESSAGE_SIZE = 512,
  TILING_MAX_SURFACE_BYTES = 65535,
  TILING_FEATURES = 1 << 14,
  TILING_MAX_SURFACE_FEATURES = 1024,
  TILING_MAX_RANK = 12,
  TILING_MAX_CORNERS = 8
};

typedef enum {
  TILING_OK = 0,
  TILING_BAD_INPUT, /* the user asked for something that is malformed or beyond a limit */
  TILING_FAILED     /* no memory, or a surface beyond the encoding's range */
} TilingStatus;

/* Names a surface. All 128 bits are evenly spread. */
typedef struct {
  uint64_t high, low;
} Fingerprint;

/* Maps an evenly spread value onto [0, count), keeping the order. */
static inline uint64_t ScaleToRange(uint64_t value, uint64_t count) {
  return (uint64_t)((__extension__(unsigned __int128) value * count) >> 64);
}

static inline int FingerprintOwner(Fingerprint fingerprint, int ranks) {
  return (int)ScaleToRange(fingerprint.high, (uint64_t)ranks);
}

/* What one edge of the stacking graph adds to the tower, in the frame of the edge's source. */
typedef struct {
  double rise;                    /* R_z; may be 0 for an edge, but is positive around a cycle */
  double shift[TILING_MAX_AXES];  /* H, less the part that the base's own strain explains */
  double tiles[TILING_MAX_KINDS]; /* a tile may be counted in shares of n/5040, over steps */
  unsigned mirror; /* bit i: the target's frame, and all that follows, has perp axis i reversed */
} Step;

/* The pointers belong to the tiling, and hold until its next First or Expand. */
typedef struct {
  Fingerprint fingerprint;
  const uint8_t *surface; /* the same bytes on any machine */
  size_t surface_bytes;
  const uint8_t *step; /* step_bytes long, the same on any machine; see TilingReadStep */
} Successor;

/* What a sampler may know of a surface, in that surface's own frame. */
typedef struct {
  double centre[TILING_MAX_AXES]; /* the mean H of its nodes, from the node that steps start at */
  int feature_count;
  uint16_t feature[TILING_MAX_SURFACE_FEATURES]; /* local patterns, each a number below
                                                    TILING_FEATURES */
} SurfaceFeatures;

/* A result that only this tiling defines, such as the packing fraction. */
typedef struct {
  const char *key;   /* in results.json and results.h5 */
  const char *label; /* in tables */
  double value;
} Figure;

/* What is fixed once the tiling and its base are chosen. */
typedef struct {
  char name[TILING_NAME_SIZE];
  char base[TILING_NAME_SIZE]; /* one spelling for each base */
  char rule[TILING_NAME_SIZE]; /* changes whenever the surfaces, steps or their bytes do */
  double area;
  int axes;                            /* perp dimensions */
  double base_strain[TILING_MAX_AXES]; /* B along each side of the base, then zeros */
  unsigned mirrors;                    /* bit i: some steps reverse perp axis i */
  int kinds;
  const char *kind_name[TILING_MAX_KINDS];
  double kind_volume[TILING_MAX_KINDS];
  double kind_nodes[TILING_MAX_KINDS];  /* the share of nodes that one tile accounts for */
  double kind_energy[TILING_MAX_KINDS]; /* in kT, where the user gives none */
  size_t step_bytes;
  int seeds; /* how many first surfaces a search should ask for */
  /* These three are needed only with a trace method. A tower grows along its last real axis. */
  int dimension;
  double side[2];   /* of the base, along the real axes before that one */
  double thickness; /* no tile that touches a surface reaches this far above its origin */
  /* These are 0 unless a file describes the tiling. */
  uint64_t content;  /* a hash of what the file says, apart from names, energies and figures */
  int period_counts; /* 0 also for a solid tiling */
  int32_t period[TILING_MAX_RANK];
} TilingShape;

/* What messages and options call a shape's base. */
static inline const char *TilingWordForBase(const char *base) {
  return strchr(base, ',') ? "period" : "base";
}
static inline const char *TilingSidesWord(const TilingShape *shape) {
  return TilingWordForBase(shape->base);
}

/* A walk through the stacking graph. Its first surface has its origin at 0. */
typedef struct {
  const uint8_t *surface;
  size_t surface_bytes;
  unsigned mirror; /* of that surface in the tower, as in Step */
  size_t steps;
  const uint16_t *branch; /* for each step, a place among the successors */
} TilingWalk;

/* Entries that a tiling has no use for are 0. */
typedef struct {
  int32_t exact[TILING_MAX_RANK]; /* equal only for one point, and not for its periodic images */
  double real[3], perp[TILING_MAX_AXES];
} Vertex;

/* A polygon's corners go round it, either way. A solid has those of one face in that order, and
 * then its apex or the corners that are joined to them in turn. */
typedef struct {
  int kind;
  int layer; /* the step that completed it, from 0 */
  int corner_count;
  Vertex corner[TILING_MAX_CORNERS]; /* of the image that has its centre over the base */
} Tile;

/* Receives each node and each tile once, in the tower's frame. A node comes as its image between 0
 * and the base's sides. Both functions give false if memory has run out. */
typedef struct {
  bool (*node)(void *context, const Vertex *node);
  bool (*tile)(void *context, const Tile *tile);
  void *context;
} TileSink;

typedef struct Tiling Tiling;

/* An implementation puts a Tiling first in its own struct and fills these in. */
typedef struct {
  TilingStatus (*first)(Tiling *tiling, int seed, const Successor **found);
  TilingStatus (*expand)(Tiling *tiling, const uint8_t *surface, size_t surface_bytes,
                         const Successor **successors, int *count);
  void (*read_step)(const Tiling *tiling, const uint8_t *bytes, Step *step);
  int (*figures)(const Tiling *tiling, const double *tile_density, Figure *figures);
  void (*destroy)(Tiling *tiling);
  /* May be NULL. */
  TilingStatus (*features)(Tiling *tiling, const uint8_t *surface, size_t surface_bytes,
                           SurfaceFeatures *features);
  /* May be NULL. Gives what a walk builds: at least every node, and every tile by its centre, from
   * `thickness` above the first origin to as far below the last. No step of such a tiling has a
   * negative rise. */
  TilingStatus (*trace)(Tiling *tiling, const TilingWalk *walk, const TileSink *sink);
} TilingMethods;

struct Tiling {
  const TilingMethods *methods;
  TilingShape shape;
  char message[TILING_MESSAGE_SIZE]; /* says why, after a call that did not give TILING_OK */
};

typedef struct {
  const char *name; /* "canonical-cell", a shipped name, or what messages call the text */
  const char *base; /* as the user typed it, or as a TilingShape spells it */
  int portable;     /* nonzero: use no vector instructions */
  const char *text; /* a tiling file in UTF-8, or NULL for a name */
  /* For a tiling from a file, either of these may stand in place of the base. */
  const char *period; /* as the user typed it */
  double width;       /* nonzero: take the period of least strain near this length */
} TilingRequest;

/* The file that a shipped name stands for, or NULL. */
const char *TilingShippedText(const char *name);

/* All the names that need no text, with commas between. */
void TilingListNames(char list[TILING_MESSAGE_SIZE]);

/* On failure *tiling is NULL and message is a whole sentence for the user. */
TilingStatus TilingCreate(const TilingRequest *request, Tiling **tiling,
                          char message[TILING_MESSAGE_SIZE]);

/* Accepts NULL. */
void TilingDestroy(Tiling **tiling);

/* Tries to build a first surface, in bounded time. The outcome depends on the seed alone.
 * *found is NULL if this seed gave none; its step means nothing. */
static inline TilingStatus TilingFirst(Tiling *tiling, int seed, const Successor **found) {
  return tiling->methods->first(tiling, seed, found);
}

/* The successors and their order depend on the surface alone. There may be none, and two may be
 * the same surface. `surface` must not point into an earlier call's successors. */
static inline TilingStatus TilingExpand(Tiling *tiling, const uint8_t *surface,
                                        size_t surface_bytes, const Successor **successors,
                                        int *count) {
  return tiling->methods->expand(tiling, surface, surface_bytes, successors, count);
}

/* Leaves the successors of the last Expand as they are. */
static inline TilingStatus TilingFeatures(Tiling *tiling, const uint8_t *surface,
                                          size_t surface_bytes, SurfaceFeatures *features) {
  if (tiling->methods->features)
    return tiling->methods->features(tiling, surface, surface_bytes, features);
  *features = (SurfaceFeatures){0};
  return TILING_OK;
}

static inline void TilingReadStep(const Tiling *tiling, const uint8_t *bytes, Step *step) {
  tiling->methods->read_step(tiling, bytes, step);
}

/* Takes the tiles of each kind per unit volume. Returns how many figures it wrote. */
static inline int TilingFigures(const Tiling *tiling, const double *tile_density,
                                Figure figures[TILING_MAX_FIGURES]) {
  return tiling->methods->figures(tiling, tile_density, figures);
}

#endif
