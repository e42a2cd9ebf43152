/* Least squares for a predictor's weights, with only the features and precision that pay. */
#ifndef LITERALS_NUMERIC_SOLVE_H
#define LITERALS_NUMERIC_SOLVE_H

#include "literals/numeric/kernels.h"

struct equations {
    /* For each class, the lower triangle of sums of products, with the target in the last row. */
    double grams[MAX_CLASSES][GRAM_SIDE][GRAM_SIDE];
    double samples[MAX_CLASSES];
    double cells_per_sample;
    double bits_per_cell; /* that a feature must save, to be worth its time */
    /* Working memory: the Cholesky factors' columns, in the order chosen. */
    double columns[MAX_CLASSES][FEATURES][GRAM_SIDE];
};

/* Sets the features, coarseness and weights of a predictor whose classes are set. */
void solve_weights(struct equations *equations, struct predictor *predictor);

#endif
