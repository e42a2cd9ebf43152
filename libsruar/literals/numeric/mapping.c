/* How a cell of any numeric type becomes a value that can be predicted. */
#include "literals/numeric/mapping.h"

/* Larger multiples of the power of two all count as 2^61, far outside any mapping's values. */
enum { MAX_COUNT_BITS = 61 };

struct mapping mapping_for(const struct literal_stack *stack)
{
    struct mapping mapping = {
        .kind = stack->kind, .cell_bits = (unsigned)stack->cell_bytes * 8, .step = 1};
    if (stack->kind == LITERAL_FLOAT)
        mapping.fraction_bits = stack->cell_bytes == 2 ? 10 : stack->cell_bytes == 4 ? 23 : 52;
    return mapping;
}

void mapping_code(struct bits *bits, struct mapping *mapping)
{
    bool is_float = mapping->kind == LITERAL_FLOAT;
    mapping->form = (enum form)bits_code(bits, mapping->form, is_float ? 2 : 1);
    mapping->has_holes = bits_code_flag(bits, mapping->has_holes);
    if (mapping->has_holes)
        mapping->fill = bits_code(bits, mapping->fill, mapping->cell_bits);
    if (is_float)
        mapping->zeros = (unsigned)bits_code_at_most(bits, mapping->zeros, mapping->fraction_bits);
    if (mapping->form == FORM_PALETTE)
        return;
    if (mapping->form == FORM_ORDERED) {
        mapping->base = bits_code(bits, mapping->base, mapping->cell_bits - mapping->zeros);
    } else {
        mapping->exponent = 1 + (unsigned)bits_code_at_most(bits, mapping->exponent - 1,
                                                            last_exponent(mapping) - 2);
        mapping->base = KEY_OF_ZERO + (uint64_t)bits_code_signed(
                                          bits, (int64_t)(mapping->base - KEY_OF_ZERO), INT64_MAX);
    }
    if (mapping->form != FORM_SCALED) {
        mapping->step = 1 + bits_code_at_most(bits, mapping->step - 1, UINT64_MAX - 1);
        mapping->dropped = (unsigned)bits_code_at_most(bits, mapping->dropped, BITS_AT_ONCE);
    }
    mapping->top = (uint32_t)bits_code_at_most(bits, mapping->top, MAX_VALUE);
    mapping->has_plane_steps = bits_code_flag(bits, mapping->has_plane_steps);
}

void plane_step_code(struct bits *bits, struct plane_step *step)
{
    step->shift = (unsigned)bits_code_at_most(bits, step->shift, 29);
    step->low = (uint32_t)bits_code(bits, step->low, step->shift);
}

static inline void load_sized(const uint8_t *from, size_t count, uint64_t *cells, size_t bytes)
{
    for (size_t i = 0; i < count; i++)
        cells[i] = load_cell(from, bytes, (ptrdiff_t)i);
}

void mapping_load(const struct mapping *mapping, const uint8_t *from, size_t count, uint64_t *cells)
{
    if (mapping->cell_bits == 8)
        load_sized(from, count, cells, 1);
    else if (mapping->cell_bits == 16)
        load_sized(from, count, cells, 2);
    else if (mapping->cell_bits == 32)
        load_sized(from, count, cells, 4);
    else
        load_sized(from, count, cells, 8);
}

static inline void store_sized(const uint64_t *cells, size_t count, uint8_t *to, size_t bytes)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t cell = cells[i];
        memcpy(to + i * bytes, &cell, bytes);
    }
}

void mapping_store(const struct mapping *mapping, const uint64_t *cells, size_t count, uint8_t *to)
{
    if (mapping->cell_bits == 8)
        store_sized(cells, count, to, 1);
    else if (mapping->cell_bits == 16)
        store_sized(cells, count, to, 2);
    else if (mapping->cell_bits == 32)
        store_sized(cells, count, to, 4);
    else
        store_sized(cells, count, to, 8);
}

/* How many whole times the mapping's power of two goes into a float's size. */
static inline uint64_t count_multiples(const struct mapping *mapping, uint64_t cell)
{
    int above = (int)exponent_of(mapping, cell) - (int)mapping->exponent;
    uint64_t significand = cell << (63 - mapping->fraction_bits) | UINT64_C(1) << 63;
    if (above >= MAX_COUNT_BITS)
        return UINT64_C(1) << MAX_COUNT_BITS;
    return significand >> 1 >> (above < 0 ? 63 : 62 - above);
}

static inline uint64_t key_of(const struct mapping *mapping, uint64_t cell)
{
    if (mapping->form < FORM_GRID)
        return ordered_key(mapping, cell);
    /* Noise makes the sign a poor thing to branch on. */
    uint64_t negative = cell >> (mapping->cell_bits - 1);
    return KEY_OF_ZERO + (count_multiples(mapping, cell) ^ (0 - negative)) +
           (mapping->form == FORM_GRID ? negative : 0);
}

uint64_t mapping_key(const struct mapping *mapping, uint64_t cell)
{
    return key_of(mapping, cell);
}

static inline uint64_t steps_above_base(const struct mapping *mapping, uint64_t key)
{
    uint64_t above = key > mapping->base ? key - mapping->base : 0;
    return mapping->step > 1 ? above / mapping->step : above;
}

static inline uint32_t value_of_key(const struct mapping *mapping, uint64_t key)
{
    uint64_t value = steps_above_base(mapping, key) >> mapping->dropped;
    return value < mapping->top ? (uint32_t)value : mapping->top;
}

uint32_t mapping_value(const struct mapping *mapping, uint64_t cell)
{
    if (is_hole(mapping, cell))
        return HOLE;
    uint64_t key = mapping_key(mapping, cell);
    return mapping->form == FORM_PALETTE ? palette_rank(mapping->palette, key)
                                         : value_of_key(mapping, key);
}

void mapping_values(const struct mapping *mapping, const uint8_t *from, size_t count,
                    uint32_t *values)
{
    uint64_t cells[MAX_RUN];
    mapping_load(mapping, from, count, cells);
    const struct mapping local = *mapping;
    if (local.form != FORM_PALETTE) {
        for (size_t i = 0; i < count; i++)
            values[i] =
                is_hole(&local, cells[i]) ? HOLE : value_of_key(&local, key_of(&local, cells[i]));
        return;
    }
    for (size_t i = 0; i < count; i++)
        values[i] = i && cells[i] == cells[i - 1] ? values[i - 1] : mapping_value(&local, cells[i]);
}

unsigned mapping_tail_bits(const struct mapping *mapping, uint64_t cell)
{
    return mapping->form == FORM_SCALED ? open_bits(mapping, count_multiples(mapping, cell))
                                        : mapping->dropped;
}

void mapping_put_tails(const struct mapping *mapping, const uint8_t *from, size_t count,
                       struct bits *tails)
{
    uint64_t cells[MAX_RUN];
    mapping_load(mapping, from, count, cells);
    uint8_t *first = buffer_reserve(tails->out, (count + 1) * sizeof *cells);
    if (!first)
        return;
    const struct mapping local = *mapping;
    struct bits bits = *tails;
    uint8_t *next = first;
    for (size_t i = 0; i < count; i++) {
        if (is_hole(&local, cells[i]))
            continue;
        uint64_t tail = local.form == FORM_SCALED
                            ? cells[i] >> local.zeros
                            : steps_above_base(&local, key_of(&local, cells[i]));
        unsigned length = mapping_tail_bits(&local, cells[i]);
        if (length > BITS_AT_ONCE) {
            next = bits_put(&bits, next, low_bits(tail, 32), 32);
            tail >>= 32;
            length -= 32;
        }
        next = bits_put(&bits, next, low_bits(tail, length), length);
    }
    *tails = bits;
    tails->out->bytes += (size_t)(next - first);
}
