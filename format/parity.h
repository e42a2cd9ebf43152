/* The layout of a parity set: its shards and groups, and the records that hold it.
 *
 * A set cuts a span of the archive into shards and codes them twice over, in two layers that group
 * the shards differently. What one layer cannot mend alone, the two mend together. */
#ifndef FORMAT_PARITY_H
#define FORMAT_PARITY_H

#include "format/record.h"

enum {
    PARITY_HEAD_BYTES = 35,
    PARITY_LAYERS = 2,
    TABLE_COPIES = 3,
    SHARD_CHECKSUM_BYTES = 4,
    FIELD_SIZE = 256, /* bounds a group's data and parity shards together */
    MAX_DEPTH = 128,
    MIN_SHARD_SHIFT = 9,
    MAX_SHARD_SHIFT = 20,
    MAX_SHARDS = 1 << 20
};

/* A span that starts anywhere and is this long still has at most MAX_SHARDS shards. */
#define MAX_SPAN_BYTES ((uint64_t)(MAX_SHARDS - 1) << MAX_SHARD_SHIFT)

struct parity_set {
    uint64_t archive_id;
    uint64_t start; /* of the span */
    uint64_t end;
    uint64_t offset; /* of the set's first record */
    unsigned shard_shift;
    uint32_t groups; /* in each layer; also the shards in a row */
    unsigned depth;  /* the parity shards of one group of each layer */

    /* These follow from the above. */
    uint32_t shard_bytes;
    uint32_t shards;
    uint32_t table_blocks;  /* in one copy of the table of checksums */
    uint32_t block_entries; /* checksums in a block */
    uint32_t records;
};

/* The set for a span of 1 to MAX_SPAN_BYTES bytes, with `ppm` parts per million of parity. */
struct parity_set parity_set_plan(uint64_t archive_id, uint64_t start, uint64_t end, uint32_t ppm,
                                  uint64_t offset);

void parity_head_put(struct buffer *out, const struct parity_set *set, uint32_t record);
/* Reads the head of the record whose frame is at `offset`. */
enum format_result parity_head_take(struct cursor in, uint64_t offset, struct parity_set *set);

/* The bytes of the archive that a shard holds, and where they lie in it; the rest is zero. */
struct shard_place {
    uint64_t offset;
    uint32_t skip;
    uint32_t bytes;
};

struct shard_place parity_shard_place(const struct parity_set *set, uint32_t shard);

/* The parity shards in each group of a layer. The first layer may have none. */
unsigned parity_layer_depth(const struct parity_set *set, unsigned layer);
uint32_t parity_rows(const struct parity_set *set);
uint32_t parity_group_of(const struct parity_set *set, unsigned layer, uint32_t shard);
/* A group's shard in `row`; in the last row it may be `set->shards` or more, which means none. */
uint32_t parity_group_member(const struct parity_set *set, unsigned layer, uint32_t group,
                             uint32_t row);
/* The factor of a group's shard in `row` in its parity shard number `level`. */
uint8_t parity_factor(const struct parity_set *set, unsigned layer, unsigned level, uint32_t row);

/* Records are numbered in the order in which they lie. */
uint32_t parity_shard_record(const struct parity_set *set, unsigned layer, uint32_t group,
                             unsigned level);
uint32_t parity_table_record(const struct parity_set *set, unsigned copy, uint32_t block);
/* The group of the second layer that the second copy of the table precedes. */
uint32_t parity_middle_group(const struct parity_set *set);
struct record_ref parity_record_ref(const struct parity_set *set, uint32_t record);
/* The end of the set's last record. */
uint64_t parity_set_end(const struct parity_set *set);

#endif
