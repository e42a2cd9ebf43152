/* Coding which cells of a diagonal are holes, from the holes around them.
 *
 * Where all neighbours agree, the cell nearly always does too. One flag a diagonal says so, and
 * only the cells at the edge of a mask cost time. */
#include "literals/numeric/holes.h"

enum { SURPRISES = HOLE_PATTERNS, ALL_HOLES = HOLE_PATTERNS - 1, MAX_HOLE_USES = 254 };

/* clang-format off */
const struct tap hole_taps[HOLE_TAPS] = {
    {0, -1, 0, 0}, {0, 0, -1, 0}, {0, -1, -1, 0}, {0, 1, -1, 0}, {0, -2, 0, 0}, {0, 0, -2, 0},
    {1, 0, 0, 0},  {1, -1, 0, 0}, {1, 0, -1, 0},  {1, 1, 0, 0},  {1, 0, 1, 0},
};
/* clang-format on */

void hole_odds_reset(struct hole_odds *odds)
{
    for (unsigned i = 0; i <= HOLE_PATTERNS; i++)
        odds->chances[i] = RANS_TOTAL;
    memset(odds->uses, 0, sizeof odds->uses);
}

void hole_odds_code(struct bits *bits, struct hole_odds *odds)
{
    for (unsigned i = 0; i <= HOLE_PATTERNS; i++) {
        if (!code_flag(bits, odds->uses[i]))
            continue;
        odds->uses[i] = (uint8_t)code_bits(bits, odds->uses[i], 8);
        odds->chances[i] = (uint16_t)code_bits(bits, odds->chances[i], 16);
    }
}

static bool code_hole_flag(struct hole_odds *odds, unsigned context, bool flag, struct rans *rans)
{
    unsigned chance = odds->chances[context];
    unsigned uses = odds->uses[context];
    flag = rans_code_bit(rans, flag, chance >> 1 | 1);
    if (flag)
        chance += (UINT16_MAX - chance + uses + 1) / (uses + 2);
    else
        chance -= (chance + uses + 1) / (uses + 2);
    odds->chances[context] = (uint16_t)chance;
    odds->uses[context] = (uint8_t)(uses + (uses < MAX_HOLE_USES));
    return flag;
}

static bool any_surprise(const struct diagonal *diagonal)
{
    uint32_t any = 0;
    for (size_t i = 0; i < diagonal->count; i++)
        any |= diagonal->patterns[i] == (diagonal->residuals[i] == HOLE ? 0 : ALL_HOLES);
    return any;
}

void code_holes(const struct diagonal *diagonal, struct hole_odds *odds, struct rans *rans)
{
    const uint32_t *patterns = diagonal->patterns;
    uint32_t *residuals = diagonal->residuals;
    size_t count = diagonal->count;
    bool surprises = code_hole_flag(odds, SURPRISES, rans->out && any_surprise(diagonal), rans);
    if (!rans->out)
        for (size_t i = 0; i < count; i++)
            residuals[i] = patterns[i] ? HOLE : 0;
    for (size_t i = 0; i < count; i++) {
        if (!surprises && ((patterns[i] + 1) & ALL_HOLES) <= 1)
            continue;
        bool hole = code_hole_flag(odds, patterns[i], residuals[i] == HOLE, rans);
        if (!rans->out)
            residuals[i] = hole ? HOLE : 0;
    }
}
