/* What the decoder will see around a cell, read from the encoder's volume. */
#ifndef LITERALS_NUMERIC_SAMPLES_H
#define LITERALS_NUMERIC_SAMPLES_H

#include "literals/numeric/kernels.h"
#include "literals/numeric/volume.h"

enum { TARGET = FEATURES };

struct place {
    size_t plane; /* all three count the kept cells too */
    size_t y;
    size_t x;
};

struct sample {
    float features[GRAM_SIDE]; /* the last, TARGET, is the value less its left neighbour's */
    struct place place;
    uint32_t activity;
};

struct sampler {
    const struct frame *frame;
    const uint32_t *volume;
    ptrdiff_t distances[REFERENCES + 1]; /* in the volume */
    ptrdiff_t offsets[TAPS];
};

struct sampler sampler_for(const struct frame *frame, const uint32_t *volume);
/* False at a hole or beside one. Margins and holes are only roughly as the decoder has them. */
bool sample_at(const struct sampler *sampler, struct place place, struct sample *sample);
/* Samples about one in `gap` of the uncovered cells of a slot's planes. Returns how many. */
size_t sample_slot(const struct sampler *sampler, unsigned slot, size_t gap, struct sample *samples,
                   size_t most);

/* A predictor's weights, for the arithmetic of fitting. */
struct float_weights {
    float of[MAX_CLASSES][GRAM_SIDE];
};

void float_weights_of(const struct predictor *predictor, struct float_weights *weights);
/* The size of a sample's error under one class's weights. */
float sample_error(const struct sample *sample, const float *weights);

#endif
