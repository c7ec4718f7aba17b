#include "unfolding.h"

unsigned UnfoldingAxes(const TilingShape *shape, const Field *field) {
  unsigned axes = 0;
  for (int axis = 0; axis < shape->axes; axis++)
    if (field->mu[axis] != 0) axes |= 1U << axis;
  return axes & shape->mirrors;
}

Unfolding UnfoldingMake(unsigned cycle_mirrors, unsigned axes, unsigned image) {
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

PetscBool UnfoldingIsNewImage(unsigned cycle_mirrors, unsigned axes, unsigned image) {
  if (image & ~axes) return PETSC_FALSE;
  for (unsigned mirror = 0; mirror < MIRROR_COUNT; mirror++)
    if ((cycle_mirrors >> mirror & 1) && ((mirror ^ image) & axes) < image) return PETSC_FALSE;
  return PETSC_TRUE;
}
