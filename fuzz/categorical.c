/* The categorical model, also on cells for which it would never be chosen. */
#include "literals/categorical/categorical.h"
#include "stacks.h"

static sruar_status finish(struct categorical *model, struct buffer *state, sruar_status status)
{
    buffer_clear(state);
    if (!status)
        categorical_save(model, state);
    categorical_free(model);
    return status;
}

static sruar_status encode(enum kernel_set kernels, const struct literal_stack *stack,
                           enum level level, const void *cells, struct buffer *state,
                           struct buffer *out)
{
    struct categorical *model = categorical_new(kernels);
    struct cursor before = cursor_over(state->data, state->bytes);
    return finish(model, state,
                  categorical_encode(model, stack, level == LEVEL_BEST, cells, before, out));
}

static sruar_status decode(enum kernel_set kernels, const struct literal_stack *stack,
                           enum level level, struct cursor code, struct buffer *state, void *cells)
{
    struct categorical *model = categorical_new(kernels);
    struct cursor before = cursor_over(state->data, state->bytes);
    return finish(model, state,
                  categorical_decode(model, stack, level == LEVEL_BEST, code, before, cells));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    fuzz_model(&(struct model){~(1U << LITERAL_OPAQUE), encode, decode}, cursor_over(data, bytes));
    return 0;
}
