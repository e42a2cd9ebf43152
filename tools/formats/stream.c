/* An input's bytes, front to back. A decompressed stream reads from a second one, which holds the
 * file and the hash. */
#include "stream.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/sha.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "decompress.h"
#include "scratch.h"

/* Large reads go in parts of this size, so that each is hashed while it is in the cache. */
#define PART_BYTES ((size_t)1 << 18)

struct stream {
    struct format_error *error;
    char *path;
    int fd; /* -1: read through the function */
    bool owns_fd;
    stream_read_fn *read;
    void *context;

    bool is_regular;
    uint64_t first_offset, file_bytes; /* of a regular file: where reading began, and its length */
    uint64_t fetched;
    bool ended;
    bool unhashed;
    SHA256_CTX hash;

    struct stream *packed;
    struct decompressor *decompressor;
    struct scratch copy;
    char alias[SCRATCH_ALIAS_BYTES];

    size_t next, end;
    uint8_t *ahead; /* STREAM_PEEK_BYTES */
};

struct stream *stream_open_function(stream_read_fn *read, void *context, struct format_error *error)
{
    struct stream *stream = malloc(sizeof *stream);
    uint8_t *ahead = malloc(STREAM_PEEK_BYTES);
    if (!stream || !ahead) {
        free(stream);
        free(ahead);
        (void)format_no_memory(error);
        return NULL;
    }
    *stream =
        (struct stream){.error = error, .fd = -1, .read = read, .context = context, .ahead = ahead};
    SHA256_Init(&stream->hash);
    return stream;
}

struct stream *stream_open_fd(int fd, struct format_error *error)
{
    struct stream *stream = stream_open_function(NULL, NULL, error);
    if (!stream)
        return NULL;
    stream->fd = fd;
    struct stat status;
    off_t offset = lseek(fd, 0, SEEK_CUR);
    if (offset >= 0 && fstat(fd, &status) == 0 && S_ISREG(status.st_mode) &&
        offset < status.st_size) {
        stream->is_regular = true;
        stream->first_offset = (uint64_t)offset;
        stream->file_bytes = (uint64_t)status.st_size;
    }
    return stream;
}

struct stream *stream_open_path(const char *path, struct format_error *error)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        format_report(error, "cannot open: %s", strerror(errno));
        return NULL;
    }
    struct stream *stream = stream_open_fd(fd, error);
    if (!stream) {
        close(fd);
        return NULL;
    }
    stream->owns_fd = true;
    stream->path = strdup(path);
    if (stream->path)
        return stream;
    stream_close(stream);
    (void)format_no_memory(error);
    return NULL;
}

void stream_close(struct stream *stream)
{
    if (!stream)
        return;
    decompress_close(stream->decompressor);
    stream_close(stream->packed);
    scratch_close(&stream->copy);
    if (stream->owns_fd)
        close(stream->fd);
    free(stream->path);
    free(stream->ahead);
    free(stream);
}

struct format_error *stream_error(const struct stream *stream)
{
    return stream->error;
}

const char *stream_path(const struct stream *stream)
{
    return stream->packed ? stream->packed->path : stream->path;
}

static bool read_descriptor(struct stream *stream, void *data, size_t bytes, size_t *got)
{
    /* A library may have moved a regular file's position. A signal ends the wait on a pipe. */
    ssize_t done = stream->is_regular ? pread(stream->fd, data, bytes,
                                              (off_t)(stream->first_offset + stream->fetched))
                                      : read(stream->fd, data, bytes);
    if (done < 0)
        return format_fail(stream->error, "cannot read: %s", strerror(errno));
    *got = (size_t)done;
    return true;
}

static bool fetch(struct stream *stream, void *data, size_t bytes, size_t *got)
{
    *got = 0;
    if (stream->ended)
        return true;
    if (bytes > PART_BYTES)
        bytes = PART_BYTES;
    if (!(stream->read ? stream->read(stream->context, data, bytes, got)
                       : read_descriptor(stream, data, bytes, got)))
        return false;
    if (!stream->packed && !stream->unhashed)
        SHA256_Update(&stream->hash, data, *got);
    stream->fetched += *got;
    stream->ended = *got == 0;
    return true;
}

bool stream_peek(struct stream *stream, size_t bytes, const uint8_t **data, size_t *got)
{
    if (stream->end - stream->next < bytes && !stream->ended) {
        memmove(stream->ahead, stream->ahead + stream->next, stream->end - stream->next);
        stream->end -= stream->next;
        stream->next = 0;
        while (stream->end < bytes && !stream->ended) {
            size_t more;
            if (!fetch(stream, stream->ahead + stream->end, STREAM_PEEK_BYTES - stream->end, &more))
                return false;
            stream->end += more;
        }
    }
    *data = stream->ahead + stream->next;
    *got = stream->end - stream->next < bytes ? stream->end - stream->next : bytes;
    return true;
}

bool stream_peek_buffered(struct stream *stream, const uint8_t **data, size_t *got)
{
    if (!stream_peek(stream, 1, data, got))
        return false;
    *got = stream->end - stream->next;
    return true;
}

bool stream_read_some(struct stream *stream, void *data, size_t bytes, size_t *got)
{
    *got = 0;
    for (size_t part = 1; *got < bytes && part; *got += part) {
        uint8_t *to = (uint8_t *)data + *got;
        size_t wanted = bytes - *got;
        if (stream->next == stream->end && wanted >= STREAM_PEEK_BYTES) {
            if (!fetch(stream, to, wanted, &part))
                return false;
            continue;
        }
        const uint8_t *ahead;
        if (!stream_peek_buffered(stream, &ahead, &part))
            return false;
        part = part < wanted ? part : wanted;
        memcpy(to, ahead, part);
        stream->next += part;
    }
    return true;
}

bool stream_read(struct stream *stream, void *data, size_t bytes)
{
    size_t got;
    return stream_read_some(stream, data, bytes, &got) &&
           (got == bytes || format_cut_off(stream->error));
}

bool stream_skip(struct stream *stream, uint64_t bytes)
{
    uint64_t left, held = stream->end - stream->next;
    if (stream->unhashed && stream_remaining(stream, &left) && held < bytes && bytes <= left) {
        stream->next = stream->end;
        stream->fetched += bytes - held;
        return true;
    }
    while (bytes) {
        const uint8_t *ahead;
        size_t part;
        if (!stream_peek_buffered(stream, &ahead, &part))
            return false;
        if (!part)
            return format_cut_off(stream->error);
        part = part < bytes ? part : (size_t)bytes;
        stream->next += part;
        bytes -= part;
    }
    return true;
}

bool stream_remaining(const struct stream *stream, uint64_t *bytes)
{
    uint64_t position = stream->first_offset + stream->fetched - (stream->end - stream->next);
    *bytes = position < stream->file_bytes ? stream->file_bytes - position : 0;
    return stream->is_regular;
}

void stream_drop_hash(struct stream *stream)
{
    stream->unhashed = true;
}

bool stream_decompress(struct stream *stream)
{
    const uint8_t *head;
    size_t bytes;
    if (stream->packed)
        return true;
    if (!stream_peek(stream, DECOMPRESS_MAGIC_BYTES, &head, &bytes))
        return false;
    if (!decompress_recognise(head, bytes))
        return true;
    struct stream *packed = stream_open_function(decompress_read, NULL, stream->error);
    if (!packed)
        return false;
    struct stream outer = *packed;
    *packed = *stream;
    *stream = outer;
    stream->packed = packed;
    stream->context = stream->decompressor = decompress_open(packed);
    return stream->decompressor != NULL;
}

/* Reads to the end, writing to `fd` unless that is -1. */
static bool drain(struct stream *stream, int fd)
{
    for (size_t bytes = 1; bytes; stream->next = stream->end) {
        const uint8_t *data;
        if (!stream_peek_buffered(stream, &data, &bytes))
            return false;
        if (fd >= 0 && !scratch_write_all(fd, data, bytes))
            return format_fail(stream->error, "cannot write a temporary copy: %s; set TMPDIR",
                               strerror(errno));
    }
    return true;
}

bool stream_to_file(struct stream *stream, struct stream_file *file)
{
    if (stream->is_regular && stream->first_offset == 0 && stream->owns_fd) {
        *file = (struct stream_file){stream->fd, stream->file_bytes, stream->alias};
    } else {
        if (!stream->copy.is_open &&
            (!scratch_open(&stream->copy, stream->error) || !drain(stream, stream->copy.fd)))
            return false;
        *file = (struct stream_file){stream->copy.fd, stream->fetched, stream->alias};
    }
    scratch_alias(file->fd, stream->alias);
    return true;
}

bool stream_file_read(void *file, uint64_t offset, void *data, size_t bytes)
{
    return pread(((struct stream_file *)file)->fd, data, bytes, (off_t)offset) == (ssize_t)bytes;
}

void stream_unlink(struct stream *stream)
{
    scratch_unlink(&stream->copy);
}

bool stream_finish(struct stream *stream, uint8_t sha256[SRUAR_SHA256_BYTES])
{
    if (!drain(stream, -1))
        return false;
    if (stream->packed)
        return stream_finish(stream->packed, sha256);
    if (stream->is_regular && stream->first_offset + stream->fetched != stream->file_bytes)
        return format_fail(stream->error, "it changed while it was read; wait until it is whole");
    SHA256_CTX hash = stream->hash;
    SHA256_Final(sha256, &hash);
    if (stream->unhashed)
        memset(sha256, 0, SRUAR_SHA256_BYTES);
    return true;
}
