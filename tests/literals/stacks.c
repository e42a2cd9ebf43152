/* Made-up stacks, and a round trip that checks all that literals.h promises. */
#include "stacks.h"

#include <assert.h>

uint64_t scramble(uint64_t seed)
{
    for (int round = 0; round < 3; round++) {
        seed = (seed + 1) * UINT64_C(0xd1342543de82ef95);
        seed ^= seed >> 31;
    }
    return seed;
}

struct literal_stack stack_of(size_t cell_bytes, size_t width, size_t height, size_t planes)
{
    bool integer = cell_bytes == 1 || cell_bytes == 2 || cell_bytes == 4 || cell_bytes == 8;
    return (struct literal_stack){.kind = integer ? LITERAL_UNSIGNED : LITERAL_OPAQUE,
                                  .cell_bytes = cell_bytes,
                                  .width = width,
                                  .height = height,
                                  .planes = planes,
                                  .period = 1,
                                  .keep_state = true};
}

/* An irregular walk of steps of 0 and 1 either way. */
static uint64_t wobble(uint64_t at)
{
    uint64_t before = scramble(at / 8) % 8, after = scramble(at / 8 + 1) % 8;
    return (before * (8 - at % 8) + after * (at % 8)) / 8;
}

static uint64_t picture_at(enum picture picture, uint64_t x, uint64_t y, uint64_t plane)
{
    uint64_t noise = scramble(x + (y << 24) + (plane << 48));
    uint64_t column = (x + wobble(y + (x / 200 << 12)) + plane / 3) / 23;
    uint64_t patch = scramble(column + ((y + wobble(x)) / 17 << 24));
    switch (picture) {
    case PICTURE_FLAT:
        return 7;
    case PICTURE_MASK:
        return patch & 1;
    case PICTURE_OBJECTS:
        return patch;
    case PICTURE_CLASSES:
        return scramble((noise % 16 ? patch : noise >> 8) % 12);
    case PICTURE_SLOPE:
        return 3 * x + 5 * y + 7 * plane + noise % 4;
    default:
        return noise;
    }
}

uint8_t *paint_at(const struct literal_stack *stack, enum picture picture, size_t x, size_t y,
                  size_t plane)
{
    uint8_t *cells = malloc(stack_cells(stack) * stack->cell_bytes);
    assert_non_null(cells);
    for (size_t i = 0; i < stack_cells(stack); i++) {
        size_t row = i / stack->width;
        uint64_t value = picture_at(picture, x + i % stack->width, y + row % stack->height,
                                    plane + row / stack->height);
        for (size_t byte = 0; byte < stack->cell_bytes; byte++)
            cells[i * stack->cell_bytes + byte] = (uint8_t)(value >> byte % 8 * 8);
    }
    return cells;
}

uint8_t *paint(const struct literal_stack *stack, enum picture picture)
{
    return paint_at(stack, picture, 0, 0, 0);
}

uint8_t *cover(const struct literal_stack *stack, unsigned percent)
{
    size_t blocks =
        stack->planes * (stack->height / LITERAL_BLOCK_SIDE) * (stack->width / LITERAL_BLOCK_SIDE);
    uint8_t *covered = malloc(blocks + 1);
    assert_non_null(covered);
    for (size_t i = 0; i < blocks; i++)
        covered[i] = scramble(i) % 100 < percent ? (uint8_t)(1 + i % 255) : 0;
    return covered;
}

uint8_t *spoil_literals(const struct literal_stack *stack, const uint8_t *cells)
{
    size_t bytes = stack_cells(stack) * stack->cell_bytes;
    assert(bytes > 0);
    uint8_t *copy = malloc(bytes);
    uint8_t *junk = malloc(bytes);
    if (!copy || !junk)
        abort();
    memcpy(copy, cells, bytes);
    memset(junk, 0xa5, bytes);
    scatter_literals(stack, junk, copy);
    free(junk);
    return copy;
}

struct chain chain_start(void)
{
    struct chain chain = {.coders = {literal_coder_new(), literal_coder_with(KERNELS_PORTABLE)}};
    assert_true(chain.coders[0] && chain.coders[1]);
    return chain;
}

void chain_end(struct chain *chain)
{
    for (size_t i = 0; i < 2; i++)
        literal_coder_free(chain->coders[i]);
    for (size_t i = 0; i < 4; i++)
        buffer_free(&chain->states[i]);
    buffer_free(&chain->code);
}

static void assert_same(const struct buffer *a, const struct buffer *b)
{
    assert_int_equal(a->bytes, b->bytes);
    assert_true(a->bytes == 0 || memcmp(a->data, b->data, a->bytes) == 0);
}

size_t chain_code(struct chain *chain, const struct literal_stack *stack, enum level level,
                  const uint8_t *cells)
{
    struct buffer portable = {0};
    buffer_clear(&chain->code);
    for (size_t i = 0; i < 2; i++)
        assert_int_equal(literals_encode(chain->coders[i], stack, level, cells, &chain->states[i],
                                         i ? &portable : &chain->code),
                         SRUAR_OK);
    assert_same(&chain->code, &portable);
    buffer_free(&portable);
    for (size_t i = 0; i < 2; i++) {
        uint8_t *decoded = spoil_literals(stack, cells);
        struct cursor code = cursor_over(chain->code.data, chain->code.bytes);
        assert_int_equal(
            literals_decode(chain->coders[i], stack, code, &chain->states[2 + i], decoded),
            SRUAR_OK);
        assert_true(memcmp(decoded, cells, stack_cells(stack) * stack->cell_bytes) == 0);
        free(decoded);
    }
    for (size_t i = 1; stack->keep_state && i < 4; i++)
        assert_same(&chain->states[0], &chain->states[i]);
    return chain->code.bytes;
}
