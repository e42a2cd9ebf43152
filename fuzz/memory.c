/* Archives in memory, and a folder for their sidecars. */
#include "memory.h"

#include <errno.h>
#include <limits.h>
#include <string.h>

enum { MEMORY_LIMIT = 1 << 25 };

static int memory_length(void *context, uint64_t *bytes)
{
    *bytes = ((struct buffer *)context)->bytes;
    return 0;
}

static int memory_read(void *context, uint64_t offset, void *data, size_t bytes)
{
    const struct buffer *file = context;
    if (offset > file->bytes || bytes > file->bytes - offset)
        return EIO;
    memcpy(data, file->data + offset, bytes);
    return 0;
}

static int memory_write(void *context, uint64_t offset, const void *data, size_t bytes)
{
    struct buffer *file = context;
    require(offset == file->bytes);
    put_bytes(file, data, bytes);
    return 0;
}

static int memory_sync(void *context)
{
    (void)context;
    return 0;
}

static int memory_truncate(void *context, uint64_t bytes)
{
    struct buffer *file = context;
    require(bytes <= file->bytes);
    file->bytes = bytes;
    return 0;
}

sruar_open_options memory_options(struct buffer *file, sruar_mode mode, sruar_io *io)
{
    *io = (sruar_io){sizeof *io,   file,        memory_length,  memory_read,
                     memory_write, memory_sync, memory_truncate};
    return (sruar_open_options){sizeof(sruar_open_options), mode, 1, .memory_limit = MEMORY_LIMIT,
                                .io = io};
}

sruar_archive *memory_open(struct buffer *file, const char *path, sruar_mode mode)
{
    sruar_io io;
    sruar_open_options options = memory_options(file, mode, &io);
    sruar_archive *archive = sruar_new();
    require(archive);
    if (sruar_open(archive, path, &options) == SRUAR_OK)
        return archive;
    sruar_free(archive);
    return NULL;
}

const char *scratch_archive(void)
{
    static char path[PATH_MAX];
    if (!*path) {
        char folder[PATH_MAX / 2];
        const char *parent = getenv("TMPDIR");
        snprintf(folder, sizeof folder, "%s/sruar-XXXXXX", parent ? parent : "/tmp");
        require(mkdtemp(folder));
        snprintf(path, sizeof path, "%s/a.sru", folder);
    }
    return path;
}

const char *scratch_sidecar(void)
{
    static char path[PATH_MAX];
    snprintf(path, sizeof path, "%s.idx", scratch_archive());
    return path;
}
