/* The encoder's choice of predictors, from samples of the cells. */
#include "literals/numeric/fit.h"

#include "literals/numeric/gains.h"
#include "literals/numeric/survey.h"
#include "literals/spans.h"

#include <math.h>
#include <stdlib.h>

enum {
    FEWEST_SAMPLES = 24,
    USUAL_GAP = 128,
    ENOUGH_SAMPLES = 2048, /* below this the gap narrows */
    MOST_SAMPLES = 4096,
    THOROUGH_FACTOR = 8,
    SAMPLES_PER_CLASS = 500,
    CELLS_PER_CLASS = 6000
};

/* What a feature must save to be worth the decoder's time. */
#define QUICK_BITS_PER_CELL 0.008
#define THOROUGH_BITS_PER_CELL 0.001

struct fitting {
    struct fitter *fitter;
    const struct sample *samples;
    size_t count;
    size_t gap;
};

/* Splits the samples into classes of about equal size. */
static void choose_classes(const struct fitting *fitting, struct predictor *predictor)
{
    enum { BINS = 8 * 18 };
    size_t counts[BINS] = {0};
    uint32_t highest[BINS] = {0};
    for (size_t i = 0; i < fitting->count; i++) {
        uint32_t activity = fitting->samples[i].activity;
        unsigned bin = (unsigned)(8 * rough_log2((float)activity + 1));
        counts[bin]++;
        highest[bin] = activity > highest[bin] ? activity : highest[bin];
    }
    size_t wanted = fitting->count / SAMPLES_PER_CLASS;
    if (wanted > fitting->count * fitting->gap / CELLS_PER_CLASS)
        wanted = fitting->count * fitting->gap / CELLS_PER_CLASS;
    wanted = wanted < MAX_CLASSES ? wanted : MAX_CLASSES;
    predictor->classes = 1;
    size_t left = fitting->count;
    for (size_t bin = 0, held = 0; bin < BINS && predictor->classes < wanted; bin++) {
        held += counts[bin];
        if (held * (wanted - predictor->classes + 1) < left || left - held < SAMPLES_PER_CLASS / 2)
            continue;
        predictor->bounds[predictor->classes++ - 1] = highest[bin];
        left -= held;
        held = 0;
    }
}

/* The error that a cell's activity alone suggests, and no less than rounding's. */
static float usual_error(const struct sample *sample, float per_activity)
{
    return 0.3F + per_activity * (float)sample->activity;
}

static float error_per_activity(const struct fitting *fitting, const struct predictor *predictor,
                                const struct float_weights *weights)
{
    float sum = 0;
    size_t count = 0;
    for (size_t i = 0; i < fitting->count; i += 8, count++) {
        const struct sample *sample = &fitting->samples[i];
        float error = sample_error(sample, weights->of[class_of(predictor, sample->activity)]);
        float ratio = error / ((float)sample->activity + 1);
        sum += ratio < 1 ? ratio : 1;
    }
    return sum / (float)count;
}

/* Code length grows with the logarithm of an error, so samples count less the larger the error
 * that `predictor` leaves them. It then takes the weights that result. */
static void refine(const struct fitting *fitting, size_t stride, const struct predictor *before,
                   struct predictor *predictor)
{
    struct equations *equations = &fitting->fitter->equations;
    struct float_weights weights;
    float_weights_of(before, &weights);
    float per_activity = error_per_activity(fitting, before, &weights);
    float rows[MAX_CLASSES][GRAM_BATCH][GRAM_SIDE];
    size_t counts[MAX_CLASSES] = {0};
    memset(equations->grams, 0, predictor->classes * sizeof *equations->grams);
    for (size_t i = 0; i < fitting->count; i += stride) {
        const struct sample *sample = &fitting->samples[i];
        float error = sample_error(sample, weights.of[class_of(before, sample->activity)]);
        float usual = usual_error(sample, per_activity);
        float weight = 1 / sqrtf(usual * usual + 0.25F * error * error);
        unsigned number = class_of(predictor, sample->activity);
        float *row = rows[number][counts[number]++ % GRAM_BATCH];
        for (unsigned j = 0; j < GRAM_SIDE; j++)
            row[j] = weight * sample->features[j];
        if (counts[number] % GRAM_BATCH == 0)
            fitting->fitter->kernels->add_products(rows[number], equations->grams[number]);
    }
    for (unsigned number = 0; number < predictor->classes; number++) {
        size_t held = counts[number] % GRAM_BATCH;
        memset(rows[number][held], 0, (GRAM_BATCH - held) * sizeof rows[number][held]);
        fitting->fitter->kernels->add_products(rows[number], equations->grams[number]);
        equations->samples[number] = (double)counts[number];
    }
    equations->cells_per_sample = (double)(fitting->gap * stride);
    equations->bits_per_cell =
        fitting->fitter->thorough ? THOROUGH_BITS_PER_CELL : QUICK_BITS_PER_CELL;
    solve_weights(equations, predictor);
}

/* The bits that the errors of the slot's cells take, up to a constant. */
static double error_bits(const struct fitting *fitting, const struct predictor *predictor)
{
    struct float_weights weights;
    float_weights_of(predictor, &weights);
    size_t stride = fitting->count / ENOUGH_SAMPLES + 1;
    double bits = 0;
    for (size_t i = 0; i < fitting->count; i += stride) {
        const struct sample *sample = &fitting->samples[i];
        float error = sample_error(sample, weights.of[class_of(predictor, sample->activity)]);
        bits += rough_log2(0.3F + error);
    }
    return bits * (double)(stride * fitting->gap);
}

/* The bits that a new predictor takes, and those it only seems to save by fitting chance. */
static double predictor_bits(const struct fitting *fitting, const struct predictor *predictor)
{
    double bits = FEATURES + GAINS * GAIN_BITS;
    for (unsigned number = 0; number < predictor->classes; number++)
        for (unsigned i = 0; i < FEATURES; i++)
            if (predictor->features >> i & 1)
                bits += 1.4 * (double)(fitting->gap - 1) + 1 +
                        number_bits((uint64_t)abs(predictor->weights[number][i]) >>
                                    predictor->coarseness[number]);
    return bits;
}

static bool fit_slot(const struct fitting *fitting, struct predictor *predictor)
{
    struct predictor rough = *predictor;
    rough.classes = 1;
    refine(fitting, fitting->count / ENOUGH_SAMPLES + 1, predictor, &rough);
    struct predictor fitted = rough;
    choose_classes(fitting, &fitted);
    refine(fitting, 1, &rough, &fitted);
    if (error_bits(fitting, &fitted) + predictor_bits(fitting, &fitted) >=
        error_bits(fitting, predictor))
        return false;
    *predictor = fitted;
    return true;
}

static size_t gap_for(size_t cells)
{
    size_t gap = cells / ENOUGH_SAMPLES + 1;
    gap = gap < USUAL_GAP ? gap : USUAL_GAP;
    return gap > cells / MOST_SAMPLES ? gap : cells / MOST_SAMPLES;
}

static void count_slot_cells(const struct frame *frame, size_t cells[SLOTS])
{
    struct literal_stack plane = *frame->stack;
    plane.planes = 1;
    for (size_t i = 0; i < frame->stack->planes; i++) {
        plane.covered = covered_row(frame->stack, i, 0);
        cells[predictor_slot(plane.period, frame->kept_planes, i)] += count_literals(&plane);
    }
}

bool fit_predictors(struct fitter *fitter, const struct frame *frame, const uint32_t *volume,
                    struct predictor predictors[SLOTS], unsigned *replaced)
{
    struct sampler sampler = sampler_for(frame, volume);
    size_t cells[SLOTS] = {0};
    count_slot_cells(frame, cells);
    *replaced = 0;
    for (unsigned slot = 0; slot < SLOTS; slot++) {
        if (cells[slot] < FEWEST_SAMPLES)
            continue;
        size_t gap = gap_for(cells[slot] / (fitter->thorough ? THOROUGH_FACTOR : 1));
        size_t most = cells[slot] / gap * 5 / 4;
        struct sample *samples =
            (void *)buffer_reset_huge(&fitter->samples, most * sizeof *samples);
        if (!samples)
            return false;
        struct fitting fitting = {fitter, samples, sample_slot(&sampler, slot, gap, samples, most),
                                  gap};
        if (fitting.count < FEWEST_SAMPLES || !fit_slot(&fitting, &predictors[slot]))
            continue;
        fit_gains(&sampler, samples, fitting.count, predictors, slot);
        *replaced |= 1U << slot;
    }
    return true;
}
