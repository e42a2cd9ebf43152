/* Cutting what the exact parser has passed into pieces. */
#include "parse/exact_pieces.h"

#include "sru/shell_map.h"

struct cutter {
    struct array *array;
    const struct held_cells *held;
    const struct run *run;
    struct rim words; /* of the run's blocks */
    struct rim cells;
    struct buffer numbers;
    struct buffer code;
    struct piece_coder *coder;
};

static void cutter_free(struct cutter *cutter)
{
    rim_free(&cutter->words);
    rim_free(&cutter->cells);
    buffer_free(&cutter->numbers);
    buffer_free(&cutter->code);
    piece_coder_free(cutter->coder);
}

static sruar_status encode_pointers(struct cutter *cutter, struct piece *piece)
{
    struct box grid = grid_over(&piece->box, cutter->run->k);
    void *numbers = buffer_reset(&cutter->numbers, box_cells(&grid) * sizeof(uint32_t));
    if (!numbers)
        return SRUAR_NO_MEMORY;
    rim_get(&cutter->words, &grid, numbers);
    return shell_map_encode(cutter->array->parse->coder, cutter->array->entry.definition.level,
                            cutter->run, &piece->box, numbers, &cutter->code, &piece->words);
}

static sruar_status encode_literals(struct cutter *cutter, struct piece *piece, const void *cells)
{
    if (!cutter->coder)
        cutter->coder = piece_coder_new();
    if (!cutter->coder)
        return SRUAR_NO_MEMORY;
    struct piece_task task = {.definition = &cutter->array->entry.definition, .box = &piece->box};
    return piece_encode(cutter->coder, &task, cells, &cutter->code, &piece->words);
}

static sruar_status write_piece(struct cutter *cutter, const struct box *box, const void *cells,
                                bool parsed)
{
    struct array *array = cutter->array;
    size_t bytes = box_cells(box) * array->entry.definition.type.bytes;
    struct piece piece = {.box = *box, .cells_hash = hash_cells(cells, bytes)};
    buffer_clear(&cutter->code);
    sruar_status status = check_code(
        array, parsed ? encode_pointers(cutter, &piece) : encode_literals(cutter, &piece, cells),
        "pieces");
    if (!status)
        status = array_add_piece(array, &piece, cursor_over(cutter->code.data, cutter->code.bytes));
    return status ? status : archive_poll(array->archive);
}

static sruar_status write_box(struct cutter *cutter, const struct box *box, bool parsed)
{
    const uint64_t *tile = cutter->array->entry.definition.tile;
    const struct box nothing = {.rank = box->rank};
    struct box tiles = box_tile_range(box, tile);
    struct box at = tiles;
    sruar_status status;
    do {
        struct box part = box_of_tile(box->rank, at.start, tile);
        box_intersect(&part, box, &part);
        status = held_get(cutter->array, cutter->held, &part, &nothing, &cutter->cells);
        if (!status)
            status = write_piece(cutter, &part, cutter->cells.cells.data, parsed);
    } while (!status && box_next_site(&tiles, at.start));
    return status;
}

static sruar_status write_outside(struct cutter *cutter, const struct box *box,
                                  const struct box *hole, bool parsed)
{
    struct box parts[2 * MAX_AXES];
    unsigned count = box_subtract(box, hole, parts);
    sruar_status status = SRUAR_OK;
    for (unsigned part = 0; part < count && !status; part++)
        status = write_box(cutter, &parts[part], parsed);
    return status;
}

sruar_status exact_write_run(struct array *array, const struct held_cells *held,
                             const struct run *run, const struct buffer *words)
{
    struct cutter cutter = {.array = array, .held = held, .run = run};
    if (!rim_reset(&cutter.words, &run->outer, &run->inner, sizeof(uint32_t)))
        return fail_memory(error_of(array));
    struct cursor next = cursor_over(words->data, words->bytes);
    for (struct shell_walk walk = shell_walk_over(&run->outer, &run->inner);
         shell_walk_next(&walk);)
        take_copy(&next, rim_at(&cutter.words, walk.site), sizeof(uint32_t));

    struct box parsed = cells_of_grid(&run->outer, run->k);
    sruar_status status = write_outside(&cutter, &parsed, &run->stored, true);
    /* Along an axis with no room for a shell, the blocks may end before the stored cells do. */
    struct box extent = run_extent(run);
    struct box parts[2 * MAX_AXES];
    unsigned count = box_subtract(&extent, &run->stored, parts);
    for (unsigned part = 0; part < count && !status; part++)
        status = write_outside(&cutter, &parts[part], &parsed, false);
    cutter_free(&cutter);
    return status;
}

sruar_status exact_write_ragged(struct array *array, const struct held_cells *held,
                                const struct box *stored)
{
    struct cutter cutter = {.array = array, .held = held};
    struct box shape = array_box(array);
    sruar_status status = write_outside(&cutter, &shape, stored, false);
    cutter_free(&cutter);
    return status;
}

sruar_status exact_write_scalar(struct array *array, const void *cell)
{
    struct cutter cutter = {.array = array};
    sruar_status status = write_piece(&cutter, &(struct box){0}, cell, false);
    cutter_free(&cutter);
    return status;
}
