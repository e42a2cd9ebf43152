/* The encoder's values, and the low bits that each plane's values share. */
#include "literals/numeric/volume.h"

#include "literals/numeric/runs.h"

static uint32_t *run_values(const struct frame *frame, const struct run *run, uint32_t *volume)
{
    return volume + volume_index(frame, frame->kept_planes + run->plane, frame->kept_rows + run->y,
                                 frame->kept_columns + run->x);
}

static void fill_known(const struct frame *frame, size_t plane, size_t y, size_t x, size_t end,
                       uint32_t *row)
{
    size_t cell_bytes = frame->stack->cell_bytes;
    for (size_t count; x < end; x += count) {
        count = end - x < MAX_RUN ? end - x : MAX_RUN;
        const uint8_t *from = frame_cell(frame, plane, y, x);
        if (memcmp(from, from + cell_bytes, (count - 1) * cell_bytes) != 0) {
            mapping_values(&frame->mapping, from, count, row + x);
            continue;
        }
        uint32_t value;
        mapping_values(&frame->mapping, from, 1, &value);
        for (size_t i = 0; i < count; i++)
            row[x + i] = value;
    }
}

/* Fills a row's kept and covered cells. */
static void fill_known_row(const struct frame *frame, size_t plane, size_t y, uint32_t *row)
{
    const struct literal_stack *stack = frame->stack;
    size_t left = frame_kept_in_row(frame, plane, y);
    fill_known(frame, plane, y, 0, left, row);
    if (left == frame_width(frame))
        return;
    const uint8_t *covered = covered_row(stack, plane - frame->kept_planes, y - frame->kept_rows);
    size_t done = 0;
    for (struct span span = {0, 0}; next_span(covered, stack->width, &span); done = span.end)
        fill_known(frame, plane, y, left + done, left + span.start, row);
    fill_known(frame, plane, y, left + done, left + stack->width, row);
}

/* Finds a plane's step. Returns the bits that it saves. */
static size_t find_step(const struct frame *frame, size_t plane, uint32_t *volume)
{
    uint32_t any = 0;
    uint32_t every = HOLE;
    size_t count = 0;
    for (struct run run = {.plane = plane};
         (!count || !((any ^ every) & 1)) && next_run(frame->stack, plane + 1, &run);) {
        const uint32_t *values = run_values(frame, &run, volume);
        for (size_t i = 0; i < run.count; i++) {
            any |= values[i] == HOLE ? 0 : values[i];
            every &= values[i];
            count += values[i] != HOLE;
        }
    }
    unsigned shift = count && any != every ? (unsigned)__builtin_ctz(any ^ every) : 0;
    frame->steps[plane] = (struct plane_step){shift, (uint32_t)low_bits(any, shift)};
    return count * shift;
}

static bool steps_pay(const struct frame *frame, uint32_t *volume)
{
    if (frame->mapping.form == FORM_PALETTE)
        return false;
    size_t saved = 0;
    for (size_t plane = 0; plane < frame->stack->planes; plane++)
        saved += find_step(frame, plane, volume);
    /* Planes with different steps predict each other badly, so most cells must gain. */
    return saved > 16 * frame->stack->planes + count_literals(frame->stack) / 4;
}

void volume_fill(struct frame *frame, const struct census *census, uint32_t *volume)
{
    const struct literal_stack *stack = frame->stack;
    size_t planes = frame->kept_planes + stack->planes;
    for (size_t plane = 0; plane < planes; plane++)
        for (size_t y = 0; y < frame_height(frame); y++)
            fill_known_row(frame, plane, y, volume + volume_index(frame, plane, y, 0));
    for (struct run run = {0}; next_run(stack, stack->planes, &run);) {
        const uint8_t *from = frame->cells + run.first * stack->cell_bytes;
        if (census->complete)
            census_values(census, &frame->mapping, from, run.count,
                          run_values(frame, &run, volume));
        else
            mapping_values(&frame->mapping, from, run.count, run_values(frame, &run, volume));
    }
    frame->mapping.has_plane_steps = steps_pay(frame, volume);
    for (size_t plane = 0; plane < planes; plane++)
        shift_values(volume + volume_index(frame, plane, 0, 0), volume_index(frame, 1, 0, 0),
                     frame_step(frame, plane).shift);
}
