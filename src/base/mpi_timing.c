/* A waiting rank spins, so its CPU time says nothing about its load. The program therefore defines
 * the MPI calls that block and times them, also those inside PETSc, SLEPc and HDF5. Each goes on to
 * the next definition of its name, which is a profiler's if one is loaded, and otherwise MPI's. */
#include "mpi_timing.h"

#include <dlfcn.h>
#include <mpi.h>
#include <string.h>

static MpiTiming total;

MpiTiming MpiTimingSoFar(void) { return total; }

/* For a profiler that is linked statically, and so defines the same names. */
#ifndef PHASON_NO_MPI_TIMING

/* A static MPI has no next definition. ISO C has no cast from dlsym's result to a function. */
#define TIMED(is_collective, name, parameters, arguments)                                          \
  int name parameters {                                                                            \
    static __typeof__(P##name) *next;                                                              \
    if (!next) {                                                                                   \
      void *found = dlsym(RTLD_NEXT, #name);                                                       \
      next = P##name;                                                                              \
      if (found) memcpy((void *)&next, (void *)&found, sizeof next);                               \
    }                                                                                              \
    const double start = PMPI_Wtime();                                                             \
    const int code = next arguments;                                                               \
    total.seconds += PMPI_Wtime() - start;                                                         \
    total.collectives += (is_collective);                                                          \
    return code;                                                                                   \
  }

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): each MPI has its own names
// clang-format off
TIMED(1, MPI_Barrier, (MPI_Comm comm), (comm))
TIMED(1, MPI_Bcast, (void *data, int count, MPI_Datatype type, int root, MPI_Comm comm),
      (data, count, type, root, comm))
TIMED(1, MPI_Allreduce,
      (const void *in, void *out, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm),
      (in, out, count, type, op, comm))
TIMED(1, MPI_Scan,
      (const void *in, void *out, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm),
      (in, out, count, type, op, comm))
TIMED(1, MPI_Allgather,
      (const void *in, int sent, MPI_Datatype from, void *out, int got, MPI_Datatype to,
       MPI_Comm comm),
      (in, sent, from, out, got, to, comm))
TIMED(1, MPI_Alltoall,
      (const void *in, int sent, MPI_Datatype from, void *out, int got, MPI_Datatype to,
       MPI_Comm comm),
      (in, sent, from, out, got, to, comm))
TIMED(1, MPI_Alltoallv,
      (const void *in, const int sent[], const int at[], MPI_Datatype from, void *out,
       const int got[], const int places[], MPI_Datatype to, MPI_Comm comm),
      (in, sent, at, from, out, got, places, to, comm))
TIMED(0, MPI_Send,
      (const void *data, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm),
      (data, count, type, rank, tag, comm))
TIMED(0, MPI_Recv,
      (void *data, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm,
       MPI_Status *status),
      (data, count, type, rank, tag, comm, status))
TIMED(0, MPI_Probe, (int rank, int tag, MPI_Comm comm, MPI_Status *status),
      (rank, tag, comm, status))
TIMED(0, MPI_Wait, (MPI_Request *request, MPI_Status *status), (request, status))
TIMED(0, MPI_Waitall, (int count, MPI_Request requests[], MPI_Status *statuses),
      (count, requests, statuses))
TIMED(0, MPI_Waitany, (int count, MPI_Request requests[], int *which, MPI_Status *status),
      (count, requests, which, status))
// clang-format on
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

#endif
