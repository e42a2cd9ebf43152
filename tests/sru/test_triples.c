/* A word comes back from its triple with other cells, or nested on the wrong word. */
#include "support.h"

#include "sru/leading_cubes.h"
#include "sru/numbers.h"
#include "sru/triples.h"

enum { LARGEST_K = 4, WIDTH = 2 };

static bool share_cube(const struct dictionary *dictionary, uint32_t a, uint32_t b, uint32_t side)
{
    struct box cube = {.rank = dictionary->axes};
    struct box whole[] = {cube, cube};
    for (unsigned axis = 0; axis < cube.rank; axis++) {
        cube.end[axis] = side;
        whole[0].end[axis] = dictionary_word(dictionary, a)->k;
        whole[1].end[axis] = dictionary_word(dictionary, b)->k;
    }
    struct box at = cube;
    bool same = box_contains(&whole[0], &cube) && box_contains(&whole[1], &cube);
    do
        same = same && dictionary_cells(dictionary, a)[box_index(&whole[0], at.start) * WIDTH] ==
                           dictionary_cells(dictionary, b)[box_index(&whole[1], at.start) * WIDTH];
    while (same && box_next_site(&cube, at.start));
    return same;
}

static void check_nesting(const struct dictionary *dictionary, uint32_t number)
{
    struct nesting expected = {0};
    for (uint32_t earlier = 0; earlier < number; earlier++)
        while (share_cube(dictionary, number, earlier, expected.side + 1))
            expected = (struct nesting){.side = expected.side + 1, .parent = earlier};
    assert_memory_equal(&dictionary_word(dictionary, number)->nesting, &expected, sizeof expected);
}

static struct dictionary sparse_words(const struct definition *definition, uint64_t *seed)
{
    struct dictionary dictionary = dictionary_empty(definition);
    struct leading_cubes cubes = {0};
    for (uint32_t k = 1; k <= LARGEST_K; k++) {
        uint8_t cells[LARGEST_K * LARGEST_K * LARGEST_K * WIDTH] = {0};
        size_t bytes = dictionary_word_bytes(&dictionary, k);
        assert_true(leading_cubes_resume(&cubes, &dictionary));
        for (int round = 0; round < 60; round++) {
            for (size_t at = 0; at < bytes; at += WIDTH)
                cells[at] = draw(seed, bytes) < 4 ? (uint8_t)draw(seed, 3) : 0;
            struct block block = block_of(cells, bytes, k);
            if (dictionary_find(&dictionary, &block) != NO_NUMBER)
                continue;
            assert_true(leading_cubes_admit(&cubes, &dictionary, &block));
            check_nesting(&dictionary, dictionary.count - 1);
        }
    }
    leading_cubes_free(&cubes);
    return dictionary;
}

static void words_nest_on_the_first_best_one_and_come_back(void **state)
{
    (void)state;
    struct literal_coder *coder = literal_coder_new();
    uint64_t seed = 3;
    for (unsigned rank = 1; rank <= 3; rank++) {
        struct definition definition = {
            .type = {.kind = CELL_UINT, .bytes = WIDTH}, .rank = rank, .profile = PROFILE_EXACT};
        struct dictionary words = sparse_words(&definition, &seed);
        struct dictionary back = dictionary_empty(&definition);
        while (back.count < words.count) {
            uint32_t count = 1 + draw(&seed, triples_batch(&words, back.count));
            struct buffer code = {0};
            assert_int_equal(triples_encode(coder, &definition, &words, back.count, count, &code),
                             SRUAR_OK);
            assert_int_equal(triples_decode(coder, &definition, &back, count,
                                            cursor_over(code.data, code.bytes - 1)),
                             SRUAR_DAMAGED);
            assert_int_equal(triples_decode(coder, &definition, &back, count,
                                            cursor_over(code.data, code.bytes)),
                             SRUAR_OK);
            buffer_free(&code);
        }
        assert_memory_equal(back.cells.data, words.cells.data, words.cells.bytes);
        assert_int_equal(back.digest, words.digest);
        dictionary_clear(&words);
        dictionary_clear(&back);
    }
    literal_coder_free(coder);
}

static uint32_t near_a_power_of_two(unsigned index)
{
    return (uint32_t)((UINT64_C(1) << index / 3) + index % 3 - 1);
}

static void numbers_of_every_length_come_back(void **state)
{
    (void)state;
    enum { COUNT = 3 * 33 };
    struct literal_coder *coder = literal_coder_new();
    struct numbers list = {0};
    struct numbers back = {0};
    struct buffer code = {0};
    for (unsigned index = 0; index < COUNT; index++)
        numbers_put(&list, index % 2, near_a_power_of_two(index));
    assert_int_equal(numbers_encode(&list, coder, LEVEL_DEFAULT, &code), SRUAR_OK);
    struct cursor in = cursor_over(code.data, code.bytes);
    assert_int_equal(numbers_decode(&back, coder, COUNT, &in), SRUAR_OK);
    for (unsigned index = 0; index < COUNT; index++) {
        bool flag;
        assert_int_equal(numbers_take(&back, &flag), near_a_power_of_two(index));
        assert_int_equal(flag, index % 2);
    }
    assert_true(numbers_done(&back) && cursor_done(&in));
    numbers_free(&list);
    numbers_free(&back);
    buffer_free(&code);
    literal_coder_free(coder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(words_nest_on_the_first_best_one_and_come_back),
        cmocka_unit_test(numbers_of_every_length_come_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
