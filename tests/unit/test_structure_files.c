/* The writers on shapes that the canonical cells do not have, and on a folder that is not there. */
#include <unistd.h>

#include "phason/output/structure_files.h"
#include "support/collective_test.h"

static Position corners[] = {{.real = {0, 0, 0}}, {.real = {0, 1, 0}}, {.real = {1, 1, 0}},
                             {.real = {1, 0, 0}}, {.real = {0, 0, 1}}, {.real = {0, 1, 1}},
                             {.real = {1, 1, 1}}, {.real = {1, 0, 1}}};

static void ExpectInFile(const Structure *structure, StructureFormat format, const char *part) {
  char folder[] = "/tmp/phason-XXXXXX", path[PATH_MAX], text[4096] = "";
  assert_non_null(mkdtemp(folder));
  assert_true(StructureFilesWrite(
      folder, structure, &(StructureFiles){"one", 1U << format, .edge = 2}, &(DeferredError){0}));
  (void)snprintf(path, sizeof path, "%s/one.%s", folder, STRUCTURE_FORMAT_NAMES[format]);
  FILE *file = fopen(path, "re");
  assert_true(file && fread(text, 1, sizeof text - 1, file) > 0 && fclose(file) == 0);
  assert_true(unlink(path) == 0 && rmdir(folder) == 0);
  if (!strstr(text, part)) fail_msg("%s\nis not in\n%s", part, text);
}

static void AStripHasAnticlockwisePolygons(void **state) {
  StructureTile tiles[] = {{1, 0, 4, {0, 1, 2, 3}}, {0, 1, 3, {0, 3, 2}}};
  const Structure strip = {2,
                           2,
                           {1, 3},
                           {true},
                           .kinds = 2,
                           .node_count = 2,
                           .point_count = 4,
                           .tile_count = 2,
                           .nodes = corners,
                           .points = corners,
                           .tiles = tiles};
  (void)state;
  ExpectInFile(&strip, FORMAT_VTK, "CELLS 2 9\n3 0 3 2\n4 0 3 2 1\nCELL_TYPES 2\n5\n9\n");
  ExpectInFile(&strip, FORMAT_XYZ,
               "\"2 0 0 0 6 0 0 0 2\" Properties=species:S:1:pos:R:3:perp:R:2 pbc=\"T F F\"");
  ExpectInFile(&strip, FORMAT_CIF, "_cell_length_b 14.0000000000\n_cell_length_c 8.0000000000\n");
}

static void AHexahedronIsTurnedToAPositiveVolume(void **state) {
  StructureTile tile = {0, 0, 8, {0, 1, 2, 3, 4, 5, 6, 7}};
  const Structure block = {
      3, 3, .kinds = 1, .point_count = 8, .tile_count = 1, .points = corners, .tiles = &tile};
  (void)state;
  ExpectInFile(&block, FORMAT_VTK, "8 0 3 2 1 4 7 6 5\nCELL_TYPES 1\n12\n");
}

static void NamesOfKindsStayWhole(void **state) {
  Structure names = {.dimension = 2,
                     .kinds = 2,
                     .kind_name = {"gleichseitiges Dreieck groß", "gleichseitiges Dreieck klein"}};
  (void)state;
  ExpectInFile(&names, FORMAT_VTK,
               " 0=gleichseitiges Dreieck groß 1=gleichseitiges Dreieck klein\nASCII");
  for (; names.kinds < TILING_MAX_KINDS; names.kinds++)
    (void)snprintf(names.kind_name[names.kinds], TILING_NAME_SIZE, "%063d", names.kinds);
  ExpectInFile(&names, FORMAT_VTK,
               "angstrom\nASCII\nDATASET UNSTRUCTURED_GRID\nFIELD kinds "
               "8\n0=gleichseitiges%20Dreieck%20gro%C3%9F 1 1 int\n0\n");
  ExpectInFile(&names, FORMAT_VTK, "00007 1 1 int\n7\nPOINTS");
}

static void AFailedWriteNamesTheFile(void **state) {
  DeferredError deferred = {0};
  (void)state;
  assert_false(StructureFilesWrite("absent-folder", &(Structure){.dimension = 3},
                                   &(StructureFiles){"one", .formats = 7}, &deferred));
  assert_non_null(strstr(deferred.message, "Cannot write absent-folder/one.xyz"));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(AStripHasAnticlockwisePolygons),
                                     cmocka_unit_test(AHexahedronIsTurnedToAPositiveVolume),
                                     cmocka_unit_test(NamesOfKindsStayWhole),
                                     cmocka_unit_test(AFailedWriteNamesTheFile)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
