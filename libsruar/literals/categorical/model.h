/* What the parts of the categorical model share. */
#ifndef CATEGORICAL_MODEL_H
#define CATEGORICAL_MODEL_H

#include "literals/categorical/mixer.h"
#include "literals/categorical/planes.h"
#include "literals/categorical/tallies.h"
#include "literals/spans.h"

enum { RECENT_VALUES = 512, VALUED_MAX = 34 };

/* What is learnt, and carried from one stack to the next. */
struct memory {
    struct tallies tallies;
    struct mixer mixer;
    uint64_t recent[RECENT_VALUES]; /* values that no neighbour offered, the latest first */
    size_t recent_count;
    uint64_t newest; /* the last value that had to be spelt out */
    unsigned template_id;
    bool valued; /* whether contexts tell all values apart, or only zero from the rest */
};

/* The row being coded. Each pointer is to a row's column 0. */
struct row {
    unsigned template_id;
    struct layout layout;
    uint64_t hop_seeds[LINEAGE];
    uint64_t value_seeds[LINEAGE];
    uint8_t *cells;
    const uint8_t *near[NEAR_ROWS];
    const uint8_t *lanes[LANES];
};

struct categorical;

struct categorical_kernels {
    /* As window_at and run_end in hops.h. */
    uint32_t (*window)(const uint8_t *const lanes[LANES], size_t cell_bytes, size_t x,
                       uint64_t value);
    size_t (*run_end)(const uint8_t *row, size_t cell_bytes, size_t x, size_t end, uint64_t value);
    /* Codes the uncovered cells of a row in hops. */
    void (*hop_row)(struct categorical *model, const struct row *row, const uint8_t *covered);
};

extern const struct categorical_kernels categorical_portable;
extern const struct categorical_kernels categorical_avx2;

struct categorical {
    const struct categorical_kernels *kernels;
    struct range_coder coder;
    struct planes planes;
    bool mixed;
    uint64_t toggle; /* if not 0, every cell is this or 0 */
    struct memory memory;
};

static inline bool is_listed(const uint64_t *values, size_t count, uint64_t value)
{
    for (size_t i = 0; i < count; i++)
        if (values[i] == value)
            return true;
    return false;
}

/* The value that a span's first cell is compared with. */
SPECIALISED uint64_t first_left(const struct categorical *model, const struct row *row,
                                size_t cell_bytes, size_t start)
{
    uint64_t left = start ? load_cell(row->cells, cell_bytes, (ptrdiff_t)start - 1)
                          : load_cell(row->near[ABOVE_1], cell_bytes, 0);
    return model->toggle && left ? model->toggle : left;
}

#endif
