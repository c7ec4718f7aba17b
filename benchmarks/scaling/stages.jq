# The measured figures of each stage, and of the whole run as the stage "all".
include "text";

def whole_run:
  def sum(f): map(f) | add;
  {name: "all", seconds: sum(.seconds), busy_seconds: sum(.busy_seconds),
   imbalance: (sum(.busy_seconds * .imbalance) / sum(.busy_seconds)),
   peak_bytes: (map(.peak_bytes) | max), bytes_sent: sum(.bytes_sent),
   messages_sent: sum(.messages_sent), rounds: sum(.rounds), collectives: sum(.collectives)};

def read_runs:
  [inputs | .results as $results | $results.run as $run
   | {series: (input_filename | split("/")[-1] | split("_")[0]), base: $results.base,
      ranks: $run.ranks, visited: $results.graph.visited, graph_bytes,
      checkpoints: $run.checkpoints, startup_bytes: $run.stages[0].start_bytes,
      stages: ($run.stages | map(select(.name != "output")) + [whole_run])}];

def stage($name): .stages[] | select(.name == $name);

# The rank-seconds that a stage spends on a surface. Efficiency is the ratio of two of these.
def cost($name): stage($name).seconds * .ranks / .visited;

def bytes_a_surface($name): (stage($name).peak_bytes - .startup_bytes) / .visited;

# One row for each run and stage. Each series is compared with its smallest run, and strong scaling
# is a series for each base.
def rows:
  group_by([.series, if .series == "strong" then .base else "" end])[]
  | sort_by([.ranks, .visited]) | .[0] as $first | .[] | . as $run | .stages[] | .name as $name
  | ($run | {series, base, ranks, visited})
    + {stage: .name, seconds, efficiency: (first($first | cost($name) | over($run | cost($name))) // null),
       imbalance, waiting: ([1 - (.busy_seconds / .seconds), 0] | max), bytes_sent, messages_sent,
       rounds, collectives, peak_bytes, startup_bytes: $run.startup_bytes,
       bytes_per_surface: ($run | bytes_a_surface($name)),
       rank_microseconds_per_surface: ($run | cost($name) * 1e6)};

def csv: [rows] | (.[0] | keys_unsorted | join(",")), (.[] | map(. // "" | tostring) | join(","));

def stage_tables:
  [rows] | group_by(.series) | sort_by(.[0].series == "sizes")[]
  | {strong: "Strong scaling", weak: "Weak scaling", sizes: "Sizes"}[.[0].series]
    + ". Efficiency compares rank-seconds a surface with those of the first run.",
    ([["base", "surfaces", "ranks", "stage", "seconds", "efficiency", "imbalance", "waiting",
       "MB sent", "messages", "rounds", "peak MB", "B/surface"],
      (.[] | [.base, .visited, .ranks, .stage, (.seconds | fixed(2)), (.efficiency | percent),
              (.imbalance | fixed(2)), (.waiting | percent), (.bytes_sent / 1e6 | fixed(1)),
              .messages_sent, .rounds, (.peak_bytes / 1e6 | fixed(0)),
              ([.bytes_per_surface, 0] | max | fixed(0))])] | table(0, 3)), "";

# Strong scaling is drawn for its largest base.
def plot_data($series):
  [rows | select(.series == $series)] | (map(.visited) | max) as $largest
  | .[] | select($series == "weak" or .visited == $largest)
  | [.stage, .base, .ranks, .seconds, 100 * (.efficiency // 0), .imbalance, .bytes_sent / 1e6,
     .peak_bytes / 1e6, 100 * .waiting] | join(" ");
