/* The arithmetic of a parity set's layout. */
#include "format/parity.h"

#include <isa-l/erasure_code.h>

#include "format/box.h"
#include "format/commit.h"

enum { METHOD_TWO_LAYERS = 0, SECTOR_SHIFT = 12 };

static uint64_t divide_up(uint64_t a, uint64_t b)
{
    return (a + b - 1) / b;
}

static uint64_t count_shards(const struct parity_set *set)
{
    return ((set->end - 1) >> set->shard_shift) - (set->start >> set->shard_shift) + 1;
}

static void derive(struct parity_set *set)
{
    set->shard_bytes = UINT32_C(1) << set->shard_shift;
    set->shards = (uint32_t)count_shards(set);
    set->table_blocks = (uint32_t)divide_up(set->shards, set->shard_bytes / SHARD_CHECKSUM_BYTES);
    set->block_entries = (uint32_t)divide_up(set->shards, set->table_blocks);
    set->records = set->groups * set->depth + TABLE_COPIES * set->table_blocks;
}

struct parity_set parity_set_plan(uint64_t archive_id, uint64_t start, uint64_t end, uint32_t ppm,
                                  uint64_t offset)
{
    struct parity_set set = {archive_id, start, end, offset, .shard_shift = MIN_SHARD_SHIFT};
    /* Shards are sectors, unless a short span would have too few or a long one too many. */
    while (count_shards(&set) > (set.shard_shift < SECTOR_SHIFT ? FIELD_SIZE : MAX_SHARDS))
        set.shard_shift++;
    /* The fewest groups that leave room for the depth nearest to the share. */
    set.groups = (uint32_t)(count_shards(&set) / FIELD_SIZE);
    uint64_t rows;
    do {
        rows = divide_up(count_shards(&set), ++set.groups);
        set.depth = (unsigned)max_u64(1, (rows * ppm + PARITY_ALL / 2) / PARITY_ALL);
    } while (rows + set.depth > FIELD_SIZE);
    derive(&set);
    return set;
}

void parity_head_put(struct buffer *out, const struct parity_set *set, uint32_t record)
{
    put_u64(out, set->archive_id);
    put_u8(out, METHOD_TWO_LAYERS);
    put_u8(out, (uint8_t)set->shard_shift);
    put_u8(out, (uint8_t)set->depth);
    put_u32(out, set->groups);
    put_u32(out, record);
    put_u64(out, set->start);
    put_u64(out, set->end);
}

/* No more parity than data, and no shard longer than the span: a set cannot dwarf its archive. */
static bool within_limits(const struct parity_set *set)
{
    if (set->shard_shift < MIN_SHARD_SHIFT || set->shard_shift > MAX_SHARD_SHIFT ||
        set->start >= set->end || count_shards(set) > MAX_SHARDS || set->groups < 1 ||
        set->groups > divide_up(count_shards(set), FIELD_SIZE - MAX_DEPTH))
        return false;
    uint64_t rows = divide_up(count_shards(set), set->groups);
    return set->depth >= 1 && set->depth <= rows && rows + set->depth <= FIELD_SIZE &&
           (set->shard_shift == MIN_SHARD_SHIFT || (set->end - set->start) >> set->shard_shift);
}

enum format_result parity_head_take(struct cursor in, uint64_t offset, struct parity_set *set)
{
    *set = (struct parity_set){.archive_id = take_u64(&in)};
    if (take_u8(&in) != METHOD_TWO_LAYERS)
        return FORMAT_UNSUPPORTED;
    set->shard_shift = take_u8(&in);
    set->depth = take_u8(&in);
    set->groups = take_u32(&in);
    uint32_t record = take_u32(&in);
    set->start = take_u64(&in);
    set->end = take_u64(&in);
    if (in.failed || set->end > offset || !within_limits(set))
        return FORMAT_MALFORMED;
    derive(set);
    if (record >= set->records)
        return FORMAT_MALFORMED;
    uint64_t before = parity_record_ref(set, record).offset;
    if (before > offset - set->end)
        return FORMAT_MALFORMED;
    set->offset = offset - before;
    return FORMAT_OK;
}

struct shard_place parity_shard_place(const struct parity_set *set, uint32_t shard)
{
    uint64_t corner = ((set->start >> set->shard_shift) + shard) << set->shard_shift;
    uint64_t from = max_u64(corner, set->start);
    uint64_t to = min_u64(corner + set->shard_bytes, set->end);
    return (struct shard_place){from, (uint32_t)(from - corner), (uint32_t)(to - from)};
}

unsigned parity_layer_depth(const struct parity_set *set, unsigned layer)
{
    return (set->depth + layer) / 2;
}

uint32_t parity_rows(const struct parity_set *set)
{
    return (uint32_t)divide_up(set->shards, set->groups);
}

/* Each row is turned by its own amount, or evenly spaced damage would fall into one group. */
static uint32_t rotation(const struct parity_set *set, unsigned layer, uint32_t row)
{
    uint64_t mixed = ((uint64_t)layer * FIELD_SIZE + row + 1) * UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ mixed >> 32) * UINT64_C(0xd6e8feb86659fd93);
    return (uint32_t)(mixed >> 32) % set->groups;
}

uint32_t parity_group_of(const struct parity_set *set, unsigned layer, uint32_t shard)
{
    return (shard + rotation(set, layer, shard / set->groups)) % set->groups;
}

uint32_t parity_group_member(const struct parity_set *set, unsigned layer, uint32_t group,
                             uint32_t row)
{
    return row * set->groups + (group + set->groups - rotation(set, layer, row)) % set->groups;
}

/* The layers take different rows of one Cauchy matrix, so shards that share both their groups
 * still have the full depth. */
uint8_t parity_factor(const struct parity_set *set, unsigned layer, unsigned level, uint32_t row)
{
    unsigned number = layer * parity_layer_depth(set, 0) + level;
    return gf_inv((uint8_t)((FIELD_SIZE - 1 - number) ^ row));
}

uint32_t parity_middle_group(const struct parity_set *set)
{
    return (set->groups + 1) / 2;
}

uint32_t parity_shard_record(const struct parity_set *set, unsigned layer, uint32_t group,
                             unsigned level)
{
    uint32_t record = group * parity_layer_depth(set, layer) + level;
    if (layer == 0)
        return record;
    unsigned tables = group < parity_middle_group(set) ? 1 : 2;
    return set->groups * parity_layer_depth(set, 0) + tables * set->table_blocks + record;
}

uint32_t parity_table_record(const struct parity_set *set, unsigned copy, uint32_t block)
{
    const uint32_t groups_before[TABLE_COPIES] = {0, parity_middle_group(set), set->groups};
    return set->groups * parity_layer_depth(set, 0) +
           groups_before[copy] * parity_layer_depth(set, 1) + copy * set->table_blocks + block;
}

static uint32_t table_records_before(const struct parity_set *set, uint32_t record)
{
    uint32_t count = 0;
    for (unsigned copy = 0; copy < TABLE_COPIES; copy++) {
        uint32_t first = parity_table_record(set, copy, 0);
        if (record > first)
            count += (uint32_t)min_u64(record - first, set->table_blocks);
    }
    return count;
}

static uint64_t record_offset(const struct parity_set *set, uint32_t record)
{
    uint64_t tables = table_records_before(set, record);
    return set->offset + (uint64_t)record * (FRAME_BYTES + PARITY_HEAD_BYTES) +
           tables * set->block_entries * SHARD_CHECKSUM_BYTES +
           (record - tables) * set->shard_bytes;
}

struct record_ref parity_record_ref(const struct parity_set *set, uint32_t record)
{
    uint64_t offset = record_offset(set, record);
    return (struct record_ref){offset,
                               (uint32_t)(record_offset(set, record + 1) - offset - FRAME_BYTES)};
}

uint64_t parity_set_end(const struct parity_set *set)
{
    return record_offset(set, set->records);
}
