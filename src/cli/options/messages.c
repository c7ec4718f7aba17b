#include "messages.h"

#include <ctype.h>
#include <string.h>

static bool Names(const char *message, const char *name) {
  for (const char *at = strcasestr(message, name); at; at = strcasestr(at + 1, name)) {
    const char after = at[strlen(name)];
    if ((at == message || at[-1] == ' ') && !isalnum((unsigned char)after) && after != '_')
      return true;
  }
  return false;
}

PetscErrorCode AddPlacesToError(MPI_Comm comm, int line, const char *function, const char *file,
                                PetscErrorCode code, PetscErrorType type, const char *message,
                                void *settings) {
  const Settings *given = settings;
  char text[DEFERRED_ERROR_MESSAGE_SIZE];
  (void)snprintf(text, sizeof text, "%s", message ? message : "");
  for (int i = 0; message && code == PETSC_ERR_USER_INPUT && i < given->count; i++) {
    const Setting *setting = &given->list[i];
    const size_t used = strlen(text);
    if (!setting->place[0] || strstr(message, setting->place) || !Names(message, setting->name))
      continue;
    (void)snprintf(text + used, sizeof text - used, " See %s%s.", setting->name, setting->place);
  }
  if (PetscPopErrorHandler()) return code;
  code = PetscError(comm, line, function, file, code, type, "%s", text);
  (void)PetscPushErrorHandler(AddPlacesToError, settings);
  return code;
}
