/* A stack that continues another decodes from the state alone, and costs little more for it. */
#include "support.h"

static void grow(struct literal_stack *stack, uint64_t *seed)
{
    stack->join = (enum literal_join)(JOIN_PLANES + next_random(seed) % 3);
    size_t more = next_random(seed) % 2 ? 1 : 1 + next_random(seed) % 36;
    if (stack->join == JOIN_PLANES)
        stack->planes = stack->period * (1 + more % 2);
    else if (stack->join == JOIN_ROWS)
        stack->height = more;
    else
        stack->width = more;
}

static void any_joins_patterns_and_levels(void **state)
{
    (void)state;
    struct pair pair = pair_open(cpu_kernel_set(), KERNELS_PORTABLE);
    uint64_t seed = 7;
    for (unsigned chain = 0; chain < 3 * TYPES; chain++) {
        struct literal_stack stack = stack_of(chain % TYPES, 35, 33, 1 + chain % 5);
        stack.period = stack.planes;
        stack.keep_state = true;
        for (unsigned piece = 0; piece < 8; piece++, grow(&stack, &seed)) {
            uint8_t *covered = piece % 2 ? make_covered(&stack, seed) : NULL;
            uint8_t *cells =
                make_cells(&stack, (enum pattern)((chain + piece / 3) % PATTERNS), seed);
            stack.covered = covered;
            round_trip(&pair, &stack, (chain + piece) % 6 ? LEVEL_DEFAULT : LEVEL_BEST, cells);
            free(cells);
            free(covered);
        }
    }
    pair_close(&pair);
}

/* Sends a stack at once, and then in `pieces` that join as given. */
static void costs_little_more(struct literal_stack stack, enum literal_join join, size_t pieces,
                              enum level level)
{
    struct pair pair = pair_open(cpu_kernel_set(), cpu_kernel_set());
    uint8_t *cells = make_cells(&stack, SMOOTH, 0);
    size_t at_once = round_trip(&pair, &stack, level, cells);
    size_t row_bytes = stack.width * stack.cell_bytes;
    size_t *cut = join == JOIN_PLANES ? &stack.planes
                  : join == JOIN_ROWS ? &stack.height
                                      : &stack.width;
    *cut /= pieces;
    stack.keep_state = true;
    size_t piece_bytes = stack_cells(&stack) * stack.cell_bytes;
    size_t own_row_bytes = stack.width * stack.cell_bytes;
    size_t total = 0;
    for (size_t i = 0; i < pieces; i++, stack.join = join) {
        struct buffer piece = {0};
        const uint8_t *first = cells + i * (join == JOIN_COLUMNS ? own_row_bytes : piece_bytes);
        for (size_t row = 0; row < stack.height * stack.planes; row++)
            put_bytes(&piece, first + row * row_bytes, own_row_bytes);
        total += round_trip(&pair, &stack, level, piece.data);
        assert_in_range(pair.encoder_state.bytes, 1, 100 << 10);
        buffer_free(&piece);
    }
    assert_in_range(total, 1, at_once * 110 / 100 + 30 * pieces);
    free(cells);
    pair_close(&pair);
}

static void a_plane_at_a_time(void **state)
{
    (void)state;
    costs_little_more(stack_of(1, 64, 64, 16), JOIN_PLANES, 16, LEVEL_DEFAULT);
    costs_little_more(stack_of(1, 48, 48, 8), JOIN_PLANES, 8, LEVEL_BEST);
}

static void a_row_or_column_at_a_time(void **state)
{
    (void)state;
    costs_little_more(stack_of(1, 500, 60, 1), JOIN_ROWS, 60, LEVEL_DEFAULT);
    costs_little_more(stack_of(1, 60, 500, 1), JOIN_COLUMNS, 60, LEVEL_DEFAULT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_joins_patterns_and_levels),
        cmocka_unit_test(a_plane_at_a_time),
        cmocka_unit_test(a_row_or_column_at_a_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
