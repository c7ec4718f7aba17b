#include "phason/base/limits.h"

#include <limits.h>
#include <signal.h>
#include <time.h>
#include <unistd.h>

static const int stop_signals[] = {SIGUSR1, SIGTERM};
static volatile sig_atomic_t noted_signal;
static double start = -1;

static double Now(void) {
  struct timespec now = {0};
  (void)clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double LimitsElapsed(void) {
  if (start < 0) start = Now();
  return Now() - start;
}

static void MaskSignals(int how) {
  sigset_t set;
  (void)sigemptyset(&set);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(stop_signals); i++)
    (void)sigaddset(&set, stop_signals[i]);
  (void)pthread_sigmask(how, &set, NULL);
}

void LimitsStart(void) {
  start = Now();
  noted_signal = 0;
  MaskSignals(SIG_BLOCK);
}

static void NoteSignal(int number) { noted_signal = number; }

void LimitsReleaseSignals(bool catching) {
  const struct sigaction action = {.sa_handler = catching ? NoteSignal : SIG_DFL,
                                   .sa_flags = SA_RESTART};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(stop_signals); i++)
    (void)sigaction(stop_signals[i], &action, NULL);
  MaskSignals(SIG_UNBLOCK);
}

void LimitsHoldSignals(bool holding) { MaskSignals(holding ? SIG_BLOCK : SIG_UNBLOCK); }

int LimitsSignal(void) { return noted_signal; }

static bool ReadLine(const char *path, char *line, int size) {
  FILE *file = fopen(path, "re");
  if (!file) return false;
  const bool read = fgets(line, size, file) != NULL;
  (void)fclose(file);
  return read;
}

/* Infinite for what is missing, 0, or a word such as "max". */
static double LimitIn(const char *text) {
  const double number = text ? strtod(text, NULL) : 0;
  return number > 0 ? number : INFINITY;
}

/* A limit may be set on the group or on any above it. */
static double GroupLimit(const char *mount, char *group, const char *file) {
  char path[2 * PATH_MAX], line[64];
  double least = INFINITY;
  for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
    *end = '\0';
    (void)snprintf(path, sizeof path, "%s%s/%s", mount, group, file);
    if (ReadLine(path, line, sizeof line)) least = fmin(least, LimitIn(line));
  }
  return least;
}

static double ControlGroupBytes(void) {
  static const char unified[] = "0::", separate[] = ":memory:";
  FILE *groups = fopen("/proc/self/cgroup", "re");
  char line[PATH_MAX];
  double least = INFINITY;
  while (groups && fgets(line, sizeof line, groups)) {
    char *memory = strstr(line, separate);
    if (memory)
      least = fmin(least, GroupLimit("/sys/fs/cgroup/memory", memory + strlen(separate),
                                     "memory.limit_in_bytes"));
    else if (strncmp(line, unified, strlen(unified)) == 0)
      least = fmin(least, GroupLimit("/sys/fs/cgroup", line + strlen(unified), "memory.max"));
  }
  if (groups) (void)fclose(groups);
  return least;
}

double LimitsNodeBytes(void) {
  const double mebibyte = 1 << 20, left_by_system = 0.95;
  const double node = (double)sysconf(_SC_PHYS_PAGES) * (double)getpagesize() * left_by_system;
  const double job =
      mebibyte * fmin(LimitIn(getenv("SLURM_MEM_PER_NODE")),
                      LimitIn(getenv("SLURM_MEM_PER_CPU")) * LimitIn(getenv("SLURM_CPUS_ON_NODE")));
  return fmin(fmin(node > 0 ? node : INFINITY, job), ControlGroupBytes());
}

PetscErrorCode LimitsRanksOnNode(MPI_Comm comm, int *ranks) {
  MPI_Comm node;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Comm_size(node, ranks));
  PetscCallMPI(MPI_Comm_free(&node));
  PetscFunctionReturn(0);
}

double LimitsOwnBytes(int sharers) {
  char line[256], *next = NULL;
  if (!ReadLine("/proc/self/statm", line, sizeof line)) return 0;
  (void)strtod(line, &next);
  const double resident = strtod(next, &next), shared = strtod(next, NULL);
  return (resident - shared + shared / sharers) * getpagesize();
}
