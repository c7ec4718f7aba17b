#include "phason/base/folder_lock.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "phason/base/failure.h"
#include "phason/base/limits.h"
#include "phason/base/progress.h"
#include "phason/base/shared_paths.h"

#define LOCK_FILE ".lock"

/* In seconds. The ranks of a launcher that was killed outlive it for a moment. A time stamp is
 * trusted only when it is older than any clock could be wrong. */
enum { BEAT = 1, DYING = 4, SILENCE = 20, LONG_AGO = 600, LOOKS_PER_SECOND = 10 };

enum { PROCESS_NAME_SIZE = 128 };

struct FolderLock {
  char path[PATH_MAX];
  int descriptor;
  pthread_t heart;
  sem_t released;
};

/* The file has three lines: the holder for people, the space of its process id, and the process. */
typedef struct {
  bool exists;
  struct timespec touched;
  char holder[LOCK_HOLDER_SIZE], space[PROCESS_NAME_SIZE], process[PROCESS_NAME_SIZE];
} LockRecord;

static void ReadLine(FILE *file, char *line, int size) {
  if (!file || !fgets(line, size, file)) line[0] = '\0';
  line[strcspn(line, "\n")] = '\0';
}

static void ReadFirstLine(const char *path, char *line, int size) {
  FILE *file = fopen(path, "re");
  ReadLine(file, line, size);
  if (file) (void)fclose(file);
}

/* Process ids mean the same only in one boot of one machine, and one container. Empty if unknown.
 */
static void NameProcessSpace(char name[PROCESS_NAME_SIZE]) {
  char boot[64];
  struct stat space;
  ReadFirstLine("/proc/sys/kernel/random/boot_id", boot, sizeof boot);
  name[0] = '\0';
  if (boot[0] && stat("/proc/self/ns/pid", &space) == 0)
    (void)snprintf(name, PROCESS_NAME_SIZE, "%s %llu", boot, (unsigned long long)space.st_ino);
}

/* The id and the start time, as ids are used again. Empty if the process has ended. */
static void NameProcess(long id, char name[PROCESS_NAME_SIZE]) {
  enum { STATE_FIELD = 3, START_FIELD = 22 };
  char path[64], line[1024];
  (void)snprintf(path, sizeof path, "/proc/%ld/stat", id);
  ReadFirstLine(path, line, sizeof line);
  const char *field = strrchr(line, ')');
  name[0] = '\0';
  if (!field || !field[1] || field[2] == 'Z') return;
  for (int i = STATE_FIELD; field && i <= START_FIELD; i++) field = strchr(field + 1, ' ');
  if (field) (void)snprintf(name, PROCESS_NAME_SIZE, "%ld %llu", id, strtoull(field, NULL, 10));
}

/* Opening the file anew makes a network file system fetch its time stamp. */
static LockRecord ReadRecord(const char *path) {
  FILE *file = fopen(path, "re");
  struct stat status;
  LockRecord record = {.exists = file ? fstat(fileno(file), &status) == 0 : !stat(path, &status)};
  if (record.exists) record.touched = status.st_mtim;
  ReadLine(file, record.holder, sizeof record.holder);
  ReadLine(file, record.space, sizeof record.space);
  ReadLine(file, record.process, sizeof record.process);
  if (file) (void)fclose(file);
  return record;
}

static bool HolderIsGone(const LockRecord *record, int seconds_of_silence) {
  char space[PROCESS_NAME_SIZE], process[PROCESS_NAME_SIZE];
  if (!record->exists || time(NULL) - record->touched.tv_sec > seconds_of_silence) return true;
  NameProcessSpace(space);
  NameProcess(strtol(record->process, NULL, 10), process);
  return space[0] && record->process[0] && strcmp(space, record->space) == 0 &&
         strcmp(process, record->process) != 0;
}

/* False if the holder lives, or a signal ends the wait. */
static bool WaitForHolderToGo(const char *path, LockRecord *record) {
  const LockRecord first = ReadRecord(path);
  for (int look = 0; look < SILENCE * LOOKS_PER_SECOND; look++) {
    *record = ReadRecord(path);
    if (HolderIsGone(record, LONG_AGO)) return true;
    const bool beats = record->touched.tv_sec != first.touched.tv_sec;
    if (LimitsSignal() || (beats && look >= DYING * LOOKS_PER_SECOND)) return false;
    if (!beats && look == 2 * BEAT * LOOKS_PER_SECOND)
      (void)ProgressPrint(PETSC_COMM_SELF,
                          "waiting up to %d s for %s, whose holder (%s) seems to have died",
                          SILENCE, path, record->holder);
    (void)nanosleep(&(struct timespec){.tv_nsec = 1000000000 / LOOKS_PER_SECOND}, NULL);
  }
  return true;
}

static bool WriteRecord(int descriptor) {
  char space[PROCESS_NAME_SIZE], process[PROCESS_NAME_SIZE];
  const char *job = getenv("SLURM_JOB_ID");
  NameProcessSpace(space);
  NameProcess(getpid(), process);
  return dprintf(descriptor, "process %ld on %s%s%.32s\n%s\n%s\n", (long)getpid(),
                 NodeNameHere().text, job ? ", SLURM job " : "", job ? job : "", space,
                 process) > 0 &&
         (fsync(descriptor) == 0 || errno == EINVAL);
}

/* A thread, because one call to MPI or HDF5 can take minutes. It makes none itself. */
static void *Beat(void *context) {
  FolderLock *lock = context;
  struct timespec next = {0};
  do {
    (void)futimens(lock->descriptor, NULL);
    (void)clock_gettime(CLOCK_REALTIME, &next);
    next.tv_sec += BEAT;
  } while (sem_timedwait(&lock->released, &next) != 0);
  return NULL;
}

/* If two jobs remove one dead lock, one may remove the other's new one. FolderLockIsKept then tells
 * that job, before it has written anything. */
static bool CreateFile(FolderLock *lock, const char *folder, DeferredError *deferred) {
  for (;;) {
    lock->descriptor = open(lock->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (lock->descriptor >= 0 || errno != EEXIST) return lock->descriptor >= 0;
    LockRecord record;
    const bool is_free = WaitForHolderToGo(lock->path, &record);
    if (!is_free && LimitsSignal())
      return DEFER_FAILURE(deferred, PHASON_STOPPED,
                           "Stopped by a signal while waiting for %s. The same command goes on.",
                           lock->path);
    if (!is_free)
      return DEFER_FAILURE(deferred, PETSC_ERR_USER_INPUT,
                           "%s is in use by another run (%s). Let that one end, or choose another "
                           "-out.",
                           folder, record.holder);
    if (unlink(lock->path) != 0 && errno != ENOENT) return false;
  }
}

FolderLock *FolderLockTake(const char *folder, DeferredError *deferred) {
  FolderLock *lock = calloc(1, sizeof *lock);
  if (lock) (void)snprintf(lock->path, sizeof lock->path, "%s/" LOCK_FILE, folder);
  const bool created = lock && CreateFile(lock, folder, deferred);
  if (created && WriteRecord(lock->descriptor) && sem_init(&lock->released, 0, 0) == 0) {
    errno = pthread_create(&lock->heart, NULL, Beat, lock);
    if (!errno) return lock;
  }
  DeferError(deferred, PETSC_ERR_FILE_WRITE,
             "Cannot write %s/" LOCK_FILE ": %s. Check the folder and its free space, then run "
             "the same command again.",
             folder, strerror(errno));
  if (created) {
    (void)close(lock->descriptor);
    (void)unlink(lock->path);
  }
  free(lock);
  return NULL;
}

bool FolderLockIsKept(const FolderLock *lock, DeferredError *deferred) {
  struct stat named, own;
  if (stat(lock->path, &named) == 0 && fstat(lock->descriptor, &own) == 0 &&
      named.st_ino == own.st_ino)
    return true;
  return DEFER_FAILURE(deferred, PETSC_ERR_FILE_WRITE,
                       "%s has been removed or taken over by another run, so this one ends and "
                       "writes nothing more there.",
                       lock->path);
}

void FolderLockRelease(FolderLock *lock) {
  if (!lock) return;
  (void)sem_post(&lock->released);
  (void)pthread_join(lock->heart, NULL);
  (void)sem_destroy(&lock->released);
  const bool kept = FolderLockIsKept(lock, &(DeferredError){0});
  (void)close(lock->descriptor);
  if (kept) (void)unlink(lock->path);
  free(lock);
}

bool FolderLockIsHeld(const char *folder, char holder[LOCK_HOLDER_SIZE]) {
  char path[PATH_MAX];
  (void)snprintf(path, sizeof path, "%s/" LOCK_FILE, folder);
  const LockRecord record = ReadRecord(path);
  memcpy(holder, record.holder, LOCK_HOLDER_SIZE);
  return !HolderIsGone(&record, SILENCE);
}
