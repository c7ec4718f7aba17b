/* phason plan: estimates what solve would need on a base, and prints the line that submits it. */
#include <unistd.h>

#include "commands.h"
#include "phason/output/choice_results.h"
#include "phason/output/plan_report.h"
#include "phason/sample/choose.h"

typedef struct {
  Job job;
  Node node;
  int64_t expansions;
} PlanJob;

static const Option OPTIONS[] = {
    {.group = PROBLEM_OPTIONS},
    {.group = COMPONENT_OPTIONS},
    {"-disk_speed", "SIZE", "what the shared disk reads or writes in a second",
     BYTES(PlanJob, node.disk_speed), .preset = "2G"},
    {"-memory_limit", "SIZE", "of a node", BYTES(PlanJob, node.memory_bytes), .preset = "256G"},
    {"-cores_per_node", "N", "of a node, whose -memory_limit is 256G unless given",
     WHOLE(PlanJob, node.cores), .preset = "64", .least = 1, .most = 4096},
    {"-expansions", "N", "the surfaces to survey; up to 2e6 by default", WHOLE(PlanJob, expansions),
     .least = 1000, .most = 1e9},
    {0}};

static bool HoldsJobs(const char *parent, const char *below, char jobs[PATH_MAX]) {
  char script[PATH_MAX];
  return snprintf(jobs, PATH_MAX, "%s/%s", parent, below) < PATH_MAX &&
         snprintf(script, sizeof script, "%s/exact.sbatch", jobs) < PATH_MAX &&
         access(script, R_OK) == 0;
}

/* Looks from the program's folder upwards, as in an installation or from build/ or build/debug/. */
static void FindJobs(char jobs[PATH_MAX]) {
  char parent[PATH_MAX];
  if (!realpath("/proc/self/exe", parent)) parent[0] = '\0';
  for (int level = 0; level < 3 && strrchr(parent, '/'); level++) {
    *strrchr(parent, '/') = '\0';
    if (HoldsJobs(parent, "share/phason/jobs", jobs) || HoldsJobs(parent, "jobs", jobs)) return;
  }
  (void)snprintf(jobs, PATH_MAX, "jobs");
}

static PetscErrorCode MakePlan(void *state) {
  PlanJob *run = state;
  Job *job = &run->job;
  const Problem *problem = &job->problem;
  char jobs[PATH_MAX];
  Census census;
  PetscFunctionBeginUser;
  PetscCall(JobReadProblem(job, NULL));
  PetscCheck(run->node.memory_bytes >= PlanLeastNodeBytes(), job->comm, PETSC_ERR_USER_INPUT,
             "-memory_limit is too small to plan for: a node needs at least %s. Give a node's "
             "memory, such as 200G.",
             ProgressBytes(PlanLeastNodeBytes()).text);
  PetscCall(JobChooseFolder(job));
  if (job->only_best) {
    PetscCall(StageBegin(job->comm, CHOICE_STAGE));
    PetscCall(ComponentChoose(job->comm, problem->tiling, &problem->field, NULL, &job->choice,
                              &job->starts));
    PetscCall(StageEnd(job->comm));
  }
  const SurveyRequest request = {.expansions = run->expansions,
                                 .memory_bytes = fmin(run->node.memory_bytes, LimitsNodeBytes()),
                                 .starts = job->starts.bytes ? &job->starts : NULL};
  PetscCall(StageBegin(job->comm, "survey"));
  PetscCall(CensusTake(job->comm, problem->tiling, request, &census));
  PetscCall(StageEnd(job->comm));
  const Plan plan = PlanMake(&census, &problem->tiling->shape, problem->field.mu, run->node);
  FindJobs(jobs);
  PetscCall(ResultsOfPlan(problem, &plan, jobs, &job->results));
  if (job->rank == 0) PlanPrint(problem, &plan, &job->choice, job->results);
  ResultsAddChoice(&job->results, &job->choice);
  PetscCall(JobFinish(job));
  PetscFunctionReturn(0);
}

const Command PLAN_COMMAND = {"plan",
                              "estimate what solve needs on a base, and print the sbatch line",
                              OPTIONS, sizeof(PlanJob), .run = MakePlan};
