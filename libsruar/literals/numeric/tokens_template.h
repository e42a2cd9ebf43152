/* The kernels that code residuals at the default level. Included once for each kernel set.
 *
 * Only learning goes cell by cell, since two cells of a group may share a table. */
#include "literals/numeric/kernels.h"
#include "literals/numeric/vector.h"

enum { FIRST_SHARED_TOKEN = 8, PARTS = MAX_STATES / LANES };

/* Whether each lane has a cell that is no hole, of the `count` from `at` on. */
static inline condition is_coded(const struct diagonal *diagonal, size_t at, size_t count)
{
    if (!diagonal->has_holes)
        return first_lanes(count);
    return first_lanes(count) & ~equal(load(diagonal->residuals + at), all(HOLE));
}

static inline void learn_token(uint8_t *table, size_t token)
{
    const int16_t *target = token_targets[token];
#if LANES > 4
    __m256i old = _mm256_loadu_si256((const __m256i *)table);
    __m256i past = _mm256_sub_epi16(old, _mm256_load_si256((const __m256i *)target));
    __m256i move = _mm256_mulhrs_epi16(past, _mm256_broadcastw_epi16(_mm256_castsi256_si128(old)));
    _mm256_storeu_si256((__m256i *)table, _mm256_add_epi16(old, move));
#else
    int16_t *restrict starts = (int16_t *)table;
    int16_t rate = starts[0];
    for (unsigned i = 0; i < TOKENS; i++) {
        int16_t past = (int16_t)(starts[i] - target[i]);
        starts[i] = (int16_t)(starts[i] + ((past * rate + RANS_TOTAL / 2) >> RANS_BITS));
    }
#endif
}

/* Tables learn only between groups, so that the lanes need not wait for each other. */
static inline void learn_group(struct token_tables *tables, const uint32_t *offsets,
                               const uint32_t *tokens, unsigned coded)
{
    unsigned learners = tables->learners;
    tables->learners = (uint16_t)(learners << 1 | learners >> (MAX_STATES - 1));
    for (unsigned lanes = coded & learners; lanes; lanes &= lanes - 1) {
        unsigned lane = (unsigned)__builtin_ctz(lanes);
        learn_token((uint8_t *)tables + offsets[lane], tokens[lane]);
    }
}

struct shares {
    vector tokens;
    vector starts;
    vector sizes;
};

/* Bisects each lane's table for a token, or with `by_slot` for the token that owns a slot. */
SPECIALISED struct shares find_shares(const struct token_tables *tables, const uint32_t *offsets,
                                      bool by_slot, vector sought)
{
    /* Each word holds two starts. What remains is the token's word and the next. */
    vector pairs[TOKENS / 2 + 1];
    gather_eights((const uint8_t *)tables, offsets, pairs);
    pairs[0] &= 0xffff0000;
    pairs[TOKENS / 2] = all(RANS_TOTAL);
    vector tokens = all(ESCAPE);
#pragma GCC unroll 4
    for (unsigned half = TOKENS / 4; half > 0; half /= 2) {
        condition before =
            by_slot ? greater(pairs[half] & 0xffff, sought) : equal(sought & 2 * half, all(0));
        tokens = add_where(before, tokens, all(-2 * half));
#pragma GCC unroll 8
        for (unsigned i = 0; i <= half; i++)
            pairs[i] = choose(before, pairs[i], pairs[i + half]);
    }
    vector middles = pairs[0] >> 16;
    condition before = by_slot ? greater(middles, sought) : equal(sought & 1, all(0));
    vector starts = choose(before, pairs[0] & 0xffff, middles);
    vector ends = choose(before, middles, pairs[1] & 0xffff);
    return (struct shares){add_where(before, tokens, all(-1U)), starts, ends - starts};
}

static inline vector plain_counts(vector tokens, vector shifts, condition coded)
{
    return only(coded & ~equal(tokens, all(ESCAPE)), look_up_bytes(token_bits, tokens) + shifts);
}

static inline vector tokens_of(vector high_parts)
{
    vector bounded = least(high_parts, all(token_firsts[ESCAPE]));
    vector tokens = least(bounded, all(FIRST_SHARED_TOKEN));
#pragma GCC unroll 8
    for (unsigned i = FIRST_SHARED_TOKEN + 1; i < TOKENS; i++)
        tokens = add_where(greater(bounded, all(token_firsts[i] - 1U)), tokens, all(1));
    return tokens;
}

/* Writes or reads what lies beyond the escape token's first residual. */
static void code_escapes(const struct diagonal *diagonal, size_t at, unsigned lanes,
                         struct bits *plain)
{
    for (; lanes; lanes &= lanes - 1) {
        size_t i = at + (size_t)__builtin_ctz(lanes);
        unsigned shift = diagonal->shifts[i];
        uint32_t first = (uint32_t)token_firsts[ESCAPE] << shift;
        uint32_t rest = diagonal->residuals[i] - first;
        unsigned low = shift + 5;
        uint32_t high = (uint32_t)bits_code_at_most(plain, rest >> low, INT32_MAX >> low);
        diagonal->residuals[i] = first + (high << low | (uint32_t)bits_code(plain, rest, low));
    }
}

static void put_tokens(const struct diagonal *diagonal, struct token_tables *tables,
                       struct rans *rans, struct bits *plain)
{
    const struct diagonal cells = *diagonal;
    uint32_t *shares = (uint32_t *)rans->memory->shares.data + rans->symbols;
    uint32_t *plain_bits = (uint32_t *)rans->memory->plain.data + rans->symbols;
    for (size_t at = 0, count; at < cells.count; at += count) {
        count = cells.count - at < rans->state_count ? cells.count - at : rans->state_count;
        uint32_t listed[MAX_STATES];
        unsigned any = 0, escapes = 0;
        for (size_t lane = 0; lane < count; lane += LANES) {
            size_t i = at + lane;
            condition coded = is_coded(&cells, i, count - lane);
            vector residuals = only(coded, load(cells.residuals + i));
            vector shifts = only(coded, load(cells.shifts + i));
            vector tokens = tokens_of(residuals >> shifts);
            vector counts = plain_counts(tokens, shifts, coded);
            vector rest = residuals - (look_up_bytes(token_firsts, tokens) << shifts);
            store(plain_bits + i, (rest & ((all(1) << counts) - 1)) | counts << 16);
            /* A lane that codes nothing gets the whole range, which leaves its state as it is. */
            struct shares found = find_shares(tables, cells.tables + i, false, tokens);
            store(shares + i,
                  choose(coded, found.starts | found.sizes << 16, all((uint32_t)RANS_TOTAL << 16)));
            store(listed + lane, tokens);
            any |= lane_bits(coded) << lane;
            escapes |= lane_bits(equal(tokens, all(ESCAPE))) << lane;
        }
        learn_group(tables, cells.tables + at, listed, any);
        if (escapes)
            code_escapes(diagonal, at, escapes, plain);
        rans->memory->groups.data[rans->groups++] = (uint8_t)count;
    }
    rans->symbols += cells.count;
}

static inline vector push_plain_bits(vector states, vector listed, uint16_t **first)
{
    vector counts = listed >> 16;
    condition full = greater(states >> 16 >> (16 - counts), all(0));
    *first = store_words_before(*first, full, states);
    return choose(full, states >> 16, states) << counts | (listed & 0xffff);
}

static inline vector push_shares(vector states, vector listed, uint16_t **first)
{
    vector sizes = listed >> 16;
    condition full = ~greater(sizes, states >> (32 - RANS_BITS));
    *first = store_words_before(*first, full, states);
    states = choose(full, states >> 16, states);
    /* The quotient is below 2^17, so floats miss it by at most one. */
    vector quotients = from_floats(to_floats(states >> 1) * (2 / to_floats(sizes)));
    vector rests = states - quotients * sizes;
    condition under = greater(all(0), rests);
    condition over = ~greater(sizes, rests);
    quotients = add_where(over, add_where(under, quotients, all(-1U)), all(1));
    rests = add_where(over, add_where(under, rests, sizes), -sizes);
    return (quotients << RANS_BITS) + rests + (listed & 0xffff);
}

static uint16_t *write_symbols(struct rans *rans, uint16_t *end)
{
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
            vector listed =
                only(first_lanes(count - part * LANES), load(plain_bits + part * LANES));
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
    condition low = equal(states >> 16, all(0));
    return choose(low, states << 16 | take_words(next, low), states);
}

/* Finds the token that owns each state's slot, and takes its share out of the state. */
static inline vector pop_tokens(const struct token_tables *tables, const uint32_t *offsets,
                                condition coded, vector *states)
{
    vector slots = *states & (RANS_TOTAL - 1);
    struct shares found = find_shares(tables, offsets, true, slots);
    *states = choose(coded, found.sizes * (*states >> RANS_BITS) + (slots - found.starts), *states);
    return only(coded, found.tokens);
}

static void take_tokens(const struct diagonal *diagonal, struct token_tables *tables,
                        struct rans *rans, struct bits *plain)
{
    const struct diagonal cells = *diagonal;
    const uint8_t *next = rans->next;
    vector states[PARTS];
    memcpy(states, rans->states, sizeof states);
    for (size_t at = 0, count; at < cells.count && next <= rans->end; at += count) {
        count = cells.count - at < rans->state_count ? cells.count - at : rans->state_count;
        uint32_t listed[MAX_STATES];
        unsigned any = 0, escapes = 0;
        for (size_t part = 0, lane = 0; part < PARTS && lane < count; part++, lane += LANES) {
            condition coded = is_coded(&cells, at + lane, count - lane);
            store(listed + lane,
                  pop_tokens(tables, cells.tables + at + lane, coded, &states[part]));
            states[part] = refill(states[part], &next);
            any |= lane_bits(coded) << lane;
        }
        for (size_t part = 0, lane = 0; part < PARTS && lane < count; part++, lane += LANES) {
            condition coded = is_coded(&cells, at + lane, count - lane);
            vector tokens = load(listed + lane);
            vector shifts = only(coded, load(cells.shifts + at + lane));
            vector counts = plain_counts(tokens, shifts, coded);
            vector rest = states[part] & ((all(1) << counts) - 1);
            states[part] = refill(states[part] >> counts, &next);
            store_lanes(cells.residuals + at + lane, coded,
                        (look_up_bytes(token_firsts, tokens) << shifts) + rest);
            escapes |= lane_bits(equal(tokens, all(ESCAPE))) << lane;
        }
        learn_group(tables, cells.tables + at, listed, any);
        if (escapes)
            code_escapes(diagonal, at, escapes, plain);
    }
    memcpy(rans->states, states, sizeof states);
    rans->next = next;
    rans->symbols += cells.count;
}
