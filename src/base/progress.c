#include "phason/base/progress.h"

#include <stdarg.h>

#include "mpi_timing.h"

#include "phason/base/utf8.h"

/* Half of the longest silence allowed, since callers ask only between pieces of work. */
static const double seconds_between_lines = 5;
static const double seconds_between_samples = 0.05;

enum { MAX_STAGES = 256, LINE_SIZE = 3 * PATH_MAX };

static StageRecord ended[MAX_STAGES];
static int ended_count;

static struct {
  const char *name;
  double start;
  int64_t start_bytes, earlier_peak, sampled_peak;
  int64_t bytes_sent, messages_sent, rounds;
  MpiTiming earlier_mpi;
} stage;

static double last_line = -1, last_sample;

static int64_t ReadStatusBytes(const char *key) {
  FILE *status = fopen("/proc/self/status", "r");
  if (!status) return 0;
  char line[LINE_SIZE];
  int64_t kibibytes = 0;
  while (!kibibytes && fgets(line, sizeof line, status))
    if (strncmp(line, key, strlen(key)) == 0) kibibytes = strtoll(line + strlen(key), NULL, 10);
  (void)fclose(status);
  return kibibytes * 1024;
}

int64_t ProgressResidentBytes(void) { return ReadStatusBytes("VmRSS:"); }

static void SampleMemory(void) {
  const int64_t resident = ProgressResidentBytes();
  stage.sampled_peak = PetscMax(stage.sampled_peak, resident);
  last_sample = MPI_Wtime();
}

/* The kernel's high-water mark is exact for a stage that raises it, and samples serve for the
 * others. Resetting the mark would falsify what `time` and the scheduler report for the job. */
static int64_t StagePeakBytes(void) {
  SampleMemory();
  const int64_t peak = ReadStatusBytes("VmHWM:");
  return peak > stage.earlier_peak ? peak : stage.sampled_peak;
}

/* Adds or subtracts all that PETSc has sent. One built without logging does not count it. */
static void CountPetscTraffic(int sign) {
#if defined(PETSC_USE_LOG)
  stage.bytes_sent += sign * (int64_t)(petsc_isend_len + petsc_send_len);
  stage.messages_sent += sign * (int64_t)(petsc_isend_ct + petsc_send_ct);
#else
  (void)sign;
#endif
}

PetscErrorCode StageBegin(MPI_Comm comm, const char *name) {
  PetscLogStage log_stage = -1;

  PetscFunctionBeginUser;
  PetscCheck(!stage.name, comm, PETSC_ERR_ORDER, "Stage %s began inside stage %s.", name,
             stage.name);
  PetscCall(PetscLogStageGetId(name, &log_stage));
  if (log_stage < 0) PetscCall(PetscLogStageRegister(name, &log_stage));
  PetscCallMPI(MPI_Barrier(comm));
  PetscCall(PetscLogStagePush(log_stage));
  stage.name = name;
  stage.earlier_peak = ReadStatusBytes("VmHWM:");
  stage.sampled_peak = stage.bytes_sent = stage.messages_sent = stage.rounds = 0;
  SampleMemory();
  stage.start_bytes = stage.sampled_peak;
  CountPetscTraffic(-1);
  stage.earlier_mpi = MpiTimingSoFar();
  stage.start = MPI_Wtime();
  PetscFunctionReturn(0);
}

static PetscErrorCode GatherStage(MPI_Comm comm, StageRecord *record) {
  const MpiTiming mpi = MpiTimingSoFar();
  const double seconds = MPI_Wtime() - stage.start;
  double busy = PetscMax(seconds - (mpi.seconds - stage.earlier_mpi.seconds), 0);
  double longest[] = {seconds, busy};
  int64_t most[] = {stage.rounds, mpi.collectives - stage.earlier_mpi.collectives};
  int64_t sums[] = {stage.start_bytes, StagePeakBytes(), stage.bytes_sent, stage.messages_sent};
  int ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &busy, 1, MPI_DOUBLE, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, longest, 2, MPI_DOUBLE, MPI_MAX, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, most, 2, MPI_INT64_T, MPI_MAX, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 4, MPI_INT64_T, MPI_SUM, comm));
  *record = (StageRecord){.name = stage.name,
                          .seconds = longest[0],
                          .busy_seconds = busy / ranks,
                          .imbalance = busy > 0 ? longest[1] * ranks / busy : 1,
                          .start_bytes = sums[0],
                          .peak_bytes = sums[1],
                          .bytes_sent = sums[2],
                          .messages_sent = sums[3],
                          .rounds = most[0],
                          .collectives = most[1]};
  PetscFunctionReturn(0);
}

PetscErrorCode StageEnd(MPI_Comm comm) {
  PetscFunctionBeginUser;
  PetscCheck(stage.name, comm, PETSC_ERR_ORDER, "A stage ended that had not begun.");
  PetscCheck(ended_count < MAX_STAGES, comm, PETSC_ERR_SUP, "A run has at most %d stages.",
             MAX_STAGES);
  CountPetscTraffic(1);
  PetscCall(GatherStage(comm, &ended[ended_count]));
  PetscCall(PetscLogStagePop());
  ended_count++;
  stage.name = NULL;
  PetscFunctionReturn(0);
}

void StageRecords(const StageRecord **records, int *count) {
  *records = ended;
  *count = ended_count;
}

void StageCountMessage(size_t bytes) {
  stage.bytes_sent += (int64_t)bytes;
  stage.messages_sent++;
}

void StageCountRound(void) { stage.rounds++; }

PetscBool ProgressDue(void) {
  const double now = MPI_Wtime();
  if (last_line < 0) last_line = stage.name ? stage.start : now;
  if (stage.name && now - last_sample >= seconds_between_samples) SampleMemory();
  return now - last_line >= seconds_between_lines ? PETSC_TRUE : PETSC_FALSE;
}

PetscErrorCode ProgressPrint(MPI_Comm comm, const char *format, ...) {
  char line[LINE_SIZE];
  va_list arguments;
  int rank;

  PetscFunctionBeginUser;
  last_line = MPI_Wtime();
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank != 0) PetscFunctionReturn(0);
  va_start(arguments, format);
  Utf8FormatList(line, sizeof line, format, arguments);
  va_end(arguments);
  const size_t length = strlen(line);
  /* A log that cannot be written is no reason to lose the run. */
  (void)fprintf(stderr, "%s%s", line, length && line[length - 1] == '\n' ? "" : "\n");
  PetscFunctionReturn(0);
}

static ProgressText Abbreviate(double value, const char *gap, const char *unit) {
  static const char *const prefixes[] = {"", "k", "M", "G", "T", "P"};
  ProgressText result;
  int power = 0;
  for (; value >= 999.5 && power < 5; power++) value /= 1000;
  const int decimals = power > 0 && value < 99.95;
  (void)snprintf(result.text, sizeof result.text, "%.*f%s%s%s", decimals, value, gap,
                 prefixes[power], unit);
  return result;
}

ProgressText ProgressCount(double count) { return Abbreviate(count, "", ""); }

ProgressText ProgressBytes(double bytes) { return Abbreviate(bytes, " ", "B"); }
