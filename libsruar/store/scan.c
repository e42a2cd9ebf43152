/* Walking through every byte of a range of the archive, record by record, past any damage. */
#include "store/scan.h"

#include "format/box.h"

#include <string.h>

enum { SECTOR_BYTES = 4096, WINDOW_BYTES = 1 << 20 };

/* The bytes of the archive from `start`, as far as they have been read. */
struct window {
    struct store *store;
    uint64_t limit;
    uint64_t start;
    struct buffer bytes;
};

void scan_read_tolerantly(struct store *store, uint64_t offset, uint8_t *data, size_t bytes)
{
    struct error ignored = {0};
    if (store_read(store, offset, data, bytes, &ignored) == SRUAR_OK)
        return;
    for (size_t done = 0, step; done < bytes; done += step) {
        step = min_u64(bytes - done, SECTOR_BYTES - (offset + done) % SECTOR_BYTES);
        if (store_read(store, offset + done, data + done, step, &ignored) != SRUAR_OK)
            memset(data + done, 0, step);
    }
}

/* Gives `bytes` from `offset`, which never goes back or skips bytes; NULL for lack of memory. */
static const uint8_t *window_at(struct window *window, uint64_t offset, size_t bytes)
{
    uint64_t held_end = window->start + window->bytes.bytes;
    if (offset + bytes > held_end) {
        size_t kept = held_end - offset;
        if (kept && window->bytes.data)
            memmove(window->bytes.data, window->bytes.data + (offset - window->start), kept);
        window->start = offset;
        window->bytes.bytes = kept;
        size_t more = min_u64(max_u64(bytes - kept, WINDOW_BYTES), window->limit - held_end);
        uint8_t *room = buffer_extend(&window->bytes, more);
        if (!room)
            return NULL;
        scan_read_tolerantly(window->store, held_end, room, more);
    }
    return window->bytes.data + (offset - window->start);
}

/* Moves `offset` to the next frame whose record ends within the limit, or to the limit. */
static bool find_frame(struct window *window, uint64_t *offset, struct frame *frame)
{
    while (window->limit - *offset >= FRAME_BYTES) {
        const uint8_t *data = window_at(window, *offset, FRAME_BYTES);
        if (!data)
            return false;
        if (frame_decode(window->store->id, *offset, data, frame) &&
            frame->body_bytes <= window->limit - *offset - FRAME_BYTES)
            return true;
        size_t held = window->start + window->bytes.bytes - *offset;
        const uint8_t *next = memchr(data + 1, (uint8_t)FRAME_MAGIC[0], held - 1);
        *offset += next ? (size_t)(next - data) : held;
    }
    *offset = window->limit;
    return true;
}

static sruar_status scan_window(struct window *window, scan_visitor *visit, void *context,
                                struct error *error)
{
    sruar_status status = SRUAR_OK;
    for (uint64_t offset = window->start; status == SRUAR_OK && offset < window->limit;) {
        struct scan_item item = {.state = SCAN_GAP, .start = offset, .end = offset};
        struct frame frame = {0};
        if (!find_frame(window, &item.end, &frame))
            return fail_memory(error);
        if (item.end == offset) {
            const uint8_t *data = window_at(window, offset, FRAME_BYTES + (size_t)frame.body_bytes);
            if (!data)
                return fail_memory(error);
            item.kind = frame.kind;
            item.ref = (struct record_ref){offset, frame.body_bytes};
            item.end = record_end(item.ref);
            item.body = cursor_over(data + FRAME_BYTES, frame.body_bytes);
            item.state = frame_matches_body(&frame, item.body.next) ? SCAN_INTACT : SCAN_BAD_BODY;
        }
        status = visit(context, &item);
        offset = item.end;
    }
    return status;
}

sruar_status scan_records(struct store *store, uint64_t start, uint64_t end, scan_visitor *visit,
                          void *context, struct error *error)
{
    struct window window = {.store = store, .limit = end, .start = start};
    sruar_status status = scan_window(&window, visit, context, error);
    buffer_free(&window.bytes);
    return status;
}
