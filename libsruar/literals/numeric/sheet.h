/* A sheet: one plane's values, errors and holes, laid out so that diagonals are contiguous.
 *
 * Cells with equal x + 2y form a diagonal, and are predicted from earlier diagonals only. Cell
 * (x, y) lies at (x + 2y) * stride + y, so each neighbour is a fixed distance away, and a vector
 * holds consecutive rows. A margin around the plane repeats its edges. */
#ifndef LITERALS_NUMERIC_SHEET_H
#define LITERALS_NUMERIC_SHEET_H

#include "literals/numeric/mapping.h"

enum { MAX_LANES = 16, STRIP_ROWS = 4 };

enum layer { VALUES, ERRORS, HOLES, LAYERS };

struct sheet {
    ptrdiff_t width;
    ptrdiff_t height;
    ptrdiff_t stride;
    unsigned layers;         /* without HOLES where the mapping has none */
    uint32_t *layer[LAYERS]; /* each points to cell (0, 0) */
};

static inline ptrdiff_t sheet_index(const struct sheet *sheet, ptrdiff_t x, ptrdiff_t y)
{
    return (x + 2 * y) * sheet->stride + y;
}

/* A strip holds the values of a few rows, each in C order. */
static inline size_t strip_row_words(const struct sheet *sheet)
{
    return (size_t)sheet->width + MAX_LANES;
}

static inline uint32_t *strip_row(const struct sheet *sheet, uint32_t *strip, size_t row)
{
    return strip + row * (strip_row_words(sheet) + 2);
}

/* A sheet without memory. */
struct sheet sheet_shape(size_t width, size_t height, bool has_holes);
/* How many words it needs, with room for vectors that overhang. */
size_t sheet_words(const struct sheet *sheet);
void sheet_attach(struct sheet *sheet, uint32_t *words);

/* Stores values, of which some may be HOLE, along a row, and leaves their errors alone. */
void sheet_put(const struct sheet *sheet, size_t x, size_t y, size_t count, const uint32_t *values);
/* Copies some columns of the rows from `y` on into a strip. */
void sheet_get(const struct sheet *sheet, size_t x, size_t y, size_t count, uint32_t *strip);
/* Stores one value, or HOLE, throughout a block. */
void sheet_put_block(const struct sheet *sheet, size_t x, size_t y, uint32_t value);
void sheet_clear_block_errors(const struct sheet *sheet, size_t x, size_t y);
/* Gives errors to the cells of a rectangle from (0, 0) that an earlier stack coded. */
void sheet_guess_errors(const struct sheet *sheet, size_t width, size_t height);

/* Three steps fill the margin: before the first diagonal, after each, and after the last. */
void sheet_open(const struct sheet *sheet, uint32_t first_value);
void sheet_extend(const struct sheet *sheet, ptrdiff_t diagonal);
void sheet_close(const struct sheet *sheet);

static inline ptrdiff_t sheet_diagonals(const struct sheet *sheet)
{
    return sheet->width + 2 * (sheet->height - 1);
}

#endif
