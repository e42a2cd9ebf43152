/* Temporary files, for libraries that cannot work on a pipe. */
#ifndef TOOLS_FORMATS_SCRATCH_H
#define TOOLS_FORMATS_SCRATCH_H

#include <stddef.h>

#include "error.h"

/* All zero is none. */
struct scratch {
    bool is_open;
    int fd;
    char *path; /* NULL once unlinked */
};

/* Makes an empty file in $TMPDIR, or else in /tmp. */
bool scratch_open(struct scratch *scratch, struct format_error *error);
void scratch_unlink(struct scratch *scratch);
void scratch_close(struct scratch *scratch);

/* Writes all of `data` to any descriptor. Sets errno on failure; a signal ends the wait on a pipe.
 */
bool scratch_write_all(int fd, const void *data, size_t bytes);

#define SCRATCH_ALIAS_BYTES 32

/* A name for an open file that holds nothing of the user's. CFITSIO and netCDF would read brackets,
 * backslashes, "#" and "://" in a real name as instructions. */
void scratch_alias(int fd, char alias[SCRATCH_ALIAS_BYTES]);

#endif
