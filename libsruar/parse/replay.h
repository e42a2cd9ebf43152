/* Going through an exact array's blocks again, from the pointer maps of its pieces. */
#ifndef PARSE_REPLAY_H
#define PARSE_REPLAY_H

#include "parse/state.h"
#include "sru/recurrence.h"

struct replay {
    uint32_t k;           /* of the stage being counted, or 0 */
    uint32_t stage_start; /* its first word */
    struct recurrence recurrence;
    /* NULL, or told of each block in the order of parsing; `site` counts blocks. */
    sruar_status (*visit)(void *context, const struct run *run, const uint64_t *site, uint32_t word,
                          bool is_new);
    void *context;
};

/* Counts the blocks of the next run. The dictionary must have the words of its pieces. */
SRUAR_CHECK sruar_status replay_run(struct array *array, const struct run *run,
                                    struct replay *replay);

#endif
