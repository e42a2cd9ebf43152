/* The choice among literal models, and the stored and zstd models. */
#include "stacks.h"

static sruar_status encode(enum kernel_set kernels, const struct literal_stack *stack,
                           enum level level, const void *cells, struct buffer *state,
                           struct buffer *out)
{
    struct literal_coder *coder = literal_coder_with(kernels);
    sruar_status status = literals_encode(coder, stack, level, cells, state, out);
    literal_coder_free(coder);
    return status;
}

static sruar_status decode(enum kernel_set kernels, const struct literal_stack *stack,
                           enum level level, struct cursor code, struct buffer *state, void *cells)
{
    (void)level;
    struct literal_coder *coder = literal_coder_with(kernels);
    sruar_status status = literals_decode(coder, stack, code, state, cells);
    literal_coder_free(coder);
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    fuzz_model(&(struct model){~0U, encode, decode}, cursor_over(data, bytes));
    return 0;
}
