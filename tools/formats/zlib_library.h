/* zlib, loaded on first use. */
#ifndef TOOLS_FORMATS_ZLIB_LIBRARY_H
#define TOOLS_FORMATS_ZLIB_LIBRARY_H

#define ZLIB_CONST
#include <zlib.h>

#include "loader.h"

#define ZLIB_SYMBOLS(X)                                                                            \
    X(inflateInit2_)                                                                               \
    X(inflate) X(inflateReset) X(inflateEnd) X(deflateInit2_) X(deflate) X(deflateEnd)

/* The window size that asks for gzip's header and trailer. */
#define ZLIB_GZIP_WINDOW (16 + MAX_WBITS)

struct zlib_library {
    ZLIB_SYMBOLS(LOADER_FIELD)
};

extern struct zlib_library libz;

bool zlib_load(struct format_error *error);

#endif
