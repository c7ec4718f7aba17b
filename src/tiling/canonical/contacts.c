#include "contacts.h"

#include <stdlib.h>

typedef struct {
  const Geometry *geometry;
  const Torus *torus;
  Contacts *contacts;
  int offsets[3];
} ContactBuilder;

static void AddDemand(const Geometry *geometry, Point other, Demand *demand) {
  const int link = LinkFind(geometry, other);
  if (link != LINK_NONE) demand->required |= LinkBit(link);
  if (NodesClash(geometry, other)) demand->banned = ~(LinkSet)0;
  for (int i = 0; i < geometry->link_count; i++)
    if (NodesClash(geometry, PointSubtract(other, geometry->link[i]))) demand->banned |= LinkBit(i);
}

/* Two wrapped coordinates differ by less than a period, so the nearest images are all that can
 * turn up. Gives 0 if the numbers have run out. */
static int NumberOffset(ContactBuilder *builder, int axis, Golden difference) {
  uint8_t *offset = builder->contacts->offset[axis];
  const Coordinate wrapped = builder->torus->axis[axis].place[CoordinateOf(difference)].wrapped;
  if (offset[wrapped]) return offset[wrapped];
  if (++builder->offsets[axis] == MAX_OFFSETS) return 0;
  const Coordinate period = CoordinateOf(builder->torus->period[axis]);
  for (int image = -1; image <= 1; image++)
    offset[(Coordinate)(wrapped + image * period)] = (uint8_t)builder->offsets[axis];
  return builder->offsets[axis];
}

static bool AddContact(ContactBuilder *builder, Point separation) {
  Contacts *contacts = builder->contacts;
  if (GoldenCompare(PointDot(separation, separation), builder->geometry->diagonal_squared) > 0)
    return true;
  int offset[3];
  for (int axis = 0; axis < 3; axis++) {
    offset[axis] = NumberOffset(builder, axis, separation.at[axis]);
    if (!offset[axis]) return false;
  }
  uint16_t *index = &contacts->index[offset[0]][offset[1]][offset[2]];
  if (!*index) {
    if (contacts->count == MAX_CONTACTS) return false;
    *index = (uint16_t)contacts->count++;
  }
  AddDemand(builder->geometry, separation, &contacts->contact[*index].on_from);
  AddDemand(builder->geometry, PointScale(separation, -1), &contacts->contact[*index].on_to);
  return true;
}

Contacts *ContactsCreate(const Geometry *geometry, const Torus *torus) {
  Contacts *contacts = calloc(1, sizeof *contacts);
  if (!contacts) return NULL;
  contacts->count = 1;
  ContactBuilder builder = {geometry, torus, contacts, {0}};
  /* A link is itself the sum of two others, as the side of a triangle. */
  bool room = true;
  for (int a = 0; a < geometry->link_count; a++)
    for (int b = 0; b <= a && room; b++)
      room = AddContact(&builder, PointAdd(geometry->link[a], geometry->link[b]));
  if (room) return contacts;
  free(contacts);
  return NULL;
}
