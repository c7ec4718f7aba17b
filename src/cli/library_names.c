#include "library_names.h"

#include <ctype.h>
#include <link.h>
#include <slepceps.h>
#include <string.h>
#include <strings.h>

/* PETSc may be built as one library or as one for each class. */
enum { ANCHOR_COUNT = 5 };

/* Shorter matches are chance bytes, and PETSc reads its few short options at the start. */
enum { SHORTEST_NAME = 5 };

typedef struct {
  const char *start, *end;
} Segment;

typedef struct {
  int count;
  Segment list[ANCHOR_COUNT];
} Segments;

/* Keeps the loaded segments that hold a string constant of PETSc or SLEPc. */
static int KeepSegments(struct dl_phdr_info *object, size_t size, void *context) {
  const char *const anchors[ANCHOR_COUNT] = {PetscBools[0], NormTypes[0], MatFactorTypes[0],
                                             KSPNormTypes[0], EPSErrorTypes[0]};
  Segments *segments = context;
  (void)size;
  for (int i = 0; i < object->dlpi_phnum; i++) {
    const ElfW(Phdr) *header = &object->dlpi_phdr[i];
    for (int a = 0; a < ANCHOR_COUNT && header->p_type == PT_LOAD; a++) {
      const uintptr_t offset = (uintptr_t)anchors[a] - (object->dlpi_addr + header->p_vaddr);
      if (offset >= header->p_filesz) continue;
      const char *start = anchors[a] - offset;
      segments->list[segments->count++] = (Segment){start, start + header->p_filesz};
      break;
    }
  }
  return 0;
}

static Segments FindSegments(void) {
  Segments segments = {0};
  (void)dl_iterate_phdr(KeepSegments, &segments);
  return segments;
}

/* The next string from `at` on that looks like an option. It may be the tail of a longer string,
 * because the linker merges those. */
static const char *NextName(const char *at, const char *end) {
  while ((at = memchr(at, '-', (size_t)(end - at)))) {
    const char *name = at++;
    while (at < end && (isalnum((unsigned char)*at) || *at == '_')) at++;
    if (at < end && !*at && at - name >= SHORTEST_NAME && islower((unsigned char)name[1]))
      return name;
  }
  return NULL;
}

/* `bare` has no dash. */
static bool HasName(const Segments *segments, const char *bare) {
  for (const Segment *in = segments->list; in < segments->list + segments->count; in++)
    for (const char *name = NextName(in->start, in->end); name; name = NextName(name + 1, in->end))
      if (strcasecmp(name + 1, bare) == 0) return true;
  return false;
}

/* Whether a word, with its underscore, can be part of a prefix such as mg_levels_2_. */
static bool HasPrefixWord(const Segments *segments, const char *word, size_t length) {
  if (strspn(word, "0123456789") == length - 1) return length > 1;
  for (const Segment *in = segments->list; in < segments->list + segments->count; in++)
    if (memmem(in->start, (size_t)(in->end - in->start), word, length)) return true;
  return false;
}

static bool TakesPrefix(const char *bare) {
  static const char *const classes[] = {"ksp_", "pc_", "mat", "vec_", "sf_", "eps_",
                                        "st_",  "bv_", "ds_", "rg_",  "fn_"};
  for (size_t i = 0; i < sizeof classes / sizeof *classes; i++)
    if (strncasecmp(bare, classes[i], strlen(classes[i])) == 0) return true;
  return false;
}

bool LibraryNameIsKnown(const char *name) {
  const Segments segments = FindSegments();
  if (!HasName(&segments, "eps_view") || !HasName(&segments, "log_view")) return true;
  const char *rest = name + 1;
  if (HasName(&segments, rest)) return true;
  for (const char *bar = strchr(rest, '_'); bar; bar = strchr(rest, '_')) {
    if (!HasPrefixWord(&segments, rest, (size_t)(bar + 1 - rest))) return false;
    rest = bar + 1;
    if (TakesPrefix(rest) && HasName(&segments, rest)) return true;
  }
  return false;
}

void LibraryNamesOffer(Nearest *nearest) {
  const Segments segments = FindSegments();
  for (const Segment *in = segments.list; in < segments.list + segments.count; in++)
    for (const char *name = NextName(in->start, in->end); name; name = NextName(name + 1, in->end))
      NearestOffer(nearest, name);
}
