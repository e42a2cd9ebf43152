/* Coding a row in hops from one change of value to the next, each told relative to where the run
 * above ends. Written once for both directions, every cell width and every kernel set.
 *
 * The file that includes this first defines three SPECIALISED functions, which may read, and the
 * last spoil, OVERSHOOT_BYTES from `end` on:
 * - window_at(lanes, cell_bytes, x, value): the window of templates.h;
 * - run_end(row, cell_bytes, x, end, value, slack): passes up to `slack` cells from column `x` that
 *   differ from `value`, then all that have it; gives the column reached, or `end` at most;
 * - fill_run(row, cell_bytes, x, end, value). */
#ifndef CATEGORICAL_HOPS_H
#define CATEGORICAL_HOPS_H

#include "literals/categorical/lineage.h"
#include "literals/categorical/questions.h"

/* The symbols between these two put the change from 2 columns before the anchor to 3 after it. */
enum { HOP_EARLY = 0, HOP_AT_ANCHOR = 3, HOP_FURTHER = LAST_SYMBOL };

/* Where the walk along a span stands. */
struct walk {
    size_t x;     /* the first cell not yet coded */
    size_t start; /* of the run that reaches it */
    size_t end;
    uint64_t left; /* that run's value */
    unsigned hop;  /* the last symbol */
};

/* Codes a symbol under the lineage of `pattern`. The first context also sees `salt`. */
SPECIALISED unsigned ask_pattern(struct categorical *model, bool decoding, const uint64_t *seeds,
                                 const uint64_t *masks, uint64_t salt, uint64_t pattern,
                                 unsigned symbol)
{
    struct tallies *tallies = &model->memory.tallies;
    uint64_t key = seeds[0] + salt + (pattern & masks[0]);
    tally *slot = grown_tally(tallies, key);
    if (__builtin_expect(!slot, 0)) {
        uint64_t keys[LINEAGE] = {key, seeds[1] + (pattern & masks[1]),
                                  seeds[2] + (pattern & masks[2])};
        return tallies_code(tallies, &model->coder, keys, LINEAGE, symbol);
    }
    symbol = tally_code(slot, &model->coder, decoding, symbol);
    tally_learn(tallies, slot, symbol);
    return symbol;
}

SPECIALISED size_t find_anchor(const struct row *row, size_t cell_bytes, const struct walk *walk)
{
    if (row->template_id == TEMPLATE_ALONE)
        return min_u64(walk->end, walk->x + 2 + (walk->x - walk->start) / 32 * 16);
    size_t anchor =
        run_end(row->near[ABOVE_1], cell_bytes, (ptrdiff_t)walk->x - 1, walk->end, walk->left, 3);
    if (row->template_id == TEMPLATE_TIGHT) {
        size_t behind = run_end(row->near[BEHIND], cell_bytes, (ptrdiff_t)walk->x - 1, walk->end,
                                walk->left, 3);
        anchor = behind + 3 < anchor ? behind : anchor;
    }
    return anchor;
}

/* The bits of a hop's pattern above its window. */
static inline uint64_t hop_facts(const struct walk *walk, size_t anchor)
{
    size_t gap = anchor - walk->x;
    return min_u64(gap, 3) | (gap >= 8) << 2 | (anchor == walk->end) << 3 | (gap >= 32) << 4 |
           (walk->x - walk->start > 1) << 5;
}

SPECIALISED uint64_t value_salt(const struct categorical *model, uint64_t value)
{
    return (model->memory.valued ? value : value != 0) * HASH_FACTOR;
}

/* Moves the walk towards the next change, which the encoder knows to be at column `change`, and
 * returns the anchor. Unless the hop is HOP_FURTHER, it arrives. */
SPECIALISED size_t code_hop(struct categorical *model, const struct row *row, size_t cell_bytes,
                            bool decoding, struct walk *walk, size_t change)
{
    size_t anchor = find_anchor(row, cell_bytes, walk);
    uint64_t pattern = window_at(row->lanes, cell_bytes, anchor, walk->left) |
                       hop_facts(walk, anchor) << FACTS_SHIFT;
    size_t hop = min_u64(max_u64(change + HOP_AT_ANCHOR, anchor) - anchor, HOP_FURTHER);
    walk->hop = ask_pattern(model, decoding, row->hop_seeds, row->layout.hop,
                            value_salt(model, walk->left), pattern, (unsigned)hop);
    /* The bounds matter only to damaged code. */
    size_t reached = max_u64(anchor + walk->hop, walk->x + HOP_AT_ANCHOR) - HOP_AT_ANCHOR;
    if (walk->hop == HOP_EARLY && reached > walk->x)
        reached -= ask_offset(model, reached - walk->x + 1, reached - change);
    walk->x = min_u64(reached, walk->end);
    return anchor;
}

/* Codes the value of the cell that the walk has arrived at. */
SPECIALISED uint64_t code_value(struct categorical *model, const struct row *row, size_t cell_bytes,
                                bool decoding, const struct walk *walk, size_t anchor)
{
    ptrdiff_t x = (ptrdiff_t)walk->x;
    uint64_t value = decoding ? 0 : load_cell(row->cells, cell_bytes, x);
    uint64_t above = load_cell(row->near[ABOVE_1], cell_bytes, x);
    uint64_t rival = load_cell(row->near[ABOVE_1], cell_bytes, (ptrdiff_t)anchor);
    uint64_t behind = load_cell(row->near[BEHIND], cell_bytes, x + 1);
    rival = walk->hop == HOP_EARLY && behind != walk->left ? behind : rival;
    rival = above != walk->left ? above : rival;
    uint64_t pattern = window_at(row->lanes, cell_bytes, walk->x, rival) |
                       (uint64_t)(rival == walk->left) << FACTS_SHIFT;
    uint64_t salt = key_with(value_salt(model, walk->left), value_salt(model, rival));
    struct site site = {row, walk->x, walk->left, rival};
    unsigned choice = decoding || value == rival ? 0 : choice_of(model, &site, value);
    choice =
        ask_pattern(model, decoding, row->value_seeds, row->layout.value, salt, pattern, choice);
    return choice ? chosen_value(model, &site, choice, value) : rival;
}

SPECIALISED void hop_span(struct categorical *model, const struct row *row, size_t cell_bytes,
                          bool decoding, struct span span)
{
    struct walk walk = {span.start, span.start, span.end,
                        first_left(model, row, cell_bytes, span.start), HOP_FURTHER};
    for (;;) {
        size_t change =
            decoding ? 0
                     : run_end(row->cells, cell_bytes, (ptrdiff_t)walk.x, walk.end, walk.left, 0);
        size_t anchor = 0;
        while (walk.x < walk.end) {
            anchor = code_hop(model, row, cell_bytes, decoding, &walk, change);
            if (walk.hop != HOP_FURTHER)
                break;
        }
        if (decoding)
            fill_run(row->cells, cell_bytes, walk.start, walk.x, walk.left);
        if (walk.x == walk.end)
            return;
        walk.left = model->toggle ? walk.left ^ model->toggle
                                  : code_value(model, row, cell_bytes, decoding, &walk, anchor);
        walk.start = walk.x++;
    }
}

SPECIALISED void hop_spans(struct categorical *model, const struct row *row, size_t cell_bytes,
                           const uint8_t *covered)
{
    for (struct span span = {0, 0}; next_span(covered, model->planes.width, &span);) {
        if (model->coder.decoding) {
            uint8_t beyond[OVERSHOOT_BYTES];
            memcpy(beyond, row->cells + span.end * cell_bytes, sizeof beyond);
            hop_span(model, row, cell_bytes, true, span);
            memcpy(row->cells + span.end * cell_bytes, beyond, sizeof beyond);
        } else {
            hop_span(model, row, cell_bytes, false, span);
        }
    }
}

static void hop_row(struct categorical *model, const struct row *row, const uint8_t *covered)
{
    if (model->planes.cell_bytes == 1)
        hop_spans(model, row, 1, covered);
    else if (model->planes.cell_bytes == 2)
        hop_spans(model, row, 2, covered);
    else if (model->planes.cell_bytes == 4)
        hop_spans(model, row, 4, covered);
    else
        hop_spans(model, row, 8, covered);
}

static uint32_t any_window(const uint8_t *const lanes[LANES], size_t cell_bytes, size_t x,
                           uint64_t value)
{
    return cell_bytes == 1   ? window_at(lanes, 1, x, value)
           : cell_bytes == 2 ? window_at(lanes, 2, x, value)
           : cell_bytes == 4 ? window_at(lanes, 4, x, value)
                             : window_at(lanes, 8, x, value);
}

static size_t any_run_end(const uint8_t *row, size_t cell_bytes, size_t x, size_t end,
                          uint64_t value)
{
    return cell_bytes == 1   ? run_end(row, 1, (ptrdiff_t)x, end, value, 0)
           : cell_bytes == 2 ? run_end(row, 2, (ptrdiff_t)x, end, value, 0)
           : cell_bytes == 4 ? run_end(row, 4, (ptrdiff_t)x, end, value, 0)
                             : run_end(row, 8, (ptrdiff_t)x, end, value, 0);
}

#endif
