/* A chain of pieces comes back with other cells, for some type, plane, join or pointer map. */
#include "support.h"

#include "sru/piece_code.h"
#include "sru/plane_map.h"

static const struct cell_type types[] = {
    {CELL_BOOL, 1, ""},  {CELL_INT, 2, ""},     {CELL_FLOAT, 4, ""},    {CELL_UINT, 8, ""},
    {CELL_BYTES, 3, ""}, {CELL_COMPLEX, 8, ""}, {CELL_COMPLEX, 16, ""},
};

struct chain {
    struct definition definition;
    struct piece_coder *coder;
    struct buffer states[2]; /* the encoder's and the decoder's */
    unsigned maps;
};

/* Flat regions of a few values, with a stray byte here and there, or else everywhere. */
static void fill(const struct chain *chain, const struct box *box, uint8_t *cells, uint64_t *seed)
{
    const struct definition *definition = &chain->definition;
    uint32_t rarity = draw(seed, 4) ? 1500 : 3;
    uint32_t base = draw(seed, 3);
    struct box at = *box;
    do {
        uint64_t value =
            base + (at.start[definition->row_axis] - box->start[definition->row_axis]) / 16;
        for (size_t byte = 0; byte < definition->type.bytes; byte++)
            *cells++ = (uint8_t)(draw(seed, rarity) ? value * (byte + 1) : draw(seed, 256));
    } while (box_next_site(box, at.start));
}

static void round_trip(struct chain *chain, const struct box *previous, const struct box *box,
                       uint64_t *seed)
{
    size_t bytes = box_cells(box) * chain->definition.type.bytes;
    uint8_t *cells = test_malloc(bytes);
    uint8_t *back = test_malloc(bytes);
    fill(chain, box, cells, seed);
    struct piece_task task = {.definition = &chain->definition,
                              .box = box,
                              .previous = previous,
                              .state = &chain->states[0],
                              .keep_state = true};
    struct buffer code = {0};
    uint64_t words;
    assert_int_equal(piece_encode(chain->coder, &task, cells, &code, &words), SRUAR_OK);
    assert_int_equal(words, 0);
    chain->maps += code.data[0] == MAP_K;
    task.state = &chain->states[1];
    assert_int_equal(piece_decode(chain->coder, &task, cursor_over(code.data, code.bytes), back),
                     SRUAR_OK);
    assert_memory_equal(back, cells, bytes);
    assert_int_equal(chain->states[0].bytes, chain->states[1].bytes);
    assert_memory_equal(chain->states[0].data, chain->states[1].data, chain->states[0].bytes);
    buffer_free(&code);
    test_free(cells);
    test_free(back);
}

static uint64_t draw_side(const struct definition *definition, unsigned axis, uint64_t *seed)
{
    bool in_plane = axis == definition->row_axis || axis == definition->column_axis;
    return in_plane ? 12 + draw(seed, 30) : 1 + draw(seed, 2);
}

static void chains_come_back(void **state)
{
    (void)state;
    uint64_t seed = 4;
    struct chain chain = {.coder = piece_coder_new()};
    for (unsigned round = 0; round < 210; round++) {
        struct definition *definition = &chain.definition;
        *definition = (struct definition){.type = types[round % 7], .level = round % 3};
        definition->rank = 2 + draw(&seed, 3);
        definition->row_axis = draw(&seed, definition->rank - 1);
        definition->column_axis = definition->row_axis + 1;
        struct box box = {.rank = definition->rank};
        for (unsigned axis = 0; axis < box.rank; axis++)
            box.end[axis] = draw_side(definition, axis, &seed);
        round_trip(&chain, NULL, &box, &seed);
        for (int piece = 0; piece < 3; piece++) {
            struct box previous = box;
            unsigned axis = draw(&seed, box.rank);
            box.start[axis] = box.end[axis];
            box.end[axis] += draw_side(definition, axis, &seed);
            round_trip(&chain, &previous, &box, &seed);
        }
    }
    assert_in_range(chain.maps, 100, 300);
    piece_coder_free(chain.coder);
    buffer_free(&chain.states[0]);
    buffer_free(&chain.states[1]);
}

static void a_pointer_needs_its_word_and_a_known_k(void **state)
{
    (void)state;
    const struct definition definition = {.type = types[0], .rank = 2, .column_axis = 1};
    const struct box box = {.rank = 2, .end = {MAP_K, MAP_K}};
    uint8_t cells[MAP_K * MAP_K] = {1, 0, 1};
    uint8_t back[sizeof cells];
    struct dictionary dictionary = dictionary_empty(&definition);
    struct block block = block_of(cells, sizeof cells, MAP_K);
    assert_true(dictionary_add(&dictionary, &block, (struct nesting){0}));
    struct piece_task task = {.definition = &definition, .dictionary = &dictionary, .box = &box};
    struct piece_coder *coder = piece_coder_new();
    struct buffer code = {0};
    uint64_t words;
    assert_int_equal(piece_encode(coder, &task, cells, &code, &words), SRUAR_OK);
    assert_int_equal(words, 1);
    struct cursor in = cursor_over(code.data, code.bytes);
    assert_int_equal(piece_decode(coder, &task, in, back), SRUAR_OK);
    assert_memory_equal(back, cells, sizeof cells);
    dictionary_clear(&dictionary);
    assert_int_equal(piece_decode(coder, &task, in, back), SRUAR_DAMAGED);
    code.data[0] = MAP_K / 2;
    assert_int_equal(piece_decode(coder, &task, in, back), SRUAR_UNSUPPORTED);
    buffer_free(&code);
    piece_coder_free(coder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(chains_come_back),
        cmocka_unit_test(a_pointer_needs_its_word_and_a_known_k),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
