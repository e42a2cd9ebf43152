/* The bytes that one stack leaves for the next.
 *
 * Nobody knows yet how the next stack will join, so there are three sets of cells: last planes,
 * last rows and last columns. Those for another join than this stack's are kept only while small.
 */
#include "literals/numeric/state.h"

enum { KEPT_LINES = 2, SMALL_BYTES = 1 << 15, SMALL_PALETTE = 4096 };

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static void code_model(struct bits *bits, struct model *model, struct palette *palette)
{
    palette_code(bits, palette);
    for (unsigned slot = 0; slot < SLOTS; slot++)
        predictor_code(bits, &model->predictors[slot]);
    token_tables_code(bits, &model->tables);
    hole_odds_code(bits, &model->holes);
    if (bits_code_flag(bits, model->has_mixer)) {
        model_need_mixer(model);
        numeric_mixer_code(bits, &model->refiner.mixer);
    }
}

/* Takes the cells kept for one join, and uses them if they fit the stack. */
static void take_kept(struct cursor *in, enum literal_join join, struct frame *frame)
{
    const struct literal_stack *stack = frame->stack;
    uint64_t width = take_varint(in);
    uint64_t height = take_varint(in);
    uint64_t planes = take_varint(in);
    uint64_t bytes;
    if (__builtin_mul_overflow(width, height, &bytes) ||
        __builtin_mul_overflow(bytes, planes, &bytes) ||
        __builtin_mul_overflow(bytes, stack->cell_bytes, &bytes) || bytes > in->left)
        cursor_fail(in);
    const uint8_t *cells = take_bytes(in, (size_t)bytes);
    if (in->failed || !bytes || join != stack->join)
        return;
    frame->kept = cells;
    if (join == JOIN_PLANES && width == stack->width && height == stack->height)
        frame->kept_planes = (size_t)planes;
    if (join == JOIN_ROWS && width == stack->width && planes == stack->planes)
        frame->kept_rows = (size_t)height;
    if (join == JOIN_COLUMNS && height == stack->height && planes == stack->planes)
        frame->kept_columns = (size_t)width;
}

bool numeric_state_load(const struct buffer *state, struct frame *frame, struct model *model,
                        struct palette *palette)
{
    palette->count = 0;
    for (unsigned slot = 0; slot < SLOTS; slot++)
        model->predictors[slot] = predictor_initial();
    token_tables_reset(&model->tables);
    hole_odds_reset(&model->holes);
    model->has_mixer = false;
    if (frame->stack->join == JOIN_FRESH)
        return true;
    struct cursor in = cursor_over(state->data, state->bytes);
    take_kept(&in, JOIN_PLANES, frame);
    take_kept(&in, JOIN_ROWS, frame);
    take_kept(&in, JOIN_COLUMNS, frame);
    struct bits bits = bits_reader(in);
    code_model(&bits, model, palette);
    return bits_finish(&bits);
}

/* Adds the frame's last `planes` planes' last `height` rows' last `width` cells. */
static void put_kept(const struct frame *frame, size_t width, size_t height, size_t planes,
                     struct buffer *out)
{
    size_t cell_bytes = frame->stack->cell_bytes;
    size_t end_plane = frame->kept_planes + frame->stack->planes;
    planes = frame->folded ? 0 : planes;
    put_varint(out, width);
    put_varint(out, height);
    put_varint(out, planes);
    for (size_t plane = end_plane - planes; plane < end_plane; plane++) {
        for (size_t y = frame_height(frame) - height; y < frame_height(frame); y++) {
            size_t x = frame_width(frame) - width;
            for (; x < frame->kept_columns; x++)
                put_bytes(out, frame_cell(frame, plane, y, x), cell_bytes);
            put_bytes(out, frame_cell(frame, plane, y, x), (frame_width(frame) - x) * cell_bytes);
        }
    }
}

static size_t planes_to_keep(const struct frame *frame)
{
    const struct literal_stack *stack = frame->stack;
    size_t small = SMALL_BYTES / (stack->width * stack->height * stack->cell_bytes);
    size_t planes = smaller(small, reference_distance(stack->period, REFERENCES));
    if (planes < stack->period && (stack->join == JOIN_FRESH || stack->join == JOIN_PLANES))
        planes = stack->period;
    return smaller(planes, frame->kept_planes + stack->planes);
}

/* For how many planes to keep lines of `cells` cells: all or none. */
static size_t planes_of_lines(const struct literal_stack *stack, enum literal_join join,
                              size_t cells)
{
    bool small = cells * stack->planes * stack->cell_bytes <= SMALL_BYTES;
    return stack->join == join || (stack->join == JOIN_FRESH && small) ? stack->planes : 0;
}

void numeric_state_save(const struct frame *frame, struct model *model, struct palette *palette,
                        struct buffer *out)
{
    const struct literal_stack *stack = frame->stack;
    size_t width = stack->width;
    size_t height = stack->height;
    size_t rows = smaller(KEPT_LINES, frame_height(frame));
    size_t columns = smaller(KEPT_LINES, frame_width(frame));
    buffer_clear(out);
    put_kept(frame, width, height, planes_to_keep(frame), out);
    put_kept(frame, width, rows, planes_of_lines(stack, JOIN_ROWS, width * rows), out);
    put_kept(frame, columns, height, planes_of_lines(stack, JOIN_COLUMNS, columns * height), out);
    if (palette->count > SMALL_PALETTE && palette->count > width * height)
        palette->count = 0;
    struct bits bits = bits_writer(out);
    code_model(&bits, model, palette);
    bits_finish(&bits);
}
