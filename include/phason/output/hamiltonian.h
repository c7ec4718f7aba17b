/* The field and the energies that weigh a tiling: which they are, and how results, tables and
 * files spell them. */
#ifndef PHASON_OUTPUT_HAMILTONIAN_H
#define PHASON_OUTPUT_HAMILTONIAN_H

#include "phason/model/model.h"
#include "phason/output/text.h"
#include "phason/output/values.h"

/* {0} is one that is not recorded, as for elastic constants that were given as options. */
typedef struct {
  bool recorded;
  int axes, kinds; /* 0 where a typed result gives no list */
  Field field;
} Hamiltonian;

Hamiltonian HamiltonianOf(const TilingShape *shape, const Field *field);

/* From the keys of results or of a problem, and back. *tree becomes NULL if memory runs out. */
Hamiltonian HamiltonianRead(const json_t *tree);
void HamiltonianWrite(const Hamiltonian *hamiltonian, json_t **tree);

bool HamiltonianHasField(const Hamiltonian *hamiltonian);

/* Whether it has no field and no energies, so that all tilings weigh the same. */
bool HamiltonianIsPlain(const Hamiltonian *hamiltonian);

bool HamiltonianEqual(const Hamiltonian *one, const Hamiltonian *other);

/* What follows "with", such as "mu 0,0,0 and cell energies 0,0,0,0.5". */
Text HamiltonianSpell(const Hamiltonian *hamiltonian);

/* Prints that as a line beneath a title or a table, and an empty line. */
void HamiltonianPrint(const Hamiltonian *hamiltonian);

typedef struct {
  const char *key;
  int count;
  char numbers[VALUE_TEXT_SIZE];
} HamiltonianTerm;

enum { HAMILTONIAN_TERMS = 2 };

/* The lists that a data file names, with `separator` between their numbers. Returns how many there
 * are, which is 0 for a plain Hamiltonian. */
int HamiltonianTerms(const Hamiltonian *hamiltonian, char separator,
                     HamiltonianTerm terms[HAMILTONIAN_TERMS]);

/* StringBufferSave for NAME.csv, whose rows all get a column for each number of those terms. */
bool HamiltonianSaveCsv(const Hamiltonian *hamiltonian, StringBuffer *csv, const char *folder,
                        const char *name, DeferredError *deferred);

#endif
