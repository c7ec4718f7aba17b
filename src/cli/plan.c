/* phason plan: estimates what solve would need on a base, and prints the line that submits it. */
#include <math.h>
#include <unistd.h>

#include "commands.h"
#include "options.h"
#include "phason/base/progress.h"
#include "phason/output/plan_report.h"
#include "phason/output/results.h"

static const Node DEFAULT_NODE = {.memory_bytes = 256 * 0x1p30, .cores = 64};

enum { MOST_CORES = 4096, FEWEST_EXPANSIONS = 1000, MOST_EXPANSIONS = 1000000000 };

typedef struct {
  MPI_Comm comm;
  Problem problem;
  RunFolder folder;
  Node node;
  int expansions;
  json_t *results;
} Planning;

/* Everything that can be refused as bad input, before any work. */
static PetscErrorCode ReadInput(Planning *run) {
  const char *out = NULL;
  int64_t cores = run->node.cores, expansions = run->expansions;
  PetscFunctionBeginUser;
  PetscCall(CommandReadProblem(run->comm, "plan", &run->problem));
  PetscCall(OptionGetBytes(run->comm, "-memory_limit", &run->node.memory_bytes));
  PetscCheck(run->node.memory_bytes >= PlanLeastNodeBytes(), run->comm, PETSC_ERR_USER_INPUT,
             "-memory_limit is too small to plan for: a node needs at least %s. Give a node's "
             "memory, such as 200G.",
             ProgressBytes(PlanLeastNodeBytes()).text);
  PetscCall(OptionGetWhole(run->comm, "-cores_per_node", 1, MOST_CORES, &cores));
  PetscCall(
      OptionGetWhole(run->comm, "-expansions", FEWEST_EXPANSIONS, MOST_EXPANSIONS, &expansions));
  run->node.cores = (int)cores;
  run->expansions = (int)expansions;
  PetscCall(OptionGetText(run->comm, "-out", &out));
  PetscCall(RunFolderChoose(run->comm, &run->problem, out, &run->folder));
  PetscFunctionReturn(0);
}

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

static PetscErrorCode RunStages(Planning *run) {
  const Problem *problem = &run->problem;
  char jobs[PATH_MAX];
  Census census;
  int rank = 0;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(run->comm, &rank));
  PetscCall(ReadInput(run));
  PetscCall(StageBegin(run->comm, "survey"));
  PetscCall(CensusTake(run->comm, problem->tiling, run->expansions, &census));
  PetscCall(StageEnd(run->comm));
  const Plan plan = PlanMake(&census, &problem->tiling->shape, problem->field.mu, run->node);
  FindJobs(jobs);
  PetscCall(ResultsOfPlan(problem, &plan, jobs, &run->results));
  if (rank == 0) PlanPrint(problem, &plan, run->results);
  PetscCall(RunFolderClaim(&run->folder));
  PetscCall(ResultsWrite(&run->folder, run->results));
  PetscCall(ProgressPrint(run->comm, "results are in %s", run->folder.path));
  PetscFunctionReturn(0);
}

static PetscErrorCode Run(MPI_Comm comm) {
  Planning run = {.comm = comm, .node = DEFAULT_NODE};
  PetscFunctionBeginUser;
  const PetscErrorCode code = RunStages(&run);
  json_decref(run.results);
  ProblemDestroy(&run.problem);
  PetscFunctionReturn(code);
}

static const Option OPTIONS[] = {
    {"-cores_per_node", OPTION_TEXT, "N", "64 by default, with a -memory_limit of 256G"},
    {"-expansions", OPTION_TEXT, "N", "the surfaces to survey; up to 2e6 by default"},
    {0}};

const Command PLAN_COMMAND = {"plan",
                              "estimate what solve needs on a base, and print the sbatch line", Run,
                              .options = OPTIONS};
