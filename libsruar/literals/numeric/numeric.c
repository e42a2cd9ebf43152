/* The numeric model's code: its header and three streams, and the steps that fill them. */
#include "literals/numeric/numeric.h"

#include "literals/numeric/fit.h"
#include "literals/numeric/state.h"
#include "literals/numeric/survey.h"
#include "literals/numeric/tails.h"
#include "literals/numeric/wavefront.h"
#include "literals/spans.h"

#include <stdlib.h>

enum method { METHOD_TOKENS, METHODS, METHOD_BITS = 3 };

enum { FEWEST_FOLDED = 1 << 16, FOLDED_WIDTH = 1024, NARROW = 8, FLAT = 4 };

enum memory { SHEETS, STEPS, FOLDED, NEXT_STATE, VOLUME, SYMBOLS, RANS, PLAIN, TAILS, MEMORIES };

struct numeric_coder {
    struct model model;
    struct buffer memory[MEMORIES];
    struct palettes palettes;
    struct fitter fitter;
    struct census census;
};

struct header {
    enum method method;
    unsigned replaced; /* a bit for each slot that gets a new predictor */
};

struct numeric_coder *numeric_coder_new(enum kernel_set kernels)
{
    /* Most of it is never touched, and so costs nothing. */
    struct numeric_coder *coder = calloc(1, sizeof *coder);
    if (!coder)
        return NULL;
    coder->fitter.kernels = &numeric_kernels_portable;
#ifdef __x86_64__
    if (kernels != KERNELS_PORTABLE)
        coder->fitter.kernels =
            kernels == KERNELS_AVX2 ? &numeric_kernels_avx2 : &numeric_kernels_avx512;
#else
    (void)kernels;
#endif
    return coder;
}

void numeric_coder_free(struct numeric_coder *coder)
{
    if (!coder)
        return;
    for (unsigned i = 0; i < MEMORIES; i++)
        buffer_free(&coder->memory[i]);
    buffer_free(&coder->fitter.samples);
    free(coder);
}

size_t numeric_estimate(const struct literal_stack *stack, const void *cells)
{
    enum { OVERHEAD_BYTES = 14 };
    return OVERHEAD_BYTES + (size_t)(survey_bits(stack, cells) * (double)count_literals(stack) / 8);
}

/* A thin stack has short diagonals, which are slow, so a large one is coded as one plane that has
 * the same cells in the same order. Its last row may be longer than the cells last. */
static struct literal_stack fold(const struct literal_stack *stack)
{
    struct literal_stack folded = *stack;
    if (stack_cells(stack) < FEWEST_FOLDED || (stack->width >= NARROW && stack->height >= FLAT))
        return folded;
    size_t plane = stack->width * stack->height;
    if (stack->width < NARROW) {
        size_t unit = plane <= FOLDED_WIDTH ? plane : stack->width;
        folded.width = unit >= NARROW ? unit : FOLDED_WIDTH / unit * unit;
    } else if (stack->width > stack_cells(stack) / FLAT) {
        folded.width = FOLDED_WIDTH;
    }
    folded.height = (stack_cells(stack) + folded.width - 1) / folded.width;
    folded.planes = folded.period = 1;
    folded.covered = NULL;
    return folded;
}

static void code_header(struct bits *bits, struct numeric_coder *coder, struct frame *frame,
                        struct header *header)
{
    mapping_code(bits, &frame->mapping);
    if (frame->mapping.form == FORM_PALETTE) {
        coder->palettes.extends = code_flag(bits, coder->palettes.extends);
        palette_code(bits, &coder->palettes.added);
    }
    for (size_t i = 0; frame->mapping.has_plane_steps && i < frame->stack->planes; i++)
        plane_step_code(bits, &frame->steps[i]);
    header->replaced = (unsigned)code_bits(bits, header->replaced, SLOTS);
    for (unsigned slot = 0; slot < SLOTS; slot++)
        if (header->replaced >> slot & 1)
            predictor_code(bits, &coder->model.predictors[slot]);
}

/* Makes the palette that the header describes the carried one and the mapping's. */
static bool adopt_palette(struct palettes *palettes, struct mapping *mapping)
{
    if (mapping->form != FORM_PALETTE) {
        palettes->carried.count = 0;
        return true;
    }
    if (!palettes->extends)
        palettes->carried.count = 0;
    if (!palette_add(&palettes->carried, &palettes->added))
        return false;
    for (size_t i = 1; i < palettes->carried.count; i++)
        if (palettes->carried.keys[i] == palettes->carried.keys[i - 1])
            return false;
    mapping->palette = &palettes->carried;
    mapping->top = (uint32_t)palettes->carried.count - 1;
    return palettes->carried.count > 0;
}

static sruar_status open_frame(struct numeric_coder *coder, const struct buffer *state,
                               struct frame *frame)
{
    frame->steps = (struct plane_step *)buffer_reset(&coder->memory[STEPS],
                                                     frame->stack->planes * sizeof *frame->steps);
    if (!frame->steps)
        return SRUAR_NO_MEMORY;
    return state_load(state, frame, &coder->model, &coder->palettes.carried) ? SRUAR_OK
                                                                             : SRUAR_DAMAGED;
}

static sruar_status leave_state(struct numeric_coder *coder, const struct frame *frame,
                                struct buffer *state)
{
    if (!frame->stack->keep_state)
        return SRUAR_OK;
    struct buffer *next = &coder->memory[NEXT_STATE];
    state_save(frame, &coder->model, &coder->palettes.carried, next);
    if (next->failed || !buffer_reset(state, next->bytes))
        return SRUAR_NO_MEMORY;
    memcpy(state->data, next->data, next->bytes);
    return SRUAR_OK;
}

static void clear_memory(struct numeric_coder *coder)
{
    for (unsigned i = 0; i < MEMORIES; i++)
        buffer_clear(&coder->memory[i]);
    buffer_clear(&coder->fitter.samples);
}

/* Chooses the frame's mapping and predictors, and fills the volume. */
static bool choose_header(struct numeric_coder *coder, struct frame *frame, struct header *header)
{
    const struct literal_stack *stack = frame->stack;
    size_t values = volume_index(frame, frame->kept_planes + stack->planes, 0, 0);
    uint32_t *volume = (uint32_t *)buffer_reset(&coder->memory[VOLUME], values * sizeof *volume);
    if (!volume)
        return false;
    census_take(&coder->census, stack, frame->cells);
    frame->mapping = survey_mapping(stack, frame->cells, &coder->census, &coder->palettes);
    adopt_palette(&coder->palettes, &frame->mapping);
    if (coder->census.complete)
        census_assign(&coder->census, &frame->mapping);
    volume_fill(frame, &coder->census, volume);
    return fit_predictors(&coder->fitter, frame, volume, coder->model.predictors,
                          &header->replaced);
}

static sruar_status encode_values(struct numeric_coder *coder, struct frame *frame,
                                  struct header *header)
{
    struct buffer *memory = coder->memory;
    struct bits plain = bits_writer(&memory[PLAIN]);
    struct rans rans = rans_writer(&memory[RANS], &memory[SYMBOLS]);
    code_bits(&plain, header->method, METHOD_BITS);
    code_header(&plain, coder, frame, header);
    sruar_status status = wavefront_code(&(struct wavefront){
        .kernels = coder->fitter.kernels,
        .frame = frame,
        .model = &coder->model,
        .memory = &memory[SHEETS],
        .rans = &rans,
        .plain = &plain,
        .volume = (const uint32_t *)memory[VOLUME].data,
    });
    return status == SRUAR_OK && rans_finish(&rans) && bits_finish(&plain) ? SRUAR_OK
                                                                           : SRUAR_NO_MEMORY;
}

sruar_status numeric_encode(struct numeric_coder *coder, const struct literal_stack *stack,
                            enum level level, const void *cells, struct buffer *state,
                            struct buffer *out)
{
    (void)level;
    struct buffer *memory = coder->memory;
    clear_memory(coder);
    struct literal_stack folded = fold(stack);
    struct frame frame = {.stack = &folded, .cells = cells};
    if (stack_cells(&folded) > stack_cells(stack)) {
        size_t bytes = stack_cells(stack) * stack->cell_bytes;
        put_bytes(&memory[FOLDED], cells, bytes);
        for (size_t i = stack_cells(stack); i < stack_cells(&folded); i++)
            put_bytes(&memory[FOLDED], frame.cells + bytes - stack->cell_bytes, stack->cell_bytes);
        if (memory[FOLDED].failed)
            return SRUAR_NO_MEMORY;
        frame.cells = memory[FOLDED].data;
    }
    sruar_status status = open_frame(coder, state, &frame);
    if (status != SRUAR_OK)
        return status;
    struct header header = {METHOD_TOKENS, 0};
    if (!choose_header(coder, &frame, &header))
        return SRUAR_NO_MEMORY;
    status = encode_values(coder, &frame, &header);
    if (status != SRUAR_OK)
        return status;
    struct bits tails = bits_writer(&memory[TAILS]);
    tails_write(&frame, &tails);
    if (!bits_finish(&tails))
        return SRUAR_NO_MEMORY;
    put_sized(out, memory[PLAIN].data, memory[PLAIN].bytes);
    put_sized(out, memory[TAILS].data, memory[TAILS].bytes);
    put_bytes(out, memory[RANS].data, memory[RANS].bytes);
    return out->failed ? SRUAR_NO_MEMORY : leave_state(coder, &frame, state);
}

static sruar_status decode_frame(struct numeric_coder *coder, struct frame *frame,
                                 struct cursor code, uint8_t *cells)
{
    struct bits plain = bits_reader(take_sized(&code));
    struct bits tails = bits_reader(take_sized(&code));
    struct rans rans = rans_reader(code);
    struct header header = {(enum method)code_bits(&plain, 0, METHOD_BITS), 0};
    if (header.method >= METHODS)
        return SRUAR_UNSUPPORTED;
    code_header(&plain, coder, frame, &header);
    if (code.failed || bits_broken(&plain) || !adopt_palette(&coder->palettes, &frame->mapping))
        return SRUAR_DAMAGED;
    sruar_status status = wavefront_code(&(struct wavefront){
        .kernels = coder->fitter.kernels,
        .frame = frame,
        .model = &coder->model,
        .memory = &coder->memory[SHEETS],
        .rans = &rans,
        .plain = &plain,
        .cells = cells,
        .tails = &tails,
    });
    if (status != SRUAR_OK)
        return status;
    patches_read(frame, &tails, cells);
    return rans_finish(&rans) && bits_finish(&plain) && bits_finish(&tails) ? SRUAR_OK
                                                                            : SRUAR_DAMAGED;
}

sruar_status numeric_decode(struct numeric_coder *coder, const struct literal_stack *stack,
                            struct cursor code, struct buffer *state, void *cells)
{
    clear_memory(coder);
    struct literal_stack folded = fold(stack);
    uint8_t *to = cells;
    if (stack_cells(&folded) > stack_cells(stack))
        to = buffer_reset(&coder->memory[FOLDED], stack_cells(&folded) * stack->cell_bytes);
    if (!to)
        return SRUAR_NO_MEMORY;
    struct frame frame = {.stack = &folded, .cells = to, .mapping = mapping_for(stack)};
    sruar_status status = open_frame(coder, state, &frame);
    if (status == SRUAR_OK)
        status = decode_frame(coder, &frame, code, to);
    if (status != SRUAR_OK)
        return status;
    if (to != cells)
        memcpy(cells, to, stack_cells(stack) * stack->cell_bytes);
    return leave_state(coder, &frame, state);
}
