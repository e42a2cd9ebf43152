/* Coding which cells of a diagonal are holes. */
#ifndef LITERALS_NUMERIC_HOLES_H
#define LITERALS_NUMERIC_HOLES_H

#include "literals/numeric/flags.h"
#include "literals/numeric/kernels.h"

enum { HOLE_PATTERNS = 1 << HOLE_TAPS };

struct hole_odds {
    /* One for each pattern, and the last for a diagonal's surprises. */
    uint16_t chances[HOLE_PATTERNS + 1];
    uint8_t uses[HOLE_PATTERNS + 1];
};

extern const struct tap hole_taps[HOLE_TAPS];

void hole_odds_reset(struct hole_odds *odds);
/* Writes or reads those that have been used; reading needs them reset. */
void hole_odds_code(struct bits *bits, struct hole_odds *odds);

/* Reading sets each residual to HOLE or 0. */
void holes_code(const struct kernels *kernels, const struct diagonal *diagonal,
                struct hole_odds *odds, struct flags *flags);

#endif
