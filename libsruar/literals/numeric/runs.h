/* Walking over a stack's uncovered cells in C order, a short run at a time. */
#ifndef LITERALS_NUMERIC_RUNS_H
#define LITERALS_NUMERIC_RUNS_H

#include "literals/numeric/mapping.h"
#include "literals/spans.h"

/* At most MAX_RUN cells of one row. Start with all zero but `plane`. */
struct run {
    size_t plane;
    size_t y;
    size_t x;
    size_t count;
    size_t first; /* the index of the first cell in the stack */
    struct span span;
};

/* Steps to the next run before plane `end`; false after the last. */
static inline bool next_run(const struct literal_stack *stack, size_t end, struct run *run)
{
    run->x += run->count;
    while (run->x >= run->span.end) {
        if (run->plane >= end)
            return false;
        if (next_span(covered_row(stack, run->plane, run->y), stack->width, &run->span)) {
            run->x = run->span.start;
            break;
        }
        run->span = (struct span){0, 0};
        if (++run->y == stack->height) {
            run->y = 0;
            run->plane++;
        }
    }
    run->count = run->span.end - run->x < MAX_RUN ? run->span.end - run->x : MAX_RUN;
    run->first = (run->plane * stack->height + run->y) * stack->width + run->x;
    return true;
}

static inline bool is_covered(const struct literal_stack *stack, size_t plane, size_t y, size_t x)
{
    const uint8_t *covered = covered_row(stack, plane, y);
    size_t block = x / LITERAL_BLOCK_SIDE;
    return covered && block < stack->width / LITERAL_BLOCK_SIDE && covered[block];
}

/* Picks about one cell in `gap`, at uneven distances so that no period of the data is missed.
 * Start with all zero but `gap` and `run.plane`. */
struct picker {
    size_t gap;
    struct run run;
    size_t x; /* the cell picked, in the run's row */
    uint32_t random;
};

static inline bool next_pick(const struct literal_stack *stack, size_t end, struct picker *picker)
{
    picker->random = picker->random * 1664525 + 1013904223;
    uint64_t spread = picker->gap - 1;
    size_t ahead = picker->x - picker->run.x + (picker->run.count != 0) + spread / 2 +
                   (size_t)((spread + 1) * picker->random >> 32);
    while (ahead >= picker->run.count) {
        ahead -= picker->run.count;
        if (!next_run(stack, end, &picker->run))
            return false;
    }
    picker->x = picker->run.x + ahead;
    return true;
}

#endif
