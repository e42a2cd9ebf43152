/* Every cell comes back at every length and in every thin shape, the last one included. */
#include "support.h"

static void try_pattern(struct pair *pair, struct literal_stack stack, unsigned seed,
                        enum level level)
{
    uint8_t *cells = make_cells(&stack, (enum pattern)(seed % PATTERNS), seed);
    round_trip(pair, &stack, level, cells);
    free(cells);
}

static void every_length_of_every_type(void **state)
{
    (void)state;
    struct pair pair = pair_open(cpu_kernel_set(), cpu_kernel_set());
    for (unsigned length = 1; length <= 300; length++) {
        for (unsigned type = 0; type < TYPES; type++) {
            size_t sides[3] = {1, 1, 1};
            sides[(length + type / 2) % 3] = length;
            struct literal_stack stack = stack_of(type, sides[0], sides[1], sides[2]);
            try_pattern(&pair, stack, length / 3 + type,
                        length % TYPES == type ? LEVEL_BEST : LEVEL_DEFAULT);
        }
    }
    pair_close(&pair);
}

static void every_small_plane(void **state)
{
    (void)state;
    struct pair pair = pair_open(cpu_kernel_set(), KERNELS_PORTABLE);
    for (unsigned i = 0; i < 20 * 20; i++)
        try_pattern(&pair, stack_of(i % TYPES, 1 + i % 20, 1 + i / 20, 1 + i % 3), i / 3,
                    i % 7 ? LEVEL_DEFAULT : LEVEL_BEST);
    pair_close(&pair);
}

static void large_thin_stacks_are_folded(void **state)
{
    (void)state;
    static const size_t shapes[][3] = {{65535, 1, 1}, {65537, 1, 1}, {1, 70001, 1}, {1, 1, 66000},
                                       {3, 22001, 1}, {3, 3, 7300},  {300, 1, 220}, {22001, 3, 1}};
    struct pair pair = pair_open(cpu_kernel_set(), cpu_kernel_set());
    for (unsigned i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        struct literal_stack stack = stack_of(i + 2, shapes[i][0], shapes[i][1], shapes[i][2]);
        stack.keep_state = true;
        try_pattern(&pair, stack, i % 2 ? SMOOTH : MASKED, LEVEL_DEFAULT);
        assert_in_range(pair.encoder_state.bytes, 1, 64 << 10 | (i ? 0 : 1 << 18));
    }
    pair_close(&pair);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_length_of_every_type),
        cmocka_unit_test(every_small_plane),
        cmocka_unit_test(large_thin_stacks_are_folded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
