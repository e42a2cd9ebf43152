/* Output files that appear whole or not at all. */
#ifndef SRUAR_TOOLS_OUTPUT_H
#define SRUAR_TOOLS_OUTPUT_H

#include "shell/command.h"

typedef struct output {
    const char *name; /* for messages */
    int fd;
    /* The hidden file that `fd` writes, for libraries that want a path; they may replace it. NULL
     * for standard output, pipes and devices, which are written directly and in order. */
    char *temporary;
    char *final;
    bool force;
} output;

/* Starts the file `path`; "-" is standard output. Refuses the archive itself, its sidecar, a
 * terminal, and without --force any existing file. After a failure nothing needs closing. */
int output_open(output *out, const invocation *call, const char *path);

/* Writes all of `data`. */
int output_write(output *out, const void *data, size_t bytes);

/* Where `status` is EXIT_DONE, gives the file its name; otherwise removes it. Returns `status`, or
 * its own failure. */
int output_close(output *out, int status);

#endif
