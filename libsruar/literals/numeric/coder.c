/* What encoding and decoding a stack share: working memory, the header and the state. */
#include "literals/numeric/coder.h"

#include "literals/numeric/state.h"
#include "literals/spans.h"

#include <stdlib.h>

enum { FEWEST_FOLDED = 1 << 16, FOLDED_WIDTH = 1024, NARROW = 8, FLAT = 4 };

static const struct kernels *kernels_for(enum kernel_set set)
{
#ifdef __x86_64__
    if (set != KERNELS_PORTABLE)
        return set == KERNELS_AVX2 ? &numeric_kernels_avx2 : &numeric_kernels_avx512;
#else
    (void)set;
#endif
    return &numeric_kernels_portable;
}

struct numeric_coder *numeric_coder_new(enum kernel_set kernels)
{
    /* The large tables are not touched until they are needed, and cost nothing before. */
    struct numeric_coder *coder = aligned_alloc(_Alignof(struct numeric_coder), sizeof *coder);
    if (!coder)
        return NULL;
    coder->kernels = coder->fitter.kernels = kernels_for(kernels);
    coder->memory = (struct numeric_memory){0};
    coder->fitter.samples = (struct buffer){0};
    coder->palettes.added.count = 0;
    coder->palettes.extends = false;
    return coder;
}

void numeric_coder_free(struct numeric_coder *coder)
{
    if (!coder)
        return;
    struct numeric_memory *memory = &coder->memory;
    for (unsigned method = 0; method < METHODS; method++) {
        for (unsigned stream = 0; stream < STREAMS; stream++)
            buffer_free(&memory->attempts[method].streams[stream]);
        buffer_free(&memory->attempts[method].state);
    }
    buffer_free(&memory->sheets);
    buffer_free(&memory->steps);
    buffer_free(&memory->folded);
    buffer_free(&memory->volume);
    rans_memory_free(&memory->rans);
    buffer_free(&coder->fitter.samples);
    free(coder);
}

/* A thin stack has short diagonals, which are slow, so a large one is coded as one plane that has
 * the same cells in the same order. Its last row is padded. */
struct literal_stack numeric_fold(const struct literal_stack *stack)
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

sruar_status numeric_open_frame(struct numeric_coder *coder, const struct literal_stack *stack,
                                const struct literal_stack *folded, const struct buffer *state,
                                struct frame *frame)
{
    *frame =
        (struct frame){.stack = folded,
                       .folded = folded->width != stack->width || folded->planes != stack->planes,
                       .mapping = mapping_for(stack)};
    size_t bytes = folded->planes * sizeof *frame->steps;
    frame->steps = (struct plane_step *)buffer_reset(&coder->memory.steps, bytes);
    if (!frame->steps)
        return SRUAR_NO_MEMORY;
    memset(frame->steps, 0, bytes);
    return numeric_state_load(state, frame, &coder->model, &coder->palettes.carried)
               ? SRUAR_OK
               : SRUAR_DAMAGED;
}

void numeric_code_header(struct bits *bits, struct numeric_coder *coder, struct frame *frame,
                         struct header *header)
{
    if (header->method == METHOD_TOKENS)
        header->states = 1 + (unsigned)bits_code(bits, header->states - 1, 4);
    mapping_code(bits, &frame->mapping);
    if (frame->mapping.form == FORM_PALETTE) {
        coder->palettes.extends = bits_code_flag(bits, coder->palettes.extends);
        palette_code(bits, &coder->palettes.added);
    }
    for (size_t i = 0; frame->mapping.has_plane_steps && i < frame->stack->planes; i++)
        plane_step_code(bits, &frame->steps[i]);
    header->replaced = (unsigned)bits_code(bits, header->replaced, SLOTS);
    for (unsigned slot = 0; slot < SLOTS; slot++)
        if (header->replaced >> slot & 1)
            predictor_code(bits, &coder->model.predictors[slot]);
}

bool numeric_adopt_palette(struct palettes *palettes, struct mapping *mapping)
{
    if (mapping->form != FORM_PALETTE)
        return true;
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

sruar_status numeric_leave_state(const struct literal_stack *stack, const struct attempt *attempt,
                                 struct buffer *state)
{
    if (!stack->keep_state)
        return SRUAR_OK;
    buffer_clear(state);
    put_bytes(state, attempt->state.data, attempt->state.bytes);
    return attempt->state.failed || state->failed ? SRUAR_NO_MEMORY : SRUAR_OK;
}
