/* Hands members one by one to a destination: a folder, a tar or a zip. */
#ifndef SRUAR_TOOLS_FILES_EXTRACTION_H
#define SRUAR_TOOLS_FILES_EXTRACTION_H

#include "members.h"

typedef int put_fn(void *context, const void *data, size_t bytes);

/* Its functions return an exit status. Arrays arrive as regular files. A regular file has a `link`
 * only if that names one which came before, and then no content follows. */
typedef struct destination {
    void *context;
    bool holds_hard_links;
    int (*check)(void *context, const sruar_file_info *file); /* for all, first; may be NULL */
    int (*begin)(void *context, const sruar_file_info *file);
    put_fn *put;
    /* Follows each `begin` that succeeded. Returns `status`, or its own failure. */
    int (*end)(void *context, const sruar_file_info *file, int status);
} destination;

/* With --salvage it goes on past damaged files, and sets `*damaged`. */
int extraction_run(invocation *call, const selection *chosen, const destination *to, bool *damaged);

/* Gives a stored file's content to `put`. */
int extraction_read(invocation *call, const char *name, put_fn *put, void *context);

/* Holes are made of whole blocks of zeros. Gives the length of the stretch at `data`, which lies at
 * `offset` in its file, up to where it changes between such zeros and other bytes. */
size_t stretch_bytes(const void *data, size_t bytes, uint64_t offset, bool *zeros);

#endif
