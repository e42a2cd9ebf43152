/* Making a predictor ready for one plane. */
#include "literals/numeric/recipe.h"

#include "literals/numeric/holes.h"

#include <assert.h>

static const uint32_t *locate(const struct sheet *sheet, enum layer layer, struct tap tap)
{
    return sheet->layer[layer] + sheet_index(sheet, tap.x, tap.y);
}

static uint32_t *weights_on(struct recipe *recipe, const uint32_t *values)
{
    unsigned i = 0;
    while (i < recipe->taps && recipe->values[i] != values)
        i++;
    if (i == recipe->taps) {
        recipe->values[recipe->taps++] = values;
        memset(recipe->weights[i], 0, sizeof recipe->weights[i]);
    }
    return recipe->weights[i];
}

static void add_value_taps(struct recipe *recipe, const struct predictor *predictor,
                           const struct sheet *const *sheets)
{
    recipe->taps = 0;
    for (unsigned i = 0; i < TAPS; i++) {
        struct tap tap = value_taps[i];
        if (!(predictor->features >> i & 1) || !sheets[tap.plane])
            continue;
        uint32_t *added = weights_on(recipe, locate(sheets[tap.plane], VALUES, tap));
        uint32_t *taken = weights_on(
            recipe, is_off_centre(tap) ? sheets[tap.plane]->layer[VALUES]
                                       : locate(sheets[0], VALUES, (struct tap){.x = -1}));
        for (unsigned j = 0; j < predictor->classes; j++) {
            added[j] += (uint32_t)predictor->weights[j][i];
            taken[j] -= (uint32_t)predictor->weights[j][i];
        }
    }
    for (unsigned j = 0; j < MAX_CLASSES; j++)
        recipe->constants[j] = j < predictor->classes ? (uint32_t)predictor->weights[j][TAPS] : 0;
}

static void add_error_taps(struct recipe *recipe, const struct predictor *predictor,
                           const struct sheet *const *sheets)
{
    for (unsigned i = 0; i < ERROR_TAPS; i++) {
        struct tap tap = error_taps[i].tap;
        enum gain gain = error_taps[i].gain;
        recipe->gains[gain] = sheets[tap.plane] ? predictor->gains[gain] : 0;
        recipe->errors[i] =
            recipe->gains[gain] ? locate(sheets[tap.plane], ERRORS, tap) : sheets[0]->layer[ERRORS];
    }
    recipe->gains[GAIN_ACTIVITY] = (uint32_t)predictor->gains[GAIN_ACTIVITY] << 1;
    recipe->gains[GAIN_CONSTANT] = (uint32_t)predictor->gains[GAIN_CONSTANT] << ERROR_BITS;
}

static void add_prefetches(struct recipe *recipe, const struct sheet *const *sheets)
{
    recipe->prefetches = 0;
    for (unsigned i = 0; i <= REFERENCES && sheets[i]; i++) {
        unsigned layers = i < 2 ? sheets[i]->layers : i == 2 ? ERRORS + 1 : VALUES + 1;
        for (unsigned layer = 0; layer < layers; layer++)
            recipe->ahead[recipe->prefetches++] =
                sheets[i]->layer[layer] + sheet_index(sheets[i], i ? 7 : 4, 0);
    }
}

void recipe_make(struct recipe *recipe, const struct predictor *predictor,
                 const struct sheet *const sheets[REFERENCES + 1], uint32_t top)
{
    assert(sheets[0]);
    recipe->sheet = sheets[0];
    for (unsigned i = 0; i <= REFERENCES && sheets[i]; i++) {
        recipe->references = i;
        recipe->planes[i] = sheets[i]->layer[VALUES];
    }
    recipe->top = top;
    recipe->classes = predictor->classes;
    for (unsigned i = 0; i + 1 < MAX_CLASSES; i++)
        recipe->bounds[i] = i + 1 < predictor->classes ? predictor->bounds[i] : MAX_ACTIVITY;
    add_value_taps(recipe, predictor, sheets);
    add_error_taps(recipe, predictor, sheets);
    add_prefetches(recipe, sheets);
    /* Without a plane before, the first taps stand in for those that would lie in it. */
    for (unsigned i = 0; sheets[0]->layers > HOLES && i < HOLE_TAPS; i++) {
        struct tap tap = hole_taps[sheets[1] ? i : i % OWN_HOLE_TAPS];
        recipe->holes[i] = locate(sheets[tap.plane], HOLES, tap);
    }
}
