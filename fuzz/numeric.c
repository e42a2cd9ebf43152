/* The numeric model, also on cells for which it would never be chosen. */
#include "literals/numeric/numeric.h"
#include "stacks.h"

static sruar_status encode(enum kernel_set kernels, const struct literal_stack *stack,
                           enum level level, const void *cells, struct buffer *state,
                           struct buffer *out)
{
    struct numeric_coder *coder = numeric_coder_new(kernels);
    sruar_status status = numeric_encode(coder, stack, level, cells, state, out);
    numeric_coder_free(coder);
    return status;
}

static sruar_status decode(enum kernel_set kernels, const struct literal_stack *stack,
                           enum level level, struct cursor code, struct buffer *state, void *cells)
{
    (void)level;
    struct numeric_coder *coder = numeric_coder_new(kernels);
    sruar_status status = numeric_decode(coder, stack, code, state, cells);
    numeric_coder_free(coder);
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    unsigned kinds = 1 << LITERAL_UNSIGNED | 1 << LITERAL_SIGNED | 1 << LITERAL_FLOAT;
    fuzz_model(&(struct model){kinds, encode, decode}, cursor_over(data, bytes));
    return 0;
}
