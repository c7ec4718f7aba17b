/* results.h5, made from the same JSON object as results.json. An object becomes a group, a value
 * or a list of values a dataset with its units, and a list of objects a group with one column
 * for each key. null becomes infinity.
 *
 * The file is laid out in memory, so that HDF5 never meets a full disk or a file system without
 * locks. It ends with a checksum of the rest, which HDF5 ignores. */
#include <hdf5.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "results_parts.h"

/* L is the length of a basis vector. Entropies are in k_B and energies in kT. A key that means
 * several things is listed with its group. The members of Thermodynamics have theirs in
 * STATE_VARIABLES. */
static const struct {
  const char *key, *units;
} UNITS[] = {
    {"area", "L^2"},
    {"mu", "kT/L^3"},
    {"cell_energy", "kT"},
    {"free_energy_error", "kT/L^3"},
    {"entropy_correction", "k_B/L^3"},
    {"wave_gain", "k_B/L^3"},
    {"strain_loss", "k_B/L^3"},
    {"remainder_error", "k_B/L^3"},
    {"constants_error", "k_B/L^3"},
    {"K1", "kT/L^3"},
    {"K2", "kT/L^3"},
    {"delta_f_per_node", "kT"},
    {"g_parallel", "1/L"},
    {"g_perp", "1/L"},
    {"q", "1/L"},
    {"intensity", "L^3"},
    {"sides", "L"},
    {"height", "L"},
    {"volume", "L^3"},
    {"covariance", "L^5"},
    {"perp_variance", "L^2"},
    {"perp_variance/min", "L^2"},
    {"perp_variance/mean", "L^2"},
    {"debye_waller", "L^2"},
    {"edge", "angstrom"},
    {"debye_waller_angstrom2", "angstrom^2"},
    {"mu_zeta", "kT"},
    {"grid/low", "kT/L^3"},
    {"grid/high", "kT/L^3"},
    {"fit/residual", "k_B/L^3"},
    {"residuals/stiffness", "1"},
    {"seconds", "s"},
    {"busy_seconds", "s"},
    {"start_bytes", "byte"},
    {"peak_bytes", "byte"},
    {"memory_bytes", "byte"},
    {"checkpoint_bytes", "byte"},
    {"graph_bytes", "byte"},
    {"disk_bytes", "byte"},
    {"surface_bytes", "byte"},
    {"seconds_per_surface", "s"},
    {"core_hours", "h"},
    {"bytes_sent", "byte"},
    {"bytes", "byte"},
};

static const char *FindUnits(const char *key) {
  for (const StateVariable *variable = STATE_VARIABLES; variable->key; variable++)
    if (strcmp(key, variable->key) == 0) return variable->units;
  for (size_t i = 0; i < sizeof UNITS / sizeof *UNITS; i++)
    if (strcmp(key, UNITS[i].key) == 0) return UNITS[i].units;
  return NULL;
}

/* "1" for a pure number. A plane tiling has areas for volumes, and its base is a length. */
static const char *UnitsOf(const char *group, const char *key, bool plane) {
  static const char *const in_plane[][2] = {
      {"kT/L^3", "kT/L^2"}, {"k_B/L^3", "k_B/L^2"}, {"1/L^3", "1/L^2"}, {"L^3", "L^2"}};
  const char *units = FindUnits(TextFormat("%s/%s", group, key).text);
  if (!units) units = FindUnits(key);
  if (!units) return "1";
  for (size_t i = 0; plane && i < sizeof in_plane / sizeof *in_plane; i++)
    if (strcmp(units, in_plane[i][0]) == 0) return in_plane[i][1];
  return plane && strcmp(key, "area") == 0 ? "L" : units;
}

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
  const hid_t type =
      table->kind == KIND_TEXT
          ? TextType()
          : H5Tcopy(table->kind == KIND_INTEGER ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE);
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

/* What a group holds. A list of like objects becomes an object of lists, and a list whose entries
 * differ in shape an object with the keys 0, 1 and so on. */
static json_t *Members(json_t *value) {
  if (json_is_object(value)) return json_incref(value);
  json_t *members = json_object(), *first_row = json_array_get(value, 0), *unused = NULL;
  const char *key = NULL;
  json_object_foreach(first_row, key, unused) {
    json_t *column = json_array();
    for (size_t i = 0; i < json_array_size(value); i++)
      ValueAppend(&column, json_incref(json_object_get(json_array_get(value, i), key)));
    ValueSet(&members, key, column);
  }
  for (size_t i = 0; !json_is_object(first_row) && i < json_array_size(value); i++)
    ValueSet(&members, TextFormat("%zu", i).text, json_incref(json_array_get(value, i)));
  return members;
}

/* Takes over `object`, and closes `group`. */
// NOLINTNEXTLINE(misc-no-recursion): the results are the program's own, and a few levels deep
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

bool ResultsHdf5IsWhole(const char *path) {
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

void *ResultsHdf5Image(json_t *tree, size_t *size) {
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
