/* zlib, loaded on first use. */
#include "zlib_library.h"

struct zlib_library libz;

bool zlib_load(struct format_error *error)
{
    return loader_load(ZLIB_SONAME, "gzip", ZLIB_SYMBOLS(LOADER_NAME), &libz, error);
}
