#!/usr/bin/env bats
# Saved graphs depend on the rule that made them. If these fail, the rule has changed: give the new
# one a new name, and keep the old one's files readable.

load helpers
load checks

@test "the rule lowest-star-1 builds the graphs that it always has" {
  for pinned in 4/2=548bb5b56d6bd458318d0a6130c65ba3 5/3=1a19c33a5dd1c588be51082ec41da32e \
    2/1x8/5=91d95cd7f3077aa59df329dda7c10a17; do
    rm -rf run
    solve -base "${pinned%=*}" -out run
    jq -e --arg checksum "${pinned#*=}" '.rule == "lowest-star-1" and .graph.checksum == $checksum' \
      run/results.json
  done
}

@test "a graph that lowest-star-1 saved gives the reference values" {
  solve -base 3/2 -graph "$PHASON_ROOT/tests/data/graph-v1-lowest-star-1.h5" -out run
  agrees 1e-7 "$(jq '.towers[] | select(.options.base == "3/2") | del(.options)' \
    "$PHASON_ROOT/tests/data/reference.json")" run/results.json
}
