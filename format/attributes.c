/* Lists of typed attributes. */
#include "format/attributes.h"

#include <zstd.h>
#include <zstd_errors.h>

enum { PACKED_PLAIN = 0, PACKED_ZSTD = 1, PACKED_LEVEL = 1, PACKED_LEAST_BYTES = 256 };

void attribute_put(struct buffer *out, const struct attribute *attribute)
{
    put_sized(out, attribute->key.next, attribute->key.left);
    cell_type_put(out, &attribute->type);
    put_u8(out, attribute->is_list);
    put_sized(out, attribute->values.next, attribute->values.left);
}

static bool count_values(struct attribute *attribute)
{
    struct cursor values = attribute->values;
    if (attribute->type.kind != CELL_TEXT) {
        attribute->count = values.left / attribute->type.bytes;
        return values.left % attribute->type.bytes == 0;
    }
    attribute->count = 0;
    for (size_t i = 0; i < values.left; i++)
        attribute->count += values.next[i] == 0;
    return !values.left || values.next[values.left - 1] == 0;
}

enum format_result attribute_take(struct cursor *in, struct attribute *attribute)
{
    attribute->key = take_string(in);
    enum format_result result = cell_type_take(in, &attribute->type);
    if (result != FORMAT_OK)
        return result;
    attribute->is_list = take_at_most(in, 1);
    attribute->values = take_sized(in);
    if (in->failed || !attribute->key.left || !count_values(attribute))
        return FORMAT_MALFORMED;
    if (attribute->key.left > MAX_KEY_BYTES)
        return FORMAT_OVER_LIMIT;
    return attribute->is_list || attribute->count == 1 ? FORMAT_OK : FORMAT_MALFORMED;
}

static bool put_zstd(struct buffer *out, struct cursor plain, int level)
{
    size_t start = out->bytes;
    put_u8(out, PACKED_ZSTD);
    put_varint(out, plain.left);
    size_t room_bytes = plain.left - (out->bytes - start);
    uint8_t *room = buffer_reserve(out, room_bytes);
    if (!room)
        return false;
    size_t bytes = ZSTD_compress(room, room_bytes, plain.next, plain.left, level);
    out->bytes = ZSTD_isError(bytes) ? start : out->bytes + bytes;
    return !ZSTD_isError(bytes);
}

void packed_put_at(struct buffer *out, struct cursor plain, int zstd_level)
{
    if (plain.left >= PACKED_LEAST_BYTES && put_zstd(out, plain, zstd_level))
        return;
    put_u8(out, PACKED_PLAIN);
    put_bytes(out, plain.next, plain.left);
}

void packed_put(struct buffer *out, struct cursor plain)
{
    packed_put_at(out, plain, PACKED_LEVEL);
}

enum format_result packed_take(struct cursor in, size_t most, struct buffer *plain)
{
    unsigned method = take_u8(&in);
    uint64_t bytes = method == PACKED_ZSTD ? take_varint(&in) : in.left;
    if (in.failed)
        return FORMAT_MALFORMED;
    if (method > PACKED_ZSTD)
        return FORMAT_UNSUPPORTED;
    if (bytes > most)
        return FORMAT_OVER_LIMIT;
    uint8_t *data = buffer_reset(plain, bytes);
    if (!data)
        return FORMAT_NO_MEMORY;
    if (method == PACKED_PLAIN) {
        take_copy(&in, data, bytes);
        return FORMAT_OK;
    }
    size_t got = ZSTD_decompress(data, bytes, in.next, in.left);
    if (ZSTD_getErrorCode(got) == ZSTD_error_memory_allocation)
        return FORMAT_NO_MEMORY;
    return got == bytes ? FORMAT_OK : FORMAT_MALFORMED;
}
