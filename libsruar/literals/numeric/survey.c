/* The encoder's choice of a mapping: each form that fits the cells is tried on a sample. */
#include "literals/numeric/survey.h"

#include "literals/numeric/runs.h"

#include <math.h>

enum {
    MAX_SAMPLES = 1024,
    /* Nearly all differences between neighbours should fit this many bits: predictions wrap at 19.
     */
    DIFFERENCE_BITS = 14,
    VALUE_BITS = 30
};

/* A palette bends the scale that predictions rely on, so it must gain this many bits a cell. */
#define PALETTE_MARGIN 0.03

enum { HERE, LEFT, ABOVE, CORNER, SAMPLE_CELLS };

struct extremes {
    struct mapping type;
    bool any_special; /* an infinity or NaN */
    uint64_t special;
    /* The lowest two finite cells, then the highest two, each outermost first. */
    bool any_finite;
    uint64_t cells[2][2];
    uint64_t ranks[2][2];
};

struct survey {
    const struct literal_stack *stack;
    const uint8_t *cells;
    /* Cells that stand for all uncovered ones, or NULL. */
    const uint64_t *listed;
    size_t listed_count;
    size_t literals;
    size_t samples;
    uint64_t sample[SAMPLE_CELLS][MAX_SAMPLES];
    struct extremes extremes;
    /* The cheapest mapping so far. */
    struct mapping best;
    double best_bits;
};

static void take_samples(struct survey *survey)
{
    const struct literal_stack *stack = survey->stack;
    struct mapping type = mapping_for(stack);
    survey->literals = count_literals(stack);
    struct picker picker = {.gap = survey->literals / MAX_SAMPLES + 1};
    while (survey->samples < MAX_SAMPLES && next_pick(stack, stack->planes, &picker)) {
        size_t here = picker.run.first + picker.x - picker.run.x;
        size_t above = picker.run.y ? stack->width : 0;
        size_t left = picker.x ? 1 : above;
        size_t back[SAMPLE_CELLS] = {0, left, above ? above : left,
                                     above && picker.x ? above + 1 : left};
        for (unsigned i = 0; i < SAMPLE_CELLS; i++)
            mapping_load(&type, survey->cells + (here - back[i]) * stack->cell_bytes, 1,
                         &survey->sample[i][survey->samples]);
        survey->samples++;
    }
}

/* Returns whether it wants more. */
typedef bool visit_cells(void *context, const uint64_t *cells, size_t count);

/* Shows `visit` every uncovered cell at least once. */
static void visit_all(const struct survey *survey, visit_cells *visit, void *context)
{
    if (survey->listed) {
        visit(context, survey->listed, survey->listed_count);
        return;
    }
    struct mapping type = mapping_for(survey->stack);
    for (struct run run = {0}; next_run(survey->stack, survey->stack->planes, &run);) {
        uint64_t cells[MAX_RUN];
        mapping_load(&type, survey->cells + run.first * survey->stack->cell_bytes, run.count,
                     cells);
        if (!visit(context, cells, run.count))
            return;
    }
}

/* ---- The fill value ---- */

static bool find_extremes(void *context, const uint64_t *cells, size_t count)
{
    struct extremes *found = context;
    const struct mapping type = found->type;
    for (size_t i = 0; i < count; i++) {
        if (type.kind == LITERAL_FLOAT && exponent_of(&type, cells[i]) == last_exponent(&type)) {
            found->any_special = true;
            found->special = cells[i];
            continue;
        }
        uint64_t key = ordered_key(&type, cells[i]);
        if (key > found->ranks[0][1] && ~key > found->ranks[1][1])
            continue;
        for (unsigned end = 0; end < 2; end++) {
            uint64_t rank = end ? ~key : key;
            if (rank > found->ranks[end][1] || (found->any_finite && rank == found->ranks[end][0]))
                continue;
            unsigned place = found->any_finite && rank > found->ranks[end][0];
            found->ranks[end][1] = found->ranks[end][0];
            found->cells[end][1] = found->cells[end][0];
            found->ranks[end][place] = rank;
            found->cells[end][place] = cells[i];
        }
        found->any_finite = true;
    }
    return true;
}

/* The number that a finite cell stands for, up to a common offset or factor. */
static double number_of(const struct mapping *type, uint64_t cell)
{
    if (type->kind != LITERAL_FLOAT)
        return (double)ordered_key(type, cell);
    unsigned exponent = exponent_of(type, cell);
    uint64_t significand = low_bits(cell, type->fraction_bits) | (uint64_t)(exponent != 0)
                                                                     << type->fraction_bits;
    /* A quarter of the number, so that differences stay finite. */
    int bias = (int)(last_exponent(type) / 2 + type->fraction_bits) + 2;
    double size = ldexp((double)significand, (int)exponent + !exponent - bias);
    return cell & sign_bit(type) ? -size : size;
}

static size_t count_in_sample(const struct survey *survey, uint64_t cell)
{
    size_t count = 0;
    for (size_t i = 0; i < survey->samples; i++)
        count += survey->sample[HERE][i] == cell;
    return count;
}

/* The fill is an infinity or NaN, or else an extreme that lies far from all other cells. */
static void choose_fill(struct survey *survey, struct mapping *mapping)
{
    struct extremes found = {.type = *mapping};
    memset(found.ranks, 0xff, sizeof found.ranks);
    visit_all(survey, find_extremes, &found);
    survey->extremes = found;
    mapping->has_holes = found.any_special;
    mapping->fill = found.special;
    if (found.any_special) {
        for (size_t i = 0; i < survey->samples; i += MAX_SAMPLES / 16) {
            uint64_t cell = survey->sample[HERE][i];
            if (exponent_of(mapping, cell) == last_exponent(mapping) &&
                count_in_sample(survey, cell) > count_in_sample(survey, mapping->fill))
                mapping->fill = cell;
        }
        return;
    }
    double widest = mapping->kind == LITERAL_FLOAT ? 0 : 16;
    for (unsigned end = 0; end < 2 && found.ranks[0][1] != UINT64_MAX; end++) {
        double inner = number_of(mapping, found.cells[end][1]);
        double gap = fabs(inner - number_of(mapping, found.cells[end][0]));
        double rest = fabs(inner - number_of(mapping, found.cells[!end][0]));
        bool common = count_in_sample(survey, found.cells[end][0]) > survey->samples / 256;
        if (gap > widest && gap / 16 > (common ? rest / 256 : rest)) {
            widest = gap;
            mapping->has_holes = true;
            mapping->fill = found.cells[end][0];
        }
    }
}

/* ---- What floats have in common ---- */

struct float_traits {
    struct mapping mapping;
    uint64_t any_bits;
    bool negative_zero;
    int finest; /* the biased exponent of the lowest bit set in any */
    int largest;
};

static bool find_float_traits(void *context, const uint64_t *cells, size_t count)
{
    struct float_traits traits = *(struct float_traits *)context;
    const struct mapping *mapping = &traits.mapping;
    for (size_t i = 0; i < count; i++) {
        if (is_hole(mapping, cells[i]))
            continue;
        traits.any_bits |= cells[i];
        traits.negative_zero |= cells[i] == sign_bit(mapping);
        int exponent = (int)exponent_of(mapping, cells[i]);
        if (exponent == (int)last_exponent(mapping) || !(cells[i] & ~sign_bit(mapping)))
            continue;
        int lowest = exponent - (int)mapping->fraction_bits +
                     __builtin_ctzll(cells[i] | UINT64_C(1) << mapping->fraction_bits);
        traits.finest = lowest < traits.finest ? lowest : traits.finest;
        traits.largest = exponent > traits.largest ? exponent : traits.largest;
    }
    *(struct float_traits *)context = traits;
    return true;
}

/* ---- Trying a mapping ---- */

struct key_range {
    struct mapping mapping;
    uint64_t lowest;
    uint64_t highest;
    uint64_t step; /* divides all differences; 0 while there are none */
    bool has_ends; /* whether only the step can still change */
};

static uint64_t distance(uint64_t a, uint64_t b)
{
    return a > b ? a - b : b - a;
}

static bool find_key_range(void *context, const uint64_t *cells, size_t count)
{
    struct key_range range = *(struct key_range *)context;
    for (size_t i = 0; i < count && !(range.has_ends && range.step == 1); i++) {
        if (is_hole(&range.mapping, cells[i]))
            continue;
        uint64_t key = mapping_key(&range.mapping, cells[i]);
        if (range.step != 1 && range.lowest <= range.highest) {
            for (uint64_t other = distance(key, range.lowest); other;) {
                uint64_t rest = range.step % other;
                range.step = other;
                other = rest;
            }
        }
        range.lowest = key < range.lowest ? key : range.lowest;
        range.highest = key > range.highest ? key : range.highest;
    }
    *(struct key_range *)context = range;
    return !(range.has_ends && range.step == 1);
}

/* Keys rise with the numbers, so the extremes give both ends, unless they are holes or leave out
 * an infinity or NaN that is none. */
static void start_key_range(const struct extremes *extremes, struct key_range *range)
{
    bool has_ends = extremes->ranks[0][1] != UINT64_MAX &&
                    !(extremes->any_special && range->mapping.form == FORM_ORDERED);
    for (unsigned end = 0; end < 2 && has_ends; end++) {
        const uint64_t *cells = extremes->cells[end];
        find_key_range(range, cells, 2);
        has_ends = !is_hole(&range->mapping, cells[0]) || !is_hole(&range->mapping, cells[1]);
    }
    range->has_ends = has_ends;
}

/* The bits that hold all but a fiftieth of the differences between neighbours' keys, in steps. */
static unsigned difference_bits(const struct survey *survey, const struct mapping *mapping)
{
    size_t lengths[65] = {0};
    size_t total = 0;
    for (size_t i = 0; i < survey->samples; i++) {
        uint64_t here = survey->sample[HERE][i];
        uint64_t left = survey->sample[LEFT][i];
        if (here == left || is_hole(mapping, here) || is_hole(mapping, left))
            continue;
        uint64_t difference = distance(mapping_key(mapping, here), mapping_key(mapping, left));
        lengths[significant_bits(difference / mapping->step)]++;
        total++;
    }
    unsigned bits = 64;
    for (size_t longer = 0; bits > 0 && (longer += lengths[bits]) <= total / 50;)
        bits--;
    return bits;
}

static unsigned excess(unsigned bits, unsigned most)
{
    return bits > most ? bits - most : 0;
}

/* Sets the base, step, dropped bits and top. */
static void fit_range(const struct survey *survey, struct mapping *mapping)
{
    struct key_range range = {
        .mapping = *mapping, .lowest = UINT64_MAX, .step = mapping->form == FORM_SCALED};
    start_key_range(&survey->extremes, &range);
    visit_all(survey, find_key_range, &range);
    if (range.lowest > range.highest)
        range.lowest = range.highest = mapping_key(mapping, 0);
    mapping->base = range.lowest;
    mapping->step = range.step ? range.step : 1;
    uint64_t steps = (range.highest - range.lowest) / mapping->step;
    if (mapping->form != FORM_SCALED && significant_bits(steps) > DIFFERENCE_BITS + 1) {
        unsigned to_fit = excess(significant_bits(steps), VALUE_BITS);
        unsigned noise = excess(difference_bits(survey, mapping), DIFFERENCE_BITS);
        mapping->dropped = to_fit > noise ? to_fit : noise;
    }
    mapping->top = (uint32_t)(steps >> mapping->dropped);
}

/* The low bits in which no sample differs from its neighbours, and that plane steps will drop. */
static unsigned shared_bits(const struct survey *survey, const struct mapping *mapping)
{
    uint32_t differences = mapping->form == FORM_PALETTE;
    for (size_t i = 0; i < survey->samples && !(differences & 1); i++) {
        uint32_t here = mapping_value(mapping, survey->sample[HERE][i]);
        uint32_t corner = mapping_value(mapping, survey->sample[CORNER][i]);
        differences |= here == HOLE || corner == HOLE ? 0 : here ^ corner;
    }
    return differences ? (unsigned)__builtin_ctz(differences) : 0;
}

/* Bits a cell under the median of left, above and their gradient, as in JPEG-LS. */
static double sample_bits(const struct survey *survey, const struct mapping *mapping)
{
    float weight = 5 / (float)(1 << shared_bits(survey, mapping));
    double bits = 0;
    for (size_t i = 0; i < survey->samples; i++) {
        int64_t at[SAMPLE_CELLS];
        bool any_hole = false;
        for (unsigned j = 0; j < SAMPLE_CELLS; j++) {
            at[j] = mapping_value(mapping, survey->sample[j][i]);
            any_hole |= at[j] == HOLE;
        }
        if (at[HERE] == HOLE)
            continue;
        bits += mapping_tail_bits(mapping, survey->sample[HERE][i]);
        if (any_hole) {
            bits += significant_bits(mapping->top);
            continue;
        }
        int64_t low = at[LEFT] < at[ABOVE] ? at[LEFT] : at[ABOVE];
        int64_t high = at[LEFT] + at[ABOVE] - low;
        int64_t guess = low + high - at[CORNER];
        guess = guess < low ? low : guess > high ? high : guess;
        bits += rough_log2(1 + weight * fabsf((float)(at[HERE] - guess)));
    }
    return survey->samples ? bits / (double)survey->samples : 0;
}

static void try_mapping(struct survey *survey, const struct mapping *mapping, double extra_bits)
{
    double bits = sample_bits(survey, mapping) + extra_bits;
    if (bits < survey->best_bits) {
        survey->best = *mapping;
        survey->best_bits = bits;
    }
}

static void try_form(struct survey *survey, struct mapping mapping, enum form form)
{
    mapping.form = form;
    fit_range(survey, &mapping);
    try_mapping(survey, &mapping, 0);
}

static void try_counting_forms(struct survey *survey, struct mapping mapping,
                               const struct float_traits *traits)
{
    if (traits->finest >= 1 && traits->finest <= traits->largest &&
        traits->largest - traits->finest < 60) {
        struct mapping grid = mapping;
        grid.exponent = (unsigned)traits->finest;
        if (traits->negative_zero && !grid.has_holes) {
            grid.has_holes = true;
            grid.fill = sign_bit(&grid);
        }
        /* Each further -0.0 takes a patch. */
        if (grid.fill == sign_bit(&grid) ||
            count_in_sample(survey, sign_bit(&grid)) <= survey->samples / 256)
            try_form(survey, grid, FORM_GRID);
    }
    /* A zero would take a whole cell's bits of tail. */
    if (!mapping.has_holes && count_in_sample(survey, 0) > survey->samples / 256) {
        mapping.has_holes = true;
        mapping.fill = 0;
    }
    mapping.form = FORM_SCALED;
    mapping.exponent = 1 + excess((unsigned)traits->largest, VALUE_BITS - 1);
    mapping.exponent += excess(difference_bits(survey, &mapping), DIFFERENCE_BITS);
    if (mapping.exponent < last_exponent(&mapping))
        try_form(survey, mapping, FORM_SCALED);
}

/* Tries all forms but the palette. Returns the fill and zeros that they started from. */
static struct mapping try_plain_forms(struct survey *survey)
{
    struct mapping mapping = mapping_for(survey->stack);
    choose_fill(survey, &mapping);
    survey->best_bits = INFINITY;
    if (mapping.kind != LITERAL_FLOAT) {
        try_form(survey, mapping, FORM_ORDERED);
        return mapping;
    }
    struct float_traits traits = {.mapping = mapping, .finest = INT32_MAX};
    visit_all(survey, find_float_traits, &traits);
    mapping.zeros =
        (unsigned)__builtin_ctzll(traits.any_bits | UINT64_C(1) << mapping.fraction_bits);
    try_counting_forms(survey, mapping, &traits);
    try_form(survey, mapping, FORM_ORDERED);
    return mapping;
}

static void try_palette(struct survey *survey, struct mapping mapping, const struct census *census,
                        struct palettes *palettes)
{
    mapping.form = FORM_PALETTE;
    mapping.palette = &palettes->trial;
    census_palette(census, &mapping, &palettes->trial);
    size_t own = palettes->trial.count;
    if (own == 0)
        return;
    palette_copy(&palettes->added, &palettes->trial);
    palette_subtract(&palettes->added, &palettes->carried);
    palettes->extends = palettes->added.count <= own - own / 4 &&
                        palettes->added.count + palettes->carried.count <= MAX_PALETTE;
    if (palettes->extends) {
        palette_copy(&palettes->trial, &palettes->carried);
        palette_add(&palettes->trial, &palettes->added);
    } else {
        palette_copy(&palettes->added, &palettes->trial);
    }
    mapping.top = (uint32_t)palettes->trial.count - 1;
    double bits = (double)palette_bits(&palettes->added) / (double)survey->literals;
    /* In a series, later stacks gain from the same keys. */
    if (survey->stack->join != JOIN_FRESH)
        bits /= 2;
    try_mapping(survey, &mapping, bits + PALETTE_MARGIN * survey->best_bits);
}

struct mapping survey_mapping(const struct literal_stack *stack, const uint8_t *cells,
                              const struct census *census, struct palettes *palettes)
{
    struct survey survey = {.stack = stack, .cells = cells};
    if (census->complete) {
        survey.listed = census->cells;
        survey.listed_count = census->count;
    }
    take_samples(&survey);
    struct mapping start = try_plain_forms(&survey);
    if (census->complete)
        try_palette(&survey, start, census, palettes);
    return survey.best;
}

double survey_bits(const struct literal_stack *stack, const uint8_t *cells)
{
    struct survey survey = {.stack = stack, .cells = cells};
    take_samples(&survey);
    survey.listed = survey.sample[HERE];
    survey.listed_count = survey.samples;
    try_plain_forms(&survey);
    return survey.best_bits;
}
