# Prints the columns of table.sh from a results.json. It is in awk because clusters often lack jq.
{ text = text $0 " " }

END {
  # value[key, i] is the i-th number under a key of the outermost object.
  while (match(text, /"([^"\\]|\\.)*"|[][{}:]|[-+.0-9a-zA-Z]+/)) {
    token = substr(text, RSTART, RLENGTH)
    text = substr(text, RSTART + RLENGTH)
    if (token == "{") depth++
    else if (token == "}") depth--
    else if (depth == 1 && token == ":") key = substr(previous, 2, length(previous) - 2)
    else if (depth == 1 && token ~ /^(-?[0-9]|null)/) value[key, ++count[key]] = token
    previous = token
  }
  print column("entropy_per_volume", 1), column("strain", 3), column("stiffness", 1),
        column("stiffness", 2), column("stiffness", 3), column("zeta", 1),
        column("packing_fraction", 1)
}

function column(name, i) {
  if (!((name, i) in value)) {
    print "phason: results.json has no " name "." >"/dev/stderr"
    exit 1
  }
  return value[name, i] == "null" ? "inf" : sprintf("%.6f", value[name, i])
}
