/* The hot parts of a run, as events in PETSc's -log_view. */
#ifndef PHASON_BASE_LOG_EVENTS_H
#define PHASON_BASE_LOG_EVENTS_H

#include <petscsys.h>

typedef enum {
  EVENT_EXPAND,
  EVENT_DEDUPLICATE,
  EVENT_EXCHANGE,
  EVENT_NUMBER,
  EVENT_COMPONENTS,
  EVENT_CONTRACT,
  EVENT_ORDER_ROWS,
  EVENT_PARTITION,
  EVENT_PATTERN,
  EVENT_ASSEMBLE,
  EVENT_GHOSTS,
  EVENT_AVERAGE,
  EVENT_VARIANCE,
  EVENT_ELIMINATE,
  EVENT_SAMPLE_EXPAND,
  EVENT_SAMPLE_SELECT,
  EVENT_SAMPLE_ESTIMATE,
  EVENT_FILE_WRITE,
  EVENT_FILE_READ,
  EVENT_COUNT
} LogEvent;

/* PETSc needs all ranks to register the same events in the same order, so the first call on a rank
 * registers them all. Call it on every rank before any event can begin. */
PetscErrorCode LogEventsRegister(void);

/* Not collective. They do nothing until the events are registered. */
PetscErrorCode LogEventBegin(LogEvent event);
PetscErrorCode LogEventEnd(LogEvent event);

/* PetscCall, with the call logged as an event. The event ends even if the call fails. */
#define LOGGED_CALL(event, call)                                                                   \
  do {                                                                                             \
    PetscCall(LogEventBegin(event));                                                               \
    const PetscErrorCode logged_code_ = (call);                                                    \
    PetscCall(LogEventEnd(event));                                                                 \
    PetscCall(logged_code_);                                                                       \
  } while (0)

#endif
