/* Coding which cells of a diagonal are holes, from the holes around them.
 *
 * Where all neighbours agree, the cell nearly always does too. One flag a diagonal says so, and
 * only the cells at the edge of a mask cost time. */
#include "literals/numeric/holes.h"

enum { SURPRISES = HOLE_PATTERNS, MAX_HOLE_USES = 63 };

/* clang-format off */
const struct tap hole_taps[HOLE_TAPS] = {
    {0, -1, 0}, {0, 0, -1}, {0, -1, -1}, {0, 1, -1}, {0, -2, 0}, {0, 0, -2},
    {1, 0, 0},  {1, 1, 0},  {1, 0, 1},
};
/* clang-format on */

void hole_odds_reset(struct hole_odds *odds)
{
    for (unsigned i = 0; i <= HOLE_PATTERNS; i++)
        odds->chances[i] = 1 << (CHANCE_BITS - 1);
    memset(odds->uses, 0, sizeof odds->uses);
}

void hole_odds_code(struct bits *bits, struct hole_odds *odds)
{
    for (unsigned i = 0; i <= HOLE_PATTERNS; i++) {
        if (!bits_code_flag(bits, odds->uses[i]))
            continue;
        odds->uses[i] = (uint8_t)bits_code(bits, odds->uses[i], 6);
        odds->chances[i] = (uint16_t)bits_code(bits, odds->chances[i], 16);
    }
}

static bool code_hole_flag(struct hole_odds *odds, unsigned context, bool flag, struct flags *flags)
{
    unsigned chance = odds->chances[context];
    unsigned uses = odds->uses[context];
    flag = flags_code(flags, flag, chance | 1);
    unsigned shift = significant_bits(uses + 1);
    if (flag)
        chance = UINT16_MAX - ((UINT16_MAX - chance) * ((1U << shift) - 1) >> shift);
    else
        chance = chance * ((1U << shift) - 1) >> shift;
    odds->chances[context] = (uint16_t)chance;
    odds->uses[context] = (uint8_t)(uses + (uses < MAX_HOLE_USES));
    return flag;
}

void holes_code(const struct kernels *kernels, const struct diagonal *diagonal,
                struct hole_odds *odds, struct flags *flags)
{
    uint32_t *residuals = diagonal->residuals;
    bool surprises;
    size_t edges = kernels->find_edges(diagonal, flags->out, &surprises);
    surprises = code_hole_flag(odds, SURPRISES, surprises, flags);
    for (size_t i = 0; i < (surprises ? diagonal->count : edges); i++) {
        size_t cell = surprises ? i : diagonal->edges[i];
        bool hole = code_hole_flag(odds, diagonal->patterns[cell], residuals[cell] == HOLE, flags);
        if (!flags->out)
            residuals[cell] = hole ? HOLE : 0;
    }
}
