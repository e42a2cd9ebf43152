/* The zstd model: a reversible filter, then zstd frames. It keeps no state. */
#include "literals/zstd_model.h"

#include "literals/bits.h"
#include "literals/cell.h"
#include "literals/differences.h"
#include "literals/sample.h"
#include "literals/spans.h"

#include <stdlib.h>
#include <zstd.h>
#include <zstd_errors.h>

/* The filters between these are differences along those axes, split into layers. */
enum { FILTER_NONE = 0, FILTER_BITS = DIFFER_ALL + 1 };

struct zstd_model {
    enum kernel_set kernels;
    ZSTD_CCtx *compressor;
    ZSTD_DCtx *decompressor;
    struct buffer filtered;
    struct buffer scratch;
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
    buffer_free(&model->scratch);
    free(model);
}

static bool set_up_compressor(struct zstd_model *model, enum level level, enum zstd_aim aim)
{
    /* A window this large spans any tile, and zstd shrinks it to fit a smaller input. */
    enum { WHOLE_WINDOW_BITS = 26 };
    static const int efforts[] = {[LEVEL_FAST] = 1, [LEVEL_DEFAULT] = 3, [LEVEL_BEST] = 12};
    if (!model->compressor)
        model->compressor = ZSTD_createCCtx();
    ZSTD_CCtx *compressor = model->compressor;
    if (!compressor)
        return false;
    ZSTD_CCtx_reset(compressor, ZSTD_reset_session_and_parameters);
    ZSTD_CCtx_setParameter(compressor, ZSTD_c_compressionLevel, efforts[level]);
    ZSTD_CCtx_setParameter(compressor, ZSTD_c_contentSizeFlag, 0);
    if (aim == AIM_REPEATS) {
        ZSTD_CCtx_setParameter(compressor, ZSTD_c_enableLongDistanceMatching, 1);
        ZSTD_CCtx_setParameter(compressor, ZSTD_c_windowLog, WHOLE_WINDOW_BITS);
    } else if (aim == AIM_SMOOTH && level == LEVEL_FAST) {
        /* Chance matches among small differences cost more time and bytes than they save. */
        ZSTD_CCtx_setParameter(compressor, ZSTD_c_hashLog, 10);
        ZSTD_CCtx_setParameter(compressor, ZSTD_c_minMatch, 7);
    }
    return true;
}

/* Adds `count` frames, each of an equal share of the bytes. */
static sruar_status put_frames(struct zstd_model *model, const uint8_t *data, size_t bytes,
                               size_t count, struct buffer *out)
{
    size_t share = bytes / count;
    size_t bound = ZSTD_compressBound(share);
    for (size_t i = 0; i < count; i++) {
        uint8_t *frame = buffer_reserve(out, bound);
        if (!frame)
            return SRUAR_NO_MEMORY;
        size_t written = ZSTD_compress2(model->compressor, frame, bound, data + i * share, share);
        if (ZSTD_isError(written))
            return SRUAR_NO_MEMORY;
        out->bytes += written;
    }
    return SRUAR_OK;
}

size_t zstd_model_estimate(struct zstd_model *model, const struct literal_stack *stack,
                           const uint8_t *cells)
{
    enum { PART_BYTES_MIN = 1 << 12, PARTS = 4 };
    size_t bytes = stack_cells(stack) * stack->cell_bytes;
    size_t parts = bytes < (size_t)PARTS * 16 * PART_BYTES_MIN ? 1 : PARTS;
    size_t part_bytes = min_u64(bytes, max_u64(PART_BYTES_MIN, bytes / 64 / parts));
    buffer_clear(&model->scratch);
    /* If memory is short, let the real attempt say so. */
    if (!set_up_compressor(model, LEVEL_FAST, AIM_RUNS))
        return 0;
    for (size_t i = 0; i < parts; i++)
        if (put_frames(model, cells + (bytes - part_bytes) * (2 * i + 1) / (2 * parts), part_bytes,
                       1, &model->scratch) != SRUAR_OK)
            return 0;
    return (size_t)((uint64_t)bytes * model->scratch.bytes / (parts * part_bytes));
}

sruar_status zstd_model_encode(struct zstd_model *model, const struct literal_stack *stack,
                               enum level level, enum zstd_aim aim, const void *cells,
                               struct buffer *out)
{
    /* From this length on, a layer gains more from its own entropy tables than a frame costs. */
    enum { OWN_FRAME_BYTES = 512 };
    size_t literals = count_literals(stack);
    size_t bytes = literals * stack->cell_bytes;
    uint8_t *filtered = buffer_reset_huge(&model->filtered, bytes);
    if (!filtered || !set_up_compressor(model, level, aim))
        return SRUAR_NO_MEMORY;
    if (aim == AIM_SMOOTH) {
        unsigned axes = choose_differences(stack, cells);
        take_differences(stack, axes, cells, filtered, literals);
        put_u8(out, (uint8_t)axes);
        return put_frames(model, filtered, bytes,
                          literals < OWN_FRAME_BYTES ? 1 : stack->cell_bytes, out);
    }
    uint8_t value = sole_nonzero_byte(stack, cells);
    const uint8_t *plain = cells;
    if (stack->covered) {
        gather_literals(stack, cells, filtered);
        plain = filtered;
    }
    /* Packing would hide the repeats that are not a multiple of eight cells apart. */
    if (!value || aim == AIM_REPEATS) {
        put_u8(out, FILTER_NONE);
        return put_frames(model, plain, bytes, 1, out);
    }
    pack_bits(model->kernels, plain, literals, filtered);
    put_u8(out, FILTER_BITS);
    put_u8(out, value);
    return put_frames(model, filtered, (literals + 7) / 8, 1, out);
}

/* Decodes the rest of the code into exactly `bytes` bytes. */
static sruar_status take_frames(struct zstd_model *model, struct cursor code, uint8_t *data,
                                size_t bytes)
{
    if (!model->decompressor)
        model->decompressor = ZSTD_createDCtx();
    if (!model->decompressor || !data)
        return SRUAR_NO_MEMORY;
    size_t got = ZSTD_decompressDCtx(model->decompressor, data, bytes, code.next, code.left);
    if (ZSTD_getErrorCode(got) == ZSTD_error_memory_allocation)
        return SRUAR_NO_MEMORY;
    return got == bytes ? SRUAR_OK : SRUAR_DAMAGED;
}

static sruar_status take_bits(struct zstd_model *model, struct cursor code, uint8_t *bytes,
                              size_t count)
{
    uint8_t value = take_u8(&code);
    uint8_t *bits = buffer_reset(&model->scratch, (count + 7) / 8);
    sruar_status status = take_frames(model, code, bits, (count + 7) / 8);
    if (status == SRUAR_OK)
        unpack_bits(bits, count, value, bytes);
    return status;
}

sruar_status zstd_model_decode(struct zstd_model *model, const struct literal_stack *stack,
                               struct cursor code, void *cells)
{
    size_t literals = count_literals(stack);
    size_t bytes = literals * stack->cell_bytes;
    uint8_t filter = take_u8(&code);
    bool layered = filter != FILTER_NONE && filter != FILTER_BITS;
    if (filter > FILTER_BITS)
        return SRUAR_UNSUPPORTED;
    if (code.failed || (layered && !is_integer_width(stack->cell_bytes)) ||
        (filter == FILTER_BITS && stack->cell_bytes != 1))
        return SRUAR_DAMAGED;
    uint8_t *filtered =
        layered || stack->covered ? buffer_reset_huge(&model->filtered, bytes) : cells;
    if (!filtered)
        return SRUAR_NO_MEMORY;
    sruar_status status = filter == FILTER_BITS ? take_bits(model, code, filtered, literals)
                                                : take_frames(model, code, filtered, bytes);
    if (status == SRUAR_OK && layered)
        sum_differences(stack, model->kernels, filter, filtered, literals, cells);
    else if (status == SRUAR_OK && stack->covered)
        scatter_literals(stack, filtered, cells);
    return status;
}
