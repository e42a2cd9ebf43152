/* A volume: the values of all of a frame's cells in C order, which only the encoder has. */
#ifndef LITERALS_NUMERIC_VOLUME_H
#define LITERALS_NUMERIC_VOLUME_H

#include "literals/numeric/census.h"
#include "literals/numeric/frame.h"

static inline size_t volume_index(const struct frame *frame, size_t plane, size_t y, size_t x)
{
    return (plane * frame_height(frame) + y) * frame_width(frame) + x;
}

/* Fills `volume`, and chooses the frame's plane steps on the way. */
void volume_fill(struct frame *frame, const struct census *census, uint32_t *volume);

#endif
