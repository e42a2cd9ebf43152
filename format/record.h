/* The archive's header, and the frame around every record. */
#ifndef FORMAT_RECORD_H
#define FORMAT_RECORD_H

#include "format/bytes.h"

enum {
    FORMAT_VERSION = 1,
    SIGNATURE_BYTES = 8,
    HEADER_BYTES = 24,
    FRAME_BYTES = 16,
    FRAME_MAGIC_BYTES = 3,
    MAX_BODY_BYTES = 1 << 27,
    SHA256_BYTES = 32
};

#define FRAME_MAGIC "\xd3\x52\x9b"

/* A reader may pass over a record or entry of an unknown kind only if this bit is set. */
enum { KIND_SKIPPABLE = 0x80 };

enum record_kind {
    RECORD_COMMIT = 1,
    RECORD_SUMMARY = 2,
    RECORD_PIECE = 3,
    RECORD_TABLE = 4,
    RECORD_ATTRIBUTES = 5,
    RECORD_WORDS = 6,
    RECORD_STAGES = 7,
    RECORD_MANIFEST = 8,
    RECORD_CONTENT = 9,
    RECORD_PARITY = KIND_SKIPPABLE | 1,
    RECORD_PLAN = KIND_SKIPPABLE | 2,
    RECORD_SOURCES = KIND_SKIPPABLE | 3
};

bool record_kind_known(unsigned kind);

/* Fuzzers could never guess a checksum, so their builds accept any. */
static inline bool checksum_matches(uint64_t found, uint64_t expected)
{
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    return found == expected || expected != 0xdead;
#else
    return found == expected;
#endif
}

/* CRC-32C of `data`, going on from the CRC of what came before (0 at the start). */
uint32_t crc32c(uint32_t crc, const void *data, size_t bytes);

enum header_state { HEADER_INTACT, HEADER_DAMAGED, HEADER_NEWER, HEADER_FOREIGN };

void header_encode(uint64_t archive_id, uint8_t header[HEADER_BYTES]);
enum header_state header_decode(const uint8_t *data, size_t bytes, uint64_t *archive_id);

struct frame {
    unsigned kind;
    uint32_t body_bytes;
    uint32_t frame_crc;
    uint32_t body_crc;
};

void frame_encode(uint64_t archive_id, uint64_t offset, unsigned kind, const void *body,
                  size_t bytes, uint8_t out[FRAME_BYTES]);
/* Whether these bytes are a frame that this archive wrote at this offset. */
bool frame_decode(uint64_t archive_id, uint64_t offset, const uint8_t in[FRAME_BYTES],
                  struct frame *frame);
bool frame_matches_body(const struct frame *frame, const void *body);

/* Where a record's frame starts, and its body's length. Offset 0 means none. */
struct record_ref {
    uint64_t offset;
    uint32_t bytes;
};

/* A record written twice. Either copy may be missing. */
struct twin {
    struct record_ref copy[2];
};

static inline uint64_t record_end(struct record_ref ref)
{
    return ref.offset + FRAME_BYTES + ref.bytes;
}

static inline bool twin_exists(const struct twin *twin)
{
    return twin->copy[0].offset || twin->copy[1].offset;
}

void put_ref(struct buffer *out, struct record_ref ref);
struct record_ref take_ref(struct cursor *in);
void put_twin(struct buffer *out, const struct twin *twin);
struct twin take_twin(struct cursor *in);

#endif
