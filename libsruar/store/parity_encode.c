/* Computes a parity set, one window of groups at a time. */
#include "store/parity_encode.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "format/box.h"
#include "store/parity_equations.h"

/* Parity held at a time. At 3% it makes reads of 1 MiB, which even a spinning disk serves well. */
enum { WINDOW_BYTES = 1 << 22 };

struct encoder {
    const struct parity_set *set;
    const struct medium *medium;
    parity_record_fn *take;
    void *context;
    uint32_t window;     /* groups at a time */
    uint8_t *shards;     /* one for each group of the window */
    uint8_t *sums;       /* the window's parity shards */
    uint32_t *checksums; /* the table, padded to whole blocks */
    struct buffer body;
    uint32_t record;
};

sruar_status read_shards(const struct parity_set *set, const struct medium *medium, uint32_t first,
                         uint32_t count, uint8_t *data)
{
    struct shard_place from = parity_shard_place(set, first);
    struct shard_place to = parity_shard_place(set, first + count - 1);
    size_t bytes = (size_t)(to.offset + to.bytes - from.offset);
    memset(data, 0, from.skip);
    memset(data + from.skip + bytes, 0, (size_t)count * set->shard_bytes - from.skip - bytes);
    return medium->read(medium->context, from.offset, data + from.skip, bytes);
}

static void start_record(struct encoder *encoder)
{
    buffer_clear(&encoder->body);
    parity_head_put(&encoder->body, encoder->set, encoder->record);
}

static sruar_status finish_record(struct encoder *encoder)
{
    if (encoder->body.failed)
        return SRUAR_NO_MEMORY;
    struct record_ref ref = parity_record_ref(encoder->set, encoder->record++);
    return encoder->take(encoder->context, ref, encoder->body.data);
}

static sruar_status give_table(struct encoder *encoder)
{
    const uint32_t *checksum = encoder->checksums;
    sruar_status status = SRUAR_OK;
    for (uint32_t block = 0; !status && block < encoder->set->table_blocks; block++) {
        start_record(encoder);
        for (uint32_t entry = 0; entry < encoder->set->block_entries; entry++)
            put_u32(&encoder->body, *checksum++);
        status = finish_record(encoder);
    }
    return status;
}

/* Adds the shards that `count` groups from `first` have in one row to the window's sums. */
static sruar_status add_row(struct encoder *encoder, unsigned layer, uint32_t row, uint32_t first,
                            uint32_t count)
{
    const struct parity_set *set = encoder->set;
    unsigned depth = parity_layer_depth(set, layer);
    uint8_t factors[MAX_DEPTH];
    for (unsigned level = 0; level < depth; level++)
        factors[level] = parity_factor(set, layer, level, row);
    uint32_t row_end = (uint32_t)min_u64((uint64_t)(row + 1) * set->groups, set->shards);
    for (uint32_t done = 0; done < count;) {
        uint32_t shard = parity_group_member(set, layer, first + done, row);
        if (shard >= row_end) {
            done++;
            continue;
        }
        uint32_t run = (uint32_t)min_u64(count - done, row_end - shard);
        sruar_status status = read_shards(set, encoder->medium, shard, run, encoder->shards);
        if (status)
            return status;
        for (uint32_t i = 0; i < run; i++, done++) {
            const uint8_t *data = encoder->shards + (size_t)i * set->shard_bytes;
            uint8_t *sums[MAX_DEPTH];
            for (unsigned level = 0; level < depth; level++)
                sums[level] = encoder->sums + ((size_t)done * depth + level) * set->shard_bytes;
            if (depth)
                add_multiples(data, set->shard_bytes, factors, depth, sums);
            if (layer == 0)
                encoder->checksums[shard + i] = crc32c(0, data, set->shard_bytes);
        }
    }
    return SRUAR_OK;
}

static sruar_status give_groups(struct encoder *encoder, unsigned layer, uint32_t first,
                                uint32_t end)
{
    const struct parity_set *set = encoder->set;
    sruar_status status = SRUAR_OK;
    for (; !status && first < end; first += encoder->window) {
        uint32_t count = (uint32_t)min_u64(encoder->window, end - first);
        size_t sums = (size_t)count * parity_layer_depth(set, layer);
        memset(encoder->sums, 0, sums * set->shard_bytes);
        for (uint32_t row = 0; !status && row < parity_rows(set); row++)
            status = add_row(encoder, layer, row, first, count);
        for (size_t sum = 0; !status && sum < sums; sum++) {
            start_record(encoder);
            put_bytes(&encoder->body, encoder->sums + sum * set->shard_bytes, set->shard_bytes);
            status = finish_record(encoder);
        }
    }
    return status;
}

/* The first layer's pass also makes the table, so a copy of it can follow each part. */
static sruar_status give_records(struct encoder *encoder)
{
    uint32_t groups = encoder->set->groups;
    uint32_t middle = parity_middle_group(encoder->set);
    const struct {
        unsigned layer;
        uint32_t first, end;
    } parts[TABLE_COPIES] = {{0, 0, groups}, {1, 0, middle}, {1, middle, groups}};
    sruar_status status = SRUAR_OK;
    for (unsigned part = 0; !status && part < TABLE_COPIES; part++) {
        status = give_groups(encoder, parts[part].layer, parts[part].first, parts[part].end);
        if (!status)
            status = give_table(encoder);
    }
    return status;
}

sruar_status parity_encode(const struct parity_set *set, const struct medium *medium,
                           parity_record_fn *take, void *context)
{
    size_t group_bytes = (size_t)parity_layer_depth(set, 1) * set->shard_bytes;
    uint32_t window = (uint32_t)min_u64(set->groups, max_u64(1, WINDOW_BYTES / group_bytes));
    assert((size_t)window * set->shard_bytes > 0);
    struct encoder encoder = {
        .set = set,
        .medium = medium,
        .take = take,
        .context = context,
        .window = window,
        .shards = malloc((size_t)window * set->shard_bytes),
        .sums = malloc(window * group_bytes),
        .checksums = calloc((size_t)set->table_blocks * set->block_entries, sizeof(uint32_t)),
    };
    bool ready = encoder.shards && encoder.sums && encoder.checksums;
    sruar_status status = ready ? give_records(&encoder) : SRUAR_NO_MEMORY;
    free(encoder.shards);
    free(encoder.sums);
    free(encoder.checksums);
    buffer_free(&encoder.body);
    return status;
}
