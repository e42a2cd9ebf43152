/* Finding the archive's id and its newest commit. */
#include "store/head.h"

#include "format/box.h"
#include "format/commit.h"
#include "store/scan.h"

#include <string.h>

enum {
    FIRST_STEP_BYTES = 1024, /* holds the usual commit */
    MOST_STEP_BYTES = 1 << 20,
    FOREIGN_SEARCH_BYTES = 1 << 20,
    /* A commit's frame, and the archive id that starts its body. */
    LEAD_BYTES = FRAME_BYTES + sizeof(uint64_t)
};

struct search {
    struct store *store;
    struct head *head;
    struct error *error;
    bool salvage;
    uint64_t unread_bytes; /* of candidates: crafted ones may overlap, but not cost without end */
};

static sruar_status read_bytes(struct search *search, uint64_t offset, uint8_t *data, size_t bytes)
{
    if (!search->salvage)
        return store_read(search->store, offset, data, bytes, search->error);
    scan_read_tolerantly(search->store, offset, data, bytes);
    return SRUAR_OK;
}

static sruar_status accept_commit(struct search *search, struct record_ref ref)
{
    struct head *head = search->head;
    struct commit commit;
    enum format_result result = commit_take(cursor_over(head->body.data, ref.bytes), &commit);
    if (result == FORMAT_OK && commit.first_copy.offset &&
        record_end(commit.first_copy) > ref.offset)
        result = FORMAT_MALFORMED;
    if (result != FORMAT_OK)
        return check_format(search->error, result, "the commit", ref.offset);
    head->commit =
        commit.first_copy.offset ? (struct twin){{commit.first_copy, ref}} : (struct twin){{ref}};
    head->end = record_end(ref);
    return SRUAR_OK;
}

/* Takes the record at `offset` if it is an intact commit. `held` of its bytes are at `data`. */
static sruar_status try_commit(struct search *search, uint64_t offset, const uint8_t *data,
                               size_t held)
{
    struct head *head = search->head;
    uint64_t id = search->store->id;
    if (head->header != HEADER_INTACT)
        memcpy(&id, data + FRAME_BYTES, sizeof id);
    struct frame frame;
    if (!frame_decode(id, offset, data, &frame) || frame.kind != RECORD_COMMIT ||
        frame.body_bytes > min_u64(head->length - offset - FRAME_BYTES, search->unread_bytes))
        return SRUAR_OK;
    search->unread_bytes -= frame.body_bytes;
    uint8_t *body = buffer_reset(&head->body, frame.body_bytes);
    if (!body)
        return fail_memory(search->error);
    size_t have = min_u64(held - FRAME_BYTES, frame.body_bytes);
    memcpy(body, data + FRAME_BYTES, have);
    sruar_status status =
        read_bytes(search, offset + FRAME_BYTES + have, body + have, frame.body_bytes - have);
    if (status != SRUAR_OK || !frame_matches_body(&frame, body))
        return status;
    search->store->id = id;
    return accept_commit(search, (struct record_ref){offset, frame.body_bytes});
}

/* Tries each offset from `end` down to `start`. */
static sruar_status search_step(struct search *search, uint64_t start, uint64_t end,
                                struct buffer *scratch)
{
    size_t bytes = min_u64(end + LEAD_BYTES, search->head->length) - start;
    uint8_t *data = buffer_reset(scratch, bytes);
    if (!data)
        return fail_memory(search->error);
    sruar_status status = read_bytes(search, start, data, bytes);
    size_t before = bytes < LEAD_BYTES ? 0 : min_u64(end - start, bytes - LEAD_BYTES + 1);
    while (status == SRUAR_OK && !search->head->end) {
        const uint8_t *found = memrchr(data, (uint8_t)FRAME_MAGIC[0], before);
        if (!found)
            break;
        before = (size_t)(found - data);
        status = try_commit(search, start + before, found, bytes - before);
    }
    return status;
}

static sruar_status search_back(struct search *search)
{
    struct head *head = search->head;
    uint64_t floor = HEADER_BYTES;
    if (head->header == HEADER_FOREIGN && !search->salvage && head->length > FOREIGN_SEARCH_BYTES)
        floor = max_u64(floor, head->length - FOREIGN_SEARCH_BYTES);
    struct buffer scratch = {0};
    sruar_status status = SRUAR_OK;
    uint64_t step = FIRST_STEP_BYTES;
    for (uint64_t end = head->length; status == SRUAR_OK && !head->end && end > floor;) {
        uint64_t start = end - min_u64(step, end - floor);
        status = search_step(search, start, end, &scratch);
        end = start;
        step = min_u64(step * 2, MOST_STEP_BYTES);
    }
    buffer_free(&scratch);
    return status;
}

sruar_status head_find(struct store *store, bool salvage, struct head *head, struct error *error)
{
    *head = (struct head){0};
    sruar_status status = store_length(store, &head->length, error);
    struct search search = {store, head, error, salvage, head->length};
    uint8_t header[HEADER_BYTES] = {0};
    size_t bytes = min_u64(head->length, sizeof header);
    if (status == SRUAR_OK)
        status = read_bytes(&search, 0, header, bytes);
    if (status != SRUAR_OK)
        return status;
    head->header = header_decode(header, bytes, &store->id);
    if (head->header == HEADER_NEWER)
        return FAIL(error, SRUAR_UNSUPPORTED, "its format version needs a newer sruar");
    status = search_back(&search);
    if (status != SRUAR_OK || head->end || head->header == HEADER_INTACT)
        return status;
    if (head->header == HEADER_DAMAGED)
        return FAIL(error, SRUAR_DAMAGED, "the header is damaged and no commit is intact");
    return FAIL(error, SRUAR_NOT_ARCHIVE, "not a sruar archive");
}
