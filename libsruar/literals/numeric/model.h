/* What coding a stack learns, and the next stack starts from. */
#ifndef LITERALS_NUMERIC_MODEL_H
#define LITERALS_NUMERIC_MODEL_H

#include "literals/numeric/holes.h"
#include "literals/numeric/refine.h"

struct model {
    struct predictor predictors[SLOTS];
    struct token_tables tables;
    struct hole_odds holes;
    bool has_mixer; /* whether the refiner's mixer is set up, which takes time */
    struct refiner refiner;
};

static inline void model_need_mixer(struct model *model)
{
    if (!model->has_mixer)
        numeric_mixer_reset(&model->refiner.mixer);
    model->has_mixer = true;
}

#endif
