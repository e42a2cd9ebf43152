#!/bin/sh
# Prints the soname of a shared library, which is what the tool will ask dlopen for.
# Usage: soname.sh PACKAGE LIBRARY COMPILER..., as in: soname.sh libtiff-4 tiff cc
set -eu
package=$1
name="lib$2.so"
shift 2
file=$("$@" "-print-file-name=$name")
for flag in $("${PKG_CONFIG:-pkg-config}" --silence-errors --libs-only-L "$package" || true); do
    if [ -e "${flag#-L}/$name" ]; then
        file="${flag#-L}/$name"
        break
    fi
done
LC_ALL=C readelf -d "$file" | sed -n 's/.*(SONAME).*\[\(.*\)\]/\1/p' | grep .
