/* The best level's odds: a value is narrowed down by yes-or-no questions, each by logistic mixing.
 *
 * The logit of an answer is a weighted sum of what two bell curves say, plus a learnt bias for
 * each of many contexts. A context that was never seen adds nothing, so rare ones cost little. */
#ifndef LITERALS_NUMERIC_MIXER_H
#define LITERALS_NUMERIC_MIXER_H

#include "literals/numeric/bits.h"
#include "literals/numeric/flags.h"

enum {
    CURVES = 2,
    CONTEXTS = 7,
    CANDIDATES = 8,
    NODES = 32,
    BIAS_BITS = 18,
    TAIL_STEPS = 256,
    SQUASH_STEPS = 256
};

struct bias {
    int16_t logit;     /* in 2048ths of a bit */
    uint16_t evidence; /* the more, the slower it moves */
};

/* Both in sixteenths; the middle is counted from the guess. */
struct curve {
    int32_t middle;
    uint32_t spread;
};

/* What is known about a cell. */
struct outlook {
    uint32_t guess;
    uint32_t top;
    bool downwards; /* whether values below the guess are the likelier */
    struct curve curves[CURVES];
    uint32_t contexts[CONTEXTS];
    int32_t candidates[CANDIDATES]; /* values that the cell may repeat exactly, less the guess */
    uint32_t plain_history;         /* whether its neighbours repeated their first two */
    uint32_t sloped_history;        /* or their last four */
    uint32_t twins;                 /* which neighbours are equal */
};

struct mixer {
    int32_t weights[2 * NODES][CURVES];
    struct bias biases[1 << BIAS_BITS];
    /* Constant tables. */
    uint32_t tails[TAIL_STEPS + 1];
    uint16_t chances[SQUASH_STEPS + 1];
    uint16_t logarithms[256];
    uint16_t rates[1024];
};

void numeric_mixer_reset(struct mixer *mixer);
/* Writes or reads the weights and the best founded biases; reading needs the mixer reset. */
void numeric_mixer_code(struct bits *bits, struct mixer *mixer);
/* Writes or reads a value, counted from the guess. */
int32_t numeric_mixer_code_value(struct mixer *mixer, const struct outlook *outlook, int32_t value,
                                 struct flags *flags);

/* The place of a context's bias. */
static inline uint32_t scramble(uint32_t first, uint32_t second)
{
    return (first + second * UINT32_C(0x3d4d51cb)) * UINT32_C(0x9e3779b1) >> (32 - BIAS_BITS);
}

/* The search steps outwards by 2 to this power, which is about the spread. */
static inline unsigned unit_bits_of(uint32_t spread)
{
    return significant_bits(3 * spread >> 6);
}

#endif
