/* The categorical model, for cells that mostly equal a neighbour: see spec/categorical.md. */
#ifndef CATEGORICAL_CATEGORICAL_H
#define CATEGORICAL_CATEGORICAL_H

#include "literals/cpu.h"
#include "literals/literals.h"

struct categorical;

struct categorical *categorical_new(enum kernel_set kernels);
void categorical_free(struct categorical *model);

/* Both take cells of an integer's width, and start from `state`, which is empty or was left by a
 * stack with the same `mixed`. Mixing makes the code a sixth smaller and ten times slower. */
SRUAR_CHECK sruar_status categorical_encode(struct categorical *model,
                                            const struct literal_stack *stack, bool mixed,
                                            const void *cells, struct cursor state,
                                            struct buffer *out);
SRUAR_CHECK sruar_status categorical_decode(struct categorical *model,
                                            const struct literal_stack *stack, bool mixed,
                                            struct cursor code, struct cursor state, void *cells);

/* Adds the state that the stack just coded, with `keep_state`, leaves. */
void categorical_save(const struct categorical *model, struct buffer *state);

#endif
