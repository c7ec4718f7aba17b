/* Which mirror images of a component a field tells apart. */
#include "phason/matrix/transfer_matrix.h"

Unfolding UnfoldingCreate(unsigned cycle_mirrors, unsigned axes, unsigned image) {
  Unfolding unfolding = {0};
  for (unsigned mirror = 0; mirror < MIRROR_COUNT; mirror++) {
    if (!(cycle_mirrors >> mirror & 1)) continue;
    if (!(mirror & axes)) unfolding.unbroken |= mirror;
    const unsigned frame = mirror ^ image;
    int copy = 0;
    while (copy < unfolding.copies && ((unfolding.frame[copy] ^ frame) & axes)) copy++;
    if (copy == unfolding.copies) unfolding.frame[unfolding.copies++] = frame;
    unfolding.copy_of[frame] = copy;
  }
  return unfolding;
}

unsigned UnfoldingFirstImage(unsigned cycle_mirrors, unsigned axes, unsigned image) {
  unsigned first = image & axes;
  for (unsigned mirror = 0; mirror < MIRROR_COUNT; mirror++)
    if (cycle_mirrors >> mirror & 1) first = PetscMin(first, (mirror ^ image) & axes);
  return first;
}
