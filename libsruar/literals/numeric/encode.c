/* Encoding a stack: choosing its header, and filling the streams. */
#include "literals/numeric/coder.h"

#include "literals/numeric/state.h"
#include "literals/numeric/tails.h"
#include "literals/spans.h"

size_t numeric_estimate(const struct literal_stack *stack, const void *cells)
{
    enum { OVERHEAD_BYTES = 14 };
    return OVERHEAD_BYTES + (size_t)(survey_bits(stack, cells) * (double)count_literals(stack) / 8);
}

/* Each state costs three bytes, and is of use only where diagonals are long enough. */
static unsigned count_states(const struct literal_stack *stack)
{
    size_t half_width = (stack->width + 1) / 2;
    size_t longest = stack->height < half_width ? stack->height : half_width;
    size_t cells = count_literals(stack);
    size_t states = cells < 1 << 10 ? 1 : cells < 1 << 14 ? 4 : cells <= 1 << 16 ? 8 : MAX_STATES;
    return (unsigned)(states < longest ? states : longest);
}

/* Chooses the frame's mapping and predictors, and fills the volume. */
static bool choose_header(struct numeric_coder *coder, struct frame *frame, struct header *header)
{
    const struct literal_stack *stack = frame->stack;
    /* Diagonals are addressed from row 0, which for the later ones lies past the plane's end. */
    size_t values =
        volume_index(frame, frame->kept_planes + stack->planes, 0, 2 * frame_height(frame));
    uint32_t *volume =
        (uint32_t *)buffer_reset_huge(&coder->memory.volume, values * sizeof *volume);
    if (!volume)
        return false;
    frame->mapping = survey_mapping(stack, frame->cells, &coder->census, &coder->palettes);
    numeric_adopt_palette(&coder->palettes, &frame->mapping);
    if (coder->census.complete)
        census_assign(&coder->census, &frame->mapping);
    volume_fill(frame, &coder->census, volume);
    header->states = count_states(stack);
    coder->fitter.thorough = header->method == METHOD_MIXER;
    return fit_predictors(&coder->fitter, frame, volume, coder->model.predictors,
                          &header->replaced);
}

/* False for lack of memory. */
static bool encode_frame(struct numeric_coder *coder, struct frame *frame, enum method method)
{
    struct header header = {.method = method};
    if (!choose_header(coder, frame, &header))
        return false;
    struct attempt *attempt = &coder->memory.attempts[method];
    for (unsigned i = 0; i < STREAMS; i++)
        buffer_clear(&attempt->streams[i]);
    struct bits plain = bits_writer(&attempt->streams[PLAIN]);
    struct bits tails = bits_writer(&attempt->streams[TAILS]);
    struct flags flags = flags_writer(&attempt->streams[FLAGS]);
    struct rans rans = rans_writer(&coder->memory.rans, count_literals(frame->stack), header.states,
                                   coder->kernels->write_symbols, &attempt->streams[RANS]);
    bits_code(&plain, method, METHOD_BITS);
    numeric_code_header(&plain, coder, frame, &header);
    tails_write(frame, &tails);
    sruar_status status = wavefront_code(&(struct wavefront){
        .kernels = coder->kernels,
        .frame = frame,
        .model = &coder->model,
        .memory = &coder->memory.sheets,
        .rans = method == METHOD_TOKENS ? &rans : NULL,
        .flags = &flags,
        .plain = &plain,
        .volume = (const uint32_t *)coder->memory.volume.data,
    });
    if (status != SRUAR_OK)
        return false;
    if (frame->stack->keep_state)
        numeric_state_save(frame, &coder->model, &coder->palettes.carried, &attempt->state);
    return bits_finish(&plain) && bits_finish(&tails) && flags_finish(&flags) && rans_finish(&rans);
}

/* The stack's cells, with the last repeated as often as the folded stack needs; or NULL. */
static const uint8_t *pad_cells(const struct literal_stack *stack,
                                const struct literal_stack *folded, const uint8_t *cells,
                                struct buffer *memory)
{
    if (stack_cells(folded) == stack_cells(stack))
        return cells;
    size_t bytes = stack_cells(stack) * stack->cell_bytes;
    buffer_clear(memory);
    put_bytes(memory, cells, bytes);
    for (size_t i = stack_cells(stack); i < stack_cells(folded); i++)
        put_bytes(memory, cells + bytes - stack->cell_bytes, stack->cell_bytes);
    return memory->failed ? NULL : memory->data;
}

static size_t code_bytes(const struct attempt *attempt)
{
    size_t bytes = attempt->streams[RANS].bytes;
    for (unsigned i = 0; i < RANS; i++)
        bytes +=
            attempt->streams[i].bytes + (significant_bits(attempt->streams[i].bytes | 1) + 6) / 7;
    return bytes;
}

sruar_status numeric_encode(struct numeric_coder *coder, const struct literal_stack *stack,
                            enum level level, const void *cells, struct buffer *state,
                            struct buffer *out)
{
    struct literal_stack folded = numeric_fold(stack);
    const uint8_t *padded = pad_cells(stack, &folded, cells, &coder->memory.folded);
    if (!padded)
        return SRUAR_NO_MEMORY;
    census_take(&coder->census, &folded, padded);
    const struct attempt *shortest = &coder->memory.attempts[METHOD_TOKENS];
    enum method last = level == LEVEL_BEST ? METHOD_MIXER : METHOD_TOKENS;
    for (enum method method = METHOD_TOKENS; method <= last; method++) {
        struct frame frame;
        sruar_status status = numeric_open_frame(coder, stack, &folded, state, &frame);
        if (status != SRUAR_OK)
            return status;
        frame.cells = padded;
        if (!encode_frame(coder, &frame, method))
            return SRUAR_NO_MEMORY;
        if (code_bytes(&coder->memory.attempts[method]) <= code_bytes(shortest))
            shortest = &coder->memory.attempts[method];
    }
    for (unsigned i = 0; i < RANS; i++)
        put_sized(out, shortest->streams[i].data, shortest->streams[i].bytes);
    put_bytes(out, shortest->streams[RANS].data, shortest->streams[RANS].bytes);
    return out->failed ? SRUAR_NO_MEMORY : numeric_leave_state(stack, shortest, state);
}
