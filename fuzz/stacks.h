/* Drives a literal model through a chain of stacks that continue one another. */
#ifndef FUZZ_STACKS_H
#define FUZZ_STACKS_H

#include "choices.h"
#include "literals/literals.h"

/* As literals_encode and literals_decode. */
struct model {
    unsigned kinds; /* a bit for each enum literal_kind that it takes */
    sruar_status (*encode)(enum kernel_set kernels, const struct literal_stack *stack,
                           enum level level, const void *cells, struct buffer *state,
                           struct buffer *out);
    sruar_status (*decode)(enum kernel_set kernels, const struct literal_stack *stack,
                           enum level level, struct cursor code, struct buffer *state, void *cells);
};

/* Intact code must give back the cells and the encoder's state, whichever kernels decode it.
 * Damaged code, and the state that it leaves, may give anything but a crash. */
void fuzz_model(const struct model *model, struct cursor in);

#endif
