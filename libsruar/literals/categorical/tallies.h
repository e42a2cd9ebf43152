/* How often each of eight symbols came in each context met so far, in a hash table. */
#ifndef CATEGORICAL_TALLIES_H
#define CATEGORICAL_TALLIES_H

#include "literals/categorical/keys.h"
#include "literals/categorical/range.h"

#ifdef __SSSE3__
#include <immintrin.h>
#endif

enum {
    SYMBOLS = 8,
    LAST_SYMBOL = SYMBOLS - 1,
    TALLY_SLOT_BITS = 12,
    TALLY_SLOTS = 1 << TALLY_SLOT_BITS,
    TALLY_PARTS = 1 << 15,
    /* A copy of a parent counts for this many symbols; younger than GROWN, it teaches the parent.
     */
    TALLY_AGE_COPY = 4,
    TALLY_AGE_GROWN = 12,
    /* From this age on a tally learns at a steady rate. */
    TALLY_AGE_MAX = 255,
    /* The contexts of one question, from the most detailed to the most general. */
    LINEAGE = 3
};

/* Lane i, from 1 up, is the first of the TALLY_PARTS that symbol i owns; each owns at least one.
 * Lane 0 holds the key's check in its high byte and the tally's age in its low one. */
typedef int16_t tally __attribute__((vector_size(16)));

struct tallies {
    tally slots[TALLY_SLOTS];
    int16_t rates[TALLY_AGE_MAX + 1]; /* the weight of the next symbol by age, in 2^15 */
    /* The used slots, so that clearing and saving take time in proportion to what was coded. */
    uint16_t used[TALLY_SLOTS];
    size_t used_count;
};

/* For each symbol, the tally that gives it all it can. */
extern const tally tally_targets[SYMBOLS];

static inline tally scale_lanes(tally lanes, int16_t rate)
{
#ifdef __SSSE3__
    return (tally)_mm_mulhrs_epi16((__m128i)lanes, _mm_set1_epi16(rate));
#else
    typedef int32_t wide __attribute__((vector_size(32)));
    return __builtin_convertvector((__builtin_convertvector(lanes, wide) * rate + 0x4000) >> 15,
                                   tally);
#endif
}

/* The symbol that owns a part. */
static inline unsigned owner_of(tally starts, int16_t part)
{
    tally beyond = (starts > part) & (tally){0, -1, -1, -1, -1, -1, -1, -1};
#ifdef __SSSE3__
    return (unsigned)__builtin_ctz((unsigned)_mm_movemask_epi8((__m128i)beyond) | 1U << 16) / 2 - 1;
#else
    int symbol = LAST_SYMBOL;
    for (int i = 0; i < SYMBOLS; i++)
        symbol += beyond[i];
    return (unsigned)symbol;
#endif
}

static inline void tally_learn(const struct tallies *tallies, tally *slot, unsigned symbol)
{
    tally lanes = *slot;
    int16_t head = (*slot)[0];
    unsigned age = head & 0xff;
    lanes[0] = 0;
    lanes += scale_lanes(tally_targets[symbol] - lanes, tallies->rates[age]);
    lanes[0] = (int16_t)(head + (age < TALLY_AGE_MAX));
    *slot = lanes;
}

SPECIALISED unsigned tally_code(const tally *slot, struct range_coder *coder, bool decoding,
                                unsigned symbol)
{
    /* A part's size is cut to 16 significant bits, so that a 32-bit division finds the part. */
    unsigned shift = (63 ^ (unsigned)__builtin_clzll(coder->range)) - 30;
    uint32_t size = (uint32_t)(coder->range >> shift) / TALLY_PARTS;
    if (decoding) {
        uint32_t part = (uint32_t)(coder->low >> shift) / size;
        symbol = owner_of(*slot, (int16_t)(part < TALLY_PARTS ? part : TALLY_PARTS - 1));
    }
    union {
        tally lanes;
        uint16_t starts[SYMBOLS + 1];
    } bounds;
    bounds.lanes = *slot & (tally){0, -1, -1, -1, -1, -1, -1, -1};
    bounds.starts[SYMBOLS] = TALLY_PARTS;
    uint64_t start = bounds.starts[symbol];
    uint64_t whole_size = (uint64_t)size << shift;
    range_narrow(coder, decoding, whole_size * start,
                 whole_size * (bounds.starts[symbol + 1] - start));
    return symbol;
}

static inline uint8_t check_of(const tally *slot)
{
    return (uint16_t)(*slot)[0] >> 8;
}

/* The key's tally if it no longer needs its parent, or else NULL. */
static inline tally *grown_tally(struct tallies *tallies, uint64_t key)
{
    tally *slot = &tallies->slots[key_slot(key, TALLY_SLOT_BITS)];
    unsigned age = (uint16_t)(*slot)[0] ^ (unsigned)key_check(key) << 8;
    return age - TALLY_AGE_GROWN <= TALLY_AGE_MAX - TALLY_AGE_GROWN ? slot : NULL;
}

/* Makes an empty table of zeroed memory. */
void tallies_prepare(struct tallies *tallies);
void tallies_clear(struct tallies *tallies);
void tallies_put(struct buffer *out, const struct tallies *tallies);
/* Fills a cleared table. */
void tallies_take(struct cursor *in, struct tallies *tallies);

#endif
