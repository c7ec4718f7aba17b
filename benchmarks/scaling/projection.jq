# A model of the 8/5 run on many ranks. The work is that of the largest run that was measured, and the
# bytes and messages are those of the run on the most ranks.
# A stage takes its work, plus its bytes, messages and collectives, with none overlapping another.
include "text";
include "stages";

def defaults: {
  surfaces: [5e9, "surfaces of 8/5"],
  growth: [1.5, "times the measured work and bytes for each surface, as surfaces are larger"],
  depth: [2, "times the measured solver iterations and rounds of the components"],
  cut: [1.5, "times the measured values that a product fetches, as more ranks cut more entries"],
  latency: [2e-6, "seconds for each of a collective's 2 log2(ranks) steps"],
  message: [2e-6, "seconds of a rank's time for each message"],
  bandwidth: [1e8, "bytes a second for each rank: 100 Gb/s shared by 128"],
  disk: [2e9, "bytes a second to the file system, from all ranks together"]};

def assumptions($changes):
  reduce $changes[] as $change (defaults | map_values(.[0]);
    ($change | split("=")) as [$key, $text] | (($text | tonumber?) // 0) as $value
    | if has($key // "") and $value > 0 then .[$key] = $value else
        "scaling: --assume \($change) is not KEY=X with a positive X and a key of \(keys | join(", ")).\n"
        | halt_error(2) end);

def clip(low; high): [([., low] | max), high] | min;

# As in src/graph/search.c and src/base/exchange.c.
def round_seconds: . * 50e-6 | clip(16e-3; 1);
def round_bytes: . * 8192 | clip(1048576; 1073741824);

# One rank's share of a stage. Surfaces are owned by hash, so all but 1/ranks of the records leave
# their rank, and a sweep of messages goes to every other rank.
def project($run; $traffic; $ranks; $assumed):
  ($assumed.surfaces / $run.visited / $ranks * $assumed.growth
   * (if .name == "solve" then $assumed.depth else 1 end)) as $scale
  | (.busy_seconds * $run.ranks * $scale) as $work
  | .name as $name | (first($traffic | stage($name)) // {bytes_sent: 0, messages_sent: 0}) as $sent
  | ($sent.bytes_sent * $run.visited / $traffic.visited * $scale * (1 - 1 / $ranks) / (1 - 1 / $traffic.ranks)
     * (if .name == "solve" then $assumed.cut else 1 end)) as $bytes
  | ($bytes / ($ranks | round_bytes)) as $full_rounds
  | (if .name == "search" then
       ([$work / ($ranks | round_seconds), $full_rounds] | max) | {sweeps: (2 * .), collectives: (3 * .)}
     else
       {sweeps: ($sent.messages_sent / $traffic.ranks / ($traffic.ranks - 1) * $assumed.depth + $full_rounds),
        collectives: (.collectives * $assumed.depth + 2 * $full_rounds)}
     end) as $count
  | ([$count.sweeps * ($ranks - 1), $bytes / 8] | min) as $messages
  | if .name == "save" then
      {work: 0, bytes: 0, messages: 0,
       seconds: ($run.graph_bytes * $assumed.surfaces / $run.visited / $assumed.disk)}
    else
      {$work, $bytes, $messages,
       seconds: ($work * .imbalance + $bytes / $assumed.bandwidth + $messages * $assumed.message
                 + $count.collectives * 2 * ($ranks | log2) * $assumed.latency)}
    end;

def projected_row($traffic; $ranks; $assumed):
  . as $run | [.stages[] | select(.name != "all") | project($run; $traffic; $ranks; $assumed)]
  | def sum(f): map(f) | add;
    [$ranks, (.[].seconds, sum(.seconds) | . / 60 | fixed(1)), (sum(.work) / sum(.seconds) | percent),
     (sum(.seconds) * $ranks / 3600 | fixed(0)), (sum(.bytes) / 1e9 | fixed(1)),
     (sum(.messages) / 1e6 | fixed(1)),
     ($run | bytes_a_surface("all") * $assumed.surfaces / $ranks + .startup_bytes / .ranks
      | . / 1e9 | fixed(2))];

def projection($assumed):
  max_by([.ranks, .visited]) as $traffic | map(select(.series != "traffic")) | max_by([.visited, .ranks])
  | if . == null or $traffic.ranks == 1 then "There is no projection, since no run had two ranks or more." else
      "PROJECTION, not a measurement: 8/5 from \(.base) (\(.visited) surfaces) on \(.ranks) ranks, with the traffic of \($traffic.base) on \($traffic.ranks). Times are in minutes.",
      (select($traffic.ranks < 16) | "So few ranks understate the solver's traffic. Add --traffic 32:8/5x5/3."),
      ([["ranks", .stages[].name, "efficiency", "core hours", "GB sent/rank", "M messages/rank", "GB/rank"],
        projected_row($traffic; 128, 256, 512, 1024, 2048, 4096; $assumed)] | table(empty)),
      "It keeps the measured imbalance and memory a surface, and leaves out checkpoints. It assumes:",
      ([defaults | to_entries[] | [" ", .key, $assumed[.key], .value[1]]] | table(1, 3))
    end;
