/* What the decoder will see around a cell, read from the encoder's volume. */
#include "literals/numeric/samples.h"

#include "literals/numeric/runs.h"

#include <math.h>

enum { REACH = 3, AHEAD = 2 };

struct sampler sampler_for(const struct frame *frame, const uint32_t *volume)
{
    struct sampler sampler = {.frame = frame, .volume = volume};
    for (unsigned i = 0; i <= REFERENCES; i++)
        sampler.distances[i] =
            (ptrdiff_t)volume_index(frame, reference_distance(frame->stack->period, i), 0, 0);
    for (unsigned i = 0; i < TAPS; i++)
        sampler.offsets[i] = value_taps[i].y * (ptrdiff_t)frame_width(frame) + value_taps[i].x -
                             sampler.distances[value_taps[i].plane];

    return sampler;
}

static ptrdiff_t clamp(ptrdiff_t value, ptrdiff_t end)
{
    return value < 0 ? 0 : value < end ? value : end - 1;
}

/* The offset to the cell that the margin repeats at a tap. */
static ptrdiff_t offset_near_edge(const struct sampler *sampler, struct place place, struct tap tap)
{
    ptrdiff_t width = (ptrdiff_t)frame_width(sampler->frame);
    ptrdiff_t x = (ptrdiff_t)place.x + tap.x;
    ptrdiff_t y = (ptrdiff_t)place.y + tap.y;
    if (y < 0)
        x = (tap.plane || tap.x < 0 ? x : (ptrdiff_t)place.x) - 1;
    else if (!tap.plane && !tap.y && !place.x)
        y--;
    x = clamp(x, width) - (ptrdiff_t)place.x;
    y = clamp(y, (ptrdiff_t)frame_height(sampler->frame)) - (ptrdiff_t)place.y;
    return y * width + x - sampler->distances[tap.plane];
}

static uint32_t activity_of(const float *features)
{
    float activity = fabsf(features[TAP_N] - features[TAP_NW]) + fabsf(features[TAP_WW]) +
                     fabsf(features[TAP_NW]) + fabsf(features[TAP_N] - features[TAP_NN]) +
                     fabsf(features[TAP_N] - features[TAP_NE]);
    return activity < MAX_ACTIVITY ? (uint32_t)activity : MAX_ACTIVITY;
}

bool sample_at(const struct sampler *sampler, struct place place, struct sample *sample)
{
    const struct frame *frame = sampler->frame;
    ptrdiff_t index = (ptrdiff_t)volume_index(frame, place.plane, place.y, place.x);
    const uint32_t *here = sampler->volume + index;
    if (*here == HOLE || (!place.x && !place.y))
        return false;
    uint32_t left = here[place.x ? -1 : -(ptrdiff_t)frame_width(frame)];
    if (left == HOLE)
        return false;
    bool inside = place.x >= REACH && place.x + REACH < frame_width(frame) && place.y >= REACH &&
                  place.y + REACH < frame_height(frame);
    uint32_t values[TAPS];
    unsigned present = taps_with(0);
    for (unsigned i = 1; i <= REFERENCES && sampler->distances[i] <= index; i++)
        present = taps_with(i);
    if (inside)
        for (unsigned i = 0; i < present; i++)
            values[i] = here[sampler->offsets[i]];
    else
        for (unsigned i = 0; i < present; i++)
            values[i] = here[offset_near_edge(sampler, place, value_taps[i])];
    for (unsigned i = present; i < TAPS; i++)
        values[i] = HOLE;
#pragma GCC unroll 32
    for (unsigned i = 0, centre = 0; i < TAPS; i++) {
        centre = is_off_centre(value_taps[i]) ? centre : i;
        uint32_t base = centre == i ? left : values[centre];
        int32_t either = (int32_t)(values[i] | base);
        sample->features[i] = (float)((int32_t)(values[i] - base) & ~(either >> 31));
    }
    sample->features[TAPS] = 1;
    sample->features[TARGET] = (float)(int32_t)(*here - left);
    sample->place = place;
    sample->activity = activity_of(sample->features);
    return true;
}

/* Samples lie far apart, so each row that one reads would miss the cache. */
static void fetch_neighbours(const struct sampler *sampler, struct place place)
{
    ptrdiff_t index = (ptrdiff_t)volume_index(sampler->frame, place.plane, place.y, place.x);
    __builtin_prefetch(sampler->volume + index);
#pragma GCC unroll 32
    for (unsigned i = 0; i < TAPS; i++)
        if (value_taps[i].x == 0 && index + sampler->offsets[i] >= 0)
            __builtin_prefetch(sampler->volume + index + sampler->offsets[i]);
}

size_t sample_slot(const struct sampler *sampler, unsigned slot, size_t gap, struct sample *samples,
                   size_t most)
{
    const struct frame *frame = sampler->frame;
    const struct literal_stack *stack = frame->stack;
    size_t picked = 0;
    for (size_t first = 0, end; first < stack->planes; first = end + 1) {
        for (end = first; end < stack->planes; end++)
            if (predictor_slot(stack->period, frame->kept_planes, end) != slot)
                break;
        struct picker picker = {.gap = gap, .run.plane = first, .random = (uint32_t)first};
        while (picked < most && next_pick(stack, end, &picker))
            samples[picked++].place =
                (struct place){frame->kept_planes + picker.run.plane,
                               frame->kept_rows + picker.run.y, frame->kept_columns + picker.x};
    }
    size_t count = 0;
    for (size_t i = 0; i < picked; i++) {
        if (i + AHEAD < picked)
            fetch_neighbours(sampler, samples[i + AHEAD].place);
        count += sample_at(sampler, samples[i].place, &samples[count]);
    }
    return count;
}

void float_weights_of(const struct predictor *predictor, struct float_weights *weights)
{
    for (unsigned number = 0; number < predictor->classes; number++) {
        for (unsigned i = 0; i < FEATURES; i++)
            weights->of[number][i] = (float)predictor->weights[number][i] / (1 << WEIGHT_BITS);
        weights->of[number][TARGET] = -1;
    }
}

float sample_error(const struct sample *sample, const float *weights)
{
    enum { SUMS = 8 };
    float sums[SUMS] = {0};
    for (unsigned i = 0; i < GRAM_SIDE; i += SUMS)
        for (unsigned j = 0; j < SUMS; j++)
            sums[j] += sample->features[i + j] * weights[i + j];
    return fabsf((sums[0] + sums[4] + sums[1] + sums[5]) + (sums[2] + sums[6] + sums[3] + sums[7]));
}
