#!/usr/bin/env bash
# Checks the includes under src/ and include/ of the current folder against the layers, which
# CONTRIBUTING.md explains. Prints each violation, and fails if there is one.
set -euo pipefail

LAYERS='base tiling model analysis graph matrix solver scan sample plan structure mc output cli'

find src include -name '*.[ch]' | sort | awk -v layers="$LAYERS" '
  BEGIN { for (n = split(layers, names); n; n--) rank[names[n]] = n }

  function refuse(place, reason) { print place ": " reason; failed = 1 }

  function normalized(path) {
    while (sub(/\/\.?\//, "/", path) || sub(/[^\/.][^\/]*\/\.\.\//, "", path)) {}
    return path
  }

  function layer_of(path, part) {
    split(path, part, "/")
    return part[1] == "src" ? part[2] : part[1] == "include" && part[2] == "phason" ? part[3] : ""
  }

  # The file that the compiler takes for a name; nothing for a header of a library.
  function resolved(file, name, path) {
    sub(/[^\/]*$/, "", file)
    if ((path = normalized(file name)) in known) return path
    if ((path = normalized("include/" name)) in known) return path
    return name ~ /^(\.\.|phason|support)\// ? name : ""
  }

  # Whether a name brings in MPI, PETSc or HDF5, itself or through the headers of base.
  function is_parallel(file, name, header) {
    header = resolved(file, name)
    return header == "" ? name ~ /(^|\/)(mpi|petsc|slepc|hdf5|H5)/ : header in parallel
  }

  function check(file, place, name, header, own, other) {
    header = resolved(file, name)
    own = layer_of(file)
    other = layer_of(header)
    if (header != "" && !(header in known))
      refuse(place, name " is in no layer")
    else if (header ~ /^src\// && (other != own || file !~ /^src\//))
      refuse(place, name " is private to src/" other)
    else if (other in rank && rank[other] > rank[own])
      refuse(place, own " may not use " other ", which is above it")
    else if (own == "tiling" && is_parallel(file, name))
      refuse(place, "tiling may not use " name ", as it is free of MPI, PETSc and HDF5")
  }

  {
    known[$0]
    if (!(layer_of($0) in rank)) refuse($0, "its folder is not a layer")
    else for (line = 1; (getline text <$0) > 0; line++)
      if (text ~ /^[ \t]*#[ \t]*include/ && split(text, words, /["<>]/) > 2) {
        includer[++count] = $0
        included[count] = words[2]
        lines[count] = line
      }
    close($0)
  }

  END {
    do {
      grew = 0
      for (n = 1; n <= count; n++)
        if (layer_of(includer[n]) == "base" && !(includer[n] in parallel) && is_parallel(includer[n], included[n]))
          grew = parallel[includer[n]] = 1
    } while (grew)
    for (n = 1; n <= count; n++) check(includer[n], includer[n] ":" lines[n], included[n])
    exit failed
  }' >&2
