/* The option names that the linked PETSc and SLEPc know.
 *
 * PETSc keeps no list of them, and asks for many only deep in a solve or at exit, long after a
 * misspelling should have been refused. But each name is a string constant in the library, so the
 * names are read from there. They then fit whatever version and external packages are installed. */
#ifndef PHASON_CLI_LIBRARY_NAMES_H
#define PHASON_CLI_LIBRARY_NAMES_H

#include <stdbool.h>

#include "nearest.h"

/* Also true with an inner solver's prefix, as in -sub_pc_type, and for every name if the libraries'
 * constants cannot be found. */
bool LibraryNameIsKnown(const char *name);

void LibraryNamesOffer(Nearest *nearest);

#endif
