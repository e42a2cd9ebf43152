/* The archive's header, and the frame around every record. */
#include "format/record.h"

#include <isa-l/crc.h>
#include <string.h>

/* As in PNG: a high byte, both line endings and an end-of-file mark show up text-mode copies. */
static const uint8_t signature[SIGNATURE_BYTES] = {0x89, 'S', 'R', 'U', '\r', '\n', 0x1a, '\n'};

enum { HEADER_VERSION_AT = 8, HEADER_ID_AT = 12, HEADER_CRC_AT = 20 };
enum { FRAME_KIND_AT = 3, FRAME_LENGTH_AT = 4, FRAME_CRC_AT = 8, FRAME_BODY_CRC_AT = 12 };

/* Keeps the sum of an offset and any length far from overflow. */
#define MAX_OFFSET (UINT64_C(1) << 62)

bool record_kind_known(unsigned kind)
{
    return (kind >= RECORD_COMMIT && kind <= RECORD_CONTENT) ||
           (kind >= RECORD_PARITY && kind <= RECORD_SOURCES);
}

uint32_t crc32c(uint32_t crc, const void *data, size_t bytes)
{
    const uint8_t *next = data;
    crc = ~crc; /* ISA-L leaves both inversions to its caller, and takes an int for the length */
    while (bytes) {
        int step = bytes < MAX_BODY_BYTES ? (int)bytes : MAX_BODY_BYTES;
        crc = crc32_iscsi((uint8_t *)next, step, crc);
        next += step;
        bytes -= (size_t)step;
    }
    return ~crc;
}

static uint32_t load_u32(const uint8_t *data)
{
    uint32_t value;
    memcpy(&value, data, sizeof value);
    return value;
}

static void store_u32(uint8_t *data, uint32_t value)
{
    memcpy(data, &value, sizeof value);
}

void header_encode(uint64_t archive_id, uint8_t header[HEADER_BYTES])
{
    memcpy(header, signature, sizeof signature);
    store_u32(header + HEADER_VERSION_AT, FORMAT_VERSION);
    memcpy(header + HEADER_ID_AT, &archive_id, sizeof archive_id);
    store_u32(header + HEADER_CRC_AT, crc32c(0, header, HEADER_CRC_AT));
}

enum header_state header_decode(const uint8_t *data, size_t bytes, uint64_t *archive_id)
{
    if (bytes < sizeof signature || memcmp(data, signature, sizeof signature) != 0)
        return HEADER_FOREIGN;
    if (bytes < HEADER_BYTES ||
        !checksum_matches(load_u32(data + HEADER_CRC_AT), crc32c(0, data, HEADER_CRC_AT)))
        return HEADER_DAMAGED;
    if (load_u32(data + HEADER_VERSION_AT) != FORMAT_VERSION)
        return HEADER_NEWER;
    memcpy(archive_id, data + HEADER_ID_AT, sizeof *archive_id);
    return HEADER_INTACT;
}

static uint32_t frame_crc(uint64_t archive_id, uint64_t offset, const uint8_t *frame)
{
    uint64_t bound[3] = {archive_id, offset};
    memcpy(&bound[2], frame, FRAME_CRC_AT);
    return crc32c(0, bound, sizeof bound);
}

void frame_encode(uint64_t archive_id, uint64_t offset, unsigned kind, const void *body,
                  size_t bytes, uint8_t out[FRAME_BYTES])
{
    for (unsigned i = 0; i < FRAME_MAGIC_BYTES; i++)
        out[i] = (uint8_t)FRAME_MAGIC[i];
    out[FRAME_KIND_AT] = (uint8_t)kind;
    store_u32(out + FRAME_LENGTH_AT, (uint32_t)bytes);
    uint32_t crc = frame_crc(archive_id, offset, out);
    store_u32(out + FRAME_CRC_AT, crc);
    store_u32(out + FRAME_BODY_CRC_AT, crc32c(crc, body, bytes));
}

bool frame_decode(uint64_t archive_id, uint64_t offset, const uint8_t in[FRAME_BYTES],
                  struct frame *frame)
{
    *frame = (struct frame){
        .kind = in[FRAME_KIND_AT],
        .body_bytes = load_u32(in + FRAME_LENGTH_AT),
        .frame_crc = load_u32(in + FRAME_CRC_AT),
        .body_crc = load_u32(in + FRAME_BODY_CRC_AT),
    };
    return memcmp(in, FRAME_MAGIC, FRAME_MAGIC_BYTES) == 0 && frame->body_bytes <= MAX_BODY_BYTES &&
           checksum_matches(frame->frame_crc, frame_crc(archive_id, offset, in));
}

bool frame_matches_body(const struct frame *frame, const void *body)
{
    return checksum_matches(frame->body_crc, crc32c(frame->frame_crc, body, frame->body_bytes));
}

void put_ref(struct buffer *out, struct record_ref ref)
{
    put_varint(out, ref.offset);
    if (ref.offset)
        put_varint(out, ref.bytes);
}

struct record_ref take_ref(struct cursor *in)
{
    struct record_ref ref = {.offset = take_at_most(in, MAX_OFFSET)};
    if (ref.offset)
        ref.bytes = (uint32_t)take_at_most(in, MAX_BODY_BYTES);
    return ref;
}

/* The second copy is coded against the first: its distance, and the difference in length. */
void put_twin(struct buffer *out, const struct twin *twin)
{
    struct record_ref first = twin->copy[0];
    struct record_ref second = twin->copy[1];
    put_ref(out, first);
    if (!first.offset)
        return;
    put_varint(out, second.offset ? second.offset - first.offset : 0);
    if (second.offset)
        put_signed(out, (int64_t)second.bytes - (int64_t)first.bytes);
}

struct twin take_twin(struct cursor *in)
{
    struct record_ref first = take_ref(in);
    uint64_t distance = first.offset ? take_at_most(in, MAX_OFFSET - first.offset) : 0;
    if (!distance)
        return (struct twin){{first}};
    uint64_t bytes = first.bytes + (uint64_t)take_signed(in);
    if (bytes > MAX_BODY_BYTES) {
        cursor_fail(in);
        return (struct twin){0};
    }
    return (struct twin){{first, {first.offset + distance, (uint32_t)bytes}}};
}
