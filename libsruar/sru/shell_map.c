/* The exact profile's pointer map.
 *
 * In the order of the shells, a word that first occurs in this piece has a higher number than all
 * before it, mostly by one. So a number is coded as a flagged step beyond the highest so far, or
 * else as its distance from the lowest of the piece. */
#include "sru/shell_map.h"

#include "sru/numbers.h"

sruar_status shell_map_encode(struct literal_coder *coder, enum level level, const struct run *run,
                              const struct box *box, const uint32_t *numbers, struct buffer *out,
                              uint64_t *words)
{
    struct box grid = grid_over(box, run->k);
    uint32_t lowest = NO_NUMBER;
    for (size_t block = 0, blocks = box_cells(&grid); block < blocks; block++)
        lowest = numbers[block] < lowest ? numbers[block] : lowest;
    put_varint(out, run->k);
    for (unsigned axis = 0; axis < box->rank; axis++)
        put_varint(out, run->inner.end[axis]);
    put_varint(out, lowest);

    struct numbers list = {0};
    uint32_t beyond = lowest;
    for (struct shell_walk walk = shell_walk_over(&grid, &run->inner); shell_walk_next(&walk);) {
        uint32_t number = numbers[box_index(&grid, walk.site)];
        bool is_step = number >= beyond;
        numbers_put(&list, is_step, number - (is_step ? beyond : lowest));
        beyond = is_step ? number + 1 : beyond;
    }
    *words = beyond;
    sruar_status status = numbers_encode(&list, coder, level, out);
    numbers_free(&list);
    return status;
}

static bool take_numbers(struct numbers *list, const struct box *grid, const struct box *inner,
                         uint64_t lowest, uint32_t *numbers)
{
    uint64_t beyond = lowest;
    for (struct shell_walk walk = shell_walk_over(grid, inner); shell_walk_next(&walk);) {
        bool is_step;
        uint64_t number = numbers_take(list, &is_step);
        number += is_step ? beyond : lowest;
        beyond = is_step ? number + 1 : beyond;
        if (number >= beyond || number >= MAX_WORDS)
            return false;
        numbers[box_index(grid, walk.site)] = (uint32_t)number;
    }
    return numbers_done(list);
}

sruar_status shell_map_decode(struct literal_coder *coder, const struct box *box, uint32_t k,
                              struct cursor code, struct buffer *numbers)
{
    struct box grid = grid_over(box, k);
    struct box inner = {.rank = box->rank};
    for (unsigned axis = 0; axis < box->rank; axis++)
        inner.end[axis] = take_at_most(&code, MAX_ARRAY_BYTES);
    uint64_t lowest = take_at_most(&code, MAX_WORDS);
    if (code.failed || box_intersect(&grid, &inner, NULL))
        return SRUAR_DAMAGED;
    size_t blocks = box_cells(&grid);
    if (!buffer_reset(numbers, blocks * sizeof(uint32_t)))
        return SRUAR_NO_MEMORY;
    struct numbers list = {0};
    sruar_status status = numbers_decode(&list, coder, blocks, &code);
    if (!status &&
        !(cursor_done(&code) && take_numbers(&list, &grid, &inner, lowest, (void *)numbers->data)))
        status = SRUAR_DAMAGED;
    numbers_free(&list);
    return status;
}

/* A large dictionary is not in the cache, and a word takes two dependent loads to reach. */
static void prefetch_words(const struct dictionary *dictionary, const uint32_t *next, size_t left)
{
    enum { NEAR = 4, FAR = 8 };
    if (left <= FAR || next[NEAR] >= dictionary->count || next[FAR] >= dictionary->count)
        return;
    __builtin_prefetch(dictionary_word(dictionary, next[FAR]));
    __builtin_prefetch(dictionary_cells(dictionary, next[NEAR]));
}

bool shell_map_paint(const struct dictionary *dictionary, const struct box *box, uint32_t k,
                     const uint32_t *numbers, void *cells)
{
    struct box grid = grid_over(box, k);
    struct box at = grid;
    struct box part;
    size_t left = box_cells(&grid);
    do {
        uint32_t number = *numbers++;
        if (!dictionary || number >= dictionary->count ||
            dictionary_word(dictionary, number)->k != k)
            return false;
        prefetch_words(dictionary, numbers, --left);
        struct box block = cells_of_block(box->rank, at.start, k);
        box_intersect(&block, box, &part);
        box_copy(&part, dictionary->cell_bytes, &block, dictionary_cells(dictionary, number), box,
                 cells);
    } while (box_next_site(&grid, at.start));
    return true;
}
