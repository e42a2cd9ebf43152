/* Damaged code and states give an error or wrong literals, and never touch covered cells. */
#include "stacks.h"

static sruar_status decode_copy(struct literal_coder *coder, const struct literal_stack *stack,
                                const struct buffer *code, struct buffer *state,
                                const uint8_t *cells)
{
    uint8_t *decoded = spoil_literals(stack, cells);
    sruar_status status =
        literals_decode(coder, stack, cursor_over(code->data, code->bytes), state, decoded);
    assert_true(status == SRUAR_OK || status == SRUAR_DAMAGED || status == SRUAR_UNSUPPORTED);
    uint8_t *covered_after = spoil_literals(stack, decoded);
    uint8_t *covered_before = spoil_literals(stack, cells);
    assert_true(memcmp(covered_after, covered_before, stack_cells(stack) * stack->cell_bytes) == 0);
    free(covered_before);
    free(covered_after);
    free(decoded);
    return status;
}

static void copy_damaged(struct buffer *copy, const struct buffer *original, uint64_t dice)
{
    buffer_clear(copy);
    put_bytes(copy, original->data, original->bytes);
    if (!copy->bytes || dice % 4 == 0)
        return;
    size_t at = (dice >> 8) % min_u64(copy->bytes, dice & 4 ? 12 : SIZE_MAX);
    if (dice % 4 == 1)
        copy->bytes = at;
    else if (dice % 4 == 2)
        copy->data[at] ^= (uint8_t)(1U << (dice >> 61));
    else
        memset(copy->data + at, 0xff, copy->bytes - at);
}

static void damage_second_stack(struct literal_stack stack, enum picture picture, enum level level,
                                enum literal_join join)
{
    struct chain chain = chain_start();
    struct buffer first_state = {0}, state = {0}, code = {0};
    uint8_t *cells = paint(&stack, picture);
    uint8_t *covered = cover(&stack, 30);
    stack.covered = covered;
    chain_code(&chain, &stack, level, cells);
    copy_damaged(&first_state, &chain.states[0], 0);
    stack.join = join;
    chain_code(&chain, &stack, level, cells);
    for (uint64_t trial = 0; trial < 24; trial++) {
        uint64_t dice = scramble(trial + 100 * chain.code.bytes);
        copy_damaged(&code, &chain.code, dice);
        copy_damaged(&state, &first_state, trial % 3 ? 0 : scramble(dice));
        (void)decode_copy(chain.coders[trial % 2], &stack, &code, &state, cells);
    }
    /* The coders are as good as new afterwards. */
    stack.join = JOIN_FRESH;
    chain_code(&chain, &stack, level, cells);
    buffer_free(&first_state);
    buffer_free(&state);
    buffer_free(&code);
    free(covered);
    free(cells);
    chain_end(&chain);
}

static void flipped_cut_and_overwritten(void **unused)
{
    (void)unused;
    unsigned turn = 0;
    for (size_t cell_bytes = 1; cell_bytes <= 8; cell_bytes *= 2)
        for (enum picture picture = PICTURE_MASK; picture <= PICTURE_SLOPE; picture++)
            for (enum level level = LEVEL_DEFAULT; level <= LEVEL_BEST; level++)
                damage_second_stack(stack_of(cell_bytes, 35, 50, 2), picture, level,
                                    JOIN_PLANES + (turn++ + picture) % 3);
}

static sruar_status decode_bytes(const struct literal_stack *stack, const char *bytes, size_t count)
{
    struct literal_coder *coder = literal_coder_new();
    struct buffer state = {0}, code = {0};
    uint8_t *cells = paint(stack, PICTURE_FLAT);
    put_bytes(&code, bytes, count);
    sruar_status status = decode_copy(coder, stack, &code, &state, cells);
    free(cells);
    buffer_free(&code);
    buffer_free(&state);
    literal_coder_free(coder);
    return status;
}

static void unknown_is_told_from_impossible(void **unused)
{
    (void)unused;
    struct literal_stack numbers = stack_of(2, 2, 1, 1);
    struct literal_stack strings = stack_of(3, 2, 1, 1);
    assert_int_equal(decode_bytes(&numbers, "\0abcd", 5), SRUAR_OK);
    assert_int_equal(decode_bytes(&numbers, "\5abcd", 5), SRUAR_UNSUPPORTED);
    assert_int_equal(decode_bytes(&numbers, "\1\11", 2), SRUAR_UNSUPPORTED);
    assert_int_equal(decode_bytes(&numbers, "", 0), SRUAR_DAMAGED);
    assert_int_equal(decode_bytes(&numbers, "\0abc", 4), SRUAR_DAMAGED);
    assert_int_equal(decode_bytes(&numbers, "\0abcde", 6), SRUAR_DAMAGED);
    assert_int_equal(decode_bytes(&numbers, "\1", 1), SRUAR_DAMAGED);
    assert_int_equal(decode_bytes(&numbers, "\1\10\1", 3), SRUAR_DAMAGED);
    assert_int_equal(decode_bytes(&strings, "\1\1", 2), SRUAR_DAMAGED);
    for (int model = MODEL_NUMERIC; model <= MODEL_MIXED; model++)
        assert_int_equal(decode_bytes(&strings, &(char){(char)model}, 1), SRUAR_DAMAGED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flipped_cut_and_overwritten),
        cmocka_unit_test(unknown_is_told_from_impossible),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
