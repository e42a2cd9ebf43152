/* Choosing a model for a stack, and handing its code to the same model again. */
#include "literals/literals.h"

#include "literals/spans.h"
#include "literals/zstd_model.h"

#include <stdlib.h>

enum model { MODEL_STORED, MODEL_ZSTD };

struct literal_coder {
    struct zstd_model *zstd;
};

struct literal_coder *literal_coder_with(enum kernel_set kernels)
{
    struct literal_coder *coder = calloc(1, sizeof *coder);
    if (!coder)
        return NULL;
    coder->zstd = zstd_model_new(kernels);
    if (!coder->zstd) {
        literal_coder_free(coder);
        return NULL;
    }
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
    free(coder);
}

sruar_status literals_encode(struct literal_coder *coder, const struct literal_stack *stack,
                             enum level level, const void *cells, struct buffer *state,
                             struct buffer *out)
{
    size_t start = out->bytes;
    size_t bytes = count_literals(stack) * stack->cell_bytes;
    buffer_clear(state);
    if (bytes) {
        put_u8(out, MODEL_ZSTD);
        sruar_status status = zstd_model_encode(coder->zstd, stack, level, cells, out);
        if (status != SRUAR_OK || out->bytes - start <= bytes)
            return status;
    }
    out->bytes = start;
    uint8_t *code = buffer_extend(out, 1 + bytes);
    if (!code)
        return SRUAR_NO_MEMORY;
    code[0] = MODEL_STORED;
    gather_literals(stack, cells, code + 1);
    return SRUAR_OK;
}

sruar_status literals_decode(struct literal_coder *coder, const struct literal_stack *stack,
                             struct cursor code, struct buffer *state, void *cells)
{
    uint8_t model = take_u8(&code);
    buffer_clear(state);
    if (code.failed)
        return SRUAR_DAMAGED;
    if (model == MODEL_ZSTD)
        return zstd_model_decode(coder->zstd, stack, code, cells);
    if (model != MODEL_STORED)
        return SRUAR_UNSUPPORTED;
    if (code.left != count_literals(stack) * stack->cell_bytes)
        return SRUAR_DAMAGED;
    scatter_literals(stack, code.next, cells);
    return SRUAR_OK;
}
