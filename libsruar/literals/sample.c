/* What a look at a small part of a stack tells the encoder. */
#include "literals/sample.h"

#include "literals/cell.h"
#include "literals/spans.h"

#define GOLDEN UINT64_C(0x9e3779b97f4a7c15)

enum { RUN_CELLS = 32, RUNS_MIN = 8, FEW_VALUES = 16 };

/* A place in part `index` of `parts` equal parts of `count`; no period of the data can hit all. */
static size_t place_in_part(size_t count, size_t index, size_t parts)
{
    uint64_t fraction = (index + 1) * GOLDEN >> 56;
    return (size_t)((index * 256 + fraction) * count / (parts * 256));
}

struct sampler sampler_over(const struct literal_stack *stack, size_t cells)
{
    size_t runs = min_u64(cells, stack_cells(stack) / 32) / RUN_CELLS;
    return (struct sampler){.stack = stack, .wanted = max_u64(runs, RUNS_MIN)};
}

bool sampler_next(struct sampler *sampler)
{
    const struct literal_stack *stack = sampler->stack;
    while (sampler->taken < sampler->wanted) {
        size_t place = place_in_part(stack_cells(stack), sampler->taken++, sampler->wanted);
        size_t row = place / stack->width;
        size_t x = place % stack->width;
        sampler->plane = row / stack->height;
        sampler->y = row % stack->height;
        const uint8_t *covered = covered_row(stack, sampler->plane, sampler->y);
        struct span span = {0, x - x % LITERAL_BLOCK_SIDE};
        if (!next_span(covered, stack->width, &span))
            continue;
        sampler->x = max_u64(span.start, x - x % LITERAL_BLOCK_SIDE);
        sampler->first = row * stack->width + sampler->x;
        /* Thin stacks are sampled across the ends of rows; they have no whole blocks. */
        size_t left = stack->width < LITERAL_BLOCK_SIDE ? stack_cells(stack) - sampler->first
                                                        : span.end - sampler->x;
        sampler->cells = min_u64(RUN_CELLS, left);
        return true;
    }
    return false;
}

static bool is_offered(const struct literal_stack *stack, const uint8_t *cells, size_t index,
                       uint64_t value)
{
    size_t width = stack->width;
    size_t distances[] = {width, width - 1, width - 2, width + 1, width * stack->height};
    for (size_t i = 0; i < sizeof distances / sizeof *distances; i++)
        if (distances[i] && distances[i] <= index &&
            load_cell(cells, stack->cell_bytes, (ptrdiff_t)(index - distances[i])) == value)
            return true;
    return false;
}

struct sample sample_stack(const struct literal_stack *stack, const uint8_t *cells)
{
    enum { SEEN_BITS = 12 };
    uint64_t seen[(1 << SEEN_BITS) / 64] = {0};
    struct sample sample = {0};
    for (struct sampler run = sampler_over(stack, 4096); sampler_next(&run);) {
        uint64_t left = load_cell(cells, stack->cell_bytes, (ptrdiff_t)(run.first - (run.x > 0)));
        for (size_t i = run.first; i < run.first + run.cells; i++) {
            uint64_t value = load_cell(cells, stack->cell_bytes, (ptrdiff_t)i);
            if (value == left)
                continue;
            size_t bit = (value ^ value >> 32) * GOLDEN >> (64 - SEEN_BITS);
            sample.distinct += !(seen[bit / 64] >> bit % 64 & 1);
            seen[bit / 64] |= UINT64_C(1) << bit % 64;
            sample.changes++;
            sample.returns +=
                i > 1 && value == load_cell(cells, stack->cell_bytes, (ptrdiff_t)i - 2);
            sample.strangers += !is_offered(stack, cells, i, value);
            sample.step_bits += significant_bits(fold_step(value - left, stack->cell_bytes));
            left = value;
        }
        sample.cells += run.cells;
    }
    return sample;
}

bool looks_measured(const struct sample *sample)
{
    return sample->distinct > FEW_VALUES && sample->strangers * 4 > sample->changes;
}

bool looks_labelled(const struct sample *sample)
{
    return sample->distinct <= 3 ||
           (sample->distinct <= FEW_VALUES && sample->changes * 2 < sample->cells);
}

/* Among independent cells of two values, half of the changes are returns whatever their shares. */
bool looks_dithered(const struct sample *sample)
{
    return sample->distinct == 2 && sample->changes >= 256 && sample->changes * 5 > sample->cells &&
           sample->returns * 5 > sample->changes * 3;
}

size_t categorical_estimate(const struct sample *sample, size_t literals)
{
    if (!sample->changes)
        return 0;
    /* A change takes 2.5 bits, a stranger its rank too, and a value's first use its step. */
    size_t bits = 5 * sample->changes / 2;
    if (sample->distinct > 2)
        bits += sample->strangers * (1 + significant_bits(sample->distinct));
    /* No cell needs more than the bits that tell the values apart, if all have been seen. */
    if (sample->distinct * 8 <= sample->changes)
        bits = min_u64(bits, sample->cells * significant_bits(sample->distinct - 1) + 1);
    if (sample->distinct * 4 > sample->strangers && sample->strangers * 8 > sample->cells)
        bits += sample->strangers * sample->step_bits / sample->changes;
    return (size_t)((uint64_t)literals * bits / sample->cells / 8);
}

uint8_t sole_nonzero_byte(const struct literal_stack *stack, const uint8_t *cells)
{
    enum { CHUNK = 1 << 12 };
    if (stack->cell_bytes != 1)
        return 0;
    /* The largest cell is also the smallest that is not zero, or there is a third value. */
    uint8_t largest = 0;
    uint8_t below_smallest = UINT8_MAX;
    size_t count = stack_cells(stack);
    for (size_t first = 0; first < count; first += CHUNK) {
        size_t end = min_u64(count, first + CHUNK);
        for (size_t i = first; i < end; i++) {
            uint8_t below = (uint8_t)(cells[i] - 1);
            largest = cells[i] > largest ? cells[i] : largest;
            below_smallest = below < below_smallest ? below : below_smallest;
        }
        if (largest && largest != below_smallest + 1)
            return 0;
    }
    return largest;
}

enum { ANCHOR_BYTES = 32, REPEAT_BYTES_MAX = 1 << 12, REPEAT_CHANGES = 96 };

/* Where the bytes at `at` go in a table; 0 if they are one run of cells, as far as it sees. */
static size_t anchor_slot(const uint8_t *at, size_t cell_bytes, unsigned slot_bits)
{
    uint64_t words[ANCHOR_BYTES / 8];
    memcpy(words, at, sizeof words);
    if (words[0] == words[1] && words[0] == words[2] && words[0] == words[3] &&
        words[0] == load_cell(at + min_u64(cell_bytes, 8), 8, 0))
        return 0;
    uint64_t hash = ((words[0] * GOLDEN + words[1]) * GOLDEN + words[2]) * GOLDEN + words[3];
    return (hash ^ hash >> 32) * GOLDEN >> (64 - slot_bits);
}

/* Whether the bytes from `later` on repeat those from `earlier` on for many changes of value. */
static bool repeats(const uint8_t *earlier, const uint8_t *later, size_t bytes, size_t cell_bytes)
{
    size_t changes = 0;
    bytes = min_u64(bytes, REPEAT_BYTES_MAX);
    for (size_t i = 0; i < bytes && earlier[i] == later[i] && changes < REPEAT_CHANGES; i++)
        changes += i >= cell_bytes && later[i] != later[i - cell_bytes];
    return changes == REPEAT_CHANGES;
}

/* The table holds every stride-th place, so a repeat shows at one of `stride` places in a row. */
bool has_long_repeats(const struct literal_stack *stack, const uint8_t *cells, struct buffer *table)
{
    enum { SITES = 16 };
    size_t cell_bytes = stack->cell_bytes;
    size_t bytes = stack_cells(stack) * cell_bytes;
    if (bytes < 1024)
        return false;
    size_t places = (bytes - ANCHOR_BYTES) / cell_bytes;
    /* Odd, so that it shares no factor with the usual periods. */
    size_t stride = ((size_t)1 << significant_bits(places / SITES) / 2) + 1;
    unsigned slot_bits = significant_bits(places / stride) + 1;
    uint32_t *slots = (uint32_t *)(void *)buffer_reset(table, sizeof *slots << slot_bits);
    if (!slots)
        return false;
    memset(slots, 0, table->bytes);

    size_t entered = 0;
    unsigned varied = 0, repeated = 0;
    for (size_t site = 0; site < SITES; site++) {
        size_t first = place_in_part(places, site, SITES);
        for (; entered < first; entered += stride)
            slots[anchor_slot(cells + entered * cell_bytes, cell_bytes, slot_bits)] =
                (uint32_t)entered + 1;
        bool is_varied = false, is_repeated = false;
        for (size_t place = first; place < min_u64(places, first + stride) && !is_repeated;
             place++) {
            const uint8_t *at = cells + place * cell_bytes;
            size_t slot = anchor_slot(at, cell_bytes, slot_bits);
            is_varied |= slot != 0;
            is_repeated = slot && slots[slot] &&
                          repeats(cells + (slots[slot] - 1) * cell_bytes, at,
                                  bytes - place * cell_bytes, cell_bytes);
        }
        varied += is_varied;
        repeated += is_repeated;
    }
    return repeated && repeated * 5 >= varied;
}
