/* Every cell comes back, whatever the shape, width, cover, level and kernels. */
#include "stacks.h"

static const size_t WIDTHS[] = {1, 2, 4, 8, 3, 20};
enum { WIDTH_COUNT = sizeof WIDTHS / sizeof *WIDTHS, LEVELS = 3 };

static void code_picture(struct chain *chain, struct literal_stack stack, enum picture picture,
                         enum level level, unsigned covered_percent)
{
    uint8_t *cells = paint(&stack, picture);
    uint8_t *covered = covered_percent ? cover(&stack, covered_percent) : NULL;
    stack.covered = covered;
    size_t bytes = chain_code(chain, &stack, level, cells);
    if (count_literals(&stack))
        assert_in_range(bytes, 1, count_literals(&stack) * stack.cell_bytes + 7);
    free(covered);
    free(cells);
}

static void every_length_as_a_row_a_column_and_planes(void **unused)
{
    (void)unused;
    struct chain chain = chain_start();
    for (size_t length = 1; length <= 300; length++) {
        for (size_t axis = 0; axis < 3; axis++) {
            uint64_t dice = scramble(length * 3 + axis);
            struct literal_stack stack =
                stack_of(WIDTHS[dice % WIDTH_COUNT], axis == 0 ? length : 1, axis == 1 ? length : 1,
                         axis == 2 ? length : 1);
            code_picture(&chain, stack, (dice >> 16) % PICTURES, (dice >> 32) % LEVELS, 0);
        }
    }
    chain_end(&chain);
}

static void every_picture_width_and_level(void **unused)
{
    (void)unused;
    struct chain chain = chain_start();
    for (size_t width = 0; width < WIDTH_COUNT; width++)
        for (enum picture picture = 0; picture < PICTURES; picture++)
            for (enum level level = 0; level < (enum level)LEVELS; level++)
                for (unsigned percent = 0; percent <= 100; percent += 50)
                    code_picture(&chain, stack_of(WIDTHS[width], percent ? 80 : 83, 35, 2), picture,
                                 level, percent);
    chain_end(&chain);
}

static void chains_of_any_joins(void **unused)
{
    (void)unused;
    static const size_t sides[] = {1, 2, 3, 15, 16, 17, 32, 47, 70};
    struct chain chain = chain_start();
    for (uint64_t run = 0; run < 80; run++) {
        uint64_t dice = scramble(run);
        struct literal_stack stack = stack_of(WIDTHS[dice % 5], sides[(dice >> 8) % 9],
                                              sides[(dice >> 16) % 9], 1 + (dice >> 24) % 3);
        if (stack.cell_bytes == 4 && dice >> 63)
            stack.kind = LITERAL_LABEL;
        for (uint64_t step = 0; step < 6; step++) {
            uint64_t roll = scramble(dice + step);
            enum picture picture = (roll % 4 ? dice >> 32 : roll >> 8) % PICTURES;
            enum level level = (roll % 7 ? dice >> 40 : roll >> 16) % LEVELS;
            code_picture(&chain, stack, picture, level, (unsigned)(roll >> 24) % 3 * 50);
            stack.join = JOIN_PLANES + (roll % 5 ? dice >> 48 : roll >> 32) % 3;
            if (stack.join == JOIN_PLANES)
                stack.planes = 1 + (roll >> 40) % 3;
            else
                *(stack.join == JOIN_ROWS ? &stack.height : &stack.width) = sides[(roll >> 40) % 9];
        }
    }
    chain_end(&chain);
}

static void a_mask_with_one_odd_byte_anywhere(void **unused)
{
    (void)unused;
    struct chain chain = chain_start();
    struct literal_stack stack = stack_of(1, 100, 45, 1);
    static const size_t places[] = {0, 1, 99, 100, 4095, 4096, 4499};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        uint8_t *cells = paint(&stack, PICTURE_MASK);
        cells[places[i]] = i % 2 ? 2 : 255;
        for (enum level level = 0; level < (enum level)LEVELS; level++)
            chain_code(&chain, &stack, level, cells);
        free(cells);
    }
    chain_end(&chain);
}

static void more_labels_than_are_remembered(void **unused)
{
    (void)unused;
    struct chain chain = chain_start();
    struct literal_stack stack = stack_of(4, 200, 100, 1);
    stack.kind = LITERAL_LABEL;
    uint32_t *labels = malloc(stack_cells(&stack) * sizeof *labels);
    assert_non_null(labels);
    for (size_t i = 0; i < stack_cells(&stack); i++)
        labels[i] = (uint32_t)scramble(scramble(i / 9) % 700);
    for (enum level level = 0; level < (enum level)LEVELS; level++) {
        chain_code(&chain, &stack, level, (const uint8_t *)labels);
        assert_true(chain.code.data[0] >= MODEL_HOPS);
    }
    free(labels);
    chain_end(&chain);
}

static void the_code_does_not_depend_on_keeping_the_state(void **unused)
{
    (void)unused;
    struct chain chain = chain_start();
    for (enum picture picture = 0; picture < PICTURES; picture++) {
        struct literal_stack stack = stack_of(2, 60, 40, 3);
        uint8_t *cells = paint(&stack, picture);
        chain_code(&chain, &stack, LEVEL_DEFAULT, cells);
        struct buffer kept = chain.code;
        chain.code = (struct buffer){0};
        stack.keep_state = false;
        assert_int_equal(chain_code(&chain, &stack, LEVEL_DEFAULT, cells), kept.bytes);
        assert_memory_equal(chain.code.data, kept.data, kept.bytes);
        buffer_free(&kept);
        free(cells);
    }
    chain_end(&chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_length_as_a_row_a_column_and_planes),
        cmocka_unit_test(every_picture_width_and_level),
        cmocka_unit_test(chains_of_any_joins),
        cmocka_unit_test(a_mask_with_one_odd_byte_anywhere),
        cmocka_unit_test(more_labels_than_are_remembered),
        cmocka_unit_test(the_code_does_not_depend_on_keeping_the_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
