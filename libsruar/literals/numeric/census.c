/* The distinct cells of a stack, in a hash table. */
#include "literals/numeric/census.h"

#include "literals/numeric/runs.h"

#include <stdlib.h>

/* A census gives up at a longer search, so that no input makes it slow. */
enum { MAX_PROBES = 64 };

/* The slot that holds `cell`, or the free one for it, or SIZE_MAX. */
static inline size_t find_slot(const struct census *census, uint64_t cell)
{
    size_t slot = (cell ^ cell >> 29) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - census->slot_bits);
    for (unsigned probe = 0; probe < MAX_PROBES; probe++) {
        uint32_t place = census->slots[slot];
        if (!place || census->cells[place - 1] == cell)
            return slot;
        slot = low_bits(slot + 1, census->slot_bits);
    }
    return SIZE_MAX;
}

static bool enter_cells(struct census *census, const uint64_t *cells, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        size_t slot = find_slot(census, cells[i]);
        if (slot != SIZE_MAX && census->slots[slot])
            continue;
        if (slot == SIZE_MAX || census->count == MAX_PALETTE)
            return false;
        census->cells[census->count++] = cells[i];
        census->slots[slot] = (uint32_t)census->count;
    }
    return true;
}

static void take_direct(struct census *census, const struct literal_stack *stack,
                        const uint8_t *cells)
{
    uint32_t *slots = census->slots;
    for (struct run run = {0}; next_run(stack, stack->planes, &run);) {
        const uint8_t *first = cells + run.first * stack->cell_bytes;
        size_t count = run.count;
        if (stack->cell_bytes == 1) {
#pragma GCC unroll 4
            for (size_t i = 0; i < count; i++)
                slots[first[i]] = 1;
        } else {
#pragma GCC unroll 4
            for (size_t i = 0; i < count; i++)
                slots[load_cell(first, 2, (ptrdiff_t)i)] = 1;
        }
    }
    for (size_t cell = 0; cell >> census->slot_bits == 0; cell++)
        if (slots[cell])
            census->cells[census->count++] = cell;
}

void census_take(struct census *census, const struct literal_stack *stack, const uint8_t *cells)
{
    struct mapping type = mapping_for(stack);
    size_t most = stack_cells(stack) < MAX_PALETTE ? stack_cells(stack) : MAX_PALETTE;
    census->slot_bits = significant_bits(most - 1) + 2;
    census->direct = type.cell_bits <= census->slot_bits;
    if (census->direct)
        census->slot_bits = type.cell_bits;
    memset(census->slots, 0, sizeof *census->slots << census->slot_bits);
    census->count = 0;
    census->complete = true;
    if (census->direct) {
        take_direct(census, stack, cells);
        return;
    }
    for (struct run run = {0}; census->complete && next_run(stack, stack->planes, &run);) {
        uint64_t loaded[MAX_RUN];
        mapping_load(&type, cells + run.first * stack->cell_bytes, run.count, loaded);
        census->complete = enter_cells(census, loaded, run.count);
    }
}

static int compare_keys(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

void census_palette(const struct census *census, const struct mapping *mapping,
                    struct palette *palette)
{
    palette->count = 0;
    for (size_t i = 0; i < census->count; i++)
        if (!is_hole(mapping, census->cells[i]))
            palette->keys[palette->count++] = ordered_key(mapping, census->cells[i]);
    qsort(palette->keys, palette->count, sizeof *palette->keys, compare_keys);
}

void census_assign(struct census *census, const struct mapping *mapping)
{
    for (size_t i = 0; i < census->count; i++)
        census->values[census->direct ? census->cells[i] : i] =
            mapping_value(mapping, census->cells[i]);
}

void census_values(const struct census *census, const struct mapping *mapping, const uint8_t *from,
                   size_t count, uint32_t *values)
{
    if (!census->direct) {
        uint64_t cells[MAX_RUN];
        mapping_load(mapping, from, count, cells);
        for (size_t i = 0; i < count; i++)
            values[i] = census->values[census->slots[find_slot(census, cells[i])] - 1];
    } else if (mapping->cell_bits == 8) {
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            values[i] = census->values[from[i]];
    } else {
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            values[i] = census->values[load_cell(from, 2, (ptrdiff_t)i)];
    }
}
