/* The plane being coded and the one before it, and what the state keeps of them. */
#include "literals/categorical/planes.h"

#include "literals/spans.h"

enum { THIN_SIDE = 16 };

void planes_free(struct planes *planes)
{
    buffer_free(&planes->edges_out);
    buffer_free(&planes->memory[0]);
    buffer_free(&planes->memory[1]);
    buffer_free(&planes->covered);
}

static size_t packed_row_bytes(const struct planes *planes)
{
    return planes->width * planes->cell_bytes;
}

SPECIALISED void pad_row(uint8_t *row, size_t width, size_t cell_bytes)
{
    uint64_t first = load_cell(row, cell_bytes, 0);
    uint64_t last = load_cell(row, cell_bytes, (ptrdiff_t)width - 1);
    for (size_t i = 1; i <= WINDOW_LEFT; i++)
        memcpy(row - i * cell_bytes, &first, cell_bytes);
    for (size_t i = 0; i <= WINDOW_RIGHT; i++)
        memcpy(row + (width + i) * cell_bytes, &last, cell_bytes);
}

void planes_pad_row(const struct planes *planes, uint8_t *row)
{
    if (planes->cell_bytes == 1)
        pad_row(row, planes->width, 1);
    else if (planes->cell_bytes == 2)
        pad_row(row, planes->width, 2);
    else if (planes->cell_bytes == 4)
        pad_row(row, planes->width, 4);
    else
        pad_row(row, planes->width, 8);
}

static void set_row(const struct planes *planes, uint8_t *row, const uint8_t *cells)
{
    memcpy(row, cells, packed_row_bytes(planes));
    planes_pad_row(planes, row);
}

/* The join that the model sees as rows below. */
static enum literal_join rows_join(const struct planes *planes)
{
    return planes->transposed ? JOIN_COLUMNS : JOIN_ROWS;
}

/* Takes the neighbours that fit this stack, and returns the previous plane or NULL. */
static const uint8_t *take_neighbours(struct planes *planes, enum literal_join join,
                                      struct cursor *state)
{
    bool fits = take_u8(state) == planes->transposed;
    fits &= take_varint(state) == planes->width;
    struct cursor edges = take_sized(state);
    struct cursor plane = take_sized(state);
    size_t edge_bytes = planes->count * packed_row_bytes(planes);
    if (fits && join == rows_join(planes) && edges.left % edge_bytes == 0 &&
        edges.left / edge_bytes <= EDGE_ROWS) {
        planes->edge_rows = edges.left / edge_bytes;
        planes->edges_in = edges.next;
    }
    if (fits && join == JOIN_PLANES && plane.left == planes->height * packed_row_bytes(planes))
        return plane.next;
    return NULL;
}

static uint8_t *allocate_plane(const struct planes *planes, struct buffer *memory)
{
    size_t above = max_u64(planes->edge_rows, 1);
    size_t bytes = (above + planes->height) * planes->row_bytes + OVERSHOOT_BYTES;
    bool grows = bytes > memory->capacity;
    uint8_t *start = buffer_reset_huge(memory, bytes);
    if (!start)
        return NULL;
    /* Vectors read cells that have no value yet. Those never count, but memory checkers object. */
    if (grows)
        memset(start, 0, memory->capacity);
    return start + above * planes->row_bytes + WINDOW_LEFT * planes->cell_bytes;
}

sruar_status planes_start(struct planes *planes, const struct literal_stack *stack,
                          struct cursor state)
{
    bool transposed =
        stack->height > stack->width && (stack->width < THIN_SIDE || stack->join == JOIN_COLUMNS);
    planes->transposed = transposed;
    planes->cell_bytes = stack->cell_bytes;
    planes->width = transposed ? stack->height : stack->width;
    planes->height = transposed ? stack->width : stack->height;
    planes->count = stack->planes;
    planes->row_bytes = (WINDOW_LEFT + planes->width + 1 + WINDOW_RIGHT) * planes->cell_bytes;
    planes->keeps_plane =
        stack->keep_state && (stack->join == JOIN_FRESH || stack->join == JOIN_PLANES);
    planes->keeps_edges =
        stack->keep_state && (stack->join == JOIN_FRESH || stack->join == rows_join(planes));
    planes->edge_rows = 0;
    buffer_clear(&planes->edges_out);

    const uint8_t *behind = NULL;
    if (state.left) {
        behind = take_neighbours(planes, stack->join, &state);
        if (!cursor_done(&state))
            return SRUAR_DAMAGED;
    }
    planes->current = allocate_plane(planes, &planes->memory[0]);
    bool needs_two = behind || planes->count > 1;
    planes->behind = needs_two ? allocate_plane(planes, &planes->memory[1]) : planes->current;
    if (!planes->current || !planes->behind ||
        !buffer_reset(&planes->covered, planes->width / LITERAL_BLOCK_SIDE))
        return SRUAR_NO_MEMORY;
    planes->has_behind = behind != NULL;
    for (size_t y = 0; behind && y < planes->height; y++)
        set_row(planes, behind_row(planes, y), behind + y * packed_row_bytes(planes));
    return SRUAR_OK;
}

void planes_put(struct buffer *state, const struct planes *planes)
{
    size_t rows = planes->keeps_plane ? planes->height : 0;
    put_u8(state, planes->transposed);
    put_varint(state, planes->width);
    put_sized(state, planes->edges_out.data, planes->edges_out.bytes);
    state->failed |= planes->edges_out.failed;
    put_varint(state, rows * packed_row_bytes(planes));
    for (size_t y = 0; y < rows; y++)
        put_bytes(state, behind_row(planes, y), packed_row_bytes(planes));
}

/* Copies a row between the model's view and the stack's, where `*_step` bytes part its cells. */
static void copy_row(const struct planes *planes, uint8_t *to, size_t to_step, const uint8_t *from,
                     size_t from_step)
{
    if (to_step == from_step)
        memcpy(to, from, packed_row_bytes(planes));
    else if (planes->cell_bytes == 1)
        for (size_t x = 0; x < planes->width; x++)
            to[x * to_step] = from[x * from_step];
    else
        for (size_t x = 0; x < planes->width; x++)
            memcpy(to + x * to_step, from + x * from_step, planes->cell_bytes);
}

static size_t stack_offset(const struct planes *planes, size_t index, size_t y)
{
    return index * planes->height * packed_row_bytes(planes) +
           y * (planes->transposed ? planes->cell_bytes : packed_row_bytes(planes));
}

static size_t stack_step(const struct planes *planes)
{
    return (planes->transposed ? planes->height : 1) * planes->cell_bytes;
}

void planes_load(struct planes *planes, const uint8_t *cells, size_t index)
{
    for (size_t y = 0; y < planes->height; y++)
        copy_row(planes, current_row(planes, (ptrdiff_t)y), planes->cell_bytes,
                 cells + stack_offset(planes, index, y), stack_step(planes));
}

void planes_store(const struct planes *planes, uint8_t *cells, size_t index)
{
    for (size_t y = 0; y < planes->height; y++)
        copy_row(planes, cells + stack_offset(planes, index, y), stack_step(planes),
                 current_row(planes, (ptrdiff_t)y), planes->cell_bytes);
}

void planes_set_above(struct planes *planes, size_t index, bool use_behind)
{
    uint8_t *above = current_row(planes, -1);
    if (planes->edge_rows)
        for (size_t i = 0; i < planes->edge_rows; i++)
            set_row(planes, above - i * planes->row_bytes,
                    planes->edges_in + (index * planes->edge_rows + i) * packed_row_bytes(planes));
    else if (use_behind)
        set_row(planes, above, planes->behind);
    else
        memset(above - WINDOW_LEFT * planes->cell_bytes, 0, planes->row_bytes);
}

/* Row `y - up`, or the topmost that there is. */
static const uint8_t *row_above(const struct planes *planes, size_t y, size_t up)
{
    size_t rows = max_u64(y + planes->edge_rows, 1);
    return current_row(planes, (ptrdiff_t)y - (ptrdiff_t)min_u64(up, rows));
}

void planes_near_rows(const struct planes *planes, size_t y, bool use_behind,
                      const uint8_t *near[NEAR_ROWS])
{
    for (size_t i = 0; i < EDGE_ROWS; i++)
        near[ABOVE_1 + i] = row_above(planes, y, 1 + i);
    near[OWN_ROW] = current_row(planes, (ptrdiff_t)y) - (WINDOW_RIGHT + 1) * planes->cell_bytes;
    for (size_t i = BEHIND_UP_1; i <= BEHIND_DOWN_2; i++) {
        size_t wanted = min_u64(max_u64(y + i, BEHIND) - BEHIND, planes->height - 1);
        near[i] = use_behind ? behind_row(planes, wanted) : near[ABOVE_1];
    }
}

const uint8_t *planes_covered_row(struct planes *planes, const struct literal_stack *stack,
                                  size_t index, size_t y)
{
    if (!planes->transposed)
        return covered_row(stack, index, y);
    if (!stack->covered || y / LITERAL_BLOCK_SIDE >= planes->height / LITERAL_BLOCK_SIDE)
        return NULL;
    for (size_t block = 0; block < planes->covered.bytes; block++)
        planes->covered.data[block] =
            covered_row(stack, index, block * LITERAL_BLOCK_SIDE)[y / LITERAL_BLOCK_SIDE];
    return planes->covered.data;
}

void planes_advance(struct planes *planes)
{
    size_t edge_rows = min_u64(planes->edge_rows + planes->height, EDGE_ROWS);
    for (size_t i = 0; planes->keeps_edges && i < edge_rows; i++)
        put_bytes(&planes->edges_out, row_above(planes, planes->height, 1 + i),
                  packed_row_bytes(planes));
    uint8_t *finished = planes->current;
    planes->current = planes->behind;
    planes->behind = finished;
    planes->has_behind = true;
}
