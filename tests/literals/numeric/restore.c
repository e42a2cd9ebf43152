/* Floats come back from their values on both sides of each limit of the quick ways to do it. */
#include "support.h"

#include "literals/numeric/mapping.h"

#include <math.h>

enum { FLOAT32 = 9, FLOAT64 = 10, CELLS = 37, HOLE_AT = 5 };

static void comes_back(const struct mapping *mapping, const void *cells)
{
    uint32_t values[CELLS];
    uint8_t restored[CELLS * sizeof(double)];
    struct buffer code = {0};
    struct bits tails = bits_writer(&code);
    mapping_values(mapping, cells, CELLS, values);
    mapping_put_tails(mapping, cells, CELLS, &tails);
    assert_true(bits_finish(&tails));
    tails = bits_reader((struct cursor){.next = code.data, .left = code.bytes});
    mapping_restore(mapping, (struct plane_step){0}, values, CELLS, &tails, restored);
    assert_true(bits_finish(&tails));
    assert_memory_equal(restored, cells, CELLS * mapping->cell_bits / 8);
    buffer_free(&code);
}

/* Multiples of 2^`power` from `first` on, with a hole; in FORM_SCALED also what lies between. */
static void try_run(unsigned type, enum form form, int power, int64_t first, int64_t step)
{
    struct literal_stack stack = stack_of(type, CELLS, 1, 1);
    struct mapping mapping = mapping_for(&stack);
    mapping.form = form;
    mapping.exponent = (unsigned)power + last_exponent(&mapping) / 2;
    mapping.base = KEY_OF_ZERO + (uint64_t)(first - 256 * step);
    mapping.step = (uint64_t)step;
    mapping.top = MAX_VALUE;
    mapping.has_holes = true;
    mapping.fill = sign_bit(&mapping) - 1;
    double doubles[CELLS];
    float singles[CELLS];
    for (int i = 0; i < CELLS; i++) {
        double count = (double)(first + i * step) + (form == FORM_SCALED ? i % 7 / 7.0 : 0);
        doubles[i] = ldexp(count, power);
        singles[i] = type == FLOAT32 ? (float)doubles[i] : 0;
    }
    memcpy(&doubles[HOLE_AT], &mapping.fill, sizeof *doubles);
    memcpy(&singles[HOLE_AT], &mapping.fill, sizeof *singles);
    comes_back(&mapping, type == FLOAT32 ? (void *)singles : doubles);
}

static void try_counts(unsigned type, int lowest_power, int highest_power)
{
    for (int bits = 0; bits <= 34; bits++) {
        /* The last power takes the largest count close to the largest float. */
        const int powers[] = {lowest_power, -3, 0, highest_power - (bits > 10 ? bits : 10)};
        for (int i = 0; i < 4 * 2 * 3; i++) {
            int offset = (i / 8 - 1) * 500 - 18;
            int64_t first = (i % 2 ? -1 : 1) * (INT64_C(1) << bits) + offset;
            if (type == FLOAT64 || bits <= 24)
                try_run(type, FORM_GRID, powers[i / 2 % 4], first, 2);
            if (bits <= 30)
                try_run(type, FORM_SCALED, powers[i / 2 % 4], first, 1);
        }
    }
}

static void singles_of_every_size(void **state)
{
    (void)state;
    try_counts(FLOAT32, -126, 127);
}

static void doubles_of_every_size(void **state)
{
    (void)state;
    try_counts(FLOAT64, -1022, 1023);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(singles_of_every_size),
        cmocka_unit_test(doubles_of_every_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
