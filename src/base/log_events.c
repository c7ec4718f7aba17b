#include "phason/base/log_events.h"

/* -log_view shows 16 characters of a name. */
static const char *const names[EVENT_COUNT] = {[EVENT_EXPAND] = "SearchExpand",
                                               [EVENT_DEDUPLICATE] = "SearchLookUp",
                                               [EVENT_EXCHANGE] = "ExchangeDeliver",
                                               [EVENT_NUMBER] = "GraphNumber",
                                               [EVENT_COMPONENTS] = "GraphComponents",
                                               [EVENT_CONTRACT] = "MatrixContract",
                                               [EVENT_ORDER_ROWS] = "MatrixOrderRows",
                                               [EVENT_PARTITION] = "MatrixPartition",
                                               [EVENT_PATTERN] = "MatrixPattern",
                                               [EVENT_ASSEMBLE] = "MatrixAssemble",
                                               [EVENT_GHOSTS] = "MatrixGhosts",
                                               [EVENT_AVERAGE] = "SolverAverage",
                                               [EVENT_VARIANCE] = "SolverVariance",
                                               [EVENT_ELIMINATE] = "SolverEliminate",
                                               [EVENT_SAMPLE_EXPAND] = "SampleExpand",
                                               [EVENT_SAMPLE_SELECT] = "SampleSelect",
                                               [EVENT_SAMPLE_ESTIMATE] = "SampleEstimate",
                                               [EVENT_FILE_WRITE] = "Hdf5Write",
                                               [EVENT_FILE_READ] = "Hdf5Read"};

static PetscClassId class_id;
static PetscLogEvent events[EVENT_COUNT];

PetscErrorCode LogEventsRegister(void) {
  PetscFunctionBeginUser;
  if (class_id) PetscFunctionReturn(0);
  PetscCall(PetscClassIdRegister("phason", &class_id));
  for (int k = 0; k < EVENT_COUNT; k++)
    PetscCall(PetscLogEventRegister(names[k], class_id, &events[k]));
  PetscFunctionReturn(0);
}

PetscErrorCode LogEventBegin(LogEvent event) {
  return class_id ? PetscLogEventBegin(events[event], 0, 0, 0, 0) : 0;
}

PetscErrorCode LogEventEnd(LogEvent event) {
  return class_id ? PetscLogEventEnd(events[event], 0, 0, 0, 0) : 0;
}
