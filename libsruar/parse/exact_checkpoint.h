/* What the exact parser needs besides the dictionary to go on where it stopped. */
#ifndef PARSE_EXACT_CHECKPOINT_H
#define PARSE_EXACT_CHECKPOINT_H

#include "parse/held_cells.h"
#include "sru/recurrence.h"

struct exact {
    struct recurrence recurrence;
    struct held_cells held;
};

void exact_free(struct exact *exact);

/* The cells in pieces at the last commit; with none, all its sides are 0. */
struct box exact_stored(const struct array *array);

/* Makes `parse->exact` from the sidecar's checkpoint if that has the archive's digest, and
 * otherwise from the archive. The words must have been resumed. */
SRUAR_CHECK sruar_status exact_resume(struct array *array);

/* Lets go of all cells but the margin of the new shape, and notes the checkpoint in the stages
 * record. `k` is that of the last stage. */
SRUAR_CHECK sruar_status exact_take_checkpoint(struct array *array, uint32_t k);

/* The checkpoint's bytes, as the sidecar keeps them. */
void exact_put_checkpoint(struct buffer *out, const struct exact *exact);

#endif
