/* The work done for every cell, a diagonal at a time, in one version for each kernel set. */
#ifndef LITERALS_NUMERIC_KERNELS_H
#define LITERALS_NUMERIC_KERNELS_H

#include "literals/cpu.h"
#include "literals/numeric/predictor.h"
#include "literals/numeric/sheet.h"
#include "literals/numeric/tokens.h"

enum { HOLE_TAPS = 9, OWN_HOLE_TAPS = 6, ALL_HOLES = (1 << HOLE_TAPS) - 1 };

/* A predictor made ready for one plane. Pointers are to the tap of cell (0, 0). */
struct recipe {
    const struct sheet *sheet;
    unsigned references;
    const uint32_t *planes[REFERENCES + 1]; /* the values of the sheet and its references */
    uint32_t top;
    unsigned classes;
    uint32_t bounds[MAX_CLASSES - 1];
    /* Weights on values, not on differences; modulo 2^32 the sum is the same. */
    unsigned taps;
    const uint32_t *values[TAPS + 1];
    uint32_t weights[TAPS + 1][MAX_CLASSES];
    uint32_t constants[MAX_CLASSES];
    const uint32_t *errors[ERROR_TAPS];
    uint32_t gains[GAINS]; /* zero for a missing reference */
    /* Layers, a few diagonals ahead, that are not in the nearest cache by the time they are due. */
    unsigned prefetches;
    const uint32_t *ahead[LAYERS * (REFERENCES + 1)];
    const uint32_t *holes[HOLE_TAPS];
};

/* Consecutive cells of a diagonal that are coded. */
struct stretch {
    ptrdiff_t index; /* in the sheet */
    size_t count;
};

/* The coded cells of one diagonal, without gaps. Each list has MAX_LANES to spare. */
struct diagonal {
    ptrdiff_t first_row; /* the index at which it would meet row 0 */
    size_t stretch_count;
    struct stretch *stretches;
    size_t count;
    bool has_holes;
    uint32_t *guesses;   /* the prediction, rounded */
    uint32_t *fractions; /* what rounding took from it, in signed sixteenths */
    uint32_t *scales;
    uint32_t *tables;    /* as offsets in bytes; valid ones follow the last, to fill a vector */
    uint32_t *shifts;    /* the residual's low bits that are plain */
    uint32_t *patterns;  /* which neighbours are holes */
    uint32_t *edges;     /* the cells with some such neighbours, but not all */
    uint32_t *residuals; /* 0, 1, 2, ... from the guess outwards, likelier side first; or HOLE */
};

enum { GRAM_SIDE = FEATURES + 1, GRAM_BATCH = 32 };

struct kernels {
    /* Fills all lists but the residuals. */
    void (*predict)(const struct recipe *recipe, const struct diagonal *diagonal);
    /* Finds the residuals. The diagonal's value in row y is `values[y * row_step]`. */
    void (*subtract)(const uint32_t *values, size_t row_step, const struct diagonal *diagonal);
    /* Gives the sheet the values, errors and holes that follow from the residuals. */
    void (*settle)(const struct recipe *recipe, const struct diagonal *diagonal);
    /* Lists the edges and returns how many. Encoding: says whether any other cell differs from its
     * neighbours. Decoding: sets each residual to HOLE where they all are, and otherwise to 0. */
    size_t (*find_edges)(const struct diagonal *diagonal, bool encoding, bool *surprises);
    /* These two skip holes, which `residuals` must already show if there can be any. */
    void (*put_tokens)(const struct diagonal *diagonal, struct token_tables *tables,
                       struct rans *rans, struct bits *plain);
    void (*take_tokens)(const struct diagonal *diagonal, struct token_tables *tables,
                        struct rans *rans, struct bits *plain);
    rans_kernel *write_symbols;
    /* Adds the products of each row's entries, in pairs, to the lower triangle of `gram`. */
    void (*add_products)(const float rows[GRAM_BATCH][GRAM_SIDE],
                         double gram[GRAM_SIDE][GRAM_SIDE]);
};

extern const struct kernels numeric_kernels_portable;
extern const struct kernels numeric_kernels_avx2;
extern const struct kernels numeric_kernels_avx512;

#endif
