/* How values become cells again. */
#include "literals/numeric/mapping.h"

static inline uint64_t ordered_cell(const struct mapping *mapping, uint64_t key)
{
    uint64_t sign = sign_bit(mapping);
    if (mapping->kind != LITERAL_FLOAT)
        return mapping->kind == LITERAL_SIGNED ? key ^ sign : key;
    uint64_t cell = key << mapping->zeros;
    uint64_t negative = (cell >> (mapping->cell_bits - 1) & 1) - 1;
    return cell ^ sign ^ (negative & (sign - 1) >> mapping->zeros << mapping->zeros);
}

static inline uint64_t counted_cell(const struct mapping *mapping, uint64_t key, struct bits *tails)
{
    uint64_t negative = (key >> 63) - 1;
    bool scaled = mapping->form == FORM_SCALED;
    uint64_t count = ((key - KEY_OF_ZERO) ^ negative) - (scaled ? 0 : negative);
    uint64_t cell = negative & sign_bit(mapping);
    if (count) {
        unsigned above = significant_bits(count) - 1;
        unsigned point = mapping->fraction_bits;
        cell |= (uint64_t)(mapping->exponent + above) << point;
        cell |= low_bits(count << (63 - above) >> (63 - point), point);
    }
    if (!scaled)
        return cell;
    unsigned open = open_bits(mapping, count);
    if (open <= BITS_AT_ONCE)
        return cell | bits_take(tails, open) << mapping->zeros;
    uint64_t low = bits_take(tails, 32);
    return cell | (low | bits_take(tails, open - 32) << 32) << mapping->zeros;
}

static inline void restore_keys(const struct mapping *mapping, const uint32_t *values, size_t count,
                                struct bits *tails, uint64_t *restrict keys)
{
    if (mapping->form == FORM_PALETTE) {
        for (size_t i = 0; i < count; i++)
            keys[i] = mapping->palette->keys[values[i] == HOLE ? 0 : values[i]];
    } else if (mapping->dropped || mapping->step > 1) {
        for (size_t i = 0; i < count; i++) {
            uint64_t tail = bits_take(tails, values[i] == HOLE ? 0 : mapping->dropped);
            uint64_t steps = (uint64_t)values[i] << mapping->dropped | tail;
            keys[i] = mapping->base + steps * mapping->step;
        }
    } else {
        for (size_t i = 0; i < count; i++)
            keys[i] = mapping->base + values[i];
    }
}

/* The commonest case, in loops that compilers vectorise. */
SPECIALISED void restore_short(const struct mapping *mapping, const uint32_t *restrict values,
                               size_t count, uint8_t *restrict to, size_t bytes)
{
    uint16_t keys[MAX_RUN];
    if (mapping->form == FORM_PALETTE) {
        const uint64_t *palette = mapping->palette->keys;
        /* A hole finds the last place, which is then passed over. */
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            keys[i] = (uint16_t)palette[values[i] % MAX_PALETTE];
    } else {
        uint16_t base = (uint16_t)mapping->base;
        uint16_t step = (uint16_t)mapping->step;
        for (size_t i = 0; i < count; i++)
            keys[i] = (uint16_t)(base + values[i] * step);
    }
    uint16_t flip = (uint16_t)ordered_cell(mapping, 0);
    uint16_t fill = (uint16_t)mapping->fill;
    bool has_holes = mapping->has_holes;
    for (size_t i = 0; i < count; i++) {
        uint16_t cell = keys[i] ^ flip;
        cell = has_holes && values[i] == HOLE ? fill : cell;
        if (bytes == 1)
            to[i] = (uint8_t)cell;
        else
            memcpy(to + i * bytes, &cell, bytes);
    }
}

enum { SINGLE_POINT = 23, SINGLE_BIAS = 127, DOUBLE_POINT = 52, DOUBLE_BIAS = 1023 };

/* Whether a run's counts lie within 2^`bits` of zero, and give finite floats. */
static bool has_short_counts(const struct mapping *mapping, const uint32_t *values, size_t count,
                             unsigned bits)
{
    uint64_t limit = UINT64_C(1) << bits;
    if (mapping->dropped || mapping->step >= limit ||
        mapping->exponent + bits >= last_exponent(mapping))
        return false;
    /* No less than any value, and a hole adds nothing. */
    uint32_t bound = 0;
    for (size_t i = 0; i < count; i++)
        bound |= values[i] + 1;
    uint64_t lowest = mapping->base - (KEY_OF_ZERO - limit);
    return lowest < 2 * limit && lowest + bound * mapping->step < 2 * limit;
}

/* The next two do what counted_cell does, in loops that compilers vectorise. Short counts convert
 * to floats exactly, so no rounding mode matters. */
static void restore_singles(const struct mapping *mapping, const uint32_t *restrict values,
                            size_t count, struct bits *tails, uint8_t *restrict to)
{
    uint32_t cells[MAX_RUN], lengths[MAX_RUN];
    uint32_t base = (uint32_t)mapping->base, step = (uint32_t)mapping->step;
    uint32_t scale = (mapping->exponent - SINGLE_BIAS) << SINGLE_POINT;
    uint32_t fill = (uint32_t)mapping->fill, zeros = mapping->zeros;
    uint32_t on_grid = mapping->form == FORM_GRID;
    for (size_t i = 0; i < count; i++) {
        uint32_t key = base + values[i] * step;
        uint32_t negative = key >> 31;
        uint32_t multiples = (key ^ (0 - negative)) + (negative & on_grid);
        float size = (float)(int32_t)multiples;
        uint32_t cell;
        memcpy(&cell, &size, sizeof cell);
        uint32_t some = multiples ? UINT32_MAX : 0, hole = values[i] == HOLE ? UINT32_MAX : 0;
        int32_t open = (int32_t)(SINGLE_POINT + SINGLE_BIAS - zeros - (cell >> SINGLE_POINT));
        lengths[i] = (((uint32_t)(open > 0 ? open : 0) & some) | ((31 - zeros) & ~some)) & ~hole;
        cells[i] = ((negative << 31 | ((cell + scale) & some)) & ~hole) | (fill & hole);
    }
    if (!on_grid) {
        struct bits bits = *tails;
        for (size_t i = 0; i < count; i++)
            cells[i] |= (uint32_t)bits_take(&bits, lengths[i]) << zeros;
        *tails = bits;
    }
    memcpy(to, cells, count * sizeof *cells);
}

static void restore_doubles(const struct mapping *mapping, const uint32_t *restrict values,
                            size_t count, uint8_t *restrict to)
{
    uint32_t base = (uint32_t)mapping->base, step = (uint32_t)mapping->step;
    uint32_t scale = (mapping->exponent - DOUBLE_BIAS) << (DOUBLE_POINT - 32);
    uint64_t fill = mapping->fill;
    for (size_t i = 0; i < count; i++) {
        uint32_t multiples = base + values[i] * step;
        double number = (int32_t)multiples;
        uint64_t cell;
        memcpy(&cell, &number, sizeof cell);
        cell += (uint64_t)(multiples ? scale : 0) << 32;
        memcpy(to + i * sizeof cell, &cell, sizeof cell);
    }
    for (size_t i = 0; mapping->has_holes && i < count; i++)
        if (values[i] == HOLE)
            memcpy(to + i * sizeof fill, &fill, sizeof fill);
}

/* Does what ordered_cell does, for a palette of float32. */
static void restore_listed_singles(const struct mapping *mapping, const uint32_t *restrict values,
                                   size_t count, uint8_t *restrict to)
{
    uint32_t keys[MAX_RUN];
    const uint64_t *palette = mapping->palette->keys;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        keys[i] = (uint32_t)palette[values[i] % MAX_PALETTE];
    uint32_t fill = (uint32_t)mapping->fill, zeros = mapping->zeros;
    uint32_t sign = UINT32_C(1) << 31, size = (sign - 1) >> zeros << zeros;
    for (size_t i = 0; i < count; i++) {
        uint32_t cell = keys[i] << zeros;
        cell ^= sign ^ (((cell >> 31) - 1) & size);
        cell = values[i] == HOLE ? fill : cell;
        memcpy(to + i * sizeof cell, &cell, sizeof cell);
    }
}

static void restore_any(const struct mapping *mapping, const uint32_t *values, size_t count,
                        struct bits *tails, uint8_t *to)
{
    uint64_t cells[MAX_RUN];
    const struct mapping local = *mapping;
    struct bits bits = *tails;
    restore_keys(&local, values, count, &bits, cells);
    if (local.form >= FORM_GRID) {
        for (size_t i = 0; i < count; i++)
            if (values[i] != HOLE)
                cells[i] = counted_cell(&local, cells[i], &bits);
    } else if (local.kind != LITERAL_UNSIGNED) {
        for (size_t i = 0; i < count; i++)
            cells[i] = ordered_cell(&local, cells[i]);
    }
    *tails = bits;
    if (local.has_holes)
        for (size_t i = 0; i < count; i++)
            cells[i] = values[i] == HOLE ? local.fill : cells[i];
    mapping_store(&local, cells, count, to);
}

void mapping_restore(const struct mapping *mapping, struct plane_step step, const uint32_t *values,
                     size_t count, struct bits *tails, uint8_t *to)
{
    uint32_t whole[MAX_RUN];
    if (step.shift) {
        for (size_t i = 0; i < count; i++)
            whole[i] = values[i] == HOLE ? HOLE : values[i] << step.shift | step.low;
        values = whole;
    }
    bool is_float = mapping->kind == LITERAL_FLOAT;
    unsigned bits = mapping->cell_bits;
    if (!is_float && bits == 8 && !mapping->dropped)
        restore_short(mapping, values, count, to, 1);
    else if (!is_float && bits == 16 && !mapping->dropped)
        restore_short(mapping, values, count, to, 2);
    else if (is_float && bits == 32 && mapping->form == FORM_PALETTE)
        restore_listed_singles(mapping, values, count, to);
    else if (bits == 32 && mapping->form >= FORM_GRID &&
             has_short_counts(mapping, values, count, SINGLE_POINT + 1))
        restore_singles(mapping, values, count, tails, to);
    else if (bits == 64 && mapping->form == FORM_GRID &&
             has_short_counts(mapping, values, count, 31))
        restore_doubles(mapping, values, count, to);
    else
        restore_any(mapping, values, count, tails, to);
}
