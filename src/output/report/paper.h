/* Values as Newman and Henley print them, to set beside ours. Nothing is computed from them. */
#ifndef PHASON_OUTPUT_REPORT_PAPER_H
#define PHASON_OUTPUT_REPORT_PAPER_H

#include <stddef.h>
#include <string.h>

enum { PAPER_COLUMNS = 7 };

/* Table I: S_V, A3, C1, C2, C3, zeta and the packing fraction. Zeta is from the text. */
static inline const char *const *PaperRow(const char *label) {
  static const char *const rows[][1 + PAPER_COLUMNS] = {
      {"2/1", "0.0292", "0.0185", "0.890", "inf", "1.282", "", "0.6004"},
      {"3/2", "0.0103", "0.0590", "2.101", "5.835", "10.14", "", "0.6051"},
      {"5/3", "0.0060", "0.0077", "0.452", "2.302", "0.494", "0.334", "0.6064"},
      {"limit", "0.0041(7)", "0.014(8)", "0.48(8)", "1.54(35)", "0.48(10)", "", "0.607(1)"},
      {"5/3 cubes", "0.0036", "0.013", "0.205", "2.663", "0.645", "", "0.606"}};
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
    if (strcmp(rows[i][0], label) == 0) return rows[i] + 1;
  return NULL;
}

#endif
