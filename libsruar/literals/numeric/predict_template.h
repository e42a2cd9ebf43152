/* The kernels that predict cells, a vector at a time. Included once for each kernel set. */
#include "literals/numeric/kernels.h"
#include "literals/numeric/vector.h"

struct neighbours {
    vector left;
    vector above;
    vector above_left;
    vector above_right;
};

static inline struct neighbours load_neighbours(const struct sheet *sheet, const uint32_t *here)
{
    return (struct neighbours){
        load(here + sheet_index(sheet, -1, 0)), load(here + sheet_index(sheet, 0, -1)),
        load(here + sheet_index(sheet, -1, -1)), load(here + sheet_index(sheet, 1, -1))};
}

static inline vector activity_of(const struct sheet *sheet, const uint32_t *here,
                                 struct neighbours near)
{
    vector limit = all(MAX_ACTIVITY);
    vector across = magnitude(near.above - near.above_left) +
                    magnitude(near.left - load(here + sheet_index(sheet, -2, 0)));
    vector down = magnitude(near.left - near.above_left) +
                  magnitude(near.above - load(here + sheet_index(sheet, 0, -2)));
    vector ahead = magnitude(near.above - near.above_right);
    return least(least(across, limit) + least(down, limit) + ahead, limit);
}

/* The prediction less the left neighbour, in sixteenths. */
static inline vector weigh_values(const struct recipe *recipe, ptrdiff_t index, vector activity)
{
    vector sum = all(recipe->constants[0]);
    if (recipe->classes == 1) {
        for (unsigned i = 0; i < recipe->taps; i++)
            sum += load(recipe->values[i] + index) * recipe->weights[i][0];
    } else {
        vector number = all(0);
#pragma GCC unroll 8
        for (unsigned i = 0; i + 1 < MAX_CLASSES; i++)
            number = add_where(greater(activity, all(recipe->bounds[i])), number, all(1));
        sum = look_up(recipe->constants, number);
#pragma GCC unroll 2
        for (unsigned i = 0; i < recipe->taps; i++)
            sum += load(recipe->values[i] + index) * look_up(recipe->weights[i], number);
    }
    return shift_down(sum + (1 << (WEIGHT_BITS - 5)), WEIGHT_BITS - 4);
}

static inline vector weigh_errors(const struct recipe *recipe, ptrdiff_t index, vector activity)
{
    vector scale = activity * recipe->gains[GAIN_ACTIVITY] + recipe->gains[GAIN_CONSTANT];
#pragma GCC unroll 8
    for (unsigned gain = 0; gain < GAIN_ACTIVITY; gain++) {
        if (!recipe->gains[gain])
            continue;
        vector sum = all(0);
#pragma GCC unroll 16
        for (unsigned i = 0; i < ERROR_TAPS; i++)
            if (error_taps[i].gain == gain)
                sum += load(recipe->errors[i] + index);
        scale += sum * recipe->gains[gain];
    }
    return scale >> 1;
}

static inline vector residual_of(vector value, vector guess, vector fraction)
{
    vector away = negate_where(greater(all(0), fraction), guess - value);
    return (away + away) ^ shift_down(away, 31);
}

static inline void store_context(const struct diagonal *diagonal, size_t at, struct neighbours near,
                                 vector guess, vector fraction, vector scale, uint32_t top)
{
    vector bounded = least(most(scale, all(1 << LOWEST_SCALE_BITS)),
                           all((1 << (LOWEST_SCALE_BITS + LEVELS / 4)) - 1));
    vector level = quarter_octaves(bounded) - 4 * LOWEST_SCALE_BITS;
    condition flat_across = equal(near.above, near.above_left);
    condition flat_down = equal(near.left, near.above_left);
    vector kind = add_where(flat_down, choose(flat_across, all(32), all(16)), all(16));
    kind = only(greater(guess, all(0)) & greater(all(top), guess), kind);
    vector copy = choose(flat_across, near.left, near.above);
    vector side = least(residual_of(copy, guess, fraction), all(3));
    vector part = least(magnitude(fraction), all(7)) >> 1;
    vector fine = level * SHAPES + kind + side * 4 + part;
    vector coarse = level * COARSE_SHAPES + FINE_LEVELS * (SHAPES - COARSE_SHAPES);
    coarse = add_where(flat_down, add_where(flat_across, coarse, all(1)), all(2));
    store(diagonal->tables + at,
          choose(greater(all(FINE_LEVELS), level), fine, coarse) * TABLE_BYTES);
    store(diagonal->shifts + at, most(level - (FINE_LEVELS - 4), all(0)) >> 2);
}

static inline void predict_vector(const struct recipe *recipe, const struct sheet *sheet,
                                  ptrdiff_t index, const struct diagonal *diagonal, size_t at)
{
    const uint32_t *here = sheet->layer[VALUES] + index;
    for (unsigned i = 0; i < recipe->prefetches; i++)
        __builtin_prefetch(recipe->ahead[i] + index);
    struct neighbours near = load_neighbours(sheet, here);
    vector activity = activity_of(sheet, here, near);
    vector scale = weigh_errors(recipe, index, activity);
    vector offset = weigh_values(recipe, index, activity);
    vector rounded = shift_down(offset + 8, 4);
    vector guess = least(most(near.left + rounded, all(0)), all(recipe->top));
    vector fraction = only(equal(guess, near.left + rounded), offset - (rounded << 4));
    store(diagonal->guesses + at, guess);
    store(diagonal->fractions + at, fraction);
    store(diagonal->scales + at, scale);
    store_context(diagonal, at, near, guess, fraction, scale, recipe->top);
    if (sheet->layers > HOLES) {
        vector pattern = all(0);
#pragma GCC unroll 16
        for (unsigned i = 0; i < HOLE_TAPS; i++)
            pattern += load(recipe->holes[i] + index) << i;
        store(diagonal->patterns + at, pattern);
    }
}

/* A hole takes the value of a neighbour, if it can of one that is no hole. */
static inline vector value_for_hole(const struct sheet *sheet, ptrdiff_t index)
{
    struct neighbours values = load_neighbours(sheet, sheet->layer[VALUES] + index);
    struct neighbours holes = load_neighbours(sheet, sheet->layer[HOLES] + index);
    vector value = choose(equal(holes.left, all(0)), values.left, values.above_right);
    value = choose(equal(holes.above, all(0)), values.above, value);
    return choose(equal(holes.above_right, all(0)), values.above_right, value);
}

static inline void settle_vector(const struct sheet *sheet, uint32_t top, ptrdiff_t index,
                                 const struct diagonal *diagonal, size_t at, condition lanes)
{
    vector residual = load(diagonal->residuals + at);
    vector guess = load(diagonal->guesses + at);
    vector fraction = load(diagonal->fractions + at);
    vector away = (residual >> 1) ^ -(residual & 1);
    vector value = guess - negate_where(greater(all(0), fraction), away);
    value = least(most(value, all(0)), all(top));
    vector limit = all(MAX_ERROR >> ERROR_BITS);
    vector miss = least(most(value - guess, -limit), limit);
    vector error = least(magnitude((miss << 4) - fraction) >> (4 - ERROR_BITS), all(MAX_ERROR));
    if (sheet->layers > HOLES) {
        condition hole = equal(residual, all(HOLE));
        vector expected = least(load(diagonal->scales + at) >> (GAIN_BITS - 1), all(MAX_ERROR));
        value = choose(hole, value_for_hole(sheet, index), value);
        error = choose(hole, expected - (expected >> 3), error);
        store_lanes(sheet->layer[HOLES] + index, lanes, only(hole, all(1)));
    }
    store_lanes(sheet->layer[VALUES] + index, lanes, value);
    store_lanes(sheet->layer[ERRORS] + index, lanes, error);
}

/* The kernels work on copies of small structs, which no store can then seem to change. */

static void predict(const struct recipe *restrict recipe, const struct diagonal *diagonal)
{
    const struct sheet sheet = *recipe->sheet;
    const struct diagonal cells = *diagonal;
    for (size_t i = 0, at = 0; i < cells.stretch_count; at += cells.stretches[i++].count) {
        struct stretch stretch = cells.stretches[i];
        for (size_t j = 0; j < stretch.count; j += LANES)
            predict_vector(recipe, &sheet, stretch.index + (ptrdiff_t)j, &cells, at + j);
    }
    store(cells.tables + cells.count, all(0));
}

static void subtract(const uint32_t *values, size_t row_step, const struct diagonal *diagonal)
{
    /* A row moves to its next cache line every 16 diagonals, so the rows fetch theirs in turn. */
    enum { LINE = 16, AHEAD = 2 * LINE };
    const struct diagonal cells = *diagonal;
    size_t turn = (uintptr_t)values / sizeof *values;
    for (size_t i = 0, at = 0; i < cells.stretch_count; at += cells.stretches[i++].count) {
        struct stretch stretch = cells.stretches[i];
        size_t y = (size_t)(stretch.index - cells.first_row);
        const uint32_t *first = values + (ptrdiff_t)(y * row_step);
        for (size_t j = (turn - y) % LINE; j < stretch.count; j += LINE)
            __builtin_prefetch(first + (ptrdiff_t)(j * row_step) + AHEAD);
#pragma GCC unroll 4
        for (size_t j = 0; j < stretch.count; j++)
            cells.residuals[at + j] = first[(ptrdiff_t)(j * row_step)];
    }
    for (size_t at = 0; at < cells.count; at += LANES) {
        vector value = load(cells.residuals + at);
        vector residual = residual_of(value, load(cells.guesses + at), load(cells.fractions + at));
        store(cells.residuals + at, choose(equal(value, all(HOLE)), value, residual));
    }
}

static void settle(const struct recipe *recipe, const struct diagonal *diagonal)
{
    const struct sheet sheet = *recipe->sheet;
    const struct diagonal cells = *diagonal;
    uint32_t top = recipe->top;
    for (size_t i = 0, at = 0; i < cells.stretch_count; at += cells.stretches[i++].count) {
        struct stretch stretch = cells.stretches[i];
        for (size_t j = 0; j < stretch.count; j += LANES)
            settle_vector(&sheet, top, stretch.index + (ptrdiff_t)j, &cells, at + j,
                          first_lanes(stretch.count - j));
    }
}

static size_t find_edges(const struct diagonal *diagonal, bool encoding, bool *surprises)
{
    const struct diagonal cells = *diagonal;
    size_t count = 0;
    unsigned odd = 0;
    for (size_t at = 0; at < cells.count; at += LANES) {
        vector patterns = load(cells.patterns + at);
        condition inside = equal(patterns, all(ALL_HOLES));
        condition calm = inside | equal(patterns, all(0));
        condition lanes = first_lanes(cells.count - at);
        if (encoding)
            odd |=
                lane_bits(lanes & calm & (inside ^ equal(load(cells.residuals + at), all(HOLE))));
        else
            store(cells.residuals + at, only(inside, all(HOLE)));
        for (unsigned bits = lane_bits(lanes & ~calm); bits; bits &= bits - 1)
            cells.edges[count++] = (uint32_t)at + (uint32_t)__builtin_ctz(bits);
    }
    *surprises = odd;
    return count;
}

/* Each lane adds in the same order at any width, so the sums are the same. */
static void add_products(const float rows[GRAM_BATCH][GRAM_SIDE], double gram[GRAM_SIDE][GRAM_SIDE])
{
    enum { AT_ONCE = 4 };
    for (unsigned i = 0; i < GRAM_SIDE; i += AT_ONCE) {
        for (unsigned j = 0; j < i + AT_ONCE; j += LANES) {
            float_vector sums[AT_ONCE] = {{0}};
            for (unsigned row = 0; row < GRAM_BATCH; row++) {
                float_vector entries;
                memcpy(&entries, &rows[row][j], sizeof entries);
                for (unsigned k = 0; k < AT_ONCE; k++)
                    sums[k] += entries * rows[row][i + k];
            }
            for (unsigned k = 0; k < AT_ONCE; k++)
                for (unsigned lane = 0; lane < LANES; lane++)
                    gram[i + k][j + lane] += sums[k][lane];
        }
    }
}
