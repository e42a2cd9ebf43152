/* The numeric model: integers and floats, each predicted from its neighbours. */
#ifndef LITERALS_NUMERIC_NUMERIC_H
#define LITERALS_NUMERIC_NUMERIC_H

#include "literals/cpu.h"
#include "literals/literals.h"

/* Working memory and kernels, for one thread at a time. */
struct numeric_coder;

struct numeric_coder *numeric_coder_new(enum kernel_set kernels);
void numeric_coder_free(struct numeric_coder *coder);

/* The rest takes stacks of LITERAL_UNSIGNED, LITERAL_SIGNED and LITERAL_FLOAT only. Unless `join`
 * is JOIN_FRESH, `state` must be what this model left, at either level. */

/* About how many bytes numeric_encode would add, from a thousand cells or so. It does not see
 * that floats or wide integers have few distinct values, and then says too much. */
size_t numeric_estimate(const struct literal_stack *stack, const void *cells);

/* As literals_encode. LEVEL_BEST never gives more bytes than LEVEL_DEFAULT from the same state. */
SRUAR_CHECK sruar_status numeric_encode(struct numeric_coder *coder,
                                        const struct literal_stack *stack, enum level level,
                                        const void *cells, struct buffer *state,
                                        struct buffer *out);

/* As literals_decode. The code says which level wrote it. */
SRUAR_CHECK sruar_status numeric_decode(struct numeric_coder *coder,
                                        const struct literal_stack *stack, struct cursor code,
                                        struct buffer *state, void *cells);

#endif
