/* What inspecting an array adds up for each stage, and each profile's way to its blocks. */
#ifndef PARSE_TALLY_H
#define PARSE_TALLY_H

#include "parse/state.h"

struct stage_tally {
    struct box extent;
    sruar_stage_code code;
    double pointed_cells;
    double block_cells; /* what the pointers' share is of; 0 for the stage's cells */
};

struct inspection {
    struct array *array;
    sruar_inspect_options options;
    struct buffer pieces;
    struct stage_tally *stages; /* the last reaches to the array's edge */
    size_t stage_count;
};

static inline sruar_status report_block(struct inspection *inspection, const sruar_block *block)
{
    if (!inspection->options.block || inspection->options.block(inspection->options.context, block))
        return SRUAR_OK;
    return FAIL(error_of(inspection->array), SRUAR_CANCELLED, "cancelled");
}

/* Each reports the blocks and fills in the pointers' tallies. The dictionary has all words. */
SRUAR_CHECK sruar_status inspect_exact(struct inspection *inspection);
SRUAR_CHECK sruar_status inspect_bounded(struct inspection *inspection);

#endif
