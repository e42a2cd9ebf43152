/* The zstd model: a reversible filter, then one zstd frame. It keeps no state. */
#include "literals/zstd_model.h"

#include "literals/spans.h"

#include <stdlib.h>
#include <zstd.h>

struct zstd_model {
    enum kernel_set kernels;
    ZSTD_CCtx *compressor;
    ZSTD_DCtx *decompressor;
    struct buffer filtered;
};

struct zstd_model *zstd_model_new(enum kernel_set kernels)
{
    struct zstd_model *model = calloc(1, sizeof *model);
    if (model)
        model->kernels = kernels;
    return model;
}

void zstd_model_free(struct zstd_model *model)
{
    if (!model)
        return;
    ZSTD_freeCCtx(model->compressor);
    ZSTD_freeDCtx(model->decompressor);
    buffer_free(&model->filtered);
    free(model);
}

sruar_status zstd_model_encode(struct zstd_model *model, const struct literal_stack *stack,
                               enum level level, const void *cells, struct buffer *out)
{
    size_t bytes = count_literals(stack) * stack->cell_bytes;
    size_t bound = ZSTD_compressBound(bytes);
    if (!model->compressor)
        model->compressor = ZSTD_createCCtx();
    uint8_t *filtered = buffer_reset(&model->filtered, bytes);
    uint8_t *frame = buffer_reserve(out, bound);
    if (!model->compressor || !filtered || !frame)
        return SRUAR_NO_MEMORY;
    gather_literals(stack, cells, filtered);
    size_t written = ZSTD_compressCCtx(model->compressor, frame, bound, filtered, bytes,
                                       level == LEVEL_FAST ? 1 : 3);
    if (ZSTD_isError(written))
        return SRUAR_NO_MEMORY;
    out->bytes += written;
    return SRUAR_OK;
}

sruar_status zstd_model_decode(struct zstd_model *model, const struct literal_stack *stack,
                               struct cursor code, void *cells)
{
    size_t bytes = count_literals(stack) * stack->cell_bytes;
    if (!model->decompressor)
        model->decompressor = ZSTD_createDCtx();
    uint8_t *filtered = buffer_reset(&model->filtered, bytes);
    if (!model->decompressor || !filtered)
        return SRUAR_NO_MEMORY;
    if (ZSTD_decompressDCtx(model->decompressor, filtered, bytes, code.next, code.left) != bytes)
        return SRUAR_DAMAGED;
    scatter_literals(stack, filtered, cells);
    return SRUAR_OK;
}
