/* Residuals as one of 16 tokens and some plain bits, and the tables that learn the tokens' odds. */
#ifndef LITERALS_NUMERIC_TOKENS_H
#define LITERALS_NUMERIC_TOKENS_H

#include "literals/numeric/bits.h"
#include "literals/numeric/rans.h"

/* A level is a quarter of an octave of the scale. From the first coarse level on, each octave
 * moves one more low bit of the residual out of the token. Fine levels have more tables, since
 * small residuals depend on more than their scale. */
enum {
    TOKENS = 16,
    ESCAPE = TOKENS - 1,
    LOWEST_SCALE_BITS = 4,
    FINE_LEVELS = 28,
    LEVELS = FINE_LEVELS + 4 * 11, /* so that at most 16 bits are plain */
    SHAPES = 64,
    COARSE_SHAPES = 4,
    TABLES = FINE_LEVELS * SHAPES + (LEVELS - FINE_LEVELS) * COARSE_SHAPES,
    TABLE_BYTES = TOKENS * sizeof(int16_t),
    FIRST_RATE = RANS_TOTAL / 16
};

/* A table holds where each token's share starts. The first always starts at 0, so its place holds
 * the learning rate instead, negated. The update that moves the starts then also slows the rate
 * from 1/n to 1/(n + 1), until rounding stops it near 1/256. */
struct token_tables {
    _Alignas(32) int16_t starts[TABLES + 1][TOKENS];
    size_t cells;      /* of this stack so far */
    uint16_t learners; /* the lanes whose tokens the tables learn from, turned after each group */
};

void token_tables_reset(struct token_tables *tables);
/* Writes or reads the tables that have been used; reading needs them reset. */
void token_tables_code(struct bits *bits, struct token_tables *tables);

/* Comes before each diagonal. Once a stack is well under way, a quarter of its tokens teach the
 * tables nearly as much as all would. */
static inline void token_tables_pace(struct token_tables *tables, size_t count)
{
    if (tables->cells >= 1 << 16 && tables->learners == UINT16_MAX)
        tables->learners = 0x1111;
    tables->cells += count;
}

/* Without the level's own low bits: a token's first residual, and how many plain bits follow. */
static const uint8_t token_firsts[TOKENS] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 28, 44, 76};
static const uint8_t token_bits[TOKENS] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 4, 5, 0};
/* What a table moves towards after each token. */
extern const int16_t token_targets[TOKENS][TOKENS];

#endif
