/* Puts boxes in order. A slab of tiles that is too large for memory goes through a file, since
 * decoding its tiles once for each few planes would take time that grows with their square. */
#include "arrays/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "arrays/layout.h"
#include "formats/raw.h"
#include "shell/interrupt.h"

enum { PASSING_BYTES = 1 << 20, MOST_RESERVED_BYTES = 1 << 28 };

/* Blocks taken at once cost the kernel less than blocks taken as each is written. A failure is left
 * for the writes to report. The bound keeps a shape that an archive only claims from filling a
 * disk. */
static void reserve_blocks(int fd, uint64_t offset, uint64_t bytes)
{
    if (bytes >= PASSING_BYTES && bytes <= MOST_RESERVED_BYTES)
        (void)fallocate(fd, 0, (off_t)offset, (off_t)bytes);
}

/* Writes each run of the box where it belongs in a file that has cell `first` at `offset`. */
static bool scatter(const struct walk *walk, const uint8_t *cells, int fd, uint64_t offset,
                    uint64_t first)
{
    uint64_t run = walk_run_cells(walk), runs = shape_cells(walk->region.rank, walk->count) / run;
    uint64_t low = walk_run_start(walk, 0), high = walk_run_start(walk, runs - 1) + run;
    reserve_blocks(fd, offset + (low - first) * walk->cell_bytes, (high - low) * walk->cell_bytes);
    for (uint64_t i = 0; i < runs; i++) {
        off_t place = (off_t)(offset + (walk_run_start(walk, i) - first) * walk->cell_bytes);
        for (size_t left = run * walk->cell_bytes; left > 0;) {
            ssize_t written = pwrite(fd, cells, left, place);
            if (written < 0)
                return false;
            cells += written;
            place += written;
            left -= (size_t)written;
        }
    }
    return true;
}

static bool pass_on_waiting(struct sink *sink, uint64_t cell_bytes)
{
    const struct raw_place place = {.fd = sink->waiting.fd};
    const sruar_type type = {.kind = SRUAR_BYTES, .bytes = (uint32_t)cell_bytes};
    uint64_t first = sink->passed, most = PASSING_BYTES / cell_bytes + 1;
    if (!room_reserve(&sink->room, most * cell_bytes))
        return format_no_memory(sink->error);
    while (sink->passed < sink->taken) {
        uint64_t count = sink->taken - sink->passed < most ? sink->taken - sink->passed : most;
        if (interrupted() ||
            !raw_read_at(&place, &type, sink->passed - first, sink->room.data, count,
                         sink->error) ||
            !sink->put(sink->context, sink->room.data, count))
            return false;
        sink->passed += count;
    }
    return true;
}

bool sink_take(struct sink *sink, const struct walk *walk, const uint8_t *cells)
{
    if (sink->has_file)
        return scatter(walk, cells, sink->fd, sink->offset, 0) ||
               format_fail(sink->error, "cannot write: %s", strerror(errno));
    uint64_t count = shape_cells(walk->region.rank, walk->count), run = walk_run_cells(walk);
    sink->taken += count;
    if (run == count && walk_run_start(walk, 0) == sink->passed) {
        sink->passed += count;
        return sink->put(sink->context, cells, count);
    }
    if (!sink->waiting.is_open && !scratch_open(&sink->waiting, sink->error))
        return false;
    scratch_unlink(&sink->waiting);
    if (!scatter(walk, cells, sink->waiting.fd, 0, sink->passed))
        return format_fail(sink->error, "cannot write a temporary file: %s; set TMPDIR",
                           strerror(errno));
    uint64_t end = walk_run_start(walk, count / run - 1) + run;
    sink->furthest = end > sink->furthest ? end : sink->furthest;
    return sink->taken < sink->furthest || pass_on_waiting(sink, walk->cell_bytes);
}

void sink_free(struct sink *sink)
{
    scratch_close(&sink->waiting);
    room_free(&sink->room);
}
