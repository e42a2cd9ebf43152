/* A piece's code: its k, its pointer map, then its literals. */
#include "sru/piece_code.h"

#include "literals/cell.h"
#include "literals/sample.h"
#include "sru/plane_map.h"
#include "sru/planes.h"
#include "sru/shell_map.h"

#include <stdlib.h>
#include <string.h>

/* With fewer pointers to one-valued words than one block in this many, a map saves no time. */
enum { BLOCKS_PER_POINTER = 32 };

struct piece_coder {
    struct literal_coder *literals;
    struct plane_map map;
    bool had_map; /* whether the last piece had one, which the next then continues */
    struct buffer map_state;
    struct buffer map_code;
    struct buffer stack;
    struct buffer unwanted_state;
};

struct piece_coder *piece_coder_new(void)
{
    struct piece_coder *coder = calloc(1, sizeof *coder);
    if (coder)
        coder->literals = literal_coder_new();
    if (coder && coder->literals)
        return coder;
    free(coder);
    return NULL;
}

void piece_coder_free(struct piece_coder *coder)
{
    if (!coder)
        return;
    literal_coder_free(coder->literals);
    plane_map_free(&coder->map);
    buffer_free(&coder->map_state);
    buffer_free(&coder->map_code);
    buffer_free(&coder->stack);
    buffer_free(&coder->unwanted_state);
    free(coder);
}

/* ---- Continuing a piece ---- */

static unsigned joining_axis(const struct box *previous, const struct box *box)
{
    unsigned joining = NO_AXIS;
    for (unsigned axis = 0; axis < box->rank; axis++) {
        if (previous->start[axis] == box->start[axis] && previous->end[axis] == box->end[axis])
            continue;
        if (joining != NO_AXIS || previous->end[axis] != box->start[axis])
            return NO_AXIS;
        joining = axis;
    }
    return joining;
}

bool piece_adjoins(const struct box *previous, const struct box *box)
{
    return joining_axis(previous, box) != NO_AXIS;
}

static struct literal_stack stack_of(const struct piece_task *task, const struct planes *planes)
{
    const struct definition *definition = task->definition;
    struct literal_stack stack = planes_stack(planes, &definition->type);
    stack.keep_state = task->keep_state;
    if (task->previous) {
        unsigned axis = joining_axis(task->previous, task->box);
        stack.join = axis == definition->column_axis ? JOIN_COLUMNS
                     : axis == definition->row_axis  ? JOIN_ROWS
                                                     : JOIN_PLANES;
    }
    return stack;
}

static struct literal_stack map_stack_of(const struct piece_coder *coder,
                                         const struct literal_stack *stack)
{
    struct literal_stack labels = plane_map_stack(stack);
    if (!coder->had_map)
        labels.join = JOIN_FRESH;
    return labels;
}

static struct buffer *state_of(struct piece_coder *coder, const struct piece_task *task)
{
    return task->state ? task->state : &coder->unwanted_state;
}

static void forget_map(struct piece_coder *coder)
{
    coder->had_map = false;
    buffer_clear(&coder->map_state);
    buffer_clear(&coder->map.palette);
}

/* The map's parts of the state follow the literals' part, which is the largest and so stays where
 * it is. Each ends in its length, and a last byte says whether they are there. */
static sruar_status pop_part(struct buffer *state, struct buffer *part)
{
    uint32_t bytes;
    if (state->bytes < sizeof bytes)
        return SRUAR_DAMAGED;
    state->bytes -= sizeof bytes;
    memcpy(&bytes, state->data + state->bytes, sizeof bytes);
    if (bytes > state->bytes)
        return SRUAR_DAMAGED;
    state->bytes -= bytes;
    put_bytes(part, state->data + state->bytes, bytes);
    return part->failed ? SRUAR_NO_MEMORY : SRUAR_OK;
}

static void push_part(struct buffer *state, const struct buffer *part)
{
    put_bytes(state, part->data, part->bytes);
    put_u32(state, (uint32_t)part->bytes);
}

static sruar_status open_state(struct piece_coder *coder, const struct piece_task *task)
{
    struct buffer *state = state_of(coder, task);
    forget_map(coder);
    if (!task->previous) {
        buffer_clear(state);
        return SRUAR_OK;
    }
    if (!piece_adjoins(task->previous, task->box) || !state->bytes)
        return SRUAR_DAMAGED;
    coder->had_map = state->data[--state->bytes];
    if (!coder->had_map)
        return SRUAR_OK;
    sruar_status status = pop_part(state, &coder->map.palette);
    return status ? status : pop_part(state, &coder->map_state);
}

static sruar_status close_state(struct piece_coder *coder, const struct piece_task *task)
{
    if (!task->keep_state)
        return SRUAR_OK;
    struct buffer *state = state_of(coder, task);
    if (coder->had_map) {
        push_part(state, &coder->map_state);
        push_part(state, &coder->map.palette);
    }
    put_u8(state, coder->had_map);
    return state->failed ? SRUAR_NO_MEMORY : SRUAR_OK;
}

/* ---- Encoding ---- */

static bool may_have_map(const struct definition *definition, const struct literal_stack *stack)
{
    return definition->profile == PROFILE_BOUNDED && stack->width >= MAP_K &&
           stack->height >= MAP_K;
}

/* The categorical models cross a flat region in one step, so there, pointers to one-valued words
 * only cost: about 3% in size and a fifth in time. The other models gain from them. A chain keeps
 * its map, which has been learning. */
static bool values_pay(const struct piece_coder *coder, const struct piece_task *task,
                       const struct literal_stack *stack, const uint8_t *cells)
{
    if (coder->had_map || task->definition->level == LEVEL_FAST ||
        !is_integer_width(stack->cell_bytes))
        return true;
    struct sample sample = sample_stack(stack, cells);
    return looks_measured(&sample);
}

static sruar_status encode_map(struct piece_coder *coder, const struct piece_task *task,
                               struct literal_stack *stack, const uint8_t *cells,
                               struct buffer *out, uint64_t *words)
{
    struct plane_map *map = &coder->map;
    struct literal_stack labels = map_stack_of(coder, stack);
    size_t known_bytes = map->palette.bytes;
    bool possible = may_have_map(task->definition, stack) && !task->definition->no_pointers;
    bool for_values = possible && values_pay(coder, task, stack, cells);
    bool wanted = for_values || (possible && task->dictionary && task->dictionary->count);
    if (wanted &&
        !(plane_map_reset(map, stack) && plane_map_scan(map, stack, task->dictionary, cells)))
        return SRUAR_NO_MEMORY;
    for_values = for_values && map->pointers * BLOCKS_PER_POINTER >= map->covered.bytes;
    if (!for_values && !(wanted && map->words)) {
        forget_map(coder);
        put_varint(out, 0);
        return SRUAR_OK;
    }
    buffer_clear(&coder->map_code);
    sruar_status status = literals_encode(coder->literals, &labels, task->definition->level,
                                          map->labels.data, &coder->map_state, &coder->map_code);
    put_varint(out, MAP_K);
    put_varint(out, (map->palette.bytes - known_bytes) / stack->cell_bytes);
    if (map->palette.bytes > known_bytes)
        put_bytes(out, map->palette.data + known_bytes, map->palette.bytes - known_bytes);
    put_sized(out, coder->map_code.data, coder->map_code.bytes);
    coder->had_map = true;
    stack->covered = map->covered.data;
    *words = map->words;
    return status;
}

sruar_status piece_encode(struct piece_coder *coder, const struct piece_task *task,
                          const void *cells, struct buffer *out, uint64_t *words)
{
    const struct definition *definition = task->definition;
    struct planes planes = planes_of(definition, task->box, task->box);
    struct literal_stack stack = stack_of(task, &planes);
    if (!planes_are_packed(&planes)) {
        if (!buffer_reset_huge(&coder->stack, box_cells(task->box) * definition->type.bytes))
            return SRUAR_NO_MEMORY;
        planes_gather(&planes, cells, coder->stack.data);
        cells = coder->stack.data;
    }
    *words = 0;
    sruar_status status = open_state(coder, task);
    if (!status)
        status = encode_map(coder, task, &stack, cells, out, words);
    if (!status)
        status = literals_encode(coder->literals, &stack, definition->level, cells,
                                 state_of(coder, task), out);
    if (!status)
        status = close_state(coder, task);
    return out->failed ? SRUAR_NO_MEMORY : status;
}

/* ---- Decoding ---- */

static sruar_status decode_map(struct piece_coder *coder, const struct piece_task *task,
                               struct literal_stack *stack, struct cursor *code)
{
    struct plane_map *map = &coder->map;
    struct literal_stack labels = map_stack_of(coder, stack);
    size_t new_bytes = take_at_most(code, MAX_PALETTE_BYTES) * stack->cell_bytes;
    const uint8_t *values = take_bytes(code, new_bytes);
    struct cursor map_code = take_sized(code);
    if (code->failed || !may_have_map(task->definition, stack) ||
        map->palette.bytes + new_bytes > MAX_PALETTE_BYTES)
        return SRUAR_DAMAGED;
    put_bytes(&map->palette, values, new_bytes);
    if (map->palette.failed || !plane_map_reset(map, stack))
        return SRUAR_NO_MEMORY;
    sruar_status status =
        literals_decode(coder->literals, &labels, map_code, &coder->map_state, map->labels.data);
    if (status)
        return status;
    if (!plane_map_check(map, stack, task->dictionary))
        return SRUAR_DAMAGED;
    coder->had_map = true;
    stack->covered = map->covered.data;
    return SRUAR_OK;
}

/* Reads all that comes before the literals. */
static sruar_status open_planes(struct piece_coder *coder, const struct piece_task *task,
                                struct literal_stack *stack, struct cursor *code)
{
    uint64_t k = take_varint(code);
    sruar_status status = code->failed ? SRUAR_DAMAGED : open_state(coder, task);
    if (status)
        return status;
    if (k)
        return k == MAP_K ? decode_map(coder, task, stack, code) : SRUAR_UNSUPPORTED;
    forget_map(coder);
    return SRUAR_OK;
}

static sruar_status decode_planes(struct piece_coder *coder, const struct piece_task *task,
                                  struct cursor code, uint8_t *cells)
{
    struct planes planes = planes_of(task->definition, task->box, task->box);
    struct literal_stack stack = stack_of(task, &planes);
    size_t bytes = box_cells(task->box) * task->definition->type.bytes;
    uint8_t *packed = planes_are_packed(&planes) ? cells : buffer_reset_huge(&coder->stack, bytes);
    sruar_status status = packed ? open_planes(coder, task, &stack, &code) : SRUAR_NO_MEMORY;
    if (status)
        return status;
    if (stack.covered)
        plane_map_paint(&coder->map, &stack, task->dictionary, packed);
    status = literals_decode(coder->literals, &stack, code, state_of(coder, task), packed);
    if (!status && packed != cells)
        planes_scatter(&planes, packed, cells);
    return status ? status : close_state(coder, task);
}

/* Such a piece stands alone: it continues none, and leaves no state for another. */
static sruar_status decode_shells(struct piece_coder *coder, const struct piece_task *task,
                                  uint32_t k, struct cursor code, void *cells)
{
    if (task->previous)
        return SRUAR_DAMAGED;
    buffer_clear(state_of(coder, task));
    struct buffer *numbers = &coder->map.labels;
    sruar_status status = shell_map_decode(coder->literals, task->box, k, code, numbers);
    if (!status && !shell_map_paint(task->dictionary, task->box, k, (void *)numbers->data, cells))
        return SRUAR_DAMAGED;
    return status;
}

sruar_status piece_decode(struct piece_coder *coder, const struct piece_task *task,
                          struct cursor code, void *cells)
{
    struct cursor rest = code;
    uint32_t k = (uint32_t)take_at_most(&rest, MAX_BLOCK_SIDE);
    if (k && task->definition->profile == PROFILE_EXACT)
        return decode_shells(coder, task, k, rest, cells);
    return decode_planes(coder, task, code, cells);
}

sruar_status piece_decode_map(struct piece_coder *coder, const struct piece_task *task,
                              struct cursor code, const uint8_t **covered)
{
    struct planes planes = planes_of(task->definition, task->box, task->box);
    struct literal_stack stack = stack_of(task, &planes);
    sruar_status status = open_planes(coder, task, &stack, &code);
    *covered = stack.covered;
    return status ? status : close_state(coder, task);
}
