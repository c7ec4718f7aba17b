/* The solutions that a scan needs, and which of them it has. Each has a fixed slot, and what is
 * wanted follows from the finished ones alone, so it depends on neither the ranks nor the timing.
 * Every rank keeps the same agenda, and nothing here is collective. */
#ifndef PHASON_TRANSFER_AGENDA_H
#define PHASON_TRANSFER_AGENDA_H

#include "phason/scan/scan.h"

enum { PROBE_ROUNDS = 6, NO_GROUP = -1, NO_SLOT = -1 };

/* Checkpoints hold these numbers. Probes find how wide the curve and the default grid may be. */
enum {
  SLOT_CENTRE,
  SLOT_ZETA_PROBE,
  SLOT_ZETA,
  SLOT_PROBE = SLOT_ZETA + SCAN_ZETA_POINTS,
  SLOT_GRID = SLOT_PROBE + PROBE_ROUNDS * 2 * TILING_MAX_AXES
};

/* Only its own group knows that a slot is solved, until the groups next meet. */
typedef enum { SLOT_UNUSED, SLOT_WANTED, SLOT_SOLVED, SLOT_DONE } SlotState;

typedef struct {
  SlotState state;
  int group;
  int source; /* of a point of the grid that is another's mirror image, along the flipped axes */
  unsigned flipped;
  ScanPoint point;
  Eigenvalue leading; /* the point's solution refers to it */
} Slot;

typedef struct Agenda {
  MPI_Comm comm; /* for checkpoints */
  const Tiling *tiling;
  ScanRequest request; /* its grid is filled in once that is chosen */
  int components;
  int slot_count;
  Slot *slots;
  ComponentResult *lists; /* `components` for each slot */
  bool has_grid;          /* its points are wanted or done */
  int queued;
  int *queue; /* every slot that has been wanted, in an order that keeps neighbours together */
} Agenda;

/* agenda.c */

PetscErrorCode AgendaCreate(MPI_Comm comm, const Tiling *tiling, const ScanRequest *request,
                            int components, Agenda **agenda);
PetscErrorCode AgendaDestroy(Agenda **agenda);

/* Wants all that the finished slots call for. Nothing is then wanted only if the scan is done. */
void AgendaUpdate(Agenda *agenda);

int AgendaCount(const Agenda *agenda, int first_slot, SlotState state);

/* Of a grid that is still to be chosen, at most. */
int GridPoints(const ScanRequest *request);

/* Copies a point, with its lists, into a slot. */
void AgendaKeep(Agenda *agenda, int slot, const ScanPoint *point);

/* These two give the point if it is done, and otherwise NULL. The second derives it from another
 * slot, by the mirrors of some axes. */
const ScanPoint *AgendaWant(Agenda *agenda, int slot, const double *mu, double mu_zeta);
const ScanPoint *AgendaReflect(Agenda *agenda, int slot, int source, unsigned axes);

/* agenda_extent.c: these take an agenda whose centre is done. */

void AgendaChooseGrid(Agenda *agenda);
void AgendaWantZetaCurve(Agenda *agenda);

/* agenda_rows.c: a slot as a row of numbers, for messages and checkpoints. */

int AgendaRowWidth(const Agenda *agenda);

/* Writes a row for each slot in that state. */
void AgendaPack(Agenda *agenda, SlotState state, double *rows);

/* Marks the rows' slots as done. */
void AgendaUnpack(Agenda *agenda, int count, double *rows);

CheckpointStage AgendaStage(Agenda *agenda);

#endif
