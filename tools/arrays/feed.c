/* Reads inputs in boxes that suit the coder and fit in memory. */
#include "arrays/feed.h"

#include <errno.h>
#include <string.h>

#include "arrays/layout.h"
#include "shell/errand.h"
#include "shell/interrupt.h"

/* Work for many threads, in a box that is still read long before the first is coded. */
enum { TILES_A_BOX = 16, COPYING_BYTES = 1 << 20 };

static uint64_t cells_of(const struct feed *feed, const uint64_t *count)
{
    return shape_cells(feed->target->array.rank, count);
}

static uint64_t bytes_of(const struct feed *feed, const uint64_t *count)
{
    return cells_of(feed, count) * feed->target->array.type.bytes;
}

static bool reserve(struct feed *feed, struct room *room, uint64_t bytes)
{
    return room_reserve(room, bytes) || format_no_memory(&feed->inputs->error);
}

static struct layout input_layout(const struct feed *feed, const uint64_t *count)
{
    const sruar_array_info *array = &feed->target->array;
    return layout_dense(array->type.bytes, array->rank, count,
                        feed->inputs->input->array.fortran_order);
}

static bool next_input(struct feed *feed)
{
    struct inputs *inputs = feed->inputs;
    return target_note_source(feed->target, inputs, &feed->placement) && inputs_next(inputs) &&
           (!inputs->input || target_admit(feed->target, inputs, &feed->placement));
}

/* ---- Gathering small inputs ---- */

/* Puts the whole input at `to`, with the axis of growth slowest, so that inputs follow each other.
 */
static bool gather_input(struct feed *feed, uint8_t *to)
{
    const uint64_t *count = feed->placement.count;
    struct layout layout = input_layout(feed, count);
    layout_move_axis(&layout, feed->target->axis, 0);
    if (layout_is_packed(&layout))
        return format_read(feed->inputs->input, to, cells_of(feed, count));
    if (!reserve(feed, &feed->spare, bytes_of(feed, count)) ||
        !format_read(feed->inputs->input, feed->spare.data, cells_of(feed, count)))
        return false;
    layout_pack(&layout, feed->spare.data, to);
    return true;
}

/* Whether a box ends on the tile grid, and has no room for another slab of tiles. */
static bool is_complete(const struct feed *feed, const struct placement *box)
{
    const sruar_array_info *array = &feed->target->array;
    unsigned axis = feed->target->axis;
    uint64_t length = box->count[axis];
    return length > 0 && (box->start[axis] + length) % array->tile[axis] == 0 &&
           bytes_of(feed, box->count) / length * (length + array->tile[axis]) > MOST_BOX_BYTES;
}

static bool restore_axis(struct feed *feed, struct parcel *parcel)
{
    const sruar_array_info *array = &feed->target->array;
    struct layout layout = layout_dense(array->type.bytes, array->rank, parcel->box.count, false);
    layout_move_axis(&layout, feed->target->axis, 0);
    layout = layout_dense(array->type.bytes, array->rank, layout.count, false);
    layout_move_axis(&layout, 0, feed->target->axis);
    if (layout_is_packed(&layout))
        return true;
    if (!reserve(feed, &feed->spare, MOST_BOX_BYTES))
        return false;
    layout_pack(&layout, parcel->cells.data, feed->spare.data);
    room_swap(&feed->spare, &parcel->cells);
    return true;
}

static bool gather(struct feed *feed, struct parcel *parcel)
{
    unsigned axis = feed->target->axis;
    struct placement *box = &parcel->box;
    *box = feed->placement;
    box->count[axis] = 0;
    /* Pages that stay untouched cost nothing. */
    if (!reserve(feed, &parcel->cells, MOST_BOX_BYTES))
        return false;
    do {
        if (!gather_input(feed, parcel->cells.data + bytes_of(feed, box->count)))
            return false;
        box->count[axis] += feed->placement.count[axis];
        memcpy(parcel->shape, feed->target->array.shape, sizeof parcel->shape);
        if (!next_input(feed))
            return false;
    } while (feed->inputs->input && !is_complete(feed, box) &&
             bytes_of(feed, box->count) + bytes_of(feed, feed->placement.count) <= MOST_BOX_BYTES);
    return restore_axis(feed, parcel);
}

/* ---- Cutting up a large one ---- */

/* Takes sides from the array's order of axes to the file's, or back. */
static void reorder(const struct feed *feed, const uint64_t *from, uint64_t *to)
{
    unsigned rank = feed->target->array.rank;
    for (unsigned axis = 0; axis < rank; axis++)
        to[axis] = from[feed->inputs->input->array.fortran_order ? rank - 1 - axis : axis];
}

static bool copy_cells(struct feed *feed)
{
    struct format_error *error = &feed->inputs->error;
    uint64_t cell_bytes = feed->target->array.type.bytes, most = COPYING_BYTES / cell_bytes + 1;
    if (!reserve(feed, &feed->spare, most * cell_bytes) || !scratch_open(&feed->copy, error))
        return false;
    scratch_unlink(&feed->copy);
    for (uint64_t left = cells_of(feed, feed->placement.count); left > 0;) {
        uint64_t count = left < most ? left : most;
        if (interrupted() || !format_read(feed->inputs->input, feed->spare.data, count))
            return false;
        if (!scratch_write_all(feed->copy.fd, feed->spare.data, count * cell_bytes))
            return format_fail(error, "cannot write a temporary copy: %s; set TMPDIR",
                               strerror(errno));
        left -= count;
    }
    feed->place = (struct raw_place){.fd = feed->copy.fd};
    return true;
}

static bool start_cutting(struct feed *feed)
{
    const sruar_array_info *array = &feed->target->array;
    const struct format_input *input = feed->inputs->input;
    const struct raw_place *place = raw_place(input);
    bool seeks = place && place->fd >= 0;
    uint64_t start[SRUAR_MAX_AXES], count[SRUAR_MAX_AXES], tile[SRUAR_MAX_AXES];
    reorder(feed, feed->placement.start, start);
    reorder(feed, feed->placement.count, count);
    reorder(feed, array->tile, tile);
    struct region region = region_of_box(array->rank, start, count);
    walk_plan(&feed->walk, &region, tile, array->type.bytes, TILES_A_BOX,
              seeks ? LONG_RUN_BYTES : UINT64_MAX);
    bool in_order = walk_is_in_order(&feed->walk);
    feed->cutting = true;
    feed->place = seeks && (feed->hash_later || !in_order) ? *place : (struct raw_place){.fd = -1};
    if (seeks || in_order)
        return true;
    /* A few planes continue their tiles well. A few columns, as Fortran order would give, do not;
     * and only whole tiles show without decoding that the old part of --grow is unchanged. */
    if (input->array.fortran_order || feed->inputs->settings->grow)
        return copy_cells(feed);
    walk_force_order(&feed->walk);
    return true;
}

/* Some of the present box's cells, in its own order. */
struct share {
    const struct feed *feed;
    uint8_t *box;
    uint64_t first;
    uint64_t end;
    struct format_error error;
};

static bool read_share(void *context)
{
    struct share *share = context;
    const struct feed *feed = share->feed;
    uint64_t run = walk_run_cells(&feed->walk);
    for (uint64_t at = share->first, count; at < share->end; at += count) {
        count = run - at % run < share->end - at ? run - at % run : share->end - at;
        if (!raw_read_at(&feed->place, &feed->target->array.type,
                         walk_run_start(&feed->walk, at / run) + at % run,
                         share->box + at * feed->walk.cell_bytes, count, &share->error))
            return false;
    }
    return true;
}

static bool read_box(struct feed *feed, uint8_t *to)
{
    uint64_t cells = cells_of(feed, feed->walk.count);
    if (feed->place.fd < 0)
        return format_read(feed->inputs->input, to, cells);
    struct share halves[] = {{feed, to, 0, cells / 2, {{0}}}, {feed, to, cells / 2, cells, {{0}}}};
    /* While the first box is read, no other thread has work. */
    bool beside =
        feed->hash_later && !feed->has_cut && cells * feed->walk.cell_bytes > COPYING_BYTES;
    struct errand errand = {0};
    errand_start(&errand, beside, read_share, &halves[1]);
    bool first_good = read_share(&halves[0]);
    if (!errand_wait(&errand, false) || !first_good)
        return format_fail(&feed->inputs->error, "%s", halves[first_good].error.message);
    feed->has_cut = true;
    feed->unhashed = feed->copy.is_open ? 0 : cells;
    return true;
}

static bool cut(struct feed *feed, struct parcel *parcel)
{
    uint64_t start[SRUAR_MAX_AXES], count[SRUAR_MAX_AXES];
    walk_bounds(&feed->walk, start, count);
    reorder(feed, start, parcel->box.start);
    reorder(feed, count, parcel->box.count);
    memcpy(parcel->shape, feed->target->array.shape, sizeof parcel->shape);
    struct layout layout = input_layout(feed, parcel->box.count);
    if (!reserve(feed, &parcel->cells, bytes_of(feed, count)))
        return false;
    if (layout_is_packed(&layout))
        return read_box(feed, parcel->cells.data);
    if (!reserve(feed, &feed->spare, bytes_of(feed, count)) || !read_box(feed, feed->spare.data))
        return false;
    layout_pack(&layout, feed->spare.data, parcel->cells.data);
    return true;
}

bool feed_next(struct feed *feed, struct parcel *parcel)
{
    struct inputs *inputs = feed->inputs;
    parcel->is_end = false;
    while (inputs->input) {
        if (!feed->cutting && inputs_remain(inputs) &&
            bytes_of(feed, feed->placement.count) <= MOST_BOX_BYTES / 2)
            return gather(feed, parcel);
        if (!feed->cutting && !start_cutting(feed))
            return false;
        /* The hash runs one box behind, so that the first box reaches the coder without it. */
        if (feed->unhashed && !raw_pass_over(inputs->input, feed->unhashed))
            return false;
        feed->unhashed = 0;
        if (walk_next(&feed->walk))
            return cut(feed, parcel);
        feed->cutting = false;
        scratch_close(&feed->copy);
        if (!next_input(feed))
            return false;
    }
    parcel->is_end = true;
    memcpy(parcel->shape, feed->target->array.shape, sizeof parcel->shape);
    return true;
}

void feed_free(struct feed *feed)
{
    scratch_close(&feed->copy);
    room_free(&feed->spare);
}
