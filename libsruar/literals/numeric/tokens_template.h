/* The kernels that code residuals at the default level. Included once for each kernel set.
 *
 * Only the tables are visited cell by cell, since two cells of a group may share one. */
#include "literals/numeric/kernels.h"
#include "literals/numeric/vector.h"

enum { TABLE_BYTES = TOKENS * sizeof(int16_t), FIRST_SHARED_TOKEN = 8 };

/* One group's cells, lane by lane. */
struct group {
    uint32_t coded;              /* a bit for each lane with a cell that is no hole */
    uint32_t tables[MAX_STATES]; /* as offsets in bytes */
    uint32_t ends[MAX_STATES];   /* the offset in the table at which the token's start ends */
};

static inline vector is_coded(const struct diagonal *diagonal, size_t at, size_t count)
{
    return first_lanes(count) & ~equal(load(diagonal->residuals + at), all(HOLE));
}

/* `slots` holds the slot twice. Returns where in the table its token's start ends. */
static inline unsigned find_token(const uint8_t *table, const uint32_t *slots)
{
#if LANES > 4
    __m256i later = _mm256_cmpgt_epi16(_mm256_loadu_si256((const __m256i *)table),
                                       _mm256_set1_epi32((int)*slots));
    return _tzcnt_u32((unsigned)_mm256_movemask_epi8(later));
#else
    const int16_t *starts = (const int16_t *)table;
    unsigned token = 0;
    for (unsigned step = TOKENS / 2; step > 0; step /= 2)
        token += starts[token + step] <= (int)(*slots >> 16) ? step : 0;
    return (token + 1) * sizeof *starts;
#endif
}

static inline void learn_token(uint8_t *table, size_t end)
{
    const uint8_t *target = (const uint8_t *)token_targets + (end - 2) * TOKENS;
#if LANES > 4
    __m256i old = _mm256_loadu_si256((const __m256i *)table);
    __m256i past = _mm256_sub_epi16(old, _mm256_load_si256((const __m256i *)target));
    __m256i move = _mm256_mulhrs_epi16(past, _mm256_broadcastw_epi16(_mm256_castsi256_si128(old)));
    _mm256_storeu_si256((__m256i *)table, _mm256_add_epi16(old, move));
#else
    int16_t *restrict starts = (int16_t *)table;
    int16_t rate = starts[0];
    for (unsigned i = 0; i < TOKENS; i++) {
        int16_t past = (int16_t)(starts[i] - ((const int16_t *)target)[i]);
        starts[i] = (int16_t)(starts[i] + ((past * rate + RANS_TOTAL / 2) >> RANS_BITS));
    }
#endif
}

/* Tables learn only between groups, so that the lanes need not wait for each other. */
static inline void learn_group(const struct group *group, struct token_tables *tables)
{
    unsigned learners = tables->learners;
    tables->learners = (uint16_t)(learners << 1 | learners >> (MAX_STATES - 1));
    for (unsigned lanes = group->coded & learners; lanes; lanes &= lanes - 1) {
        unsigned lane = (unsigned)__builtin_ctz(lanes);
        learn_token((uint8_t *)tables + group->tables[lane], group->ends[lane]);
    }
}

struct shares {
    vector tokens;
    vector starts;
    vector sizes;
};

/* A lane that codes nothing gets the whole range, which leaves its state as it is. */
static inline struct shares shares_of(const struct token_tables *tables, const struct group *group,
                                      unsigned lane, vector coded)
{
    vector tokens = coded & ((load(group->ends + lane) >> 1) - 1);
    vector pairs = gather((const uint8_t *)tables, load(group->tables + lane) + tokens + tokens);
    vector starts = ~equal(tokens, all(0)) & pairs & 0xffff;
    vector ends = choose(~coded | equal(tokens, all(ESCAPE)), all(RANS_TOTAL), pairs >> 16);
    return (struct shares){tokens, starts, ends - starts};
}

static inline vector plain_counts(vector tokens, vector shifts, vector coded)
{
    return coded & ~equal(tokens, all(ESCAPE)) & (look_up_bytes(token_bits, tokens) + shifts);
}

static inline vector tokens_of(vector high_parts)
{
    vector bounded = least(high_parts, all(token_firsts[ESCAPE]));
    vector tokens = least(bounded, all(FIRST_SHARED_TOKEN));
    for (unsigned i = FIRST_SHARED_TOKEN + 1; i < TOKENS; i++)
        tokens -= greater(bounded, all(token_firsts[i] - 1U));
    return tokens;
}

/* Writes or reads what lies beyond the escape token's first residual. */
static void code_escapes(const struct diagonal *diagonal, size_t at, unsigned lanes,
                         struct bits *plain)
{
    for (; lanes; lanes &= lanes - 1) {
        size_t i = at + (size_t)__builtin_ctz(lanes);
        unsigned shift = diagonal->contexts[i] & 0xff;
        uint32_t first = (uint32_t)token_firsts[ESCAPE] << shift;
        uint32_t rest = diagonal->residuals[i] - first;
        unsigned low = shift + 5;
        uint32_t high = (uint32_t)bits_code_at_most(plain, rest >> low, INT32_MAX >> low);
        diagonal->residuals[i] = first + (high << low | (uint32_t)bits_code(plain, rest, low));
    }
}

static inline void put_group(const struct diagonal *diagonal, size_t at, unsigned count,
                             struct token_tables *tables, struct rans *rans, struct bits *plain,
                             struct group *group)
{
    uint32_t *shares = (uint32_t *)rans->memory->shares.data + rans->symbols;
    uint32_t *plain_bits = (uint32_t *)rans->memory->plain.data + rans->symbols;
    unsigned escapes = 0;
    group->coded = 0;
    for (unsigned lane = 0; lane < count; lane += LANES) {
        vector coded = is_coded(diagonal, at + lane, count - lane);
        vector contexts = coded & load(diagonal->contexts + at + lane);
        vector residuals = coded & load(diagonal->residuals + at + lane);
        vector shifts = contexts & 0xff;
        vector tokens = tokens_of(residuals >> shifts);
        vector counts = plain_counts(tokens, shifts, coded);
        vector rest = residuals - (look_up_bytes(token_firsts, tokens) << shifts);
        store(plain_bits + lane, (rest & ((all(1) << counts) - 1)) | counts << 16);
        store(group->tables + lane, (contexts >> 8) * TABLE_BYTES);
        store(group->ends + lane, tokens + tokens + 2);
        group->coded |= lane_bits(coded) << lane;
        escapes |= lane_bits(equal(tokens, all(ESCAPE))) << lane;
    }
    for (unsigned lane = 0; lane < count; lane += LANES) {
        struct shares found =
            shares_of(tables, group, lane, is_coded(diagonal, at + lane, count - lane));
        store(shares + lane, found.starts | found.sizes << 16);
    }
    learn_group(group, tables);
    if (escapes)
        code_escapes(diagonal, at, escapes, plain);
    rans->memory->groups.data[rans->groups++] = (uint8_t)count;
    rans->symbols += count;
}

static void put_tokens(const struct diagonal *diagonal, struct token_tables *tables,
                       struct rans *rans, struct bits *plain)
{
    const struct diagonal cells = *diagonal;
    struct group group = {0};
    for (size_t at = 0, count; at < cells.count; at += count) {
        count = cells.count - at < rans->state_count ? cells.count - at : rans->state_count;
        put_group(&cells, at, (unsigned)count, tables, rans, plain, &group);
    }
}

static inline vector push_plain_bits(vector states, vector listed, uint16_t **first)
{
    vector counts = listed >> 16;
    vector full = greater(states >> 16 >> (16 - counts), all(0));
    *first = store_words_before(*first, full, states);
    return choose(full, states >> 16, states) << counts | (listed & 0xffff);
}

static inline vector push_shares(vector states, vector listed, uint16_t **first)
{
    vector sizes = listed >> 16;
    vector full = ~greater(sizes, states >> (32 - RANS_BITS));
    *first = store_words_before(*first, full, states);
    states = choose(full, states >> 16, states);
    /* The quotient is below 2^17, so floats miss it by at most one. */
    vector quotients = from_floats(2 * to_floats(states >> 1) / to_floats(sizes));
    vector rests = states - quotients * sizes;
    vector under = greater(all(0), rests);
    vector over = ~greater(sizes, rests);
    quotients += under - over;
    rests += (under & sizes) - (over & sizes);
    return (quotients << RANS_BITS) + rests + (listed & 0xffff);
}

static uint16_t *write_symbols(struct rans *rans, uint16_t *end)
{
    enum { PARTS = MAX_STATES / LANES };
    const uint32_t *shares = (const uint32_t *)rans->memory->shares.data + rans->symbols;
    const uint32_t *plain_bits = (const uint32_t *)rans->memory->plain.data + rans->symbols;
    const uint8_t *sizes = rans->memory->groups.data;
    vector states[PARTS];
    memcpy(states, rans->states, sizeof states);
    for (size_t group = rans->groups; group-- > 0;) {
        size_t count = sizes[group];
        shares -= count;
        plain_bits -= count;
        for (size_t part = PARTS; part-- > 0;) {
            vector listed = first_lanes(count - part * LANES) & load(plain_bits + part * LANES);
            states[part] = push_plain_bits(states[part], listed, &end);
        }
        for (size_t part = PARTS; part-- > 0;) {
            vector listed = choose(first_lanes(count - part * LANES), load(shares + part * LANES),
                                   all((uint32_t)RANS_TOTAL << 16));
            states[part] = push_shares(states[part], listed, &end);
        }
    }
    memcpy(rans->states, states, sizeof states);
    return end;
}

static inline vector refill(vector states, const uint8_t **next)
{
    vector low = equal(states >> 16, all(0));
    return choose(low, states << 16 | take_words(next, low), states);
}

static inline void take_group(const struct diagonal *diagonal, size_t at, unsigned count,
                              struct token_tables *tables, struct rans *rans, struct bits *plain,
                              struct group *group)
{
    uint32_t slots[MAX_STATES];
    const uint8_t *next = rans->next;
    group->coded = 0;
    for (unsigned lane = 0; lane < count; lane += LANES) {
        vector slot = load(rans->states + lane) & (RANS_TOTAL - 1);
        store(slots + lane, slot | slot << 16);
        vector coded = is_coded(diagonal, at + lane, count - lane);
        store(group->tables + lane,
              coded & (load(diagonal->contexts + at + lane) >> 8) * TABLE_BYTES);
        group->coded |= lane_bits(coded) << lane;
        /* Reading the lanes back from memory is quicker than what compilers would do instead. */
        __asm__("" : "+m"(slots), "+m"(group->tables));
#pragma GCC unroll 16
        for (unsigned i = 0; i < LANES; i++)
            group->ends[lane + i] =
                find_token((const uint8_t *)tables + group->tables[lane + i], &slots[lane + i]);
    }
    for (unsigned lane = 0; lane < count; lane += LANES) {
        struct shares found =
            shares_of(tables, group, lane, is_coded(diagonal, at + lane, count - lane));
        vector states = load(rans->states + lane);
        states = found.sizes * (states >> RANS_BITS) + (states & (RANS_TOTAL - 1)) - found.starts;
        store(rans->states + lane, refill(states, &next));
    }
    unsigned escapes = 0;
    for (unsigned lane = 0; lane < count; lane += LANES) {
        uint32_t *residuals = diagonal->residuals + at + lane;
        vector coded = is_coded(diagonal, at + lane, count - lane);
        vector tokens = coded & ((load(group->ends + lane) >> 1) - 1);
        vector shifts = coded & load(diagonal->contexts + at + lane) & 0xff;
        vector counts = plain_counts(tokens, shifts, coded);
        vector states = load(rans->states + lane);
        vector rest = states & ((all(1) << counts) - 1);
        store(rans->states + lane, refill(states >> counts, &next));
        store_lanes(residuals, coded, (look_up_bytes(token_firsts, tokens) << shifts) + rest);
        escapes |= lane_bits(equal(tokens, all(ESCAPE))) << lane;
    }
    rans->next = next;
    learn_group(group, tables);
    if (escapes)
        code_escapes(diagonal, at, escapes, plain);
}

static void take_tokens(const struct diagonal *diagonal, struct token_tables *tables,
                        struct rans *rans, struct bits *plain)
{
    const struct diagonal cells = *diagonal;
    struct group group = {0};
    for (size_t at = 0, count; at < cells.count && rans->next <= rans->end; at += count) {
        count = cells.count - at < rans->state_count ? cells.count - at : rans->state_count;
        take_group(&cells, at, (unsigned)count, tables, rans, plain, &group);
    }
    rans->symbols += cells.count;
}
