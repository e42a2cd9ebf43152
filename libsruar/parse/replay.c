/* Going through an exact array's blocks again. */
#include "parse/replay.h"

#include "sru/rim.h"
#include "sru/shell_map.h"

struct reading {
    struct array *array;
    const struct run *run;
    struct rim words; /* uint32_t for each block of the run */
    struct buffer pieces;
    struct buffer body;
    struct buffer numbers;
};

static sruar_status read_map(struct reading *reading, struct piece *piece)
{
    struct array *array = reading->array;
    uint32_t k = reading->run->k;
    struct cursor code;
    sruar_status status = array_read_piece(array, piece, &reading->body, &code, error_of(array));
    if (status)
        return status;
    status = take_varint(&code) == k
                 ? shell_map_decode(array->parse->coder, &piece->box, k, code, &reading->numbers)
                 : SRUAR_DAMAGED;
    if (status)
        return check_code(array, status, "pointers");
    struct box grid = grid_over(&piece->box, k);
    rim_put(&reading->words, &grid, &grid, reading->numbers.data);
    return archive_poll(array->archive);
}

static sruar_status read_maps(struct reading *reading)
{
    struct array *array = reading->array;
    const struct run *run = reading->run;
    sruar_status status =
        check_memory(array, rim_bytes(&run->outer, &run->inner, sizeof(uint32_t)));
    if (status)
        return status;
    if (!rim_reset(&reading->words, &run->outer, &run->inner, sizeof(uint32_t)))
        return fail_memory(error_of(array));
    memset(reading->words.cells.data, 0xff, reading->words.cells.bytes); /* NO_NUMBER */
    struct box cells = cells_of_grid(&run->outer, run->k);
    struct box parts[2 * MAX_AXES];
    unsigned count = box_subtract(&cells, &run->stored, parts);
    for (unsigned part = 0; part < count && !status; part++) {
        status = array_find_pieces(array, &parts[part], &reading->pieces);
        for (size_t index = 0; index < piece_count(&reading->pieces) && !status; index++)
            status = read_map(reading, piece_at(&reading->pieces, index));
    }
    return status;
}

static sruar_status count_block(struct reading *reading, const uint64_t *site,
                                struct replay *replay)
{
    struct array *array = reading->array;
    const struct dictionary *dictionary = &array->parse->dictionary;
    uint32_t word = *(const uint32_t *)rim_at(&reading->words, site);
    uint64_t next_word = replay->stage_start + replay->recurrence.recurred.bytes;
    if (word < replay->stage_start || word > next_word || word >= dictionary->count ||
        dictionary_word(dictionary, word)->k != replay->k)
        return check_code(array, SRUAR_DAMAGED, "pointers");
    if (!recurrence_note(&replay->recurrence, word - replay->stage_start))
        return fail_memory(error_of(array));
    return replay->visit
               ? replay->visit(replay->context, reading->run, site, word, word == next_word)
               : SRUAR_OK;
}

sruar_status replay_run(struct array *array, const struct run *run, struct replay *replay)
{
    if (run->k != replay->k) {
        replay->k = run->k;
        replay->stage_start += (uint32_t)replay->recurrence.recurred.bytes;
        recurrence_clear(&replay->recurrence);
    }
    struct reading reading = {.array = array, .run = run};
    sruar_status status = read_maps(&reading);
    struct shell_walk walk = shell_walk_over(&run->outer, &run->inner);
    while (!status && shell_walk_next(&walk))
        status = count_block(&reading, walk.site, replay);
    rim_free(&reading.words);
    buffer_free(&reading.pieces);
    buffer_free(&reading.body);
    buffer_free(&reading.numbers);
    return status;
}
