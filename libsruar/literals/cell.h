/* Cells of 1, 2, 4 or 8 bytes as integers. */
#ifndef LITERALS_CELL_H
#define LITERALS_CELL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* For functions that are specialised by their constant arguments. */
#define SPECIALISED static inline __attribute__((always_inline))

static inline bool is_integer_width(size_t cell_bytes)
{
    return cell_bytes <= 8 && (cell_bytes & (cell_bytes - 1)) == 0;
}

static inline uint64_t largest_cell(size_t cell_bytes)
{
    return UINT64_MAX >> (64 - 8 * cell_bytes);
}

/* Counts differences between cells, which wrap, of 0, -1, 1, -2, ... as 0, 1, 2, 3, ... */
static inline uint64_t fold_step(uint64_t step, size_t cell_bytes)
{
    return (step << 1 ^ -(step >> (8 * cell_bytes - 1) & 1)) & largest_cell(cell_bytes);
}

static inline uint64_t unfold_step(uint64_t folded)
{
    return folded >> 1 ^ -(folded & 1);
}

static inline unsigned significant_bits(uint64_t value)
{
    return value ? 64 - (unsigned)__builtin_clzll(value) : 0;
}

SPECIALISED uint64_t load_cell(const uint8_t *row, size_t cell_bytes, ptrdiff_t x)
{
    const uint8_t *cell = row + x * (ptrdiff_t)cell_bytes;
    uint16_t two;
    uint32_t four;
    uint64_t eight;
    switch (cell_bytes) {
    case 1:
        return *cell;
    case 2:
        memcpy(&two, cell, sizeof two);
        return two;
    case 4:
        memcpy(&four, cell, sizeof four);
        return four;
    default:
        memcpy(&eight, cell, sizeof eight);
        return eight;
    }
}

#endif
