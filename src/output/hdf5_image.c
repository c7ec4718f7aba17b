#include "hdf5_image.h"

#include <hdf5.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "phason/output/values.h"
#include "units.h"

/* One element of a dataset. All three are stored in eight bytes. */
typedef union {
  double real;
  int64_t integer;
  const char *text;
} Element;
_Static_assert(sizeof(Element) == sizeof(const char *), "HDF5 reads the elements with no gaps");

typedef enum { KIND_INTEGER, KIND_REAL, KIND_TEXT, KIND_MIXED } Kind;

/* A value, a list, or a list of lists of one length, seen as a table. */
typedef struct {
  const json_t *value;
  int rank;
  hsize_t size[2];
  Kind kind; /* KIND_MIXED if it is no such table */
} Table;

static const json_t *Entry(const Table *table, size_t place) {
  if (table->rank == 0) return table->value;
  const json_t *row = json_array_get(table->value, place / table->size[1]);
  return table->rank == 1 ? row : json_array_get(row, place % table->size[1]);
}

static Kind KindOf(const json_t *value) {
  if (json_is_string(value)) return KIND_TEXT;
  if (json_is_integer(value) || json_is_boolean(value)) return KIND_INTEGER;
  return json_is_real(value) || json_is_null(value) ? KIND_REAL : KIND_MIXED;
}

static Kind CommonKind(Kind one, Kind other) {
  if (one == other) return one;
  return one <= KIND_REAL && other <= KIND_REAL ? KIND_REAL : KIND_MIXED;
}

static Table TableOf(const json_t *value) {
  const json_t *first = json_array_get(value, 0);
  Table table = {value, json_is_array(value) + json_is_array(first), {1, 1}, KIND_REAL};
  if (table.rank > 0) table.size[0] = json_array_size(value);
  if (table.rank > 1) table.size[1] = json_array_size(first);
  for (size_t i = 0; i < table.size[0] * table.size[1]; i++)
    table.kind = i ? CommonKind(table.kind, KindOf(Entry(&table, i))) : KindOf(Entry(&table, 0));
  for (size_t i = 0; table.rank > 1 && i < table.size[0]; i++)
    if (json_array_size(json_array_get(value, i)) != table.size[1]) table.kind = KIND_MIXED;
  return table;
}

static Element ElementOf(const json_t *value, Kind kind) {
  if (kind == KIND_TEXT) return (Element){.text = json_string_value(value)};
  if (kind == KIND_REAL) return (Element){.real = ValueRead(value)};
  return (Element){.integer =
                       json_is_boolean(value) ? json_is_true(value) : json_integer_value(value)};
}

static hid_t TextType(void) {
  const hid_t type = H5Tcopy(H5T_C_S1);
  if (H5Tset_size(type, H5T_VARIABLE) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0) return type;
  (void)H5Tclose(type);
  return H5I_INVALID_HID;
}

static hid_t TypeOf(Kind kind) {
  if (kind == KIND_TEXT) return TextType();
  return H5Tcopy(kind == KIND_INTEGER ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE);
}

/* HDF5 refuses an invalid handle, so a failed step shows in the last one, here and below. */
static bool WriteUnits(hid_t dataset, const char *units) {
  const hid_t type = TextType(), space = H5Screate(H5S_SCALAR);
  const hid_t attribute = H5Acreate2(dataset, "units", type, space, H5P_DEFAULT, H5P_DEFAULT);
  const bool ok = H5Awrite(attribute, type, (const void *)&units) >= 0;
  (void)H5Sclose(space);
  (void)H5Tclose(type);
  return H5Aclose(attribute) >= 0 && ok;
}

static bool WriteDataset(hid_t group, const char *name, const Table *table, const char *units) {
  const size_t count = table->size[0] * table->size[1];
  Element *elements = calloc(count + 1, sizeof *elements);
  if (!elements) return false;
  for (size_t i = 0; i < count; i++) elements[i] = ElementOf(Entry(table, i), table->kind);
  const hid_t type = TypeOf(table->kind);
  const hid_t space =
      table->rank ? H5Screate_simple(table->rank, table->size, NULL) : H5Screate(H5S_SCALAR);
  const hid_t dataset = H5Dcreate2(group, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
  const bool ok = H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, elements) >= 0 &&
                  (table->kind == KIND_TEXT || WriteUnits(dataset, units));
  free(elements);
  (void)H5Sclose(space);
  (void)H5Tclose(type);
  return H5Dclose(dataset) >= 0 && ok;
}

/* Turns a list of like objects into an object of lists. */
static json_t *Columns(const json_t *rows) {
  json_t *columns = json_object(), *first = NULL;
  const char *key = NULL;
  json_object_foreach(json_array_get(rows, 0), key, first) {
    json_t *column = json_array();
    for (size_t i = 0; i < json_array_size(rows); i++)
      ValueAppend(&column, json_incref(json_object_get(json_array_get(rows, i), key)));
    ValueSet(&columns, key, column);
  }
  return columns;
}

/* A list whose entries differ in shape becomes an object with the keys 0, 1 and so on. */
static json_t *Members(json_t *value) {
  if (json_is_object(value)) return json_incref(value);
  if (json_is_object(json_array_get(value, 0))) return Columns(value);
  json_t *members = json_object();
  for (size_t i = 0; i < json_array_size(value); i++) {
    char key[24];
    (void)snprintf(key, sizeof key, "%zu", i);
    ValueSet(&members, key, json_incref(json_array_get(value, i)));
  }
  return members;
}

/* Takes over `object`, and closes `group`. */
// NOLINTNEXTLINE(misc-no-recursion): the trees are the program's own, and a few levels deep
static bool WriteGroup(hid_t group, json_t *object, const char *name, bool plane) {
  bool ok = object && group >= 0;
  const char *key = NULL;
  json_t *value = NULL;
  json_object_foreach(object, key, value) {
    if (!ok) break;
    const Table table = TableOf(value);
    if (table.kind == KIND_MIXED)
      ok = WriteGroup(H5Gcreate2(group, key, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT), Members(value),
                      key, plane);
    else
      ok = WriteDataset(group, key, &table, UnitsOf(name, key, plane));
  }
  json_decref(object);
  return H5Gclose(group) >= 0 && ok;
}

static void *CopyImage(hid_t file, size_t *size) {
  const ssize_t length =
      H5Fflush(file, H5F_SCOPE_LOCAL) < 0 ? -1 : H5Fget_file_image(file, NULL, 0);
  char *image = length > 0 ? malloc((size_t)length + sizeof(XXH64_canonical_t)) : NULL;
  if (!image || H5Fget_file_image(file, image, (size_t)length) != length) {
    free(image);
    return NULL;
  }
  XXH64_canonicalFromHash((XXH64_canonical_t *)(image + length), XXH3_64bits(image, length));
  *size = (size_t)length + sizeof(XXH64_canonical_t);
  return image;
}

bool Hdf5ImageIsWhole(const char *path) {
  XXH64_canonical_t checksum;
  struct stat status;
  FILE *file = fopen(path, "rbe");
  if (!file) return false;
  const bool sized = fstat(fileno(file), &status) == 0 && (size_t)status.st_size > sizeof checksum;
  const size_t length = sized ? (size_t)status.st_size - sizeof checksum : 0;
  char *image = sized ? malloc(length) : NULL;
  const bool whole = image && fread(image, length, 1, file) == 1 &&
                     fread(&checksum, sizeof checksum, 1, file) == 1 &&
                     XXH64_hashFromCanonical(&checksum) == XXH3_64bits(image, length);
  free(image);
  (void)fclose(file);
  return whole;
}

void *Hdf5Image(json_t *tree, size_t *size) {
  enum { GROWTH_BYTES = 1 << 16 };
  void *image = NULL;
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  /* HDF5 first looks for a file of the name, even in memory. None can have this one. */
  const hid_t file = H5Pset_fapl_core(access, GROWTH_BYTES, false) < 0
                         ? H5I_INVALID_HID
                         : H5Fcreate("/dev/null/results", H5F_ACC_TRUNC, H5P_DEFAULT, access);
  const bool plane = json_integer_value(json_object_get(tree, "dimension")) == 2;
  if (WriteGroup(H5Gopen2(file, "/", H5P_DEFAULT), json_incref(tree), "", plane))
    image = CopyImage(file, size);
  (void)H5Fclose(file);
  (void)H5Pclose(access);
  return image;
}
