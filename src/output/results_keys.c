#include "results_keys.h"

#include <string.h>
#include <strings.h>

enum { VALUE = KEY_MEASURED | KEY_NULLABLE, AMOUNT = VALUE | KEY_NOT_NEGATIVE };

const ResultsKey COMMON_KEYS[] = {
    {"format", .holds = HOLDS_TEXT},
    {"format_version", .holds = HOLDS_WHOLE},
    {"command", HOLDS_TEXT, .words = " solve sample scan cubes mc fit scatter plan export report "},
    {"tiling", .holds = HOLDS_TEXT},
    {"tiling_content", .holds = HOLDS_TEXT},
    {"base", .holds = HOLDS_TEXT},
    {"period", .holds = HOLDS_NUMBERS},
    {"dimension", .holds = HOLDS_WHOLE},
    {"mu", HOLDS_NUMBERS, .length = PER_AXIS},
    {"cell_energy", HOLDS_NUMBERS, .length = PER_KIND},
    {"run", .holds = HOLDS_OBJECT},
    {0}};

static const ResultsKey STATE_KEYS[] = {
    {"entropy_per_volume", HOLDS_NUMBER, .rules = KEY_MEASURED | KEY_NOT_NEGATIVE},
    {"entropy_per_node", HOLDS_NUMBER, .rules = AMOUNT},
    {"free_energy_density", HOLDS_NUMBER, .rules = VALUE},
    {"energy_density", HOLDS_NUMBER, .rules = VALUE},
    {"strain", HOLDS_NUMBERS, PER_AXIS, .rules = KEY_MEASURED},
    {"stiffness", HOLDS_NUMBERS, PER_AXIS, .rules = VALUE | KEY_POSITIVE},
    {"zeta", HOLDS_NUMBER, .rules = VALUE},
    {"packing_fraction", HOLDS_NUMBER, .rules = AMOUNT},
    {"node_density", HOLDS_NUMBER, .rules = VALUE | KEY_POSITIVE},
    {"tile_density", HOLDS_NUMBERS, PER_KIND, .rules = AMOUNT},
    {.name = "tile_names"},
    {.members = COMMON_KEYS}};

static const ResultsKey WARNING_KEYS[] = {{"too_short", .holds = HOLDS_FLAG},
                                          {"populations_disagree", .holds = HOLDS_FLAG},
                                          {"too_few_walkers", .holds = HOLDS_FLAG},
                                          {"slow_mixing", .holds = HOLDS_FLAG},
                                          {0}};

static const ResultsKey SAMPLING_KEYS[] = {{"finished", .holds = HOLDS_FLAG},
                                           {"warnings", HOLDS_OBJECT, .members = WARNING_KEYS},
                                           {.name = "steps"},
                                           {.name = "burn_in_steps"},
                                           {.name = "block_steps"},
                                           {.name = "blocks"},
                                           {.name = "entropy_correction"},
                                           {.name = "free_energy_density"},
                                           {.name = "free_energy_error"},
                                           {0}};

static const ResultsKey TOWER_KEYS[] = {{"method", HOLDS_TEXT, .words = " exact sampled "},
                                        {"area", HOLDS_NUMBER, .rules = KEY_POSITIVE},
                                        {"base_strain", HOLDS_NUMBERS, .length = PER_SIDE},
                                        {"error", .holds = HOLDS_OBJECT},
                                        {"searched", HOLDS_TEXT, .words = " all best "},
                                        {"seed", .holds = HOLDS_WHOLE},
                                        {"sampling", HOLDS_OBJECT, .members = SAMPLING_KEYS},
                                        {"protocol", HOLDS_TEXT, .words = " volume layer "},
                                        {"finished", .holds = HOLDS_FLAG},
                                        {"graph", .holds = HOLDS_OBJECT},
                                        {.name = "rule"},
                                        {.name = "walkers"},
                                        {.name = "importance"},
                                        {.name = "components"},
                                        {.name = "choice"},
                                        {.name = "tie"},
                                        {.name = "tied_components"},
                                        {.name = "eigenvalues"},
                                        {.name = "residuals"},
                                        {.name = "matrix"},
                                        {.members = STATE_KEYS}};

static const ResultsKey POINT_KEYS[] = {
    {.name = "mu_zeta"}, {.name = "component"}, {.name = "cost"}, {.members = TOWER_KEYS}};

static const ResultsKey MAP_KEYS[] = {{"axes", HOLDS_NUMBERS, 2, .rules = KEY_NEEDED},
                                      {"x", HOLDS_NUMBERS, .rules = KEY_NEEDED},
                                      {"y", HOLDS_NUMBERS, .rules = KEY_NEEDED},
                                      {"entropy_per_volume", HOLDS_ROWS, .rules = KEY_NEEDED},
                                      {0}};

static const ResultsKey SCAN_KEYS[] = {{"points", HOLDS_OBJECTS, .members = POINT_KEYS},
                                       {"zeta_curve", HOLDS_OBJECTS, .members = POINT_KEYS},
                                       {"entropy_map", HOLDS_OBJECT, .members = MAP_KEYS},
                                       {"mu_x", HOLDS_NUMBERS, .length = 3},
                                       {"mu_y", HOLDS_NUMBERS, .length = 3},
                                       {"mu_z", HOLDS_NUMBERS, .length = 3},
                                       {.name = "exact"},
                                       {.name = "grid"},
                                       {.name = "fit"},
                                       {.members = TOWER_KEYS}};

static const ResultsKey MODE_KEYS[] = {{"q", HOLDS_NUMBERS, 3, .rules = KEY_NEEDED},
                                       {"K1", HOLDS_NUMBER, .rules = KEY_NULLABLE | KEY_NEEDED},
                                       {"K2", HOLDS_NUMBER, .rules = KEY_NULLABLE | KEY_NEEDED},
                                       {.name = "misfit"},
                                       {.name = "stiffness"},
                                       {.name = "covariance"},
                                       {0}};

static const ResultsKey VARIANCE_KEYS[] = {
    {"min", .holds = HOLDS_NUMBER}, {"mean", .holds = HOLDS_NUMBER}, {0}};

static const ResultsKey CLASS_KEYS[] = {{"nodes", HOLDS_WHOLE, .rules = KEY_NEEDED},
                                        {"perp_variance", HOLDS_NUMBER, .rules = KEY_NEEDED},
                                        {.name = "first"},
                                        {.name = "members"},
                                        {.name = "cells"},
                                        {0}};

static const ResultsKey CUBES_KEYS[] = {{"box", .holds = HOLDS_TEXT},
                                        {"sides", HOLDS_NUMBERS, .length = 3},
                                        {"symmetries", .holds = HOLDS_WHOLE},
                                        {"tilings", .holds = HOLDS_WHOLE},
                                        {"classes", .holds = HOLDS_WHOLE},
                                        {"by_nodes", .holds = HOLDS_OBJECT},
                                        {"fourier", HOLDS_OBJECTS, .members = MODE_KEYS},
                                        {"perp_variance", HOLDS_OBJECT, .members = VARIANCE_KEYS},
                                        {"class_list", HOLDS_OBJECTS, .members = CLASS_KEYS},
                                        {"debye_waller", .holds = HOLDS_NUMBER},
                                        {"debye_waller_angstrom2", .holds = HOLDS_NUMBER},
                                        {"edge", HOLDS_NUMBER, .rules = KEY_POSITIVE},
                                        {.name = "method"},
                                        {.name = "volume"},
                                        {.name = "search"},
                                        {.members = STATE_KEYS}};

static const ResultsKey STATISTICAL_KEYS[] = {{"K1", HOLDS_NUMBER, .rules = AMOUNT},
                                              {"K2", HOLDS_NUMBER, .rules = AMOUNT},
                                              {"ratio", HOLDS_NUMBER, .rules = AMOUNT},
                                              {0}};

static const ResultsKey CHAINS_KEYS[] = {
    {"statistical_error", HOLDS_OBJECT, .members = STATISTICAL_KEYS},
    {.name = "finished"},
    {.name = "sweeps"},
    {.name = "moves"},
    {.name = "radius"},
    {.name = "changed"},
    {.name = "given_up"},
    {.name = "r_hat"},
    {.name = "warnings"},
    {0}};

static const ResultsKey SHELL_KEYS[] = {{"q", HOLDS_NUMBER, .rules = KEY_NEEDED | KEY_POSITIVE},
                                        {"K1", HOLDS_NUMBER, .rules = VALUE | KEY_NEEDED},
                                        {"K2", HOLDS_NUMBER, .rules = VALUE | KEY_NEEDED},
                                        {"ratio", HOLDS_NUMBER, .rules = VALUE},
                                        {"error", .holds = HOLDS_OBJECT},
                                        {.name = "wavevectors"},
                                        {.name = "settled"},
                                        {.name = "autocorrelation_sweeps"},
                                        {.name = "burn_in_sweeps"},
                                        {0}};

static const ResultsKey MC_KEYS[] = {
    {"box", HOLDS_TEXT, .rules = KEY_NEEDED},
    {"volume", HOLDS_NUMBER, .rules = KEY_NEEDED | KEY_POSITIVE},
    {"node_density", HOLDS_NUMBER, .rules = VALUE | KEY_NEEDED | KEY_POSITIVE},
    {"K1", HOLDS_NUMBER, .rules = VALUE | KEY_NEEDED},
    {"K2", HOLDS_NUMBER, .rules = VALUE | KEY_NEEDED},
    {"ratio", HOLDS_NUMBER, .rules = VALUE | KEY_NEEDED},
    {"error", HOLDS_OBJECT, .rules = KEY_NEEDED},
    {"seed", .holds = HOLDS_WHOLE},
    {"shells", HOLDS_OBJECTS, .members = SHELL_KEYS},
    {"sampling", HOLDS_OBJECT, .members = CHAINS_KEYS},
    {"perp_variance", .rules = KEY_MEASURED},
    {"debye_waller", .rules = KEY_MEASURED},
    {"debye_waller_angstrom2", .rules = KEY_MEASURED},
    {.name = "method"},
    {.name = "chains"},
    {.name = "radius"},
    {.name = "sides"},
    {.name = "edge"},
    {.name = "mixing"},
    {.members = STATE_KEYS}};

static const ResultsKey FIT_KEYS[] = {{"K1", HOLDS_NUMBER, .rules = VALUE | KEY_NEEDED},
                                      {"K2", HOLDS_NUMBER, .rules = VALUE | KEY_NEEDED},
                                      {"ratio", HOLDS_NUMBER, .rules = VALUE},
                                      {"coupling", HOLDS_NUMBER, .rules = VALUE},
                                      {"delta_f_per_node", HOLDS_NUMBER, .rules = VALUE},
                                      {"stiffness", HOLDS_NUMBERS, 3, .rules = VALUE},
                                      {"error", .holds = HOLDS_OBJECT},
                                      {.name = "method"},
                                      {.name = "agreement"},
                                      {.name = "constants_from"},
                                      {.name = "towers"},
                                      {.name = "boxes"},
                                      {.name = "entropy_law"},
                                      {.name = "stability"},
                                      {.name = "rhombohedra"},
                                      {.name = "findings"},
                                      {.name = "paper_rule"},
                                      {.name = "trends"},
                                      {.name = "sources"},
                                      {.name = "unread"},
                                      {.members = STATE_KEYS}};

static const ResultsKey PLANE_KEYS[] = {
    {"normal", HOLDS_NUMBERS, 3, .rules = KEY_NEEDED}, {.name = "along"}, {.name = "across"}, {0}};

static const ResultsKey SCATTER_KEYS[] = {{"K1", HOLDS_NUMBER, .rules = KEY_NEEDED | KEY_POSITIVE},
                                          {"K2", HOLDS_NUMBER, .rules = KEY_NEEDED},
                                          {"bragg", HOLDS_NUMBERS, 6, .rules = KEY_NEEDED},
                                          {"q", HOLDS_NUMBERS, .rules = KEY_NEEDED},
                                          {"plane", HOLDS_OBJECT, .members = PLANE_KEYS},
                                          {.name = "method"},
                                          {.name = "stable_to_uniform_strain"},
                                          {.name = "g_parallel"},
                                          {.name = "g_perp"},
                                          {.name = "intensity"},
                                          {.members = COMMON_KEYS}};

const ResultsKey *ResultsKeysOf(const char *command) {
  static const struct {
    const char *command;
    const ResultsKey *keys;
  } lists[] = {{"solve", TOWER_KEYS}, {"sample", TOWER_KEYS}, {"scan", SCAN_KEYS},
               {"cubes", CUBES_KEYS}, {"fit", FIT_KEYS},      {"scatter", SCATTER_KEYS},
               {"mc", MC_KEYS}};
  for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
    if (strcmp(command, lists[i].command) == 0) return lists[i].keys;
  return NULL;
}

const char *ResultsKeyForSynonym(const char *word) {
  static const char *const pairs[][2] = {{"field", "mu"},
                                         {"\u03bc", "mu"},
                                         {"\u00b5", "mu"},
                                         {"mu_x", "mu"},
                                         {"mu_y", "mu"},
                                         {"mu_z", "mu"},
                                         {"energy", "cell_energy"},
                                         {"energies", "cell_energy"},
                                         {"tile_energy", "cell_energy"},
                                         {"cell_energies", "cell_energy"},
                                         {"sigma", "error"},
                                         {"uncertainty", "error"},
                                         {"entropy", "entropy_per_volume"},
                                         {"S_V", "entropy_per_volume"},
                                         {"entropy_per_area", "entropy_per_volume"},
                                         {"phi", "packing_fraction"}};
  for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
    if (strcasecmp(word, pairs[i][0]) == 0) return pairs[i][1];
  return NULL;
}
