/* Numbers cost what they hold, whatever type and disguise they come in. */
#include "support.h"

#include <math.h>

enum { WIDTH = 96, HEIGHT = 64, PLANES = 4, CELLS = WIDTH * HEIGHT * PLANES };
enum { INT16 = 5, INT64 = 7, FLOAT32 = 9, FLOAT64 = 10 };

/* Whole numbers from -100 to 107, with three bits of noise. */
static int64_t measured(size_t i)
{
    uint64_t seed = i;
    return (int64_t)floor(hills(i / WIDTH / HEIGHT, i / WIDTH % HEIGHT, i % WIDTH)) +
           (int64_t)(next_random(&seed) % 8);
}

static bool is_land(size_t i)
{
    return hills(0, i / WIDTH % HEIGHT, i % WIDTH) > 60;
}

static size_t size_of(unsigned type, enum level level, const void *cells)
{
    struct pair pair = pair_open(cpu_kernel_set(), cpu_kernel_set());
    struct literal_stack stack = stack_of(type, WIDTH, HEIGHT, PLANES);
    size_t bytes = round_trip(&pair, &stack, level, cells);
    pair_close(&pair);
    return bytes;
}

static size_t plain_size(enum level level)
{
    static int16_t cells[CELLS];
    for (size_t i = 0; i < CELLS; i++)
        cells[i] = (int16_t)measured(i);
    return size_of(INT16, level, cells);
}

static void costs_as_plain(unsigned type, const void *cells)
{
    assert_in_range(size_of(type, LEVEL_DEFAULT, cells), 1, plain_size(LEVEL_DEFAULT) * 105 / 100);
}

static void noise_costs_little_more_than_its_bits(void **state)
{
    (void)state;
    assert_in_range(plain_size(LEVEL_DEFAULT), CELLS * 3 / 8, CELLS * 36 / 80);
    assert_in_range(plain_size(LEVEL_BEST), CELLS * 3 / 8, plain_size(LEVEL_DEFAULT));
}

static void wide_integers_with_a_step(void **state)
{
    (void)state;
    static int64_t cells[CELLS];
    for (size_t i = 0; i < CELLS; i++)
        cells[i] = INT64_C(1700000000000000007) + measured(i) * 300000000000;
    costs_as_plain(INT64, cells);
}

static void floats_with_a_decimal_step(void **state)
{
    (void)state;
    static float cells[CELLS];
    for (size_t i = 0; i < CELLS; i++)
        cells[i] = (float)measured(i) * 0.01F + 273.15F;
    costs_as_plain(FLOAT32, cells);
}

static void planes_with_offsets_of_their_own(void **state)
{
    (void)state;
    static double cells[CELLS];
    for (size_t i = 0; i < CELLS; i++) {
        size_t plane = i / WIDTH / HEIGHT;
        cells[i] = (double)measured(i) / 8 + (double)(plane * plane) / 512;
    }
    costs_as_plain(FLOAT64, cells);
}

static void masks_cost_less_than_the_cells_they_hide(void **state)
{
    (void)state;
    static const float fills[] = {NAN, -1e10F, 9.96921e36F, INFINITY};
    static float cells[CELLS];
    for (size_t fill = 0; fill < sizeof fills / sizeof *fills; fill++) {
        for (size_t i = 0; i < CELLS; i++)
            cells[i] = is_land(i) ? fills[fill] : (float)measured(i);
        assert_in_range(size_of(FLOAT32, LEVEL_DEFAULT, cells), 1, plain_size(LEVEL_DEFAULT));
    }
}

static void odd_cells_among_a_grid_keep_their_bits(void **state)
{
    (void)state;
    static const uint32_t odd[] = {0x7fc00000, 0xffc01234, 0x7f800001, 0x80000000, 0xff800000};
    static float cells[CELLS];
    for (size_t i = 0; i < CELLS; i++)
        cells[i] = (float)measured(i);
    for (size_t i = 0; i < 20; i++)
        memcpy(&cells[i * (CELLS - 1) / 19], &odd[i % 5], sizeof *cells);
    costs_as_plain(FLOAT32, cells);
}

static void float32_held_in_float64(void **state)
{
    (void)state;
    struct literal_stack stack = stack_of(FLOAT32, WIDTH, HEIGHT, PLANES);
    float *singles = (float *)make_cells(&stack, SMOOTH, 1);
    static double doubles[CELLS];
    for (size_t i = 0; i < CELLS; i++)
        doubles[i] = singles[i];
    assert_in_range(size_of(FLOAT64, LEVEL_DEFAULT, doubles), 1,
                    size_of(FLOAT32, LEVEL_DEFAULT, singles) * 101 / 100);
    free(singles);
}

static void best_is_never_longer(void **state)
{
    (void)state;
    struct pair pair = pair_open(cpu_kernel_set(), cpu_kernel_set());
    for (unsigned i = 0; i < TYPES * PATTERNS; i++) {
        struct literal_stack stack = stack_of(i % TYPES, 30, 20, 2);
        uint8_t *cells = make_cells(&stack, (enum pattern)(i / TYPES), i);
        size_t usual = round_trip(&pair, &stack, LEVEL_DEFAULT, cells);
        assert_in_range(round_trip(&pair, &stack, LEVEL_BEST, cells), 1, usual);
        free(cells);
    }
    pair_close(&pair);
}

static void the_estimate_is_near(void **state)
{
    (void)state;
    for (unsigned type = 0; type <= INT64; type++) {
        struct literal_stack stack = stack_of(type, WIDTH, HEIGHT, PLANES);
        uint8_t *cells = make_cells(&stack, type % 2 ? SMOOTH : NOISE, type);
        size_t bytes = size_of(type, LEVEL_DEFAULT, cells);
        assert_in_range(numeric_estimate(&stack, cells), bytes * 3 / 4, bytes * 3 / 2);
        free(cells);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_costs_little_more_than_its_bits),
        cmocka_unit_test(wide_integers_with_a_step),
        cmocka_unit_test(floats_with_a_decimal_step),
        cmocka_unit_test(planes_with_offsets_of_their_own),
        cmocka_unit_test(masks_cost_less_than_the_cells_they_hide),
        cmocka_unit_test(odd_cells_among_a_grid_keep_their_bits),
        cmocka_unit_test(float32_held_in_float64),
        cmocka_unit_test(best_is_never_longer),
        cmocka_unit_test(the_estimate_is_near),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
