/* The right model is chosen, and its code is near the entropy where that is known. */
#include "stacks.h"

static size_t coded_bytes(const struct literal_stack *stack, enum level level, const uint8_t *cells,
                          enum model expected)
{
    struct chain chain = chain_start();
    size_t bytes = chain_code(&chain, stack, level, cells);
    assert_int_equal(chain.code.data[0], expected);
    chain_end(&chain);
    return bytes;
}

static void each_picture_gets_its_model(void **unused)
{
    (void)unused;
    static const enum model expected[PICTURES][3] = {
        [PICTURE_MASK] = {MODEL_HOPS, MODEL_ZSTD, MODEL_MIXED},
        [PICTURE_OBJECTS] = {MODEL_HOPS, MODEL_ZSTD, MODEL_MIXED},
        [PICTURE_CLASSES] = {MODEL_HOPS, MODEL_ZSTD, MODEL_MIXED},
        [PICTURE_SLOPE] = {MODEL_NUMERIC, MODEL_ZSTD, MODEL_NUMERIC},
        [PICTURE_NOISE] = {MODEL_STORED, MODEL_STORED, MODEL_STORED},
    };
    struct literal_stack stack = stack_of(2, 150, 120, 2);
    for (enum picture picture = PICTURE_MASK; picture < PICTURES; picture++) {
        uint8_t *cells = paint(&stack, picture);
        size_t bytes[3];
        for (enum level level = LEVEL_DEFAULT; level <= LEVEL_BEST; level++)
            bytes[level] = coded_bytes(&stack, level, cells, expected[picture][level]);
        assert_true(bytes[LEVEL_BEST] <= bytes[LEVEL_DEFAULT]);
        assert_true(bytes[LEVEL_DEFAULT] <= bytes[LEVEL_FAST]);
        free(cells);
    }
}

static void independent_bits_come_within_three_percent_of_their_entropy(void **unused)
{
    (void)unused;
    struct literal_stack stack = stack_of(1, 1024, 512, 1);
    uint8_t *cells = paint(&stack, PICTURE_FLAT);
    for (size_t i = 0; i < stack_cells(&stack); i++)
        cells[i] = scramble(i) % 10 == 0;
    double bits = 8.0 * (double)coded_bytes(&stack, LEVEL_DEFAULT, cells, MODEL_HOPS);
    assert_true(bits < 1.03 * 0.469 * (double)stack_cells(&stack));
    free(cells);
}

static void a_halftone_is_mixed_at_the_default_level(void **unused)
{
    (void)unused;
    struct literal_stack stack = stack_of(1, 256, 128, 1);
    uint8_t *cells = paint(&stack, PICTURE_FLAT);
    for (size_t i = 0; i < stack_cells(&stack); i++) {
        size_t x = i % stack.width, y = i / stack.width;
        size_t threshold = (x ^ y) % 2 * 8 + y % 2 * 4 + (x ^ y) / 2 % 2 * 2 + y / 2 % 2;
        cells[i] = 64 + x / 4 + y / 2 + scramble(i) % 4 > threshold * 16;
    }
    assert_true(coded_bytes(&stack, LEVEL_DEFAULT, cells, MODEL_MIXED) * 8 <
                stack_cells(&stack) / 8);
    free(cells);
}

static void noise_grows_by_one_byte(void **unused)
{
    (void)unused;
    for (size_t cell_bytes = 1; cell_bytes <= 8; cell_bytes++) {
        struct literal_stack stack = stack_of(cell_bytes, 200, 100, 1);
        uint8_t *cells = paint(&stack, PICTURE_NOISE);
        for (enum level level = LEVEL_DEFAULT; level <= LEVEL_BEST; level++)
            assert_int_equal(coded_bytes(&stack, level, cells, MODEL_STORED),
                             stack_cells(&stack) * cell_bytes + 1);
        free(cells);
    }
}

static void repeats_of_noise_cost_little_at_any_period(void **unused)
{
    (void)unused;
    static const size_t periods[] = {97, 1000, 4096, 33333};
    struct literal_stack stack = stack_of(2, 500, 400, 1);
    uint8_t *cells = paint(&stack, PICTURE_NOISE);
    for (size_t i = sizeof periods / sizeof *periods; i-- > 0;) {
        size_t period_bytes = periods[i] * stack.cell_bytes;
        for (size_t at = period_bytes; at < stack_cells(&stack) * stack.cell_bytes; at++)
            cells[at] = cells[at - period_bytes];
        for (enum level level = LEVEL_DEFAULT; level <= LEVEL_BEST; level++)
            assert_true(coded_bytes(&stack, level, cells, MODEL_ZSTD) < period_bytes + 200);
    }
    free(cells);
}

static void text_goes_to_zstd(void **unused)
{
    (void)unused;
    enum { WORDS = 100, LETTERS = 6 };
    struct literal_stack stack = stack_of(1, 60000, 1, 1);
    uint8_t *cells = paint(&stack, PICTURE_FLAT);
    for (size_t at = 0; at < stack.width; at++)
        cells[at] = 'a' + scramble(scramble(at / LETTERS) % WORDS * LETTERS + at % LETTERS) % 26;
    assert_true(coded_bytes(&stack, LEVEL_DEFAULT, cells, MODEL_ZSTD) < stack.width / 3);
    free(cells);
}

static void the_previous_plane_is_used_only_where_it_helps(void **unused)
{
    (void)unused;
    enum { PLANES = 4 };
    struct literal_stack page = stack_of(1, 256, 200, 1);
    struct literal_stack book = stack_of(1, 256, 200, PLANES);
    struct literal_stack scroll = stack_of(1, 256, (size_t)200 * PLANES, 1);
    uint8_t *cells = paint(&book, PICTURE_MASK);
    assert_true(coded_bytes(&book, LEVEL_DEFAULT, cells, MODEL_HOPS) * 10 <
                coded_bytes(&scroll, LEVEL_DEFAULT, cells, MODEL_HOPS) * 7);
    for (size_t plane = 0; plane < PLANES; plane++) {
        uint8_t *unrelated = paint_at(&page, PICTURE_MASK, plane * 1009, plane * 773, 0);
        memcpy(cells + plane * stack_cells(&page), unrelated, stack_cells(&page));
        free(unrelated);
    }
    assert_true(coded_bytes(&book, LEVEL_DEFAULT, cells, MODEL_HOPS) * 100 <
                coded_bytes(&scroll, LEVEL_DEFAULT, cells, MODEL_HOPS) * 102);
    free(cells);
}

static void a_blank_pointer_map_takes_a_byte_a_plane(void **unused)
{
    (void)unused;
    struct literal_stack stack = stack_of(4, 16, 16, 32);
    stack.kind = LITERAL_LABEL;
    uint8_t *cells = paint(&stack, PICTURE_FLAT);
    assert_in_range(coded_bytes(&stack, LEVEL_DEFAULT, cells, MODEL_HOPS), 1, 32);
    free(cells);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_picture_gets_its_model),
        cmocka_unit_test(independent_bits_come_within_three_percent_of_their_entropy),
        cmocka_unit_test(a_halftone_is_mixed_at_the_default_level),
        cmocka_unit_test(noise_grows_by_one_byte),
        cmocka_unit_test(repeats_of_noise_cost_little_at_any_period),
        cmocka_unit_test(text_goes_to_zstd),
        cmocka_unit_test(the_previous_plane_is_used_only_where_it_helps),
        cmocka_unit_test(a_blank_pointer_map_takes_a_byte_a_plane),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
