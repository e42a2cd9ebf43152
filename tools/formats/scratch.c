/* Temporary files, for libraries that cannot work on a pipe. */
#include "scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool scratch_open(struct scratch *scratch, struct format_error *error)
{
    const char *folder = getenv("TMPDIR");
    if (!folder || !*folder)
        folder = "/tmp";
    char *path;
    if (asprintf(&path, "%s/sruar-XXXXXX", folder) < 0)
        return format_no_memory(error);
    int fd = mkostemp(path, O_CLOEXEC);
    if (fd < 0) {
        format_report(error, "cannot make a temporary file in %s: %s; set TMPDIR", folder,
                      strerror(errno));
        free(path);
        return false;
    }
    *scratch = (struct scratch){true, fd, path};
    return true;
}

void scratch_unlink(struct scratch *scratch)
{
    if (scratch->path)
        unlink(scratch->path);
    free(scratch->path);
    scratch->path = NULL;
}

void scratch_close(struct scratch *scratch)
{
    scratch_unlink(scratch);
    if (scratch->is_open)
        close(scratch->fd);
    scratch->is_open = false;
}

bool scratch_write_all(int fd, const void *data, size_t bytes)
{
    for (const char *next = data; bytes;) {
        ssize_t done = write(fd, next, bytes);
        if (done < 0)
            return false;
        next += done;
        bytes -= (size_t)done;
    }
    return true;
}

void scratch_alias(int fd, char alias[SCRATCH_ALIAS_BYTES])
{
    snprintf(alias, SCRATCH_ALIAS_BYTES, "/dev/fd/%d", fd);
}
