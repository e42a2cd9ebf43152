/* The code of a batch of words: their shared sides, their parents, and their other cells. */
#include "sru/triples.h"

#include "sru/cube_rows.h"
#include "sru/numbers.h"
#include "sru/planes.h"

#include <string.h>

struct batch {
    uint32_t k;
    /* The first word of side k. Parents from there on count from it, as a stage's first words are
     * the likeliest. */
    uint32_t stage_start;
    struct numbers sides;
    struct numbers parents;
    struct buffer literals;
    struct buffer cells;
};

static void batch_free(struct batch *batch)
{
    numbers_free(&batch->sides);
    numbers_free(&batch->parents);
    buffer_free(&batch->literals);
    buffer_free(&batch->cells);
}

static uint32_t first_word_of_side(const struct dictionary *dictionary, uint32_t k)
{
    uint32_t low = 0;
    for (uint32_t high = dictionary->count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (dictionary_word(dictionary, middle)->k < k)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Whole words lie below one another, so that their cells have neighbours; what is left of nested
 * ones makes a single row. */
static struct literal_stack literals_of(const struct definition *definition,
                                        const struct dictionary *dictionary, uint32_t k,
                                        size_t bytes, bool nested)
{
    size_t element_bytes = element_bytes_of(&definition->type);
    struct literal_stack stack =
        row_of(literal_kind_of(&definition->type), element_bytes, bytes / element_bytes);
    if (!nested) {
        stack.width = k * dictionary->cell_bytes / element_bytes;
        stack.height = bytes / element_bytes / stack.width;
    }
    return stack;
}

uint32_t triples_batch(const struct dictionary *dictionary, uint32_t first)
{
    uint32_t k = dictionary_word(dictionary, first)->k;
    uint64_t most = MAX_BATCH_BYTES / max_u64(1, dictionary_word_bytes(dictionary, k));
    return (uint32_t)min_u64(max_u64(most, 1), first_word_of_side(dictionary, k + 1) - first);
}

static void put_word(struct batch *batch, const struct dictionary *dictionary, uint32_t number)
{
    struct nesting nesting = dictionary_word(dictionary, number)->nesting;
    numbers_put(&batch->sides, false, nesting.side);
    if (nesting.side) {
        bool same_k = nesting.parent >= batch->stage_start;
        numbers_put(&batch->parents, same_k, nesting.parent - (same_k ? batch->stage_start : 0));
    }
    const uint8_t *cells = dictionary_cells(dictionary, number);
    size_t row_bytes = batch->k * dictionary->cell_bytes;
    struct cube_row row = cube_first_row(dictionary->axes, batch->k);
    do {
        size_t shared = cube_row_shared(&row, nesting.side) * dictionary->cell_bytes;
        put_bytes(&batch->literals, cells + shared, row_bytes - shared);
        cells += row_bytes;
    } while (cube_next_row(&row));
}

sruar_status triples_encode(struct literal_coder *coder, const struct definition *definition,
                            const struct dictionary *dictionary, uint32_t first, uint32_t count,
                            struct buffer *out)
{
    struct batch batch = {.k = dictionary_word(dictionary, first)->k};
    batch.stage_start = first_word_of_side(dictionary, batch.k);
    for (uint32_t number = first; number < first + count; number++)
        put_word(&batch, dictionary, number);
    put_varint(out, batch.k);
    sruar_status status = batch.literals.failed ? SRUAR_NO_MEMORY : SRUAR_OK;
    if (!status)
        status = numbers_encode(&batch.sides, coder, definition->level, out);
    if (!status)
        status = numbers_encode(&batch.parents, coder, definition->level, out);
    if (!status) {
        struct literal_stack stack = literals_of(definition, dictionary, batch.k,
                                                 batch.literals.bytes, batch.parents.classes.bytes);
        status = row_encode(coder, &stack, definition->level, batch.literals.data, out);
    }
    batch_free(&batch);
    return status;
}

static sruar_status open_batch(struct batch *batch, struct literal_coder *coder,
                               const struct definition *definition,
                               const struct dictionary *dictionary, size_t count,
                               struct cursor code)
{
    sruar_status status = numbers_decode(&batch->sides, coder, count, &code);
    if (status)
        return status;
    struct numbers sides = batch->sides; /* a look ahead, over the same memory */
    size_t literal_bytes = count * batch->cells.bytes;
    size_t nested = 0;
    for (size_t word = 0; word < count; word++) {
        bool flag;
        uint32_t side = numbers_take(&sides, &flag);
        if (flag || side >= batch->k)
            return SRUAR_DAMAGED;
        nested += side != 0;
        literal_bytes -= dictionary_word_bytes(dictionary, side);
    }
    struct literal_stack stack =
        literals_of(definition, dictionary, batch->k, literal_bytes, nested);
    status = numbers_decode(&batch->parents, coder, nested, &code);
    if (!status)
        status = row_decode(coder, &stack, &code, &batch->literals);
    return !status && !cursor_done(&code) ? SRUAR_DAMAGED : status;
}

static sruar_status take_word(struct batch *batch, struct dictionary *dictionary,
                              struct cursor *literals)
{
    bool same_k;
    struct nesting nesting = {.side = numbers_take(&batch->sides, &same_k)};
    if (nesting.side) {
        uint64_t parent = numbers_take(&batch->parents, &same_k);
        parent += same_k ? batch->stage_start : 0;
        if (parent >= dictionary->count ||
            dictionary_word(dictionary, (uint32_t)parent)->k < nesting.side)
            return SRUAR_DAMAGED;
        nesting.parent = (uint32_t)parent;
    }
    size_t bytes = dictionary->cell_bytes;
    uint8_t *cells = batch->cells.data;
    struct cube_row row = cube_first_row(dictionary->axes, batch->k);
    do {
        size_t shared = cube_row_shared(&row, nesting.side) * bytes;
        if (shared) {
            size_t start = cube_row_start(&row, dictionary_word(dictionary, nesting.parent)->k);
            memcpy(cells, dictionary_cells(dictionary, nesting.parent) + start * bytes, shared);
        }
        take_copy(literals, cells + shared, batch->k * bytes - shared);
        cells += batch->k * bytes;
    } while (cube_next_row(&row));
    struct block block = block_of(batch->cells.data, batch->cells.bytes, batch->k);
    if (dictionary_find(dictionary, &block) != NO_NUMBER)
        return SRUAR_DAMAGED;
    return dictionary_add(dictionary, &block, nesting) ? SRUAR_OK : SRUAR_NO_MEMORY;
}

sruar_status triples_decode(struct literal_coder *coder, const struct definition *definition,
                            struct dictionary *dictionary, uint64_t count, struct cursor code)
{
    struct batch batch = {.k = (uint32_t)take_at_most(&code, MAX_BLOCK_SIDE)};
    size_t word_bytes = dictionary_word_bytes(dictionary, batch.k);
    if (!dictionary->axes || !word_bytes || !count ||
        count > max_u64(1, MAX_BATCH_BYTES / word_bytes) || count > MAX_WORDS - dictionary->count ||
        first_word_of_side(dictionary, batch.k + 1) < dictionary->count)
        return SRUAR_DAMAGED;
    batch.stage_start = first_word_of_side(dictionary, batch.k);
    sruar_status status = buffer_reset(&batch.cells, word_bytes)
                              ? open_batch(&batch, coder, definition, dictionary, count, code)
                              : SRUAR_NO_MEMORY;
    struct cursor literals = cursor_over(batch.literals.data, batch.literals.bytes);
    for (size_t word = 0; word < count && !status; word++)
        status = take_word(&batch, dictionary, &literals);
    if (!status && !(numbers_done(&batch.sides) && numbers_done(&batch.parents)))
        status = SRUAR_DAMAGED;
    batch_free(&batch);
    return status;
}
