/* What a sample said of a tower's components, and the search that starts from the best of them. */
#ifndef PHASON_GRAPH_CHOICE_H
#define PHASON_GRAPH_CHOICE_H

#include "phason/base/hdf5_file.h"
#include "phason/base/mapped_buffer.h"
#include "phason/model/model.h"

/* Files hold these numbers. After any verdict but the first, all components are searched. */
typedef enum {
  CHOICE_BEST = 0,
  CHOICE_ONLY_ONE = 1,  /* the sample met no other component */
  CHOICE_UNDECIDED = 2, /* it could not tell which is best */
  CHOICE_REFUTED = 3,   /* the exact free energy of the chosen one did not bear it out */
  CHOICE_VERDICTS
} ChoiceVerdict;

enum { CHOICE_MAX_COMPONENTS = 512 };

typedef struct {
  double free_energy_density, error; /* one standard error, bias included */
  int64_t populations;               /* that settled in it */
} ComponentEstimate;

/* The same on every rank. */
typedef struct {
  int32_t verdict; /* a ChoiceVerdict */
  Field field;
  int64_t expansions; /* that the sample took */
  int32_t count;
  ComponentEstimate components[CHOICE_MAX_COMPONENTS]; /* best first */
} ComponentChoice;

/* Surfaces, end to end. Starts as {0}. */
typedef struct {
  MappedBuffer buffer;
  size_t bytes;
} SurfaceList;

/* An entry of that list. */
typedef struct {
  Fingerprint fingerprint;
  uint32_t tag, surface_bytes; /* the first is the caller's own */
  uint8_t surface[];
} ListedSurface;

PetscErrorCode SurfaceListAdd(SurfaceList *list, Fingerprint fingerprint, uint32_t tag,
                              const uint8_t *surface, size_t surface_bytes);

/* The entry after `last`, or the first if that is NULL. NULL at the end. */
const ListedSurface *SurfaceListNext(const SurfaceList *list, const ListedSurface *last);

/* Collective. Gives every rank the entries of all ranks. */
PetscErrorCode SurfaceListShare(MPI_Comm comm, SurfaceList *list);

/* Collective, as the HDF5 file's calls are. All ranks write their entries, and each reads all. */
PetscErrorCode SurfaceListWrite(Hdf5File *h5, const SurfaceList *list);
PetscErrorCode SurfaceListRead(Hdf5File *h5, SurfaceList *list);

/* The same for a choice, which every rank has. */
PetscErrorCode ChoiceWrite(Hdf5File *h5, const ComponentChoice *choice);
PetscErrorCode ChoiceRead(Hdf5File *h5, ComponentChoice *choice);

/* Collective. The file holds a choice, with the surfaces that its search starts from. Trouble in
 * reading it is only noted; damage has the code PETSC_ERR_FILE_READ. */
PetscErrorCode ChoiceFileSave(MPI_Comm comm, const char *path, const ComponentChoice *choice,
                              const SurfaceList *starts);
PetscErrorCode ChoiceFileRead(MPI_Comm comm, const char *path, DeferredError *deferred,
                              ComponentChoice *choice, SurfaceList *starts);

/* The checkpoints of a search from chosen surfaces have this before the tiling's rule. */
#define CHOICE_RULE_PREFIX "best/"

/* Stands in for `whole`, with the listed surfaces as its first ones. Both must outlive it. The
 * caller destroys *tiling with TilingDestroy. */
PetscErrorCode TilingFromSurfaces(Tiling *whole, const SurfaceList *starts, Tiling **tiling);

#endif
