/* An input's bytes, front to back, from a file, a pipe or a function: with look-ahead, a running
 * SHA-256 and, on request, gzip, xz or zstd undone. Failures go to the error given at opening. */
#ifndef TOOLS_FORMATS_STREAM_H
#define TOOLS_FORMATS_STREAM_H

#include <sruar.h>

#include "error.h"

#define STREAM_PEEK_BYTES ((size_t)1 << 16)

struct stream;

/* Reads up to `bytes`; `*got` is 0 only at the end. Reports its own failure. */
typedef bool stream_read_fn(void *context, void *data, size_t bytes, size_t *got);

/* These return NULL after a failure. `error` must outlive the stream. */
struct stream *stream_open_path(const char *path, struct format_error *error);
struct stream *stream_open_fd(int fd, struct format_error *error); /* leaves `fd` open */
struct stream *stream_open_function(stream_read_fn *read, void *context,
                                    struct format_error *error);
void stream_close(struct stream *stream); /* takes NULL */

struct format_error *stream_error(const struct stream *stream);
/* The path that it was opened by, or NULL. */
const char *stream_path(const struct stream *stream);

/* If the bytes are gzip, xz or zstd, the stream gives their content from here on. Call it before
 * the first read; a second call does nothing. */
bool stream_decompress(struct stream *stream);

/* Shows the next `bytes` (at most STREAM_PEEK_BYTES) without using them; fewer only at the end. */
bool stream_peek(struct stream *stream, size_t bytes, const uint8_t **data, size_t *got);
/* Shows what is at hand: at least one byte, but for the end. */
bool stream_peek_buffered(struct stream *stream, const uint8_t **data, size_t *got);
/* Reads `bytes`; fewer only at the end. */
bool stream_read_some(struct stream *stream, void *data, size_t bytes, size_t *got);
/* These two fail with "cut off" where the bytes are not all there. */
bool stream_read(struct stream *stream, void *data, size_t bytes);
bool stream_skip(struct stream *stream, uint64_t bytes);

/* The number of unread bytes, where that is known: in a regular file that is not compressed. */
bool stream_remaining(const struct stream *stream, uint64_t *bytes);

/* Saves the time of hashing such a file. Its SHA-256 is then given as all zeros. */
void stream_drop_hash(struct stream *stream);

/* The whole content as a regular file, for libraries that seek. */
struct stream_file {
    int fd; /* the stream's; use pread */
    uint64_t bytes;
    const char *path; /* no library takes it for a URL; valid until stream_unlink */
};

/* Call it before the first read. Anything but a plain file is copied to $TMPDIR first. */
bool stream_to_file(struct stream *stream, struct stream_file *file);
/* Reads all that is asked from a struct stream_file, or is false. */
bool stream_file_read(void *file, uint64_t offset, void *data, size_t bytes);
/* Removes the name of such a copy once it is open, so that a kill leaves nothing behind. */
void stream_unlink(struct stream *stream);

/* Reads to the end, which checks a compressed input's checksum and that a file kept its length.
 * Gives the SHA-256 of the bytes as they were before decompression. */
bool stream_finish(struct stream *stream, uint8_t sha256[SRUAR_SHA256_BYTES]);

#endif
