/* Numbers distinct keys of one size in their order of arrival. No MPI, PETSc or HDF5. */
#ifndef PHASON_BASE_KEY_TABLE_H
#define PHASON_BASE_KEY_TABLE_H

#include <stddef.h>
#include <stdint.h>

enum { KEY_NONE = -1 };

/* Starts as {.key_bytes = ...}. Keys are compared as bytes, so they must have no padding. */
typedef struct {
  size_t key_bytes;
  int32_t count;
  void *keys;     /* by number; they move as the table grows */
  int32_t *slots; /* 1 + a number, or 0 */
  size_t slot_count;
} KeyTable;

/* The key's number, or KEY_NONE. */
int32_t KeyTableFind(const KeyTable *table, const void *key);

/* The key's number, which is the old count if it is new. KEY_NONE if memory runs out. */
int32_t KeyTableAdd(KeyTable *table, const void *key);

/* Leaves the table empty and ready for use. */
void KeyTableFree(KeyTable *table);

#endif
