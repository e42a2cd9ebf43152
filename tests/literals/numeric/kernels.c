/* Every kernel set writes the bytes of the portable one, and reads them. */
#include "support.h"

static void compare_sets(const struct literal_stack *stack, enum level level, const uint8_t *cells)
{
    struct pair portable = pair_open(KERNELS_PORTABLE, KERNELS_PORTABLE);
    size_t bytes = round_trip(&portable, stack, level, cells);
    for (enum kernel_set set = KERNELS_AVX2; set <= cpu_kernel_set(); set++) {
        struct pair pair = pair_open(set, set);
        assert_int_equal(round_trip(&pair, stack, level, cells), bytes);
        assert_memory_equal(pair.code.data, portable.code.data, bytes);
        pair_close(&pair);
    }
    pair_close(&portable);
}

static void types_patterns_and_covered_blocks(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (unsigned i = 0; i < TYPES * PATTERNS; i++) {
        size_t period = 1 + i % 5;
        size_t width = 16 + next_random(&seed) % 60;
        size_t height = 16 + next_random(&seed) % 30;
        struct literal_stack stack = stack_of(i % TYPES, width, height, period * (1 + i / 5 % 3));
        stack.period = period;
        uint8_t *covered = i % 4 ? make_covered(&stack, i) : NULL;
        uint8_t *cells = make_cells(&stack, (enum pattern)(i / TYPES), i);
        stack.covered = covered;
        compare_sets(&stack, i % 7 ? LEVEL_DEFAULT : LEVEL_BEST, cells);
        free(cells);
        free(covered);
    }
}

/* Long enough for all states, several classes, a second chunk and the slower pace of learning. */
static void a_large_stack(void **state)
{
    (void)state;
    struct literal_stack stack = stack_of(9, 250, 190, 6);
    uint8_t *cells = make_cells(&stack, MASKED, 3);
    compare_sets(&stack, LEVEL_DEFAULT, cells);
    free(cells);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(types_patterns_and_covered_blocks),
        cmocka_unit_test(a_large_stack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
