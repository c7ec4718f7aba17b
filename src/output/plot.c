/* Writes a plot's points as CSV and its commands as a gnuplot script, and runs gnuplot on them. */
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "phason/output/plot.h"

enum {
  MOST_SERIES = 48,
  MOST_LABELS = 32,
  LABEL_SIZE = 64,
  TITLE_SIZE = 256,
  COMMAND_NOT_FOUND = 127
};

typedef struct {
  PlotStyle style;
  int colour;
  char title[TITLE_SIZE];
  int first_row, rows, points;
  bool has_errors;
} Series;

typedef struct {
  double at[2];
  char text[LABEL_SIZE];
} Label;

struct Plot {
  PlotFrame frame;
  StringBuffer data, script;
  int rows, count, label_count;
  double low[2], high[2];
  Label labels[MOST_LABELS];
  Series series[MOST_SERIES + 1]; /* the last takes any that are too many, and is not drawn */
};

/* The first four stay apart for readers who confuse red and green. */
static const char *const colours[PLOT_SHADE + PLOT_SHADES] = {
    "#0b62a4", "#d55e00", "#00875f", "#777777", "#a6cee3",
    "#6baed6", "#3c8dc5", "#1c6bb0", "#0a4a90", "#08245a"};

/* Between single quotes gnuplot expands nothing, so only the quote and line ends must go. */
static void PutQuoted(FILE *script, const char *text) {
  (void)fputc('\'', script);
  for (const char *at = text; *at; at++)
    (void)(*at == '\'' ? fputs("\u2019", script)
                       : fputc((unsigned char)*at < ' ' ? ' ' : *at, script));
  (void)fputc('\'', script);
}

static void Discard(Plot *plot) {
  StringBufferFree(&plot->data);
  StringBufferFree(&plot->script);
  free(plot);
}

Plot *PlotCreate(PlotFrame frame) {
  Plot *plot = calloc(1, sizeof *plot);
  if (!plot) return NULL;
  if (!StringBufferOpen(&plot->data) || !StringBufferOpen(&plot->script)) {
    Discard(plot);
    return NULL;
  }
  plot->frame = frame;
  for (int i = 0; i < 2; i++) plot->low[i] = INFINITY, plot->high[i] = -INFINITY;

  FILE *script = plot->script.stream;
  (void)fprintf(
      script,
      "# Draws %s.svg from %s.csv. Run gnuplot on it in this folder.\n"
      "set encoding utf8\n"
      "set terminal svg size 560,420 dynamic noenhanced font 'sans-serif,13' background 'white'\n"
      "set output '%s.svg'\n"
      "set datafile separator ','\n"
      "set border 3 linecolor '#444444'\nset tics nomirror out scale 0.6\n"
      "set format '%%g'\nset grid linetype 1 linecolor '#ececec'\nset errorbars 0.6\n"
      "set offsets graph 0.04, graph 0.08, graph 0.08, graph 0.05\nset autoscale fix\n"
      "set key %s reverse Left samplen 2\n",
      frame.name, frame.name, frame.name, frame.key_beside ? "outside right" : "above");
  if (frame.reach > 0)
    (void)fprintf(script,
                  "unset offsets\nset size square\nset xrange [%g:%g]\nset yrange [%g:%g]\n",
                  -frame.reach, frame.reach, -frame.reach, frame.reach);
  (void)fputs("set xlabel ", script);
  PutQuoted(script, frame.x_label);
  (void)fputs("\nset ylabel ", script);
  PutQuoted(script, frame.y_label);
  (void)fputc('\n', script);
  CsvPutText(plot->data.stream, frame.x_label);
  (void)fputc(',', plot->data.stream);
  CsvPutText(plot->data.stream, frame.y_label);
  (void)fputs(",error,series\n", plot->data.stream);
  return plot;
}

void PlotSeries(Plot *plot, PlotStyle style, int colour, const char *title, ...) {
  if (!plot) return;
  plot->count += plot->count <= MOST_SERIES;
  Series *series = &plot->series[plot->count - 1];
  *series = (Series){style, colour, .first_row = plot->rows};
  FORMAT_ARGUMENTS(series->title, title);
}

void PlotPoint(Plot *plot, double x, double y, double y_error) {
  if (!plot || !plot->count) return;
  Series *series = &plot->series[plot->count - 1];
  const bool finite = isfinite(x) && isfinite(y);
  if (!finite && series->style < PLOT_LINE) return;
  if (finite)
    (void)fprintf(plot->data.stream, "%.10g,%.10g,%.3g,", x, y, isfinite(y_error) ? y_error : 0);
  else
    (void)fputs("NaN,NaN,0,", plot->data.stream);
  CsvPutText(plot->data.stream, series->title);
  (void)fputc('\n', plot->data.stream);
  for (int i = 0; finite && i < 2; i++) {
    plot->low[i] = fmin(plot->low[i], i ? y : x);
    plot->high[i] = fmax(plot->high[i], i ? y : x);
  }
  plot->rows++;
  series->rows++;
  series->points += finite;
  series->has_errors |= finite && y_error > 0;
}

void PlotLabel(Plot *plot, double x, double y, const char *text) {
  if (!plot || !isfinite(x) || !isfinite(y) || plot->label_count == MOST_LABELS) return;
  Label *label = &plot->labels[plot->label_count++];
  *label = (Label){.at = {x, y}};
  Utf8Format(label->text, sizeof label->text, "%s", text);
}

static bool Collide(const Plot *plot, const Label *one, const Label *other) {
  return fabs(one->at[0] - other->at[0]) < 0.075 * (plot->high[0] - plot->low[0]) &&
         fabs(one->at[1] - other->at[1]) < 0.05 * (plot->high[1] - plot->low[1]);
}

static void PutLabels(Plot *plot) {
  int kept = 0;
  for (const Label *label = plot->labels; label < plot->labels + plot->label_count; label++) {
    bool clear = true;
    for (int i = 0; i < kept; i++) clear &= !Collide(plot, label, &plot->labels[i]);
    if (!clear) continue;
    plot->labels[kept++] = *label;
    (void)fputs("set label ", plot->script.stream);
    PutQuoted(plot->script.stream, label->text);
    (void)fprintf(plot->script.stream,
                  " at %.10g,%.10g offset 0.5,0.6 front font ',10' textcolor '#444444'\n",
                  label->at[0], label->at[1]);
  }
}

/* Gives how many series there are to draw. */
static int PutPlotCommand(const Plot *plot) {
  static const char *const styles[] = {"pointtype 7 pointsize 0.7", "pointtype 6 pointsize 0.8",
                                       "pointtype 5 pointsize 0.7", "linewidth 1.8",
                                       "linewidth 1.4 dashtype 2"};
  FILE *script = plot->script.stream;
  int drawn = 0;
  for (int i = 0; i < plot->count && i < MOST_SERIES; i++) {
    const Series *series = &plot->series[i];
    if (!series->points) continue;
    const char *kind = series->style >= PLOT_LINE ? "1:2 with lines"
                       : series->has_errors       ? "1:2:3 with yerrorbars"
                                                  : "1:2 with points";
    (void)fprintf(
        script, "%s \\\n  '%s.csv' skip 1 every ::%d::%d using %s %s linecolor '%s' title ",
        drawn++ ? "," : "plot", plot->frame.name, series->first_row,
        series->first_row + series->rows - 1, kind, styles[series->style], colours[series->colour]);
    PutQuoted(script, series->title);
  }
  (void)fputc('\n', script);
  return drawn;
}

/* The shell changes folder, so that the script's names hold wherever the folder is moved. */
static int RunGnuplot(const char *folder, const char *name) {
  char *const arguments[] = {
      "sh",
      "-c",
      "CDPATH= cd -P -- \"$1\" && exec gnuplot -d \"$2.gp\" </dev/null >/dev/null 2>&1",
      "sh",
      (char *)folder,
      (char *)name,
      NULL};
  pid_t child = 0;
  int status = 0;
  if (posix_spawn(&child, "/bin/sh", NULL, NULL, arguments, environ)) return COMMAND_NOT_FOUND;
  while (waitpid(child, &status, 0) < 0)
    if (errno != EINTR) return 1;
  return WIFEXITED(status) ? WEXITSTATUS(status) : 1;
}

static bool Draw(const char *folder, const char *name) {
  char picture[PATH_MAX];
  (void)snprintf(picture, sizeof picture, "%s/%s.svg", folder, name);
  (void)unlink(picture);
  if (RunGnuplot(folder, name) == 0 && access(picture, R_OK) == 0) return true;
  (void)unlink(picture);
  return false;
}

const char *PlotName(const Plot *plot) { return plot ? plot->frame.name : ""; }

PlotOutcome PlotWrite(Plot *plot, const Hamiltonian *hamiltonian, const char *folder,
                      DeferredError *deferred) {
  PlotOutcome outcome = PLOT_EMPTY;
  if (!plot) {
    DeferError(deferred, PETSC_ERR_MEM, "There is no memory left for a plot.");
    return outcome;
  }
  const char *name = plot->frame.name;
  if (!HamiltonianIsPlain(hamiltonian)) {
    (void)fputs("set title ", plot->script.stream);
    PutQuoted(plot->script.stream, HamiltonianSpell(hamiltonian).text);
    (void)fputs(" font ',11'\n", plot->script.stream);
  }
  PutLabels(plot);
  if (PutPlotCommand(plot) &&
      HamiltonianSaveCsv(hamiltonian, &plot->data, folder, name, deferred) &&
      StringBufferSave(&plot->script, folder, name, ".gp", deferred))
    outcome = Draw(folder, name) ? PLOT_DRAWN : PLOT_UNDRAWN;
  Discard(plot);
  return outcome;
}
