/* A predictor's taps and its place in the code. */
#include "literals/numeric/predictor.h"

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
    predictor->features = bits_code(bits, predictor->features, FEATURES);
    predictor->classes = 1 + (unsigned)bits_code(bits, predictor->classes - 1, 3);
    uint32_t bound = 0;
    for (unsigned i = 0; i + 1 < predictor->classes; i++) {
        bound +=
            (uint32_t)bits_code_at_most(bits, predictor->bounds[i] - bound, MAX_ACTIVITY - bound);
        predictor->bounds[i] = bound;
    }
    for (unsigned number = 0; number < predictor->classes; number++) {
        unsigned coarseness = (unsigned)bits_code(bits, predictor->coarseness[number], 4);
        predictor->coarseness[number] = (uint8_t)coarseness;
        int32_t unit = 1 << coarseness;
        int32_t *weights = predictor->weights[number];
        for (unsigned i = 0; i < FEATURES; i++)
            weights[i] = predictor->features >> i & 1
                             ? unit * (int32_t)bits_code_signed(bits, weights[i] / unit,
                                                                MAX_WEIGHT >> coarseness)
                             : 0;
    }
    for (unsigned i = 0; i < GAINS; i++)
        predictor->gains[i] = (uint8_t)bits_code(bits, predictor->gains[i], GAIN_BITS);
}

unsigned predictor_slot(size_t period, size_t kept, size_t plane)
{
    if (period > 1 && period <= 4 && kept + plane >= period)
        return 4 + (unsigned)(plane % period);
    unsigned slot = 0;
    while (slot < REFERENCES && reference_distance(period, slot + 1) <= kept + plane)
        slot++;
    return slot;
}
