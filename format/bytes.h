/* Writing and reading little-endian fields and varints in memory.
 *
 * Both directions remember their first failure, so a run of calls needs one check at its end. */
#ifndef FORMAT_BYTES_H
#define FORMAT_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A growing run of bytes; all zero is empty. */
struct buffer {
    uint8_t *data;
    size_t bytes;
    size_t capacity;
    bool failed; /* out of memory; later calls do nothing */
};

void buffer_free(struct buffer *buffer);
/* Empties the buffer and forgets a failure, but keeps the memory. */
void buffer_clear(struct buffer *buffer);
/* Makes room for `bytes` more without using it. Returns where they would go, or NULL. */
uint8_t *buffer_reserve(struct buffer *buffer, size_t bytes);
/* Adds `bytes` undefined bytes. Returns the first, or NULL. */
uint8_t *buffer_extend(struct buffer *buffer, size_t bytes);
/* Replaces the content by `bytes` undefined bytes. Returns the first, or NULL. */
uint8_t *buffer_reset(struct buffer *buffer, size_t bytes);
/* The same for working memory that is kept and will be used whole: if large, in huge pages. */
uint8_t *buffer_reset_huge(struct buffer *buffer, size_t bytes);

void put_bytes(struct buffer *buffer, const void *data, size_t bytes);
void put_u8(struct buffer *buffer, uint8_t value);
void put_u32(struct buffer *buffer, uint32_t value);
void put_u64(struct buffer *buffer, uint64_t value);
/* Seven bits a byte, lowest first; the top bit says that more follow. */
void put_varint(struct buffer *buffer, uint64_t value);
/* A varint of 0, -1, 1, -2, ... counted as 0, 1, 2, 3, ... */
void put_signed(struct buffer *buffer, int64_t value);
/* A varint length, then the bytes. */
void put_sized(struct buffer *buffer, const void *data, size_t bytes);
void put_string(struct buffer *buffer, const char *text);

/* The unread part of some bytes. After a failure every call gives zero. */
struct cursor {
    const uint8_t *next;
    size_t left;
    bool failed;
};

struct cursor cursor_over(const void *data, size_t bytes);
void cursor_fail(struct cursor *cursor);
/* Whether everything was read and nothing failed. */
bool cursor_done(const struct cursor *cursor);

const uint8_t *take_bytes(struct cursor *cursor, size_t bytes);
/* Fills `data` with the next bytes, or with zeros. */
void take_copy(struct cursor *cursor, void *data, size_t bytes);
uint8_t take_u8(struct cursor *cursor);
uint32_t take_u32(struct cursor *cursor);
uint64_t take_u64(struct cursor *cursor);
uint64_t take_varint(struct cursor *cursor);
/* A varint that fails above `most`. */
uint64_t take_at_most(struct cursor *cursor, uint64_t most);
int64_t take_signed(struct cursor *cursor);
struct cursor take_sized(struct cursor *cursor);
/* A sized string with no zero byte. */
struct cursor take_string(struct cursor *cursor);
/* The unread bytes as a C string from malloc, or NULL. */
char *cursor_to_string(struct cursor cursor);

/* What reading a layout can come to. */
enum format_result {
    FORMAT_OK,
    FORMAT_MALFORMED,
    FORMAT_UNSUPPORTED,
    FORMAT_OVER_LIMIT,
    FORMAT_NO_MEMORY
};

#endif
