/* The zstd model's differences between neighbouring cells, for cells of an integer's width. */
#ifndef LITERALS_DIFFERENCES_H
#define LITERALS_DIFFERENCES_H

#include "literals/cpu.h"
#include "literals/literals.h"

/* The axes along which differences are taken, one or more. */
enum { DIFFER_COLUMNS = 1, DIFFER_ROWS = 2, DIFFER_PLANES = 4, DIFFER_ALL = 7 };

/* The combination that leaves the smallest differences in a sample. */
unsigned choose_differences(const struct literal_stack *stack, const uint8_t *cells);

/* Between the uncovered cells and their folded differences, split into `cell_bytes` layers of
 * `literals` bytes: all lowest bytes first. */
void take_differences(const struct literal_stack *stack, unsigned axes, const uint8_t *cells,
                      uint8_t *layers, size_t literals);
void sum_differences(const struct literal_stack *stack, enum kernel_set kernels, unsigned axes,
                     const uint8_t *layers, size_t literals, uint8_t *cells);

#endif
