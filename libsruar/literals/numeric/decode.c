/* Decoding a stack from untrusted code. */
#include "literals/numeric/coder.h"

#include "literals/numeric/state.h"
#include "literals/numeric/tails.h"
#include "literals/spans.h"

static sruar_status decode_frame(struct numeric_coder *coder, struct frame *frame,
                                 struct cursor code, uint8_t *cells)
{
    struct bits plain = bits_reader(take_sized(&code));
    struct bits tails = bits_reader(take_sized(&code));
    struct flags flags = flags_reader(take_sized(&code));
    struct header header = {.method = (enum method)bits_code(&plain, 0, METHOD_BITS)};
    if (header.method >= METHODS)
        return SRUAR_UNSUPPORTED;
    numeric_code_header(&plain, coder, frame, &header);
    if (code.failed || bits_broken(&plain) ||
        !numeric_adopt_palette(&coder->palettes, &frame->mapping))
        return SRUAR_DAMAGED;
    struct rans rans;
    if (!rans_open_reader(&rans, &coder->memory.rans, header.states, code))
        return SRUAR_NO_MEMORY;
    sruar_status status = wavefront_code(&(struct wavefront){
        .kernels = coder->kernels,
        .frame = frame,
        .model = &coder->model,
        .memory = &coder->memory.sheets,
        .rans = header.method == METHOD_TOKENS ? &rans : NULL,
        .flags = &flags,
        .plain = &plain,
        .cells = cells,
        .tails = &tails,
    });
    if (status != SRUAR_OK)
        return status;
    tails_read_patches(frame, &tails, cells);
    bool exact =
        bits_finish(&plain) && bits_finish(&tails) && flags_finish(&flags) && rans_finish(&rans);
    return exact ? SRUAR_OK : SRUAR_DAMAGED;
}

sruar_status numeric_decode(struct numeric_coder *coder, const struct literal_stack *stack,
                            struct cursor code, struct buffer *state, void *cells)
{
    struct literal_stack folded = numeric_fold(stack);
    uint8_t *padded = cells;
    if (stack_cells(&folded) > stack_cells(stack))
        padded = buffer_reset(&coder->memory.folded, stack_cells(&folded) * stack->cell_bytes);
    if (!padded)
        return SRUAR_NO_MEMORY;
    struct frame frame;
    sruar_status status = numeric_open_frame(coder, stack, &folded, state, &frame);
    if (status != SRUAR_OK)
        return status;
    frame.cells = padded;
    status = decode_frame(coder, &frame, code, padded);
    if (status != SRUAR_OK)
        return status;
    if (padded != cells)
        memcpy(cells, padded, stack_cells(stack) * stack->cell_bytes);
    struct attempt *attempt = coder->memory.attempts;
    if (stack->keep_state)
        numeric_state_save(&frame, &coder->model, &coder->palettes.carried, &attempt->state);
    return numeric_leave_state(stack, attempt, state);
}
