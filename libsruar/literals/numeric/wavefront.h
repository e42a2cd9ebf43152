/* Coding a frame's values plane by plane and diagonal by diagonal, in either direction. */
#ifndef LITERALS_NUMERIC_WAVEFRONT_H
#define LITERALS_NUMERIC_WAVEFRONT_H

#include "literals/numeric/frame.h"
#include "literals/numeric/model.h"

struct wavefront {
    const struct kernels *kernels;
    const struct frame *frame;
    struct model *model;
    struct buffer *memory; /* for the sheets and lists */
    struct rans *rans;     /* NULL at the best level */
    struct flags *flags;
    struct bits *plain;
    const uint32_t *volume; /* encoding */
    uint8_t *cells;         /* decoding: the frame's cells, and their tails */
    struct bits *tails;
};

/* Fails with NO_MEMORY, or when decoding with DAMAGED. */
SRUAR_CHECK sruar_status wavefront_code(const struct wavefront *task);

#endif
