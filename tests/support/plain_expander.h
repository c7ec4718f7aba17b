/* The canonical cells' rule, written the obvious way: exact points, every pair of nodes, every
 * star. It is the check on the tuned expander and the benchmark's baseline. */
#ifndef PHASON_TESTS_PLAIN_EXPANDER_H
#define PHASON_TESTS_PLAIN_EXPANDER_H

#include "../../src/tiling/canonical/expander.h"

/* Does what ExpanderExpand does, in another order. Of the expander it uses the geometry, and the
 * tables that read and describe a surface. */
bool PlainExpand(Expander *expander, const uint8_t *surface, size_t size, SurfaceSink sink,
                 void *context);

#endif
