/* The hops along a row in plain C, eight bytes at a time where it can. */
#include "literals/categorical/model.h"

/* A word with `value` in each of its cells. */
SPECIALISED uint64_t spread(size_t cell_bytes, uint64_t value)
{
    return value * (UINT64_MAX / largest_cell(cell_bytes));
}

SPECIALISED uint32_t lane_at(const uint8_t *first, size_t cell_bytes, uint64_t value)
{
    if (cell_bytes == 1) {
        uint64_t low_bits = spread(1, 0x7f);
        uint64_t other = load_cell(first, 8, 0) ^ spread(1, value);
        uint64_t top_bits = (other | ((other & low_bits) + low_bits)) & ~low_bits;
        /* The product moves the top bit of byte i to bit 56 + i. */
        return (uint32_t)(top_bits * UINT64_C(0x0002040810204081) >> 56);
    }
    uint32_t lane = 0;
    for (unsigned i = 0; i < 8; i++)
        lane |= (uint32_t)(load_cell(first, cell_bytes, i) != value) << i;
    return lane;
}

SPECIALISED uint32_t window_at(const uint8_t *const lanes[LANES], size_t cell_bytes, size_t x,
                               uint64_t value)
{
    uint32_t window = 0;
    for (size_t i = 0; i < LANES; i++)
        window |= lane_at(lanes[i] + x * cell_bytes - WINDOW_LEFT * cell_bytes, cell_bytes, value)
                  << 8 * i;
    return window;
}

SPECIALISED size_t run_end(const uint8_t *row, size_t cell_bytes, ptrdiff_t x, size_t end,
                           uint64_t value, unsigned slack)
{
    while (slack-- && load_cell(row, cell_bytes, x) != value)
        x++;
    for (; x < (ptrdiff_t)end; x += (ptrdiff_t)(8 / cell_bytes)) {
        uint64_t other =
            load_cell(row + x * (ptrdiff_t)cell_bytes, 8, 0) ^ spread(cell_bytes, value);
        if (other)
            return min_u64(end, (size_t)x + (size_t)__builtin_ctzll(other) / (8 * cell_bytes));
    }
    return end;
}

SPECIALISED void fill_run(uint8_t *row, size_t cell_bytes, size_t x, size_t end, uint64_t value)
{
    uint64_t word = spread(cell_bytes, value);
    for (; x < end; x += 8 / cell_bytes)
        memcpy(row + x * cell_bytes, &word, sizeof word);
}

#include "literals/categorical/hops.h"

const struct categorical_kernels categorical_portable = {any_window, any_run_end, hop_row};
