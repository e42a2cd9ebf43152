/* What coding a stack learns, and the next stack starts from. */
#ifndef LITERALS_NUMERIC_MODEL_H
#define LITERALS_NUMERIC_MODEL_H

#include "literals/numeric/holes.h"
#include "literals/numeric/kernels.h"

struct model {
    struct predictor predictors[SLOTS];
    struct token_tables tables;
    struct hole_odds holes;
};

#endif
