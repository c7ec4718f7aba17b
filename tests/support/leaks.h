/* An error from inside a solver leaves that solver's objects behind, since a run then ends. A test
 * that goes on puts the call between these two, which hide its allocations from the sanitizer. */
#ifndef PHASON_SUPPORT_LEAKS_H
#define PHASON_SUPPORT_LEAKS_H

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/lsan_interface.h>
#define LEAKS_IGNORE() __lsan_disable()
#define LEAKS_CHECK() __lsan_enable()
#else
#define LEAKS_IGNORE() ((void)0)
#define LEAKS_CHECK() ((void)0)
#endif

#endif
