/* A predictor's taps and its place in the code. */
#include "literals/numeric/predictor.h"

/* clang-format off */
const struct tap value_taps[TAPS] = {
    {0, 0, -1, 0},  {0, -1, -1, 0}, {0, 1, -1, 0},  {0, -2, 0, 0},  {0, 0, -2, 0},  {0, -2, -1, 0},
    {0, -1, -2, 0}, {0, 1, -2, 0},  {0, -2, -2, 0}, {0, 2, -2, 0},  {0, -3, 0, 0},  {0, 0, -3, 0},
    {0, -3, -1, 0}, {0, -1, -3, 0}, {0, 1, -3, 0},  {0, 3, -2, 0},  {0, 2, -3, 0},  {0, -4, 0, 0},
    {1, 0, 0, 0},   {1, -1, 0, 0},  {1, 0, -1, 0},  {1, 1, 0, 0},   {1, 0, 1, 0},   {1, -1, -1, 0},
    {1, 1, -1, 0},  {1, -1, 1, 0},  {1, 1, 1, 0},   {1, -2, 0, 0},  {1, 0, -2, 0},  {1, 2, 0, 0},
    {1, 0, 2, 0},
    {2, 0, 0, 0},   {2, -1, 0, 0},  {2, 0, -1, 0},  {2, 1, 0, 0},   {2, 0, 1, 0},   {2, -1, -1, 0},
    {2, 1, -1, 0},  {2, -1, 1, 0},  {2, 1, 1, 0},
    {3, 0, 0, 0},   {3, -1, 0, 0},  {3, 0, -1, 0},  {3, 1, 0, 0},   {3, -1, -1, 0}, {3, 1, -1, 0},
};

const struct tap error_taps[ERROR_TAPS] = {
    {0, -1, 0, GAIN_NEAR},     {0, 0, -1, GAIN_NEAR},
    {0, -1, -1, GAIN_CORNERS}, {0, 1, -1, GAIN_CORNERS},
    {0, -2, 0, GAIN_FAR},      {0, 0, -2, GAIN_FAR},     {0, -2, -1, GAIN_FAR},
    {0, -1, -2, GAIN_FAR},     {0, 1, -2, GAIN_FAR},     {0, 2, -2, GAIN_FAR},
    {0, -3, 0, GAIN_FAR},      {0, 0, -3, GAIN_FAR},     {0, 3, -2, GAIN_FAR},
    {1, 0, 0, GAIN_BEHIND},
    {1, -1, 0, GAIN_AROUND},   {1, 0, -1, GAIN_AROUND},  {1, 1, 0, GAIN_AROUND},
    {1, 0, 1, GAIN_AROUND},
    {2, 0, 0, GAIN_SECOND},    {2, -1, 0, GAIN_SECOND},  {2, 0, -1, GAIN_SECOND},
    {2, 1, 0, GAIN_SECOND},    {2, 0, 1, GAIN_SECOND},
};
/* clang-format on */

struct predictor predictor_initial(void)
{
    /* 3/4 (left + above) - 1/2 corner */
    return (struct predictor){
        .features = 3,
        .classes = 1,
        .coarseness = {WEIGHT_BITS - 2},
        .weights = {{3 << (WEIGHT_BITS - 2), -(2 << (WEIGHT_BITS - 2))}},
        .gains = {[GAIN_NEAR] = 22,
                  [GAIN_CORNERS] = 12,
                  [GAIN_FAR] = 5,
                  [GAIN_ACTIVITY] = 3,
                  [GAIN_CONSTANT] = 4},
    };
}

void predictor_code(struct bits *bits, struct predictor *predictor)
{
    predictor->features = code_bits(bits, predictor->features, FEATURES);
    predictor->classes = 1 + (unsigned)code_bits(bits, predictor->classes - 1, 3);
    uint32_t bound = 0;
    for (unsigned i = 0; i + 1 < predictor->classes; i++) {
        bound += (uint32_t)code_at_most(bits, predictor->bounds[i] - bound, MAX_ACTIVITY - bound);
        predictor->bounds[i] = bound;
    }
    for (unsigned class = 0; class < predictor->classes; class ++) {
        unsigned coarseness = (unsigned)code_bits(bits, predictor->coarseness[class], 4);
        predictor->coarseness[class] = (uint8_t)coarseness;
        int32_t unit = 1 << coarseness;
        int32_t *weights = predictor->weights[class];
        for (unsigned i = 0; i < FEATURES; i++)
            weights[i] =
                predictor->features >> i & 1
                    ? unit * (int32_t)code_signed(bits, weights[i] / unit, MAX_WEIGHT >> coarseness)
                    : 0;
    }
    for (unsigned i = 0; i < GAINS; i++)
        predictor->gains[i] = (uint8_t)code_bits(bits, predictor->gains[i], GAIN_BITS);
}

unsigned slot_of(size_t period, size_t kept, size_t plane)
{
    if (period > 1 && period <= 4 && kept + plane >= period)
        return 4 + (unsigned)(plane % period);
    unsigned slot = 0;
    while (slot < REFERENCES && reference_distance(period, slot + 1) <= kept + plane)
        slot++;
    return slot;
}
