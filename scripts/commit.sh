#!/bin/sh
# Prints the commit that the sources in this folder come from. A tarball carries its own, and must
# not take that of a repository it happens to be unpacked in.
if [ -f .commit ]; then
  cat .commit
elif ! { [ -e .git ] && git describe --always --dirty --abbrev=12 --exclude='*' 2>/dev/null; }; then
  echo unknown
fi
