/* Which neighbours make a context. Encoder and decoder share these tables. */
#ifndef CATEGORICAL_TEMPLATES_H
#define CATEGORICAL_TEMPLATES_H

#include "literals/categorical/tallies.h"

/* The rows near a cell: above it in its plane, and behind it in the previous plane. */
enum near_row {
    ABOVE_1,
    ABOVE_2,
    ABOVE_3,
    OWN_ROW, /* shifted, so that a window ends just before its column */
    BEHIND_UP_1,
    BEHIND,
    BEHIND_DOWN_1,
    BEHIND_DOWN_2,
    NEAR_ROWS
};

/* A window at column x has one byte for each of four rows, its lanes. Bit i of a byte is set where
 * the cell in column x - 3 + i differs from the value in question. A pattern is a window with a few
 * more facts above it. */
enum { LANES = 4, WINDOW_LEFT = 3, WINDOW_RIGHT = 4, FACTS_SHIFT = 32 };

enum template_id {
    TEMPLATE_PLANE,  /* this plane alone */
    TEMPLATE_LOOSE,  /* a previous plane that is roughly alike */
    TEMPLATE_TIGHT,  /* a previous plane that is much alike */
    TEMPLATE_ALONE,  /* the row alone: for a top row, and for independent cells */
    TEMPLATE_BEHIND, /* a top row with a previous plane */
    TEMPLATES
};

struct layout {
    bool behind; /* whether it uses the previous plane */
    enum near_row lanes[LANES];
    /* The bits of a pattern that each context of a lineage sees. */
    uint64_t hop[LINEAGE];
    uint64_t value[LINEAGE];
};

extern const struct layout templates[TEMPLATES];

#endif
