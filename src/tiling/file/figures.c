/* The results that a file defines for itself. */
#include "expression.h"
#include "reader.h"

/* A figure stands beside these in results.json. Keys that are newer than version 1 of the tiling
 * file give way to a figure instead. */
static const char TAKEN_KEYS[] =
    " area base base_strain cell_energy command component components cost dimension "
    "eigenvalues energy_density entropy_map entropy_per_node entropy_per_volume error exact "
    "finished fit format format_version free_energy_density graph grid importance matrix method "
    "mu mu_x mu_y mu_z mu_zeta node_density period points protocol residuals rule run sampling "
    "seed stiffness strain tie tied_components tile_density tile_names tiling "
    "tiling_content walkers zeta_curve ";

static bool ReadKey(Reader *reader, Node node, FileFigure *figure) {
  char spaced[TILING_NAME_SIZE + 2];
  if (!ReadSymbol(reader, node, "A figure's name", figure->key)) return false;
  (void)snprintf(spaced, sizeof spaced, " %s ", figure->key);
  if (strstr(TAKEN_KEYS, spaced))
    return READER_FAIL(reader, node, "The results have a key %s already. Rename this figure.",
                       figure->key);
  memcpy(figure->label, figure->key, sizeof figure->label);
  for (char *at = strchr(figure->label, '_'); at; at = strchr(at, '_')) *at = ' ';
  return true;
}

static bool ReadFormula(Reader *reader, Node node, FileFigure *figure) {
  const double none[TILING_MAX_KINDS] = {0};
  char fault[EXPRESSION_FAULT_SIZE];
  double value = 0;
  const char *text = DocumentText(&reader->document, node, "A figure");
  if (!text) return false;
  if (strlen(text) >= sizeof figure->formula)
    return READER_FAIL(reader, node, "The figure %s is longer than the limit of %zu bytes.",
                       figure->key, sizeof figure->formula - 1);
  memcpy(figure->formula, text, strlen(text) + 1);
  return ExpressionEvaluate(text, reader->description, &(Mixture){none, none, none}, &value,
                            fault) ||
         READER_FAIL(reader, node, "The figure %s %s.", figure->key, fault);
}

bool ReadFigures(Reader *reader, Node node) {
  Document *document = &reader->document;
  Description *description = reader->description;
  if (!DocumentMapping(document, node, "figures", 0, TILING_MAX_FIGURES)) return false;
  description->figure_count = NodeCount(node);
  for (int i = 0; i < NodeCount(node); i++)
    if (!ReadKey(reader, NodeKey(document, node, i), &description->figure[i]) ||
        !ReadFormula(reader, NodeValue(document, node, i), &description->figure[i]))
      return false;
  return true;
}

int DescriptionFigures(const Description *description, const TilingShape *shape,
                       const double *tile_density, Figure *figures) {
  const Mixture mixture = {tile_density, shape->kind_volume, shape->kind_nodes};
  char fault[EXPRESSION_FAULT_SIZE];
  for (int i = 0; i < description->figure_count; i++) {
    const FileFigure *figure = &description->figure[i];
    figures[i] = (Figure){figure->key, figure->label, 0};
    (void)ExpressionEvaluate(figure->formula, description, &mixture, &figures[i].value, fault);
  }
  return description->figure_count;
}
