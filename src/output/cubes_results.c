/* The results of cubes: the keys of results.json, and the printed table. */
#include <math.h>

#include "phason/output/cubes_report.h"
#include "results_parts.h"

enum { CLASSES_SHOWN = 40 };

static json_t *NumberIfAny(double number) {
  return isnan(number) ? json_null() : ValueNumber(number);
}

static json_t *ByNodes(const Cubes *cubes) {
  json_t *counts = json_object();
  for (int nodes = 0, left = cubes->tilings; left > 0; nodes++) {

    int tilings = 0;
    for (int i = 0; i < cubes->class_count; i++)
      if (cubes->classes[i].nodes == nodes) tilings += cubes->classes[i].members;

    if (tilings) ValueSet(&counts, TextFormat("%d", nodes).text, json_integer(tilings));
    left -= tilings;
  }
  return counts;
}

static json_t *ModeList(const CubesMode *modes) {
  json_t *list = json_array();
  for (const CubesMode *mode = modes; mode < modes + CUBES_WAVEVECTORS; mode++) {
    json_t *covariance = json_array();
    for (int i = 0; i < 3; i++) ValueAppend(&covariance, ValueNumbers(mode->covariance[i], 3));
    ValueAppend(&list, json_pack("{so so so so so so}", "q", ValueNumbers(mode->q, 3), "K1",
                                 NumberIfAny(mode->k1), "K2", NumberIfAny(mode->k2), "misfit",
                                 NumberIfAny(mode->misfit), "stiffness",
                                 ValuesOrNull(mode->stiffness, 3), "covariance", covariance));
  }
  return list;
}

static json_t *ClassList(const Cubes *cubes, int kinds) {
  json_t *list = json_array();
  for (int i = 0; i < cubes->class_count; i++) {
    const CubeClass *group = &cubes->classes[i];
    json_t *cells = json_array();
    for (int kind = 0; kind < kinds; kind++) ValueAppend(&cells, json_integer(group->cells[kind]));
    ValueAppend(&list, json_pack("{si si si so so}", "first", group->first, "members",
                                 group->members, "nodes", group->nodes, "cells", cells,
                                 "perp_variance", ValueNumber(group->perp_variance)));
  }
  return list;
}

json_t *ResultsOfCubes(const Problem *problem, const Cubes *cubes,
                       const CubesStatistics *statistics, double edge) {
  const TilingShape *shape = &problem->tiling->shape;
  const CubesRequest *request = &cubes->request;
  json_t *tree = ResultsBegin(problem, "exact");
  const Box *box = &request->box;
  json_t *sides = json_array(), *strain = json_array();

  for (int axis = 0; axis < 3; axis++) {
    ValueAppend(&sides, ValueNumber(BoxLength(box, axis)));
    ValueAppend(&strain, ValueNumber(BoxStrain(box, axis)));
  }
  ValueSet(&tree, "box", json_string(BoxSpell(box, 0, 3).text));
  ValueSet(&tree, "sides", sides);
  ValueSet(&tree, "strain", strain);
  ValueSet(&tree, "tile_names", ResultsTileNames(shape));
  ValueSet(&tree, "symmetries", json_integer(BoxSymmetries(box)));
  ValueSet(&tree, "tilings", json_integer(cubes->tilings));
  ValueSet(&tree, "classes", json_integer(cubes->class_count));
  ValueSet(&tree, "by_nodes", ByNodes(cubes));
  ValueSet(&tree, "volume", ValueNumber(statistics->volume));
  ValueSet(&tree, "entropy_per_volume", ValueNumber(statistics->entropy_per_volume));
  ValueSet(&tree, "entropy_per_node",
           ValueNumber(statistics->entropy_per_volume / statistics->node_density));
  for (int i = 0; i < statistics->figure_count; i++)
    ValueSet(&tree, statistics->figures[i].key, ValueNumber(statistics->figures[i].value));
  ValueSet(&tree, "node_density", ValueNumber(statistics->node_density));
  ValueSet(&tree, "tile_density", ValueNumbers(statistics->tile_density, shape->kinds));
  ValueSet(&tree, "stiffness", ValuesOrNull(statistics->modes[0].stiffness, 3));
  ValueSet(&tree, "fourier", ModeList(statistics->modes));
  ValueSet(&tree, "perp_variance",
           json_pack("{so so}", "min", ValueNumber(statistics->least_perp_variance), "mean",
                     ValueNumber(statistics->mean_perp_variance)));
  ValueSet(&tree, "debye_waller", ValueNumber(statistics->debye_waller));
  if (edge > 0) {
    ValueSet(&tree, "edge", ValueNumber(edge));
    ValueSet(&tree, "debye_waller_angstrom2", ValueNumber(statistics->debye_waller * edge * edge));
  }
  ValueSet(&tree, "class_list", ClassList(cubes, shape->kinds));
  ValueSet(&tree, "search",
           json_pack("{ss si si si}", "face", BoxSpell(&request->box, request->turn, 2).text,
                     "first_surfaces", request->seeds, "surfaces", cubes->surfaces, "inferred",
                     cubes->inferred));
  return tree;
}

void CubesPrint(const Cubes *cubes, const CubesStatistics *statistics, json_t *results) {
  const Box *box = &cubes->request.box;
  const char *nodes = NULL;
  json_t *tilings = NULL;
  printf("The periodic box %s has %d tiling%s, in %d class%s under its %d symmetries\n",
         BoxSpell(box, 0, 3).text, cubes->tilings, cubes->tilings == 1 ? "" : "s",
         cubes->class_count, cubes->class_count == 1 ? "" : "es", BoxSymmetries(box));
  const Hamiltonian hamiltonian = HamiltonianRead(results);
  HamiltonianPrint(&hamiltonian);
  const double edge = json_number_value(json_object_get(results, "edge"));
  ResultsPrintRow("entropy per volume", &statistics->entropy_per_volume, NULL, 1);
  for (int i = 0; i < statistics->figure_count; i++)
    ResultsPrintRow(statistics->figures[i].label, &statistics->figures[i].value, NULL, 1);
  ResultsPrintRow("perp variance: least, mean",
                  (double[]){statistics->least_perp_variance, statistics->mean_perp_variance}, NULL,
                  2);
  ResultsPrintRow("Debye-Waller factor", &statistics->debye_waller, NULL, 1);
  if (edge > 0)
    ResultsPrintRow("  in square angstroms", &(double){statistics->debye_waller * edge * edge},
                    NULL, 1);
  for (int i = 0; i < CUBES_WAVEVECTORS; i++) {
    const CubesMode *mode = &statistics->modes[i];
    printf("\n");
    ResultsPrintRow("wavevector q", mode->q, NULL, 3);
    ResultsPrintRow("stiffness C", mode->stiffness, NULL, 3);
    ResultsPrintRow("K1, K2, relative misfit", (double[]){mode->k1, mode->k2, mode->misfit}, NULL,
                    3);
  }
  printf("\n  %5s %7s\n", "nodes", "tilings");
  json_object_foreach(json_object_get(results, "by_nodes"), nodes, tilings) {
    printf("  %5s %7d\n", nodes, (int)json_integer_value(tilings));
  }

  const json_t *names = json_object_get(results, "tile_names");
  printf("\n  %5s %7s %7s %6s", "class", "first", "members", "nodes");
  for (size_t kind = 0; kind < json_array_size(names); kind++)
    printf(" %5s", json_string_value(json_array_get(names, kind)));
  printf(" %14s\n", "perp variance");
  for (int i = 0; i < cubes->class_count && i < CLASSES_SHOWN; i++) {
    const CubeClass *group = &cubes->classes[i];
    printf("  %5d %7d %7d %6d", i + 1, group->first, group->members, group->nodes);
    for (size_t kind = 0; kind < json_array_size(names); kind++) printf(" %5d", group->cells[kind]);
    printf(" %14.10f\n", group->perp_variance);
  }
  if (cubes->class_count > CLASSES_SHOWN)
    printf("  and %d more in " RUN_RESULTS_JSON_FILE "\n", cubes->class_count - CLASSES_SHOWN);
  if (cubes->inferred)
    printf(
        "\nWarning: the search missed %d of these tilings, which are known only as images of "
        "others.\nWhole classes may be missing too. More than %d -first_surfaces may find them.\n",
        cubes->inferred, cubes->request.seeds);
  (void)fflush(stdout);
}
