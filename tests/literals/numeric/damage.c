/* Damaged code or state ends in an error or in wrong cells, and never harms a covered cell. */
#include "support.h"

static sruar_status decode(struct pair *pair, const struct literal_stack *stack,
                           const uint8_t *cells, size_t code_bytes)
{
    /* A copy of exactly the right size, so that a sanitizer sees any read past its end. */
    uint8_t *code = malloc(code_bytes + !code_bytes);
    assert_non_null(code);
    memcpy(code, pair->code.data, code_bytes);
    size_t bytes = stack_cells(stack) * stack->cell_bytes;
    struct buffer decoded = {0};
    struct buffer literals = {0};
    put_bytes(&decoded, cells, bytes);
    gather_literals(stack, cells, buffer_extend(&literals, bytes));
    sruar_status status = numeric_decode(pair->decoder, stack, cursor_over(code, code_bytes),
                                         &pair->decoder_state, decoded.data);
    assert_true(status == SRUAR_OK || status == SRUAR_DAMAGED || status == SRUAR_UNSUPPORTED);
    scatter_literals(stack, literals.data, decoded.data);
    assert_int_equal(memcmp(decoded.data, cells, bytes), 0);
    buffer_free(&decoded);
    buffer_free(&literals);
    free(code);
    return status;
}

static void changed_bits(void **state)
{
    (void)state;
    static const uint8_t covered[] = {1, 0};
    struct pair pair = pair_open(cpu_kernel_set(), cpu_kernel_set());
    uint64_t seed = 5;
    for (unsigned i = 0; i < TYPES * PATTERNS; i++) {
        struct literal_stack stack = stack_of(i % TYPES, 21, 17, 2);
        stack.covered = covered;
        uint8_t *cells = make_cells(&stack, (enum pattern)(i / TYPES), i);
        size_t bytes = round_trip(&pair, &stack, i % 4 ? LEVEL_DEFAULT : LEVEL_BEST, cells);
        for (unsigned trial = 0; trial < 40; trial++) {
            /* Half of the trials aim at the header. */
            size_t bit = next_random(&seed) % (8 * (trial % 2 && bytes > 24 ? 24 : bytes));
            pair.code.data[bit / 8] ^= 1 << bit % 8;
            decode(&pair, &stack, cells, bytes);
            pair.code.data[bit / 8] ^= 1 << bit % 8;
        }
        assert_int_equal(decode(&pair, &stack, cells, bytes), SRUAR_OK);
        free(cells);
    }
    pair_close(&pair);
}

static void cut_extended_or_of_an_unknown_method(void **state)
{
    (void)state;
    struct pair pair = pair_open(cpu_kernel_set(), cpu_kernel_set());
    struct literal_stack stack = stack_of(1, 20, 9, 1);
    uint8_t *cells = make_cells(&stack, SMOOTH, 1);
    for (unsigned best = 0; best < 2; best++) {
        size_t bytes = round_trip(&pair, &stack, best ? LEVEL_BEST : LEVEL_DEFAULT, cells);
        for (size_t cut = 0; cut < bytes; cut++)
            assert_int_equal(decode(&pair, &stack, cells, cut), SRUAR_DAMAGED);
        put_u8(&pair.code, 0);
        assert_int_equal(decode(&pair, &stack, cells, bytes + 1), SRUAR_DAMAGED);
        pair.code.data[1] |= 2;
        assert_int_equal(decode(&pair, &stack, cells, bytes), SRUAR_UNSUPPORTED);
    }
    free(cells);
    pair_close(&pair);
}

static void a_changed_or_missing_state(void **state)
{
    (void)state;
    struct pair pair = pair_open(cpu_kernel_set(), cpu_kernel_set());
    struct literal_stack stack = stack_of(9, 12, 9, 1);
    uint8_t *cells = make_cells(&stack, MASKED, 25);
    stack.keep_state = true;
    round_trip(&pair, &stack, LEVEL_BEST, cells);
    stack.join = JOIN_PLANES;
    stack.keep_state = false;
    size_t bytes = round_trip(&pair, &stack, LEVEL_BEST, cells);
    uint64_t seed = 3;
    for (unsigned trial = 0; trial < 300; trial++) {
        size_t bit = next_random(&seed) % (8 * pair.decoder_state.bytes);
        pair.decoder_state.data[bit / 8] ^= 1 << bit % 8;
        decode(&pair, &stack, cells, bytes);
        pair.decoder_state.data[bit / 8] ^= 1 << bit % 8;
    }
    buffer_clear(&pair.decoder_state);
    assert_int_equal(decode(&pair, &stack, cells, bytes), SRUAR_DAMAGED);
    free(cells);
    pair_close(&pair);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(changed_bits),
        cmocka_unit_test(cut_extended_or_of_an_unknown_method),
        cmocka_unit_test(a_changed_or_missing_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
