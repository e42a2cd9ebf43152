/* The encoder's choices for the categorical model, made from the cells. */
#include "literals/categorical/survey.h"

#include <stdlib.h>

/* How a row and another one change from cell to cell. */
struct likeness {
    uint64_t cells;
    uint64_t changes;
    uint64_t other_changes;
    uint64_t shared_changes;
    uint64_t differences;
};

SPECIALISED void compare_cells(struct likeness *sum, const uint8_t *row, const uint8_t *other,
                               size_t cell_bytes, uint8_t count)
{
    uint8_t changes = 0, other_changes = 0, shared_changes = 0, differences = 0;
    for (ptrdiff_t x = 0; x < count; x++) {
        bool change = load_cell(row, cell_bytes, x) != load_cell(row, cell_bytes, x + 1);
        bool other_change = load_cell(other, cell_bytes, x) != load_cell(other, cell_bytes, x + 1);
        changes += change;
        other_changes += other_change;
        shared_changes += change & other_change;
        differences += load_cell(row, cell_bytes, x) != load_cell(other, cell_bytes, x);
    }
    sum->cells += count;
    sum->changes += changes;
    sum->other_changes += other_changes;
    sum->shared_changes += shared_changes;
    sum->differences += differences;
}

static void compare_rows(struct likeness *sum, const struct planes *planes, const uint8_t *row,
                         const uint8_t *other)
{
    enum { CHUNK = 128, COMPARED_MAX = 1 << 14 };
    size_t end = min_u64(planes->width - 1, COMPARED_MAX);
    for (size_t x = 0; x < end; x += CHUNK) {
        uint8_t count = (uint8_t)min_u64(CHUNK, end - x);
        if (planes->cell_bytes == 1)
            compare_cells(sum, row + x, other + x, 1, count);
        else if (planes->cell_bytes == 2)
            compare_cells(sum, row + x * 2, other + x * 2, 2, count);
        else if (planes->cell_bytes == 4)
            compare_cells(sum, row + x * 4, other + x * 4, 4, count);
        else
            compare_cells(sum, row + x * 8, other + x * 8, 8, count);
    }
}

/* Compares rows spread over the plane with those behind or above them, until it has seen enough. */
static struct likeness compare_plane(const struct planes *planes, bool behind)
{
    enum { ROW_STEP = 23, ENOUGH_CHANGES = 200, ENOUGH_CELLS = 1 << 14 };
    struct likeness sum = {0};
    for (size_t pass = 0; pass < ROW_STEP; pass++) {
        for (size_t y = pass * 7 % ROW_STEP + !behind; y < planes->height; y += ROW_STEP)
            compare_rows(&sum, planes, current_row(planes, (ptrdiff_t)y),
                         behind ? behind_row(planes, y) : current_row(planes, (ptrdiff_t)y - 1));
        if (sum.changes >= ENOUGH_CHANGES || sum.cells >= ENOUGH_CELLS)
            break;
    }
    return sum;
}

/* The percentage of changes that the other rows share, beyond those that chance would give. */
static int agreement(const struct likeness *sum)
{
    if (sum->differences * 2 < sum->changes)
        return 100;
    int64_t by_chance = (int64_t)(sum->changes * sum->other_changes / sum->cells);
    return (int)(100 * ((int64_t)sum->shared_changes - by_chance) /
                 ((int64_t)sum->changes - by_chance + 1));
}

unsigned survey_template(const struct planes *planes, unsigned last)
{
    /* A new template starts with nothing learnt, so the last one has the benefit of the doubt. */
    enum {
        LOOSE_FROM = 12,
        TIGHT_FROM = 26,
        PLANE_FROM = 3,
        DOUBT = 6,
        FEW_CHANGES = 24,
        MANY_CHANGES = 2000
    };
    if (planes->has_behind) {
        struct likeness sum = compare_plane(planes, true);
        if (sum.changes < FEW_CHANGES)
            return last;
        int percent = agreement(&sum);
        if (percent >= TIGHT_FROM + (last == TEMPLATE_TIGHT ? -DOUBT : DOUBT))
            return TEMPLATE_TIGHT;
        if (percent >= LOOSE_FROM + (templates[last].behind ? -DOUBT : DOUBT))
            return TEMPLATE_LOOSE;
    }
    /* Independent cells differ from the one above as often as from the one before, and share
     * changes by chance alone. Dithering can pass either test, but hardly both. */
    struct likeness sum = compare_plane(planes, false);
    if (sum.changes >= MANY_CHANGES && abs(agreement(&sum)) < PLANE_FROM &&
        sum.differences * 16 > sum.changes * 15 && sum.differences * 16 < sum.changes * 17)
        return TEMPLATE_ALONE;
    return TEMPLATE_PLANE;
}

/* The distinct values met, up to one more than VALUED_MAX. */
struct census {
    uint64_t values[VALUED_MAX + 1];
    size_t count;
    size_t strangers; /* changes to a value that the row above does not offer */
};

static void count_segment(struct census *census, const struct literal_stack *stack,
                          const uint8_t *cells, size_t first, size_t end)
{
    size_t cell_bytes = stack->cell_bytes;
    uint64_t left = ~load_cell(cells, cell_bytes, (ptrdiff_t)first);
    for (size_t i = first; i < end && census->count <= VALUED_MAX; i++) {
        uint64_t value = load_cell(cells, cell_bytes, (ptrdiff_t)i);
        if (value == left)
            continue;
        left = value;
        if (!is_listed(census->values, census->count, value))
            census->values[census->count++] = value;
        bool offered = i == first;
        if (i >= stack->width)
            for (size_t above = i - stack->width; above < min_u64(i, i - stack->width + 5); above++)
                offered |= load_cell(cells, cell_bytes, (ptrdiff_t)above) == value;
        census->strangers += !offered;
    }
}

bool survey_valued(const struct literal_stack *stack, const uint8_t *cells, bool last)
{
    enum { SEGMENTS = 61, SEGMENT_CELLS = 256, FEW_VALUES = 4, STRANGERS_PER_VALUE = 200 };
    struct census census = {.count = 0};
    size_t count = stack_cells(stack);
    size_t step = max_u64(count / SEGMENTS, SEGMENT_CELLS);
    for (size_t first = 0; first < count; first += step)
        count_segment(&census, stack, cells, first, min_u64(count, first + SEGMENT_CELLS));
    if (census.count > VALUED_MAX)
        return false;
    /* Labels of objects start a few patches each, and classes a great many. */
    size_t strangers = census.strangers * step / SEGMENT_CELLS;
    return census.count <= FEW_VALUES ||
           strangers >= census.count * STRANGERS_PER_VALUE / (last ? 50 : 1);
}
