# The project's targets, each judged on the largest run that can show it.
include "text";
include "stages";

def largest: max_by([.visited, .ranks]);
def place: "\(.base) on \(.ranks)";
def verdict(met): if met then "met" else "MISSED" end;
def unmeasured(what; target; need): [what, target, "-", "not measured", "needs \(need)"];

def memory(what; $stage; $target):
  largest | bytes_a_surface($stage) as $bytes
  | [what, "\($target) B/surface", ($bytes | fixed(1)), verdict($bytes <= $target), place];

# The worst ratio to the smallest base, among those of at least ten times its size on as many ranks.
# Below some 400,000 surfaces, fixed costs would flatter the ratio.
def growth:
  "time per surface across sizes" as $what
  | [map(select(.visited >= 4e5)) | group_by(.ranks)[] | min_by(.visited) as $small
     | .[] | select(.visited >= 10 * $small.visited)
     | {ratio: (cost("all") / ($small | cost("all"))), place: "\($small.base) to \(place)"}]
  | max_by(.ratio)
  | if . then [$what, "1.5x", (.ratio | fixed(2)) + "x", verdict(.ratio <= 1.5), .place]
    else unmeasured($what; "1.5x"; "a base of 4e5 surfaces or more, and one ten times that") end;

def two_ranks(what; $stage; $target):
  [group_by(.base)[] | {one: map(select(.ranks == 1))[0], two: map(select(.ranks == 2))[0]}
   | select(.one and .two)] | max_by(.one.visited)
  | if . then ((.one | cost($stage)) / (.two | cost($stage))) as $ratio
      | [what, ($target | percent), (100 * $ratio | fixed(1)) + "%", verdict($ratio >= $target), .one.base]
    else unmeasured(what; $target | percent; "one base on 1 and 2 ranks") end;

def checkpoint_share:
  "time in checkpoints" as $what
  | map(select(.checkpoints.count > 0)) | largest
  | if . then (.checkpoints.seconds / stage("all").seconds) as $share
      | [$what, "3%", (100 * $share | fixed(2)) + "%", verdict($share < 0.03),
         "\(place), \(.checkpoints.count) written"]
    else unmeasured($what; "3%"; "a run long enough to write one") end;

def target_table:
  "Targets. Memory is above start-up, for each visited surface; fixed buffers inflate it on small bases.",
  ([["figure", "target", "measured", "", "on"],
    memory("memory while searching"; "search"; 80), memory("peak memory"; "all"; 200), growth,
    two_ranks("two-rank efficiency, search"; "search"; 0.9),
    two_ranks("two-rank efficiency, overall"; "all"; 0.8), checkpoint_share] | table(0, 3, 4)), "";
