/* The dispatcher's working memory, the state's frame, and decoding. */
#include "literals/coder.h"

#include "literals/cell.h"
#include "literals/spans.h"

#include <stdlib.h>

struct literal_coder *literal_coder_with(enum kernel_set kernels)
{
    struct literal_coder *coder = calloc(1, sizeof *coder);
    if (coder)
        coder->kernels = kernels;
    return coder;
}

struct literal_coder *literal_coder_new(void)
{
    return literal_coder_with(cpu_kernel_set());
}

void literal_coder_free(struct literal_coder *coder)
{
    if (!coder)
        return;
    zstd_model_free(coder->zstd);
    numeric_coder_free(coder->numeric);
    categorical_free(coder->categorical);
    buffer_free(&coder->repeat_table);
    buffer_free(&coder->spare_state);
    free(coder);
}

bool prepare_model(struct literal_coder *coder, enum model model)
{
    if (model == MODEL_ZSTD) {
        if (!coder->zstd)
            coder->zstd = zstd_model_new(coder->kernels);
        return coder->zstd;
    }
    if (model == MODEL_NUMERIC) {
        if (!coder->numeric)
            coder->numeric = numeric_coder_new(coder->kernels);
        return coder->numeric;
    }
    if (model == MODEL_HOPS || model == MODEL_MIXED) {
        if (!coder->categorical)
            coder->categorical = categorical_new(coder->kernels);
        return coder->categorical;
    }
    return true;
}

enum model open_state(const struct literal_stack *stack, struct buffer *state)
{
    if (stack->join != JOIN_FRESH && state->bytes)
        return (enum model)state->data[--state->bytes];
    buffer_clear(state);
    return MODEL_STORED;
}

sruar_status close_state(const struct literal_coder *coder, const struct literal_stack *stack,
                         enum model model, struct buffer *state)
{
    if (model != MODEL_NUMERIC || !stack->keep_state)
        buffer_clear(state);
    if (model == MODEL_STORED || model == MODEL_ZSTD || !stack->keep_state)
        return SRUAR_OK;
    if (model != MODEL_NUMERIC)
        categorical_save(coder->categorical, state);
    put_u8(state, (uint8_t)model);
    return state->failed ? SRUAR_NO_MEMORY : SRUAR_OK;
}

static sruar_status decode_with(struct literal_coder *coder, const struct literal_stack *stack,
                                enum model model, struct cursor code, struct buffer *state,
                                void *cells)
{
    enum model owner = open_state(stack, state);
    struct literal_stack view = numeric_view(stack, owner);
    switch (model) {
    case MODEL_STORED:
        if (code.left != count_literals(stack) * stack->cell_bytes)
            return SRUAR_DAMAGED;
        scatter_literals(stack, code.next, cells);
        return SRUAR_OK;
    case MODEL_ZSTD:
        return zstd_model_decode(coder->zstd, stack, code, cells);
    case MODEL_NUMERIC:
        if (!holds_numbers(stack))
            return SRUAR_DAMAGED;
        return numeric_decode(coder->numeric, &view, code, state, cells);
    case MODEL_HOPS:
    case MODEL_MIXED:
        if (!is_integer_width(stack->cell_bytes))
            return SRUAR_DAMAGED;
        return categorical_decode(coder->categorical, stack, model == MODEL_MIXED, code,
                                  state_for(model, owner, state), cells);
    }
    return SRUAR_UNSUPPORTED;
}

sruar_status literals_decode(struct literal_coder *coder, const struct literal_stack *stack,
                             struct cursor code, struct buffer *state, void *cells)
{
    enum model model = (enum model)take_u8(&code);
    if (code.failed)
        return SRUAR_DAMAGED;
    if (!prepare_model(coder, model))
        return SRUAR_NO_MEMORY;
    sruar_status status = decode_with(coder, stack, model, code, state, cells);
    return status == SRUAR_OK ? close_state(coder, stack, model, state) : status;
}
