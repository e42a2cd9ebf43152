/* Mends a span in three steps: the table of checksums tells which shards are lost; each group with
 * few enough of them is solved alone, which frees others in the other layer; and whatever is left
 * is solved as one system. */
#include "store/parity_mend.h"

#include <stdlib.h>
#include <string.h>

#include "format/box.h"
#include "store/parity_encode.h"
#include "store/parity_equations.h"

enum { SURVEY_BYTES = 1 << MAX_SHARD_SHIFT };

/* Groups are numbered through both layers here. */
struct group {
    uint8_t lost;
    uint8_t tried; /* `lost` when the group was last solved alone */
};

struct mender {
    const struct parity_set *set;
    const struct medium *medium;
    struct mend_counts counts;
    uint32_t *checksums;
    bool *is_lost;
    struct group *groups;
    uint32_t *unknowns; /* the lost shards being solved, in order */
    uint8_t *data;      /* room for SURVEY_BYTES, or for a record */
};

static int compare_shards(const void *a, const void *b)
{
    uint32_t left = *(const uint32_t *)a;
    uint32_t right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

/* `payload` becomes NULL where the record is damaged. */
static sruar_status read_payload(const struct mender *mender, uint32_t record,
                                 const uint8_t **payload)
{
    struct record_ref ref = parity_record_ref(mender->set, record);
    const struct medium *medium = mender->medium;
    sruar_status status =
        medium->read(medium->context, ref.offset, mender->data, FRAME_BYTES + (size_t)ref.bytes);
    struct frame frame;
    bool intact = !status &&
                  frame_decode(mender->set->archive_id, ref.offset, mender->data, &frame) &&
                  frame.kind == RECORD_PARITY && frame.body_bytes == ref.bytes &&
                  frame_matches_body(&frame, mender->data + FRAME_BYTES);
    *payload = intact ? mender->data + FRAME_BYTES + PARITY_HEAD_BYTES : NULL;
    return status;
}

static void set_lost(struct mender *mender, uint32_t shard, bool lost)
{
    int change = lost ? 1 : -1;
    mender->is_lost[shard] = lost;
    mender->counts.lost += (uint32_t)change;
    for (unsigned layer = 0; layer < PARITY_LAYERS; layer++) {
        uint32_t group = layer * mender->set->groups + parity_group_of(mender->set, layer, shard);
        mender->groups[group].lost = (uint8_t)(mender->groups[group].lost + change);
    }
}

/* Where all copies of a block are gone, its shards pass for intact. Should one not be, what is
 * solved from it fails its own checksum and is not written. */
static sruar_status survey_block(struct mender *mender, uint32_t block)
{
    const struct parity_set *set = mender->set;
    const uint8_t *payload = NULL;
    sruar_status status = SRUAR_OK;
    for (unsigned copy = 0; !status && !payload && copy < TABLE_COPIES; copy++)
        status = read_payload(mender, parity_table_record(set, copy, block), &payload);
    if (!payload)
        return status;
    uint32_t first = block * set->block_entries;
    uint32_t end = (uint32_t)min_u64(first + set->block_entries, set->shards);
    struct cursor table = cursor_over(payload, (size_t)set->block_entries * SHARD_CHECKSUM_BYTES);
    for (uint32_t shard = first; shard < end; shard++)
        mender->checksums[shard] = take_u32(&table);
    for (uint32_t shard = first; !status && shard < end;) {
        uint32_t run = (uint32_t)min_u64(end - shard, SURVEY_BYTES / set->shard_bytes);
        status = read_shards(set, mender->medium, shard, run, mender->data);
        for (size_t i = 0; !status && i < run; i++, shard++) {
            const uint8_t *data = mender->data + i * set->shard_bytes;
            if (crc32c(0, data, set->shard_bytes) != mender->checksums[shard])
                set_lost(mender, shard, true);
        }
    }
    return status;
}

/* Fills the rows from `*used` on with one equation for each intact parity shard of a group: its
 * lost shards on one side, the parity and all its other shards on the other. */
static sruar_status state_group(const struct mender *mender, uint32_t number,
                                const struct equations *system, size_t *used)
{
    const struct parity_set *set = mender->set;
    unsigned layer = number / set->groups;
    uint32_t group = number % set->groups;
    unsigned levels[MAX_DEPTH];
    uint8_t *values[MAX_DEPTH];
    unsigned count = 0;
    sruar_status status = SRUAR_OK;
    for (unsigned level = 0; !status && level < parity_layer_depth(set, layer); level++) {
        const uint8_t *payload;
        status = read_payload(mender, parity_shard_record(set, layer, group, level), &payload);
        if (payload) {
            levels[count] = level;
            values[count] =
                memcpy(equation_value(system, *used + count), payload, set->shard_bytes);
            count++;
        }
    }
    for (uint32_t row = 0; !status && count && row < parity_rows(set); row++) {
        uint32_t shard = parity_group_member(set, layer, group, row);
        if (shard >= set->shards)
            break;
        uint8_t factors[MAX_DEPTH];
        for (unsigned i = 0; i < count; i++)
            factors[i] = parity_factor(set, layer, levels[i], row);
        const uint32_t *unknown =
            bsearch(&shard, mender->unknowns, system->unknowns, sizeof shard, compare_shards);
        if (unknown) {
            for (unsigned i = 0; i < count; i++)
                system->rows[*used + i][unknown - mender->unknowns] = factors[i];
            continue;
        }
        status = read_shards(set, mender->medium, shard, 1, mender->data);
        if (!status)
            add_multiples(mender->data, set->shard_bytes, factors, count, values);
    }
    *used += count;
    return status;
}

static sruar_status restore(struct mender *mender, uint32_t shard, const uint8_t *data)
{
    if (!checksum_matches(crc32c(0, data, mender->set->shard_bytes), mender->checksums[shard]))
        return SRUAR_OK;
    set_lost(mender, shard, false);
    mender->counts.mended++;
    struct shard_place place = parity_shard_place(mender->set, shard);
    return mender->medium->write(mender->medium->context, place.offset, data + place.skip,
                                 place.bytes);
}

/* Solves the groups from `first` to `end` together for their lost shards, the `unknowns`. */
static sruar_status solve(struct mender *mender, uint32_t first, uint32_t end, size_t unknowns)
{
    const struct parity_set *set = mender->set;
    size_t count = 0;
    for (uint32_t group = first; group < end; group++)
        count += mender->groups[group].lost ? parity_layer_depth(set, group / set->groups) : 0;
    if (!count || !equations_affordable(count, unknowns, set->shard_bytes))
        return SRUAR_OK;
    struct equations system;
    if (!equations_init(&system, count, unknowns, set->shard_bytes))
        return SRUAR_NO_MEMORY;
    sruar_status status = SRUAR_OK;
    size_t used = 0;
    for (uint32_t group = first; !status && group < end; group++) {
        if (mender->groups[group].lost)
            status = state_group(mender, group, &system, &used);
    }
    if (!status)
        equations_reduce(&system);
    for (size_t row = 0, unknown = 0; !status && row < used; row++) {
        if (equation_determines(&system, row, &unknown))
            status = restore(mender, mender->unknowns[unknown], equation_value(&system, row));
    }
    equations_free(&system);
    return status;
}

static sruar_status solve_alone(struct mender *mender, uint32_t number)
{
    const struct parity_set *set = mender->set;
    unsigned layer = number / set->groups;
    struct group *group = &mender->groups[number];
    if (!group->lost || group->lost == group->tried || group->lost > parity_layer_depth(set, layer))
        return SRUAR_OK;
    group->tried = group->lost;
    size_t unknowns = 0;
    for (uint32_t row = 0; row < parity_rows(set); row++) {
        uint32_t shard = parity_group_member(set, layer, number % set->groups, row);
        if (shard < set->shards && mender->is_lost[shard])
            mender->unknowns[unknowns++] = shard;
    }
    return solve(mender, number, number + 1, unknowns);
}

static sruar_status solve_together(struct mender *mender)
{
    size_t unknowns = 0;
    for (uint32_t shard = 0; shard < mender->set->shards; shard++) {
        if (mender->is_lost[shard])
            mender->unknowns[unknowns++] = shard;
    }
    return solve(mender, 0, PARITY_LAYERS * mender->set->groups, unknowns);
}

static sruar_status mend(struct mender *mender)
{
    sruar_status status = SRUAR_OK;
    for (uint32_t block = 0; !status && block < mender->set->table_blocks; block++)
        status = survey_block(mender, block);
    for (uint32_t before = 0; !status && mender->counts.lost != before;) {
        before = mender->counts.lost;
        for (uint32_t group = 0; !status && group < PARITY_LAYERS * mender->set->groups; group++)
            status = solve_alone(mender, group);
    }
    return status ? status : solve_together(mender);
}

sruar_status parity_mend(const struct parity_set *set, const struct medium *medium,
                         struct mend_counts *counts)
{
    size_t span_room = (size_t)min_u64(SURVEY_BYTES, (uint64_t)set->shards * set->shard_bytes);
    struct mender mender = {
        .set = set,
        .medium = medium,
        .checksums = calloc(set->shards, sizeof(uint32_t)),
        .is_lost = calloc(set->shards, sizeof(bool)),
        .groups = calloc((size_t)PARITY_LAYERS * set->groups, sizeof(struct group)),
        .unknowns = calloc(set->shards, sizeof(uint32_t)),
        .data = malloc(span_room + FRAME_BYTES + PARITY_HEAD_BYTES),
    };
    bool ready =
        mender.checksums && mender.is_lost && mender.groups && mender.unknowns && mender.data;
    sruar_status status = ready ? mend(&mender) : SRUAR_NO_MEMORY;
    *counts = mender.counts;
    free(mender.checksums);
    free(mender.is_lost);
    free(mender.groups);
    free(mender.unknowns);
    free(mender.data);
    return status;
}
