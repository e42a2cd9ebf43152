/* The tokens' ranges, and the tables' first and saved contents. */
#include "literals/numeric/tokens.h"

const uint8_t token_firsts[TOKENS] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 28, 44, 76};
const uint8_t token_bits[TOKENS] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 4, 5, 0};

#define TWICE(x) x, x
#define TIMES_4(x) TWICE(x), TWICE(x)
#define TIMES_8(x) TIMES_4(x), TIMES_4(x)
#define TIMES_16(x) TIMES_8(x), TIMES_8(x)

/* clang-format off */
const uint8_t token_of[FIRST_ESCAPED + 1] = {
    0, 1, 2, 3, 4, 5, 6, 7, TWICE(8), TWICE(9), TIMES_4(10), TIMES_4(11), TIMES_8(12),
    TIMES_16(13), TIMES_16(14), TIMES_16(14), ESCAPE,
};

#define EACH_4(F, a, i) F(a, i), F(a, (i) + 1), F(a, (i) + 2), F(a, (i) + 3)
#define EACH_16(F, a, i) \
    EACH_4(F, a, i), EACH_4(F, a, (i) + 4), EACH_4(F, a, (i) + 8), EACH_4(F, a, (i) + 12)

/* Every other token keeps a share of 1. */
#define TARGET(token, i) ((i) <= (token) ? (i) : RANS_TOTAL - TOKENS + (i))
#define TARGETS(token) {EACH_16(TARGET, token, 0)}
const int16_t token_targets[TOKENS][TOKENS] = {
    TARGETS(0), TARGETS(1), TARGETS(2),  TARGETS(3),  TARGETS(4),  TARGETS(5),  TARGETS(6),  TARGETS(7),
    TARGETS(8), TARGETS(9), TARGETS(10), TARGETS(11), TARGETS(12), TARGETS(13), TARGETS(14), TARGETS(15),
};

#define RATE(prior, uses) (RANS_TOTAL / ((prior) + (uses) + (uses) * (uses) / 256))
#define RATES(first) EACH_16(RATE, 16, first), EACH_16(RATE, 16, (first) + 16), \
    EACH_16(RATE, 16, (first) + 32), EACH_16(RATE, 16, (first) + 48)
const int16_t token_rates[MAX_USES + 1] = {RATES(0), RATES(64), RATES(128), RATES(192)};
/* clang-format on */

/* A geometric distribution with the mean that the level stands for. */
static void first_starts(unsigned level, int16_t *starts)
{
    unsigned octave = (level < FINE_LEVELS ? level : FINE_LEVELS - 1) / 4;
    uint32_t mean = (9 + 2 * (level % 4)) << octave; /* in 128ths */
    uint32_t ratio = (mean << 16) / (mean + 128);
    uint32_t left = RANS_TOTAL - TOKENS;
    for (unsigned token = 0, residual = 0; token < TOKENS; token++) {
        for (; residual < token_firsts[token]; residual++)
            left = left * ratio >> 16;
        starts[token] = (int16_t)(RANS_TOTAL - TOKENS - left + token);
    }
}

void tables_reset(struct token_tables *tables)
{
    unsigned table = 0;
    for (unsigned level = 0; level < LEVELS; level++) {
        int16_t starts[TOKENS];
        first_starts(level, starts);
        for (unsigned left = level < FINE_LEVELS ? SHAPES : COARSE_SHAPES; left > 0; left--)
            memcpy(tables->starts[table++], starts, sizeof starts);
    }
    tables->starts[TABLES][0] = 0;
    memset(tables->uses, 0, sizeof tables->uses);
}

void tables_code(struct bits *bits, struct token_tables *tables)
{
    for (unsigned table = 0; table < TABLES; table++) {
        if (!code_flag(bits, tables->uses[table]))
            continue;
        tables->uses[table] = (uint8_t)code_bits(bits, tables->uses[table], 8);
        int16_t *starts = tables->starts[table];
        for (unsigned token = 1; token < TOKENS; token++) {
            starts[token] = (int16_t)code_bits(bits, (uint64_t)starts[token], RANS_BITS);
            bits->failed |= starts[token] <= starts[token - 1];
        }
    }
}
