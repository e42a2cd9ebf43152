/* Writing and reading little-endian fields and varints in memory. */
#include "format/bytes.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "sruar needs a little-endian machine");

enum { FIRST_CAPACITY = 64, VARINT_MAX_BYTES = 10, HUGE_PAGE_BYTES = 2 << 20 };

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}

void buffer_clear(struct buffer *buffer)
{
    buffer->bytes = 0;
    buffer->failed = false;
}

uint8_t *buffer_reserve(struct buffer *buffer, size_t bytes)
{
    if (buffer->failed || bytes > SIZE_MAX / 4 - buffer->bytes) {
        buffer->failed = true;
        return NULL;
    }
    size_t needed = buffer->bytes + bytes;
    if (!buffer->data || needed > buffer->capacity) {
        size_t capacity = buffer->capacity + buffer->capacity / 2 + FIRST_CAPACITY;
        if (capacity < needed)
            capacity = needed;
        uint8_t *data = realloc(buffer->data, capacity);
        if (!data) {
            buffer->failed = true;
            return NULL;
        }
        buffer->data = data;
        buffer->capacity = capacity;
    }
    return buffer->data + buffer->bytes;
}

uint8_t *buffer_extend(struct buffer *buffer, size_t bytes)
{
    uint8_t *room = buffer_reserve(buffer, bytes);
    if (room)
        buffer->bytes += bytes;
    return room;
}

uint8_t *buffer_reset(struct buffer *buffer, size_t bytes)
{
    if (bytes > buffer->capacity)
        buffer_free(buffer); /* spares realloc the copy */
    buffer_clear(buffer);
    return buffer_extend(buffer, bytes);
}

uint8_t *buffer_reset_huge(struct buffer *buffer, size_t bytes)
{
    /* Clearing a huge page takes as long as the faults for a quarter of it. */
    if (bytes > buffer->capacity && bytes >= HUGE_PAGE_BYTES / 4 && bytes <= SIZE_MAX / 4) {
        size_t capacity = (bytes + HUGE_PAGE_BYTES - 1) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
        buffer_free(buffer);
        buffer->data = aligned_alloc(HUGE_PAGE_BYTES, capacity);
        buffer->failed = !buffer->data;
        if (buffer->failed)
            return NULL;
        buffer->capacity = capacity;
        (void)madvise(buffer->data, capacity, MADV_HUGEPAGE);
    }
    return buffer_reset(buffer, bytes);
}

void put_bytes(struct buffer *buffer, const void *data, size_t bytes)
{
    uint8_t *room = buffer_extend(buffer, bytes);
    if (room && bytes)
        memcpy(room, data, bytes);
}

void put_u8(struct buffer *buffer, uint8_t value)
{
    put_bytes(buffer, &value, sizeof value);
}

void put_u32(struct buffer *buffer, uint32_t value)
{
    put_bytes(buffer, &value, sizeof value);
}

void put_u64(struct buffer *buffer, uint64_t value)
{
    put_bytes(buffer, &value, sizeof value);
}

void put_varint(struct buffer *buffer, uint64_t value)
{
    uint8_t code[VARINT_MAX_BYTES];
    size_t bytes = 0;
    for (; value >= 0x80; value >>= 7)
        code[bytes++] = (uint8_t)(value | 0x80);
    code[bytes++] = (uint8_t)value;
    put_bytes(buffer, code, bytes);
}

void put_signed(struct buffer *buffer, int64_t value)
{
    put_varint(buffer, value < 0 ? ~((uint64_t)value << 1) : (uint64_t)value << 1);
}

void put_sized(struct buffer *buffer, const void *data, size_t bytes)
{
    put_varint(buffer, bytes);
    put_bytes(buffer, data, bytes);
}

void put_string(struct buffer *buffer, const char *text)
{
    put_sized(buffer, text, strlen(text));
}

struct cursor cursor_over(const void *data, size_t bytes)
{
    return (struct cursor){.next = data ? data : "", .left = bytes};
}

void cursor_fail(struct cursor *cursor)
{
    cursor->failed = true;
    cursor->left = 0;
}

bool cursor_done(const struct cursor *cursor)
{
    return !cursor->failed && cursor->left == 0;
}

const uint8_t *take_bytes(struct cursor *cursor, size_t bytes)
{
    if (cursor->failed || bytes > cursor->left) {
        cursor_fail(cursor);
        return NULL;
    }
    const uint8_t *data = cursor->next;
    if (bytes)
        cursor->next += bytes;
    cursor->left -= bytes;
    return data;
}

void take_copy(struct cursor *cursor, void *data, size_t bytes)
{
    const uint8_t *from = take_bytes(cursor, bytes);
    if (from)
        memcpy(data, from, bytes);
    else
        memset(data, 0, bytes);
}

uint8_t take_u8(struct cursor *cursor)
{
    const uint8_t *data = take_bytes(cursor, 1);
    return data ? *data : 0;
}

uint32_t take_u32(struct cursor *cursor)
{
    uint32_t value;
    take_copy(cursor, &value, sizeof value);
    return value;
}

uint64_t take_u64(struct cursor *cursor)
{
    uint64_t value;
    take_copy(cursor, &value, sizeof value);
    return value;
}

uint64_t take_varint(struct cursor *cursor)
{
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        uint64_t byte = take_u8(cursor);
        if (cursor->failed || (shift == 63 && byte > 1))
            break;
        value |= (byte & 0x7f) << shift;
        if (byte < 0x80)
            return value;
    }
    cursor_fail(cursor);
    return 0;
}

uint64_t take_at_most(struct cursor *cursor, uint64_t most)
{
    uint64_t value = take_varint(cursor);
    if (value <= most)
        return value;
    cursor_fail(cursor);
    return 0;
}

int64_t take_signed(struct cursor *cursor)
{
    uint64_t code = take_varint(cursor);
    return (int64_t)(code & 1 ? ~(code >> 1) : code >> 1);
}

struct cursor take_sized(struct cursor *cursor)
{
    size_t bytes = (size_t)take_at_most(cursor, cursor->left);
    const uint8_t *data = take_bytes(cursor, bytes);
    struct cursor part = cursor_over(data, bytes);
    if (cursor->failed)
        cursor_fail(&part);
    return part;
}

struct cursor take_string(struct cursor *cursor)
{
    struct cursor text = take_sized(cursor);
    if (memchr(text.next, 0, text.left)) {
        cursor_fail(cursor);
        cursor_fail(&text);
    }
    return text;
}

char *cursor_to_string(struct cursor cursor)
{
    char *text = malloc(cursor.left + 1);
    if (text) {
        memcpy(text, cursor.next, cursor.left);
        text[cursor.left] = 0;
    }
    return text;
}
