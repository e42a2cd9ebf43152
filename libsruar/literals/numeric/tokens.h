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
    ESCAPE_LENGTH_BITS = 5,
    LOWEST_SCALE_BITS = 5,
    FINE_LEVELS = 28,
    LEVELS = 88,
    SHAPES = 64,
    COARSE_SHAPES = 4,
    TABLES = FINE_LEVELS * SHAPES + (LEVELS - FINE_LEVELS) * COARSE_SHAPES,
    MAX_USES = 255
};

struct token_tables {
    /* Where each token's share starts. The zero that starts the next table also ends this one,
     * modulo RANS_TOTAL. */
    int16_t starts[TABLES + 1][TOKENS];
    uint8_t uses[TABLES];
};

void tables_reset(struct token_tables *tables);
/* Writes or reads the tables that have been used; reading needs them reset. */
void tables_code(struct bits *bits, struct token_tables *tables);

enum { FIRST_ESCAPED = 76 };

/* Without the level's own low bits: a token's first residual, and how many plain bits follow. */
extern const uint8_t token_firsts[TOKENS];
extern const uint8_t token_bits[TOKENS];
extern const uint8_t token_of[FIRST_ESCAPED + 1];
/* What a table's starts move towards after each token, and by what share after each use. */
extern const int16_t token_targets[TOKENS][TOKENS];
extern const int16_t token_rates[MAX_USES + 1];

#endif
