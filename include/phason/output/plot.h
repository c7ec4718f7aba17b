/* A plot as three files: NAME.csv with its data, NAME.gp that draws them, and NAME.svg if gnuplot
 * is there to run that. All text is taken as plain text, whatever it holds. For one rank. */
#ifndef PHASON_OUTPUT_PLOT_H
#define PHASON_OUTPUT_PLOT_H

#include "phason/output/hamiltonian.h"

typedef struct {
  const char *name; /* of the files: letters, digits and underscores */
  const char *x_label, *y_label;
  double reach;    /* 0, or the plot is a square that reaches this far from the origin */
  bool key_beside; /* and not above */
} PlotFrame;

typedef enum { PLOT_DOTS, PLOT_RINGS, PLOT_SQUARES, PLOT_LINE, PLOT_DASHES } PlotStyle;

/* The shades run from PLOT_SHADE, the lightest, to PLOT_SHADE + PLOT_SHADES - 1. */
enum { PLOT_BLUE, PLOT_ORANGE, PLOT_GREEN, PLOT_GREY, PLOT_SHADE, PLOT_SHADES = 6 };

typedef struct Plot Plot;

/* NULL if there is no memory. The other calls accept that, and PlotWrite reports it. */
Plot *PlotCreate(PlotFrame frame);

/* Starts a series. One with an empty title, or with no points, stays out of the key. */
void PlotSeries(Plot *plot, PlotStyle style, int colour, const char *title, ...)
    PETSC_ATTRIBUTE_FORMAT(4, 5);

/* A point that is not finite breaks a line. */
void PlotPoint(Plot *plot, double x, double y, double y_error);

/* Writes a few words beside a point, unless an earlier label is in the way. */
void PlotLabel(Plot *plot, double x, double y, const char *text);

const char *PlotName(const Plot *plot);

/* A plot with no points is empty, and has no files. */
typedef enum { PLOT_DRAWN, PLOT_UNDRAWN, PLOT_EMPTY } PlotOutcome;

/* Writes the files, which name the Hamiltonian unless it is plain, and frees the plot. */
PlotOutcome PlotWrite(Plot *plot, const Hamiltonian *hamiltonian, const char *folder,
                      DeferredError *deferred);

#endif
