#include "phason/base/key_table.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

enum { FIRST_SLOT_COUNT = 256 };

static char *KeyAt(const KeyTable *table, int32_t number) {
  return (char *)table->keys + (size_t)number * table->key_bytes;
}

/* The key's slot, or the free one where it belongs. */
static int32_t *FindSlot(const KeyTable *table, const void *key) {
  for (size_t at = XXH3_64bits(key, table->key_bytes);; at++) {
    int32_t *slot = &table->slots[at & (table->slot_count - 1)];
    if (!*slot || !memcmp(KeyAt(table, *slot - 1), key, table->key_bytes)) return slot;
  }
}

static bool Grow(KeyTable *table) {
  const size_t slot_count = table->slot_count ? 2 * table->slot_count : FIRST_SLOT_COUNT;
  void *keys =
      slot_count <= INT32_MAX ? realloc(table->keys, slot_count / 2 * table->key_bytes) : NULL;
  if (!keys) return false;
  table->keys = keys;
  int32_t *slots = calloc(slot_count, sizeof *slots);
  if (!slots) return false;
  free(table->slots);
  table->slots = slots;
  table->slot_count = slot_count;
  for (int32_t i = 0; i < table->count; i++) *FindSlot(table, KeyAt(table, i)) = i + 1;
  return true;
}

int32_t KeyTableFind(const KeyTable *table, const void *key) {
  return table->count ? *FindSlot(table, key) - 1 : KEY_NONE;
}

int32_t KeyTableAdd(KeyTable *table, const void *key) {
  if ((size_t)table->count == table->slot_count / 2 && !Grow(table)) return KEY_NONE;
  int32_t *slot = FindSlot(table, key);
  if (!*slot) {
    memcpy(KeyAt(table, table->count), key, table->key_bytes);
    *slot = ++table->count;
  }
  return *slot - 1;
}

void KeyTableFree(KeyTable *table) {
  free(table->keys);
  free(table->slots);
  *table = (KeyTable){.key_bytes = table->key_bytes};
}
