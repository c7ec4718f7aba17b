/* -components best: chooses the component to search, and keeps a part of a graph from passing for
 * the whole. A graph file records the choice, and the checkpoints of such a run have another rule.
 */
#include <errno.h>
#include <unistd.h>

#include "job.h"
#include "phason/output/choice_results.h"
#include "phason/sample/choose.h"

const Option COMPONENT_OPTIONS[] = {{"-components", "all|best",
                                     "best searches only the one that a short sample finds best",
                                     CHOICE(Job, only_best), .preset = "all",
                                     .refusal = "-components %s will not do. Write all or best."},
                                    {0}};

static PetscErrorCode SetPartial(Job *job, bool partial) {
  PetscFunctionBeginUser;
  job->partial = partial;
  PetscCall(PetscSNPrintf(job->owner.rule, sizeof job->owner.rule, "%s%s",
                          partial ? CHOICE_RULE_PREFIX : "", job->problem.tiling->shape.rule));
  if (job->checkpoints) CheckpointsSetOwner(job->checkpoints, &job->owner);
  PetscFunctionReturn(0);
}

PetscErrorCode JobFindRule(Job *job) {
  CheckpointList list;
  bool partial = false;
  PetscFunctionBeginUser;
  PetscCall(CheckpointFilesList(job->comm, job->folder.path, &list));
  job->begun = false;
  for (int i = 0; i < list.count && !job->begun; i++) {
    DeferredError deferred = {0};
    CheckpointHeader header;
    char path[PATH_MAX];
    Hdf5File *h5;
    CheckpointFilePath(job->folder.path, &list.file[i], path);
    PetscCall(Hdf5Open(job->comm, path, &CHECKPOINT_FORMAT, &deferred, &h5));
    PetscCall(CheckpointHeaderRead(h5, &header));
    PetscCall(Hdf5Close(&h5));
    job->begun = !deferred.code && strcmp(list.file[i].stage, CHOICE_STAGE) != 0;
    partial =
        job->begun && !strncmp(header.owner.rule, CHOICE_RULE_PREFIX, strlen(CHOICE_RULE_PREFIX));
  }
  PetscCall(SetPartial(job, partial));
  PetscFunctionReturn(0);
}

static bool SameField(const Field *one, const Field *other) {
  bool same = true;
  for (int i = 0; i < TILING_MAX_AXES; i++) same &= one->mu[i] == other->mu[i];
  for (int i = 0; i < TILING_MAX_KINDS; i++) same &= one->tile_energy[i] == other->tile_energy[i];
  return same;
}

PetscErrorCode JobCheckChoice(const Job *job) {
  const bool graph_is_partial = job->choice.count > 0;
  PetscFunctionBeginUser;
  PetscCheck(!graph_is_partial || (!strcmp(job->problem.command, "solve") &&
                                   SameField(&job->choice.field, &job->problem.field)),
             job->comm, PETSC_ERR_USER_INPUT,
             "%s holds only the component that is best at one -mu and -cell_energy, and another "
             "may be best at others. Use a graph that was built with -components all.",
             job->graph_path);
  PetscCheck(job->only_best || !(graph_is_partial || job->partial), job->comm, PETSC_ERR_USER_INPUT,
             "%s holds a search of the best component alone. Add -components best to use it, or "
             "search all components in another -out%s.",
             graph_is_partial ? job->graph_path : job->folder.path,
             job->other_graph ? ", without -graph" : "");
  PetscCheck(!job->other_graph || !job->begun || job->partial == graph_is_partial, job->comm,
             PETSC_ERR_USER_INPUT,
             "%s was begun with %s, and %s was not. Drop -graph, or choose another -out.",
             job->folder.path, job->partial ? "the best component alone" : "all components",
             job->graph_path);
  PetscFunctionReturn(0);
}

/* Leaves no choice if the folder has none, or a damaged one. */
static PetscErrorCode ReadChoice(Job *job, bool *found) {
  DeferredError deferred = {0};
  char path[PATH_MAX];
  PetscFunctionBeginUser;
  PetscCall(RunFolderFile(&job->folder, RUN_CHOICE_FILE, path, found));
  if (*found) PetscCall(ChoiceFileRead(job->comm, path, &deferred, &job->choice, &job->starts));
  if (!deferred.code) PetscFunctionReturn(0);
  if (deferred.code != PETSC_ERR_FILE_READ) PetscCall(DeferredErrorRaise(job->comm, &deferred));
  PetscCall(ProgressPrint(job->comm, "%s is damaged", path));
  PetscCall(CheckpointsSetAside(job->checkpoints, path));
  *found = false;
  job->choice.count = 0;
  job->starts.bytes = 0;
  PetscFunctionReturn(0);
}

static PetscErrorCode SaveChoice(Job *job) {
  char path[PATH_MAX];
  PetscFunctionBeginUser;
  PetscCall(RunFolderFile(&job->folder, RUN_CHOICE_FILE, path, NULL));
  PetscCall(CheckpointsConfirmFolder(job->checkpoints));
  PetscCall(ChoiceFileSave(job->comm, path, &job->choice, &job->starts));
  CheckpointsSetGraph(job->checkpoints, 0, 0, true);
  PetscFunctionReturn(0);
}

/* For a job that has, or has begun, a search of all components. */
static PetscErrorCode KeepWhole(Job *job) {
  char path[PATH_MAX];
  bool found;
  PetscFunctionBeginUser;
  PetscCall(ReadChoice(job, &found));
  if (found && job->choice.verdict == CHOICE_BEST) {
    job->choice.count = 0;
    PetscCall(RunFolderFile(&job->folder, RUN_CHOICE_FILE, path, NULL));
    if (job->rank == 0 && !job->other_graph) (void)unlink(path);
  }
  if (job->only_best && !job->choice.count)
    PetscCall(ProgressPrint(job->comm, "the search was begun with all components, so all are "
                                       "solved in spite of -components best"));
  PetscCall(SetPartial(job, false));
  PetscFunctionReturn(0);
}

PetscErrorCode JobAdoptGraph(Job *job) {
  PetscFunctionBeginUser;
  PetscCall(JobCheckChoice(job));
  PetscCall(CheckpointsRemove(job->checkpoints, CHOICE_STAGE));
  PetscCall(job->choice.count ? SetPartial(job, true) : KeepWhole(job));
  PetscFunctionReturn(0);
}

PetscErrorCode JobChoose(Job *job) {
  bool found;
  PetscFunctionBeginUser;
  job->choice.count = 0;
  PetscCall(JobFindRule(job)); /* another job may have held the folder until a moment ago */
  PetscCall(JobCheckChoice(job));
  if (!job->only_best || (job->begun && !job->partial)) {
    PetscCall(CheckpointsRemove(job->checkpoints, CHOICE_STAGE));
    PetscCall(KeepWhole(job));
    PetscFunctionReturn(0);
  }
  PetscCall(ReadChoice(job, &found));
  if (!found) {
    /* A checkpoint of the sample would displace those of a search that has lost its choice. */
    PetscCall(StageBegin(job->comm, CHOICE_STAGE));
    PetscCall(ComponentChoose(job->comm, job->problem.tiling, &job->problem.field,
                              job->begun ? NULL : job->checkpoints, &job->choice, &job->starts));
    PetscCall(SaveChoice(job));
    PetscCall(StageEnd(job->comm));
  }
  const bool partial = job->choice.verdict == CHOICE_BEST;
  PetscCall(CheckpointsRemove(job->checkpoints, job->partial && !partial ? NULL : CHOICE_STAGE));
  PetscCall(SetPartial(job, partial));
  PetscCall(ProgressPrint(job->comm, "%s", ChoiceSentence(&job->choice)));
  PetscFunctionReturn(0);
}

PetscErrorCode JobRefuteChoice(Job *job, double free_energy_density) {
  const ComponentEstimate *list = job->choice.components;
  DeferredError deferred = {0};
  PetscFunctionBeginUser;
  PetscCall(ProgressPrint(job->comm,
                          "the chosen component's exact free energy density is %.10g, where the "
                          "sample gave %.6g +- %.2g, and %.6g +- %.2g for the next",
                          free_energy_density, list[0].free_energy_density, list[0].error,
                          list[1].free_energy_density, list[1].error));
  PetscCheck(!job->other_graph, job->comm, PETSC_ERR_NOT_CONVERGED,
             "The component in %s may not be the best. Solve again without -graph, and with "
             "-components all in another -out.",
             job->graph_path);
  job->choice.verdict = CHOICE_REFUTED;
  job->starts.bytes = 0;
  PetscCall(SaveChoice(job));
  PetscCall(CheckpointsRemove(job->checkpoints, NULL));
  if (job->rank == 0 && unlink(job->graph_path) != 0)
    DeferError(&deferred, PETSC_ERR_FILE_WRITE, "Cannot remove %s: %s. Move it away by hand.",
               job->graph_path, strerror(errno));
  PetscCall(DeferredErrorRaise(job->comm, &deferred));
  PetscCall(ComponentsDestroy(&job->components));
  PetscCall(GraphDestroy(&job->graph));
  PetscCall(SetPartial(job, false));
  PetscCall(JobGetGraph(job));
  PetscFunctionReturn(0);
}
