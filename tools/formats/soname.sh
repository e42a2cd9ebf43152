#!/bin/sh
# Prints the soname of a shared library, which is what the tool will ask dlopen for.
# Usage: soname.sh LIBRARY FOLDER COMPILER..., as in: soname.sh tiff /usr/lib cc
set -eu
name="lib$1.so"
file="$2/$name"
shift 2
[ -e "$file" ] || file=$("$@" "-print-file-name=$name")
LC_ALL=C readelf -d "$file" | sed -n 's/.*(SONAME).*\[\(.*\)\]/\1/p' | grep .
