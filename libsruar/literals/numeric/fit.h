/* The encoder's choice of predictors, from samples of the cells. */
#ifndef LITERALS_NUMERIC_FIT_H
#define LITERALS_NUMERIC_FIT_H

#include "literals/numeric/samples.h"
#include "literals/numeric/solve.h"

struct fitter {
    const struct kernels *kernels;
    bool thorough;
    struct buffer samples;
    struct equations equations;
};

/* Replaces those predictors for which a new one pays, and sets their bits in `replaced`. False for
 * lack of memory. */
bool fit_predictors(struct fitter *fitter, const struct frame *frame, const uint32_t *volume,
                    struct predictor predictors[SLOTS], unsigned *replaced);

#endif
