/* Removes the tables and plots that only an earlier report had. Every page names its files, and
 * escapes all other text, so nothing else is taken for one. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "page.h"

static void Remove(const Page *page, const char *name, const char *suffix) {
  char path[PATH_MAX];
  (void)snprintf(path, sizeof path, "%s/%s%s", page->folder, name, suffix);
  if (unlink(path) && errno != ENOENT)
    DeferError(page->deferred, PETSC_ERR_FILE_WRITE, "Cannot remove %s, of an earlier report: %s.",
               path, strerror(errno));
}

void PageRemoveOldFiles(const Page *page, const char *old, const char *current) {
  static const char mark[] = "<small>";
  for (const char *at = strstr(old, mark); at; at = strstr(at, mark)) {
    at += strlen(mark);
    const bool figure = *at == '(';
    const size_t length = strspn(at + figure, "abcdefghijklmnopqrstuvwxyz0123456789_");
    if (!length || length >= PAGE_NAME_SIZE || strncmp(at + figure + length, ".csv", 4) != 0)
      continue;
    const Text name = TextFormat("%.*s", (int)length, at + figure);
    if (strstr(current, TextFormat("%s%s%s.csv", mark, figure ? "(" : "", name.text).text))
      continue;
    Remove(page, name.text, ".csv");
    if (figure) Remove(page, name.text, ".svg");
    /* Pictures of tiles have no script. */
    if (figure && !strstr(name.text, "_cells") && !strstr(name.text, "_layers"))
      Remove(page, name.text, ".gp");
  }
}
