/* Batches of words: triples nested on earlier words, in both profiles. */
#include <string.h>

#include "choices.h"
#include "sru/triples.h"

enum { MAX_BATCHES = 3, MAX_BATCH_WORDS = 12, BOUNDED_K = 16, MAX_EXACT_STEP = 3 };

static struct definition choose_definition(struct cursor *in)
{
    struct definition definition = {
        .type = {CELL_UINT, 1, ""}, .phi_numerator = 1, .phi_denominator = 2};
    definition.type.bytes <<= choose(in, 4);
    definition.profile = choose(in, 2);
    definition.level = choose(in, LEVEL_BEST + 1);
    definition.rank = definition.profile == PROFILE_EXACT ? 1 + (unsigned)choose(in, 3) : 2;
    definition.column_axis = definition.rank - 1;
    definition.row_axis = definition.rank > 1 ? definition.rank - 2 : NO_AXIS;
    for (unsigned axis = 0; axis < definition.rank; axis++)
        definition.tile[axis] = 64;
    require(definition_check(&definition) == FORMAT_OK);
    return definition;
}

/* Gives `cells` the leading cube of an earlier word. */
static struct nesting choose_nesting(struct cursor *in, const struct dictionary *dictionary,
                                     uint32_t k, uint8_t *cells)
{
    if (!dictionary->count)
        return (struct nesting){0};
    uint32_t parent = (uint32_t)choose(in, dictionary->count);
    uint32_t parent_k = dictionary_word(dictionary, parent)->k;
    uint32_t side = (uint32_t)choose(in, min_u64(k, parent_k + 1));
    if (!side)
        return (struct nesting){0};
    struct box cube = box_of_shape(dictionary->axes, (const uint64_t[]){side, side, side});
    struct box from =
        box_of_shape(dictionary->axes, (const uint64_t[]){parent_k, parent_k, parent_k});
    struct box to = box_of_shape(dictionary->axes, (const uint64_t[]){k, k, k});
    box_copy(&cube, dictionary->cell_bytes, &from, dictionary_cells(dictionary, parent), &to,
             cells);
    return (struct nesting){side, parent};
}

static void choose_words(struct cursor *in, struct dictionary *dictionary, uint32_t k)
{
    size_t bytes = dictionary_word_bytes(dictionary, k);
    uint8_t *cells = malloc(bytes);
    require(cells);
    for (size_t words = 1 + choose(in, MAX_BATCH_WORDS); words > 0; words--) {
        choose_cells(in, dictionary->cell_bytes, bytes / dictionary->cell_bytes, cells);
        struct nesting nesting = choose_nesting(in, dictionary, k, cells);
        struct block block = block_of(cells, bytes, k);
        if (dictionary_find(dictionary, &block) == NO_NUMBER)
            require(dictionary_add(dictionary, &block, nesting));
    }
    free(cells);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    struct cursor in = cursor_over(data, bytes);
    struct definition definition = choose_definition(&in);
    struct dictionary written = dictionary_empty(&definition);
    struct dictionary read = dictionary_empty(&definition);
    struct literal_coder *coder = literal_coder_new();
    struct buffer code = {0};
    uint32_t k = definition.profile == PROFILE_EXACT ? 0 : BOUNDED_K;
    sruar_status status = SRUAR_OK;
    bool damaged = false;
    for (unsigned batch = 0; !status && batch < MAX_BATCHES; batch++) {
        if (definition.profile == PROFILE_EXACT)
            k += 1 + (uint32_t)choose(&in, MAX_EXACT_STEP);
        uint32_t first = written.count;
        choose_words(&in, &written, k);
        uint32_t count = written.count - first;
        if (!count)
            break;
        buffer_clear(&code);
        require(triples_encode(coder, &definition, &written, first, count, &code) == SRUAR_OK);
        if (choose_damage(&in, &code)) {
            damaged = true;
            count += (uint32_t)choose(&in, 4) / 3 * take_u32(&in);
        }
        void *tight = tight_copy(code.data, code.bytes);
        status = triples_decode(coder, &definition, &read, count, cursor_over(tight, code.bytes));
        free(tight);
        require(damaged ||
                (!status && read.count == written.count && read.digest == written.digest));
    }
    buffer_free(&code);
    literal_coder_free(coder);
    dictionary_clear(&written);
    dictionary_clear(&read);
    return 0;
}
