/* Packs numbers of any width into bytes, in the same order on every machine. */
#ifndef PHASON_TILING_BITS_H
#define PHASON_TILING_BITS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum {
  BITS_MAX_WIDTH = 56,
  BITS_SLACK = 8 /* a writer touches this many bytes past those that it fills */
};

typedef struct {
  uint8_t *next;
  uint64_t pending;
  int pending_bits;
} BitWriter;

typedef struct {
  const uint8_t *bytes;
  size_t size, position;
} BitReader;

static inline uint64_t LittleEndian(uint64_t word) {
  return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? word : __builtin_bswap64(word);
}

static inline int BitsNeeded(uint64_t largest) {
  return largest ? 64 - __builtin_clzll(largest) : 0;
}

static inline uint64_t LowBits(uint64_t value, int width) {
  return value & (((uint64_t)1 << width) - 1);
}

/* The value must fit the width. */
static inline void BitsWrite(BitWriter *writer, uint64_t value, int width) {
  writer->pending |= value << writer->pending_bits;
  writer->pending_bits += width;
  const uint64_t word = LittleEndian(writer->pending);
  memcpy(writer->next, &word, sizeof word);
  writer->next += writer->pending_bits >> 3;
  writer->pending >>= writer->pending_bits & ~7;
  writer->pending_bits &= 7;
}

static inline uint8_t *BitsEnd(const BitWriter *writer) {
  return writer->next + (writer->pending_bits > 0);
}

/* Past the end it reads zeros. */
static inline uint64_t BitsRead(BitReader *reader, int width) {
  const size_t first = reader->position >> 3;
  uint64_t word = 0;
  if (first + sizeof word <= reader->size)
    memcpy(&word, reader->bytes + first, sizeof word);
  else if (first < reader->size)
    memcpy(&word, reader->bytes + first, reader->size - first);
  const uint64_t value = LowBits(LittleEndian(word) >> (reader->position & 7), width);
  reader->position += width;
  return value;
}

#endif
