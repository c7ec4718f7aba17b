# Prints "passed failed skipped" for one test program, from a TAP report of each of its ranks and
# its exit `status`. A case fails if it fails on any rank. A program that crashes, stops short of
# its plan or has no cases counts as a failure too.
FNR == 1 { n = 0 }
/^1\.\.[0-9]+/ { planned += substr($1, 4) }
/^(not )?ok [0-9]+/ {
  reported++
  if (++n > cases) cases = n
  if (tolower($0) ~ /# skip/) skip[n] = 1
  else if (/^not/) fail[n] = 1
}
END {
  for (n = 1; n <= cases; n++) {
    if (n in fail) failed++
    else if (n in skip) skipped++
    else passed++
  }
  if (!failed && (status != 0 || !cases || reported != planned)) failed = 1
  print passed + 0, failed + 0, skipped + 0
}
