/* Tilings that a file describes, and the periods that they grow on.
 * docs/reference/formats/tiling.md has the format.
 */
#ifndef PHASON_TILING_FILE_FILE_H
#define PHASON_TILING_FILE_FILE_H

#include "../general/general.h"

/* The text is UTF-8, and `source` names it in messages. On failure *description is NULL. */
TilingStatus DescriptionRead(const char *source, const char *text, Description **description,
                             char message[TILING_MESSAGE_SIZE]);

/* From whichever of a base, a period and a width the request has. */
TilingStatus PeriodsChoose(const Description *description, const TilingRequest *request,
                           Periods *periods, char message[TILING_MESSAGE_SIZE]);

/* Writes the counts of the sides into the name. */
void PeriodsSpell(const Description *description, Periods *periods);

/* How far a period's length may be from the width that was asked for: half the shortest basis
 * vector, so that the choice does not depend on the unit of length. */
double PeriodsLeeway(const Description *description);

/* For a plane tiling: the period of least strain within that leeway of the width. Gives false if
 * there is none, or if the search would take too long. */
bool PeriodsOfWidth(const Description *description, double width, Periods *periods);

#endif
