# Reads a job's log, and prints how many of its latest runs saved nothing, or the same as before.
# `job` is its number and a comma, and `mark` matches the lines that tell of saved work.
/^job: .* run [0-9]+ of job / {
  ours = index($0, " of job " job)
  if (ours) idle++
}
ours && $0 ~ mark {
  # A checkpoint's number, size and time change even when its contents do not.
  sub(/-[0-9]+\.h5/, "")
  sub(/[0-9.]+ [A-Za-z]*B in [0-9.]+ s$/, "")
  if ($0 != place) idle = 0
  place = $0
}
END { print idle + 0 }
