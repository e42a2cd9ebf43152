/* The gains under which a sample's errors are likeliest, if errors are exponential. */
#include "literals/numeric/gains.h"

#include "literals/numeric/runs.h"

/* Each probe predicts sixteen cells, so they are few. */
enum { FEWEST_PROBES = 128, MOST_PROBES = 1024, SAMPLES_PER_PROBE = 24, ROUNDS = 24 };

struct probe {
    float inputs[GAINS];
    float error;
};

struct prober {
    const struct sampler *sampler;
    const struct predictor *predictors;
    struct float_weights weights[SLOTS];
};

static float error_of(const struct prober *prober, const struct sample *sample)
{
    const struct frame *frame = prober->sampler->frame;
    unsigned slot = predictor_slot(frame->stack->period, frame->kept_planes,
                                   sample->place.plane - frame->kept_planes);
    unsigned number = class_of(&prober->predictors[slot], sample->activity);
    return sample_error(sample, prober->weights[slot].of[number]);
}

/* The error that the decoder will have at a tap; `otherwise` where that is hard to say. */
static float error_at(const struct prober *prober, struct place place, struct tap tap,
                      float otherwise)
{
    const struct frame *frame = prober->sampler->frame;
    size_t distance = reference_distance(frame->stack->period, tap.plane);
    if (distance > place.plane)
        return 0;
    place = (struct place){place.plane - distance, place.y + (size_t)(ptrdiff_t)tap.y,
                           place.x + (size_t)(ptrdiff_t)tap.x};
    struct sample sample;
    if (place.x >= frame_width(frame) || place.y >= frame_height(frame) ||
        !sample_at(prober->sampler, place, &sample))
        return otherwise;
    if (place.x < frame_kept_in_row(frame, place.plane, place.y)) {
        static const float halfway[GRAM_SIDE] = {0.5F, [TARGET] = -1};
        return sample_error(&sample, halfway);
    }
    if (is_covered(frame->stack, place.plane - frame->kept_planes, place.y - frame->kept_rows,
                   place.x - frame->kept_columns))
        return 0;
    return error_of(prober, &sample);
}

static struct probe probe_at(const struct prober *prober, const struct sample *sample)
{
    struct probe probe = {.error = error_of(prober, sample) + 1.0F / 32};
    probe.inputs[GAIN_ACTIVITY] = (float)sample->activity / 4;
    probe.inputs[GAIN_CONSTANT] = 1;
    float error = probe.inputs[GAIN_ACTIVITY] / 2;
    for (unsigned i = 0; i < ERROR_TAPS; i++) {
        error = error_at(prober, sample->place, error_taps[i].tap, error);
        probe.inputs[error_taps[i].gain] += error;
    }
    return probe;
}

/* One multiplicative step, which keeps the gains positive. */
static void improve(const struct probe *probes, size_t count, float gains[GAINS])
{
    float wanted[GAINS] = {0};
    float given[GAINS] = {0};
    for (size_t i = 0; i < count; i++) {
        float scale = 1.0F / 32;
        for (unsigned j = 0; j < GAINS; j++)
            scale += gains[j] * probes[i].inputs[j];
        float inverse = 1 / scale;
        float ratio = probes[i].error * inverse < 6 ? probes[i].error * inverse : 6;
        for (unsigned j = 0; j < GAINS; j++) {
            wanted[j] += probes[i].inputs[j] * inverse * ratio;
            given[j] += probes[i].inputs[j] * inverse;
        }
    }
    for (unsigned j = 0; j < GAINS; j++)
        gains[j] = given[j] > 0 && gains[j] > 1e-6F ? gains[j] * wanted[j] / given[j] : 0;
}

void fit_gains(const struct sampler *sampler, const struct sample *samples, size_t count,
               struct predictor predictors[SLOTS], unsigned slot)
{
    if (count < FEWEST_PROBES)
        return;
    size_t wanted = count / SAMPLES_PER_PROBE;
    wanted = wanted < FEWEST_PROBES ? FEWEST_PROBES : wanted < MOST_PROBES ? wanted : MOST_PROBES;
    struct prober prober = {.sampler = sampler, .predictors = predictors};
    for (unsigned i = 0; i < SLOTS; i++)
        float_weights_of(&predictors[i], &prober.weights[i]);
    struct probe probes[MOST_PROBES];
    for (size_t i = 0; i < wanted; i++)
        probes[i] = probe_at(&prober, &samples[i * count / wanted]);
    float gains[GAINS] = {0.12F, 0.08F, 0.05F, 0.06F, 0.03F, 0.04F, 0.04F, 0.02F};
    for (unsigned round = 0; round < ROUNDS; round++)
        improve(probes, wanted, gains);
    for (unsigned j = 0; j < GAINS; j++) {
        float gain = gains[j] * (1 << GAIN_BITS) + 0.5F;
        predictors[slot].gains[j] = gain < 127 ? (uint8_t)gain : 127;
    }
}
