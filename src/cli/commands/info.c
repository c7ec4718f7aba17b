/* phason info: says what a run's folder holds and how far it got, and verifies its files. */
#include <inttypes.h>

#include "commands.h"
#include "phason/base/checkpoint_files.h"
#include "phason/base/folder_lock.h"
#include "phason/graph/graph_file.h"
#include "phason/output/choice_results.h"
#include "phason/output/run_summary.h"

enum { LINE_SIZE = 512 };

typedef struct {
  Job job;
  RunSummary summary;
  GraphFileFacts graph; /* 0 unless it is sound */
  int unsound;
  char first_unsound[PATH_MAX];
  bool resumable;
} Info;

static PetscErrorCode PrintFile(Info *info, const char *path, const char *content,
                                const DeferredError *deferred) {
  PetscFunctionBeginUser;
  if (deferred->code && !info->unsound++)
    PetscCall(PetscStrncpy(info->first_unsound, path, sizeof info->first_unsound));
  PetscCall(PetscPrintf(info->job.comm, "  %-32s %-4s %s\n", strrchr(path, '/') + 1,
                        deferred->code ? "BAD" : "ok",
                        deferred->code ? deferred->message : content));
  PetscFunctionReturn(0);
}

/* A job at work removes its old checkpoints, perhaps while they are being read. */
static PetscErrorCode CheckCheckpoint(Info *info, const CheckpointFile *file) {
  char path[PATH_MAX], content[LINE_SIZE], name[PATH_MAX];
  CheckpointHeader header;
  DeferredError deferred = {0};
  Hdf5File *h5;
  bool exists;
  PetscFunctionBeginUser;
  CheckpointFilePath(info->job.folder.path, file, name);
  PetscCall(Hdf5Open(info->job.comm, name, &CHECKPOINT_FORMAT, &deferred, &h5));
  PetscCall(CheckpointHeaderRead(h5, &header));
  PetscCall(Hdf5Verify(h5));
  PetscCall(Hdf5Close(&h5));
  PetscCall(RunFolderFile(&info->job.folder, strrchr(name, '/') + 1, path, &exists));
  if (!exists) PetscFunctionReturn(0);
  if (info->summary.name[0] && strcmp(header.owner.problem, info->summary.name) != 0)
    DeferError(&deferred, PETSC_ERR_USER_INPUT, "It belongs to another problem, %s.",
               header.owner.problem);
  const bool needs_graph = header.graph_checksum[0] || header.graph_checksum[1];
  (void)snprintf(content, sizeof content, "%s%s", info->graph.partial ? CHOICE_RULE_PREFIX : "",
                 info->graph.rule);
  if (info->graph.visited && (strcmp(header.owner.rule, content) != 0 ||
                              (needs_graph && memcmp(header.graph_checksum, info->graph.checksum,
                                                     sizeof header.graph_checksum) != 0)))
    DeferError(&deferred, PETSC_ERR_USER_INPUT, "It belongs to another graph.");
  (void)snprintf(content, sizeof content, "%s  %s  rule %s", header.progress,
                 ProgressBytes(file->bytes).text, header.owner.rule);
  info->resumable |= !deferred.code && !file->segment;
  PetscCall(PrintFile(info, path, content, &deferred));
  PetscFunctionReturn(0);
}

/* Those of the stage that `file` is a checkpoint of. */
static PetscErrorCode CheckSegments(Info *info, CheckpointFile file) {
  PetscFunctionBeginUser;
  file.segment = true;
  for (file.number = 1;; file.number++) {
    bool exists = CheckpointFileMeasure(info->job.folder.path, &file);
    PetscCallMPI(MPI_Bcast(&exists, 1, MPI_C_BOOL, 0, info->job.comm));
    if (!exists) PetscFunctionReturn(0);
    PetscCall(CheckCheckpoint(info, &file));
  }
}

static PetscErrorCode CheckGraph(Info *info) {
  char path[PATH_MAX], content[LINE_SIZE];
  DeferredError deferred = {0};
  GraphFileFacts facts;
  bool exists;
  PetscFunctionBeginUser;
  PetscCall(RunFolderFile(&info->job.folder, RUN_GRAPH_FILE, path, &exists));
  if (!exists) PetscFunctionReturn(0);
  PetscCall(GraphFileVerify(info->job.comm, path, &deferred, &facts));
  if (info->summary.base[0] && strcmp(facts.base, info->summary.base) != 0)
    DeferError(&deferred, PETSC_ERR_USER_INPUT, "It belongs to another %s, %s.",
               TilingWordForBase(facts.base), facts.base);
  (void)snprintf(content, sizeof content,
                 "%" PRId64 " surfaces  %" PRId64 " edges  rule %s  checksum %016" PRIx64
                 "%016" PRIx64 "%s",
                 facts.visited, facts.edges, facts.rule, facts.checksum[0], facts.checksum[1],
                 facts.partial ? "  the best component only" : "");
  if (!deferred.code) info->graph = facts;
  info->resumable |= !deferred.code;
  PetscCall(PrintFile(info, path, content, &deferred));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckChoice(Info *info) {
  char path[PATH_MAX];
  DeferredError deferred = {0};
  ComponentChoice *choice = &info->job.choice;
  bool exists;
  PetscFunctionBeginUser;
  PetscCall(RunFolderFile(&info->job.folder, RUN_CHOICE_FILE, path, &exists));
  if (!exists) PetscFunctionReturn(0);
  PetscCall(ChoiceFileRead(info->job.comm, path, &deferred, choice, &info->job.starts));
  info->resumable |= !deferred.code;
  PetscCall(PrintFile(info, path, deferred.code ? "" : ChoiceSentence(choice), &deferred));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckSmallFile(Info *info, const char *name, RunFileReader read,
                                     bool *sound) {
  char path[PATH_MAX], content[RUN_SUMMARY_SIZE] = "";
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  PetscCall(RunFolderFile(&info->job.folder, name, path, sound));
  if (!*sound) PetscFunctionReturn(0);
  if (info->job.rank == 0) (void)read(info->job.folder.path, &info->summary, content, &deferred);
  PetscCallMPI(MPI_Bcast(&info->summary, sizeof info->summary, MPI_BYTE, 0, info->job.comm));
  PetscCall(DeferredErrorShare(info->job.comm, &deferred));
  PetscCall(PrintFile(info, path, content, &deferred));
  *sound = !deferred.code;
  PetscFunctionReturn(0);
}

static PetscErrorCode Inspect(void *state) {
  Info *info = state;
  Job *job = &info->job;
  const char *path = job->operand_count ? job->operands[0] : job->out;
  char record[PATH_MAX], holder[LOCK_HOLDER_SIZE];
  CheckpointList list;
  bool exists, has_results, sound;
  PetscFunctionBeginUser;
  PetscCheck(path && path[0] && strlen(path) < RUN_FOLDER_SIZE, job->comm, PETSC_ERR_USER_INPUT,
             "info needs a run's folder, as in phason info runs/solve_5-3.");
  if (job->operand_count && job->out)
    PetscCall(ProgressPrint(job->comm, "warning: info ignores -out, since it was given a folder"));
  job->folder.comm = job->comm;
  PetscCall(PetscStrncpy(job->folder.path, path, sizeof job->folder.path));
  PetscCall(RunFolderFile(&job->folder, RUN_PROBLEM_FILE, record, &exists));
  PetscCheck(exists, job->comm, PETSC_ERR_USER_INPUT,
             "%s is not a run's folder: it has no " RUN_PROBLEM_FILE ".", path);

  PetscCall(PetscPrintf(job->comm, "%s\n", path));
  PetscCall(CheckSmallFile(info, RUN_PROBLEM_FILE, RunSummaryOfProblem, &sound));
  PetscCall(CheckChoice(info));
  PetscCall(CheckGraph(info));
  PetscCall(CheckpointFilesList(job->comm, path, &list));
  for (int i = 0; i < list.count; i++) {
    if (i == 0 || strcmp(list.file[i].stage, list.file[i - 1].stage) != 0)
      PetscCall(CheckSegments(info, list.file[i]));
    PetscCall(CheckCheckpoint(info, &list.file[i]));
  }
  PetscCall(CheckSmallFile(info, RUN_RESULTS_JSON_FILE, RunSummaryOfResults, &has_results));
  PetscCall(CheckSmallFile(info, RUN_RESULTS_HDF5_FILE, RunSummaryOfHdf5, &sound));

  const char *progress = has_results && info->summary.finished ? "finished"
                         : info->resumable ? "not finished; the same command goes on from here"
                                           : "not finished, and no work is saved";
  if (job->rank == 0 && FolderLockIsHeld(path, holder))
    PetscCall(PetscPrintf(job->comm, "State: running, as %s\n", holder));
  else
    PetscCall(PetscPrintf(job->comm, "State: %s\n", progress));
  PetscCheck(!info->unsound, job->comm, PETSC_ERR_FILE_READ, "%s is damaged or does not belong%s.",
             info->first_unsound,
             info->unsound > 1 ? ", and so are others that the list marks" : "");
  PetscFunctionReturn(0);
}

const Command INFO_COMMAND = {
    "info",         "DIR: say how far a run has got, and verify its files",
    COMMON_OPTIONS, sizeof(Info),
    Inspect,        .most_operands = 1};
