/* Least squares by a Cholesky factorisation that takes the most useful feature next. */
#include "literals/numeric/solve.h"

#include "literals/numeric/survey.h"

#include <math.h>

enum { TARGET = FEATURES, WEIGHT_COST_BITS = 7 };

/* What the features chosen so far leave unexplained in one class. */
struct remainder {
    double squares[GRAM_SIDE];
    double products[GRAM_SIDE]; /* with the target */
};

static void start_remainder(double gram[GRAM_SIDE][GRAM_SIDE], struct remainder *remainder)
{
    /* The small additions outweigh the rounding in the sums, and keep all divisors positive. */
    for (unsigned i = 0; i < GRAM_SIDE; i++) {
        remainder->squares[i] = gram[i][i] * (1 + 2e-6) + 0.05;
        remainder->products[i] = gram[TARGET][i];
    }
}

static double bits_saved(const struct equations *equations, unsigned number,
                         const struct remainder *remainder, unsigned feature)
{
    double product = remainder->products[feature];
    double share = product * product / (remainder->squares[feature] * remainder->squares[TARGET]);
    double samples = equations->samples[number];
    /* Chance alone explains about one sample's worth, and costs as much again on other cells. */
    double chance = 2 * (1 - 1 / equations->cells_per_sample);
    double gain = 0.72 * (samples * (share < 1 ? share / (1 - share / 2) : 2) - chance);
    return (gain - samples * equations->bits_per_cell) * equations->cells_per_sample -
           WEIGHT_COST_BITS;
}

static void eliminate(struct equations *equations, unsigned number, struct remainder *remainder,
                      unsigned step, unsigned feature)
{
    double(*gram)[GRAM_SIDE] = equations->grams[number];
    double *column = equations->columns[number][step];
    for (unsigned i = 0; i < GRAM_SIDE; i++)
        column[i] = i < feature ? gram[feature][i] : gram[i][feature];
    for (unsigned earlier = 0; earlier < step; earlier++) {
        const double *other = equations->columns[number][earlier];
        double factor = other[feature];
        for (unsigned i = 0; i < GRAM_SIDE; i++)
            column[i] -= factor * other[i];
    }
    double root = sqrt(remainder->squares[feature]);
    for (unsigned i = 0; i < GRAM_SIDE; i++)
        column[i] /= root;
    column[feature] = root;
    for (unsigned i = 0; i < GRAM_SIDE; i++) {
        double square = remainder->squares[i] - column[i] * column[i];
        double floor = gram[i][i] * 1e-6 + 0.01;
        remainder->squares[i] = square > floor ? square : floor;
        remainder->products[i] -= column[i] * column[TARGET];
    }
}

/* Solves backwards, so that the weights still open make up for each one's rounding. */
static void round_weights(const struct equations *equations, unsigned number, const unsigned *order,
                          unsigned count, double unexplained, struct predictor *predictor)
{
    const double(*columns)[GRAM_SIDE] = equations->columns[number];
    double pivots = 1e-9;
    for (unsigned step = 0; step < count; step++)
        pivots += columns[step][order[step]] * columns[step][order[step]];
    /* Rounding to `unit` adds pivots * unit^2 / 12 to the squares; halving it costs two bits a
     * weight. This is where the two balance. */
    double cells = equations->samples[number] * equations->cells_per_sample + 1;
    double unit = sqrt(16 * unexplained * count / (cells * pivots)) * (1 << WEIGHT_BITS);
    unsigned coarseness = unit < 2048 ? significant_bits((uint64_t)unit / 2) : 11;
    predictor->coarseness[number] = (uint8_t)coarseness;
    int32_t *weights = predictor->weights[number];
    memset(weights, 0, sizeof predictor->weights[number]);
    for (unsigned step = count; step-- > 0;) {
        double sum = columns[step][TARGET] * (1 << WEIGHT_BITS);
        for (unsigned later = step + 1; later < count; later++)
            sum -= columns[step][order[later]] * weights[order[later]];
        double weight = sum / columns[step][order[step]];
        if (fabs(weight) <= MAX_WEIGHT)
            weights[order[step]] =
                (int32_t)floor(weight / (1 << coarseness) + 0.5) * (1 << coarseness);
    }
}

void solve_weights(struct equations *equations, struct predictor *predictor)
{
    struct remainder remainders[MAX_CLASSES];
    for (unsigned number = 0; number < predictor->classes; number++)
        start_remainder(equations->grams[number], &remainders[number]);
    /* Some features pay only together, so all are ranked and the best beginning is kept. */
    unsigned order[FEATURES];
    unsigned count = 0;
    uint64_t ranked = 0;
    double total = 0;
    double best_total = 0;
    for (unsigned step = 0; step < FEATURES && step < count + 6; step++) {
        double best = -INFINITY;
        order[step] = (unsigned)__builtin_ctzll(~ranked);
        for (unsigned i = 0; i < FEATURES; i++) {
            double saved = 0;
            for (unsigned number = 0; number < predictor->classes; number++)
                saved += bits_saved(equations, number, &remainders[number], i);
            if (!(ranked >> i & 1) && saved > best) {
                best = saved;
                order[step] = i;
            }
        }
        ranked |= UINT64_C(1) << order[step];
        for (unsigned number = 0; number < predictor->classes; number++)
            eliminate(equations, number, &remainders[number], step, order[step]);
        total += best;
        if (total > best_total) {
            best_total = total;
            count = step + 1;
        }
    }
    predictor->features = 0;
    for (unsigned step = 0; step < count; step++)
        predictor->features |= UINT64_C(1) << order[step];
    for (unsigned number = 0; number < predictor->classes; number++)
        round_weights(equations, number, order, count, remainders[number].squares[TARGET],
                      predictor);
}
