/* Reads what is to be scanned from the options. */
#ifndef PHASON_CLI_SCAN_REQUEST_H
#define PHASON_CLI_SCAN_REQUEST_H

#include "phason/output/problem.h"
#include "phason/scan/scan.h"

/* Collective. Takes a problem that has its tiling and field, and adds the grid and the protocol to
 * its identity. */
PetscErrorCode ScanRequestRead(MPI_Comm comm, Problem *problem, ScanRequest *request);

#endif
