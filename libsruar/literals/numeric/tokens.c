/* The token tables' first and saved contents. */
#include "literals/numeric/tokens.h"

/* Every other token keeps a share of 1. */
#define TARGET(token, i) ((i) <= (token) ? (i) : RANS_TOTAL - TOKENS + (i))
#define FOUR(token, i)                                                                             \
    TARGET(token, i), TARGET(token, (i) + 1), TARGET(token, (i) + 2), TARGET(token, (i) + 3)
#define ROW(token) FOUR(token, 0), FOUR(token, 4), FOUR(token, 8), FOUR(token, 12)

_Alignas(32) const int16_t token_targets[TOKENS][TOKENS] = {
    {ROW(0)}, {ROW(1)}, {ROW(2)},  {ROW(3)},  {ROW(4)},  {ROW(5)},  {ROW(6)},  {ROW(7)},
    {ROW(8)}, {ROW(9)}, {ROW(10)}, {ROW(11)}, {ROW(12)}, {ROW(13)}, {ROW(14)}, {ROW(15)},
};

/* A geometric distribution with the mean that the level stands for. */
static void first_starts(unsigned level, int16_t *starts)
{
    unsigned octave = (level < FINE_LEVELS ? level : FINE_LEVELS - 1) / 4;
    uint32_t mean = (9 + 2 * (level % 4)) << octave; /* in 128ths */
    uint32_t ratio = (mean << 16) / (mean + 128);
    uint32_t left = RANS_TOTAL - TOKENS;
    starts[0] = -FIRST_RATE;
    for (unsigned token = 1, residual = 0; token < TOKENS; token++) {
        for (; residual < token_firsts[token]; residual++)
            left = left * ratio >> 16;
        starts[token] = (int16_t)(RANS_TOTAL - TOKENS - left + token);
    }
}

void token_tables_reset(struct token_tables *tables)
{
    tables->cells = 0;
    tables->learners = UINT16_MAX;
    unsigned table = 0;
    for (unsigned level = 0; level < LEVELS; level++) {
        int16_t starts[TOKENS];
        first_starts(level, starts);
        for (unsigned left = level < FINE_LEVELS ? SHAPES : COARSE_SHAPES; left > 0; left--)
            memcpy(tables->starts[table++], starts, sizeof starts);
    }
}

void token_tables_code(struct bits *bits, struct token_tables *tables)
{
    for (unsigned table = 0; table < TABLES; table++) {
        int16_t *starts = tables->starts[table];
        if (!bits_code_flag(bits, starts[0] != -FIRST_RATE))
            continue;
        starts[0] = (int16_t)(0 - bits_code(bits, 0 - (uint64_t)starts[0], 11));
        for (unsigned token = 1, before = 0; token < TOKENS; token++) {
            unsigned start = (unsigned)bits_code(bits, (uint64_t)starts[token], RANS_BITS);
            bits->failed |= start <= before;
            starts[token] = (int16_t)start;
            before = start;
        }
    }
}
