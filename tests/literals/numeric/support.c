/* Seeded cells and a checked round trip, for the tests of the numeric model. */
#include "support.h"

#include "literals/cell.h"

#include <math.h>

struct literal_stack stack_of(unsigned type, size_t width, size_t height, size_t planes)
{
    return (struct literal_stack){
        .kind = type < 4   ? LITERAL_UNSIGNED
                : type < 8 ? LITERAL_SIGNED
                           : LITERAL_FLOAT,
        .cell_bytes = (size_t)1 << (type < 8 ? type % 4 : type - 7),
        .width = width,
        .height = height,
        .planes = planes,
        .period = 1,
    };
}

uint64_t next_random(uint64_t *seed)
{
    uint64_t mixed = *seed += UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ mixed >> 32) * UINT64_C(0xd6e8feb86659fd93);
    mixed = (mixed ^ mixed >> 32) * UINT64_C(0xd6e8feb86659fd93);
    return mixed ^ mixed >> 32;
}

double hills(size_t plane, size_t y, size_t x)
{
    return 100 * sin((double)x / 19 + (double)plane / 7) * cos((double)y / 23);
}

static uint64_t cell_for(const struct literal_stack *stack, double number)
{
    if (stack->kind != LITERAL_FLOAT)
        return (uint64_t)(int64_t)(number + (stack->kind == LITERAL_UNSIGNED ? 110 : 0));
    uint64_t wide;
    memcpy(&wide, &number, sizeof wide);
    float single = (float)number;
    uint32_t bits;
    memcpy(&bits, &single, sizeof bits);
    if (stack->cell_bytes > 2)
        return stack->cell_bytes == 8 ? wide : bits;
    return (bits >> 16 & 0x8000) |
           (fabs(number) < 1e-4 ? 0 : ((bits >> 13) - (112 << 10)) & 0x7fff);
}

static uint64_t corner_case(const struct literal_stack *stack, uint64_t random)
{
    uint64_t ones = largest_cell(stack->cell_bytes);
    uint64_t sign = ones / 2 + 1;
    uint64_t lowest_normal = UINT64_C(1) << (stack->cell_bytes == 8   ? 52
                                             : stack->cell_bytes == 4 ? 23
                                                                      : 10);
    uint64_t infinity = sign - lowest_normal;
    uint64_t cases[] = {
        0, 1, sign - 1, lowest_normal, lowest_normal - 1, infinity, infinity - 1, infinity + 1};
    return cases[random % 8] ^ (random & 8 ? sign : 0);
}

static uint64_t pattern_cell(const struct literal_stack *stack, enum pattern pattern, double height,
                             uint64_t random)
{
    uint64_t noisy = cell_for(stack, height + (double)(random % 4096) / 1024);
    switch (pattern) {
    case SMOOTH:
        return noisy;
    case MASKED:
        if (random >> 32 < UINT32_MAX / 200)
            return corner_case(stack, random);
        return height < -20 ? largest_cell(stack->cell_bytes) : noisy;
    case SPARSE:
        return cell_for(stack, pow(floor(height / 20), 3) * 0.7);
    case EXTREMES:
        return corner_case(stack, random);
    case CONSTANT:
        return cell_for(stack, 42);
    default:
        return random;
    }
}

uint8_t *make_cells(const struct literal_stack *stack, enum pattern pattern, uint64_t seed)
{
    uint8_t *cells = malloc(stack_cells(stack) * stack->cell_bytes);
    assert_non_null(cells);
    size_t first_plane = seed % 40;
    for (size_t i = 0; i < stack_cells(stack); i++) {
        size_t row = i / stack->width;
        double height =
            hills(first_plane + row / stack->height, row % stack->height, i % stack->width);
        uint64_t cell = pattern_cell(stack, pattern, height, next_random(&seed));
        memcpy(cells + i * stack->cell_bytes, &cell, stack->cell_bytes);
    }
    return cells;
}

uint8_t *make_covered(const struct literal_stack *stack, uint64_t seed)
{
    size_t blocks =
        stack->planes * (stack->height / LITERAL_BLOCK_SIDE) * (stack->width / LITERAL_BLOCK_SIDE);
    uint8_t *covered = malloc(blocks + 1);
    assert_non_null(covered);
    uint64_t fifths = 1 + next_random(&seed) % 5;
    for (size_t i = 0; i < blocks; i++)
        covered[i] = next_random(&seed) % 5 < fifths;
    return covered;
}

struct pair pair_open(enum kernel_set encoder, enum kernel_set decoder)
{
    struct pair pair = {.encoder = numeric_coder_new(encoder),
                        .decoder = numeric_coder_new(decoder)};
    assert_true(pair.encoder && pair.decoder);
    return pair;
}

void pair_close(struct pair *pair)
{
    numeric_coder_free(pair->encoder);
    numeric_coder_free(pair->decoder);
    buffer_free(&pair->encoder_state);
    buffer_free(&pair->decoder_state);
    buffer_free(&pair->code);
}

size_t round_trip(struct pair *pair, const struct literal_stack *stack, enum level level,
                  const void *cells)
{
    buffer_clear(&pair->code);
    assert_int_equal(
        numeric_encode(pair->encoder, stack, level, cells, &pair->encoder_state, &pair->code),
        SRUAR_OK);
    size_t bytes = stack_cells(stack) * stack->cell_bytes;
    struct buffer decoded = {0};
    struct buffer junk = {0};
    put_bytes(&decoded, cells, bytes);
    assert_non_null(buffer_extend(&junk, bytes));
    memset(junk.data, 0xa5, bytes);
    scatter_literals(stack, junk.data, decoded.data);
    struct cursor code = cursor_over(pair->code.data, pair->code.bytes);
    assert_int_equal(numeric_decode(pair->decoder, stack, code, &pair->decoder_state, decoded.data),
                     SRUAR_OK);
    assert_int_equal(memcmp(decoded.data, cells, bytes), 0);
    if (stack->keep_state) {
        assert_int_equal(pair->decoder_state.bytes, pair->encoder_state.bytes);
        assert_int_equal(
            memcmp(pair->decoder_state.data, pair->encoder_state.data, pair->encoder_state.bytes),
            0);
    }
    buffer_free(&decoded);
    buffer_free(&junk);
    return pair->code.bytes;
}
