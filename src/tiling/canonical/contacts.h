/* What two nodes demand of each other's stars, when they are at most two links and at most the
 * rectangle's diagonal apart. Nodes further apart would rule out almost nothing more. */
#ifndef PHASON_TILING_CANONICAL_CONTACTS_H
#define PHASON_TILING_CANONICAL_CONTACTS_H

#include "torus.h"

enum { MAX_CONTACTS = 512, MAX_OFFSETS = 32 };

typedef struct {
  LinkSet required; /* links that end on the other node */
  LinkSet banned;   /* links that end too near it; all, if the two nodes clash */
} Demand;

/* Covers every periodic image of the pair. */
typedef struct {
  Demand on_from, on_to;
} Contact;

typedef struct {
  uint8_t offset[3][COORDINATES]; /* numbers the differences that occur along each axis; else 0 */
  uint16_t index[MAX_OFFSETS][MAX_OFFSETS][MAX_OFFSETS];
  int count;
  Contact contact[MAX_CONTACTS]; /* the first demands nothing */
} Contacts;

/* Gives NULL if there is no memory. The caller frees the result. */
Contacts *ContactsCreate(const Geometry *geometry, const Torus *torus);

static inline const Contact *ContactBetween(const Contacts *contacts, Site from, Site to) {
  const int x = contacts->offset[0][(Coordinate)(to.at[0] - from.at[0])];
  const int y = contacts->offset[1][(Coordinate)(to.at[1] - from.at[1])];
  const int z = contacts->offset[2][(Coordinate)(to.at[2] - from.at[2])];
  return &contacts->contact[contacts->index[x][y][z]];
}

#endif
