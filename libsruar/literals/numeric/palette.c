/* A palette: the sorted keys of the cells that occur, each standing for its rank.
 *
 * Rounded measurements lie on a grid, so most gaps are close to a multiple of the gap before. */
#include "literals/numeric/palette.h"

/* gap = (multiple + 1) * unit + rest, modulo 2^64. */
struct gap {
    uint64_t multiple;
    int64_t rest;
};

static uint64_t size_of(int64_t value)
{
    return value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
}

static unsigned gap_bits(struct gap gap)
{
    return number_bits(gap.multiple) + number_bits(size_of(gap.rest)) + (gap.rest != 0);
}

/* Splits the gap before key `i`. */
static struct gap split_gap(const struct palette *palette, size_t i, uint64_t unit)
{
    uint64_t gap = palette->keys[i] - palette->keys[i - 1];
    struct gap single = {0, (int64_t)(gap - unit)};
    if (single.rest == INT64_MIN)
        return (struct gap){1, (int64_t)(gap - 2 * unit)};
    uint64_t times = gap / unit + (gap % unit > unit / 2);
    if (times < 2)
        return single;
    /* Where the next gaps are no smaller, the grid itself has widened. */
    bool widened = i + 4 < palette->count;
    for (size_t j = i + 1; widened && j <= i + 4; j++)
        widened = palette->keys[j] - palette->keys[j - 1] >= gap - gap / 4;
    struct gap multiple = {times - 1, (int64_t)(gap - times * unit)};
    return widened || gap_bits(single) < gap_bits(multiple) ? single : multiple;
}

static uint64_t next_unit(uint64_t gap, uint64_t multiple)
{
    return multiple < gap ? gap / (multiple + 1) : 1;
}

void palette_code(struct bits *bits, struct palette *palette)
{
    palette->count = bits_code_at_most(bits, palette->count, MAX_PALETTE);
    if (palette->count == 0)
        return;
    palette->keys[0] = bits_code_number(bits, palette->keys[0]);
    uint64_t unit = 1;
    for (size_t i = 1; i < palette->count; i++) {
        struct gap gap = bits->out ? split_gap(palette, i, unit) : (struct gap){0};
        gap.multiple = bits_code_number(bits, gap.multiple);
        gap.rest = bits_code_signed(bits, gap.rest, INT64_MAX);
        uint64_t whole = (gap.multiple + 1) * unit + (uint64_t)gap.rest;
        palette->keys[i] = palette->keys[i - 1] + whole;
        if (palette->keys[i] <= palette->keys[i - 1] || bits_broken(bits)) {
            bits->failed = true;
            palette->count = 0;
            return;
        }
        unit = next_unit(whole, gap.multiple);
    }
}

size_t palette_bits(const struct palette *palette)
{
    size_t total = palette->count ? number_bits(palette->keys[0]) : 0;
    uint64_t unit = 1;
    for (size_t i = 1; i < palette->count; i++) {
        struct gap gap = split_gap(palette, i, unit);
        total += gap_bits(gap);
        unit = next_unit(palette->keys[i] - palette->keys[i - 1], gap.multiple);
    }
    return total;
}

uint32_t palette_rank(const struct palette *palette, uint64_t key)
{
    size_t rank = 0;
    for (size_t left = palette->count; left > 1; left -= left / 2)
        rank += palette->keys[rank + left / 2] <= key ? left / 2 : 0;
    return (uint32_t)rank;
}

void palette_copy(struct palette *palette, const struct palette *from)
{
    palette->count = from->count;
    memcpy(palette->keys, from->keys, from->count * sizeof *from->keys);
}

void palette_subtract(struct palette *palette, const struct palette *other)
{
    size_t kept = 0;
    size_t j = 0;
    for (size_t i = 0; i < palette->count; i++) {
        while (j < other->count && other->keys[j] < palette->keys[i])
            j++;
        if (j == other->count || other->keys[j] != palette->keys[i])
            palette->keys[kept++] = palette->keys[i];
    }
    palette->count = kept;
}

bool palette_add(struct palette *palette, const struct palette *other)
{
    size_t i = palette->count;
    size_t j = other->count;
    if (i + j > MAX_PALETTE)
        return false;
    palette->count = i + j;
    while (j > 0) {
        if (i > 0 && palette->keys[i - 1] > other->keys[j - 1]) {
            palette->keys[i + j - 1] = palette->keys[i - 1];
            i--;
        } else {
            palette->keys[i + j - 1] = other->keys[j - 1];
            j--;
        }
    }
    return true;
}
