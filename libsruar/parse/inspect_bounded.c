/* Going through a bounded array's blocks, from the pointer maps of its pieces. */
#include "parse/tally.h"
#include "sru/plane_map.h"

#include <stdlib.h>

/* A map may continue the one before it in its tile, so each tile's are read in a row. */
static int by_tile_then_age(const void *left, const void *right, void *context)
{
    const struct definition *definition = context;
    const struct piece *a = left;
    const struct piece *b = right;
    for (unsigned axis = 0; axis < definition->rank; axis++) {
        uint64_t tile_a = a->box.start[axis] / definition->tile[axis];
        uint64_t tile_b = b->box.start[axis] / definition->tile[axis];
        if (tile_a != tile_b)
            return tile_a < tile_b ? -1 : 1;
    }
    return (a->ref.offset > b->ref.offset) - (a->ref.offset < b->ref.offset);
}

static sruar_status visit_block(struct inspection *inspection, const struct box *box, bool covered)
{
    uint64_t counted = 0;
    for (size_t index = 0; covered && index < inspection->stage_count && counted < box_cells(box);
         index++) {
        struct box within;
        box_intersect(box, &inspection->stages[index].extent, &within);
        inspection->stages[index].pointed_cells += (double)(box_cells(&within) - counted);
        counted = box_cells(&within);
    }
    uint64_t count[MAX_AXES];
    for (unsigned axis = 0; axis < box->rank; axis++)
        count[axis] = box_side(box, axis);
    sruar_block block = {
        .kind = covered ? SRUAR_BLOCK_REPEAT : SRUAR_BLOCK_NEW,
        .k = MAP_K,
        .start = box->start,
        .count = count,
        .side = covered ? MAP_K : 0,
        .literals = covered ? 0 : MAP_K * MAP_K,
    };
    return report_block(inspection, &block);
}

/* A block of complex cells counts as covered where both its components are. */
static sruar_status visit_blocks(struct inspection *inspection, const struct box *piece,
                                 const uint8_t *covered)
{
    const struct definition *definition = &inspection->array->entry.definition;
    unsigned row = definition->row_axis;
    unsigned column = definition->column_axis;
    if (row == NO_AXIS)
        return SRUAR_OK;
    size_t across = box_side(piece, column) / MAP_K;
    size_t blocks = box_side(piece, row) / MAP_K * across;
    size_t second = definition->type.kind == CELL_COMPLEX ? blocks : 0;
    struct box stack = *piece;
    stack.end[row] = stack.start[row] + 1;
    stack.end[column] = stack.start[column] + 1;
    struct box plane = stack;
    size_t first = 0;
    sruar_status status = SRUAR_OK;
    do {
        for (size_t block = 0; block < blocks && !status; block++) {
            struct box box = plane;
            box.start[row] += block / across * MAP_K;
            box.start[column] += block % across * MAP_K;
            for (unsigned axis = 0; axis < box.rank; axis++)
                box.end[axis] = box.start[axis] + (axis == row || axis == column ? MAP_K : 1);
            status =
                visit_block(inspection, &box,
                            covered && covered[first + block] && covered[first + second + block]);
        }
        first += blocks + second;
    } while (!status && box_next_site(&stack, plane.start));
    return status;
}

sruar_status inspect_bounded(struct inspection *inspection)
{
    struct array *array = inspection->array;
    struct buffer *pieces = &inspection->pieces;
    if (pieces->bytes)
        qsort_r(pieces->data, piece_count(pieces), sizeof(struct piece), by_tile_then_age,
                &array->entry.definition);
    struct piece_coder *coder = piece_coder_new();
    struct buffer state = {0};
    struct buffer body = {0};
    sruar_status status = coder ? SRUAR_OK : fail_memory(error_of(array));
    for (size_t index = 0; index < piece_count(pieces) && !status; index++) {
        struct piece *piece = piece_at(pieces, index);
        struct piece_task task = {
            .definition = &array->entry.definition,
            .dictionary = &array->parse->dictionary,
            .box = &piece->box,
            .previous = piece->chain && index ? &piece[-1].box : NULL,
            .state = &state,
            .keep_state = true,
        };
        struct cursor code;
        const uint8_t *covered = NULL;
        status = array_read_piece(array, piece, &body, &code, error_of(array));
        if (!status)
            status = check_code(array, piece_decode_map(coder, &task, code, &covered), "pointers");
        if (!status)
            status = visit_blocks(inspection, &piece->box, covered);
        if (!status)
            status = archive_poll(array->archive);
    }
    piece_coder_free(coder);
    buffer_free(&state);
    buffer_free(&body);
    return status;
}
