/* The archive file as a run of records: reading them, and appending them to the hash chain. */
#include "store/store.h"

#include <inttypes.h>
#include <string.h>

enum { WRITE_BYTES = 1 << 18, CHECK_LENGTH_FROM_BYTES = 1 << 20 };

void store_init(struct store *store, struct error *error, sruar_stats *stats)
{
    *store = (struct store){.error = error, .stats = stats, .mutex = PTHREAD_MUTEX_INITIALIZER};
}

void store_free(struct store *store)
{
    buffer_free(&store->unwritten);
    pthread_mutex_destroy(&store->mutex);
}

/* With the mutex held: writes the bytes that end at `store->end`. */
static int write_last(struct store *store, const void *data, size_t bytes)
{
    int code = bytes ? store->io.write(store->io.context, store->end - bytes, data, bytes) : 0;
    if (!code)
        store->stats->bytes_written += bytes;
    return code;
}

static int write_unwritten(struct store *store)
{
    int code = write_last(store, store->unwritten.data, store->unwritten.bytes);
    if (!code)
        buffer_clear(&store->unwritten);
    return code;
}

sruar_status store_length(struct store *store, uint64_t *bytes, struct error *error)
{
    pthread_mutex_lock(&store->mutex);
    int code = store->io.length(store->io.context, bytes);
    if (!code && store->unwritten.bytes)
        *bytes = store->end;
    pthread_mutex_unlock(&store->mutex);
    return code ? fail_io(error, code, "read the archive's length") : SRUAR_OK;
}

static sruar_status check_within(struct store *store, uint64_t end, struct error *error)
{
    uint64_t length = 0;
    sruar_status status = store_length(store, &length, error);
    if (status == SRUAR_OK && end > length)
        return FAIL(error, SRUAR_DAMAGED, "the archive ends at byte %" PRIu64 ", before %" PRIu64,
                    length, end);
    return status;
}

sruar_status store_read(struct store *store, uint64_t offset, void *data, size_t bytes,
                        struct error *error)
{
    if (!bytes)
        return SRUAR_OK;
    pthread_mutex_lock(&store->mutex);
    bool waiting = offset + bytes > store->end - store->unwritten.bytes;
    int write_code = waiting ? write_unwritten(store) : 0;
    int code = write_code ? 0 : store->io.read(store->io.context, offset, data, bytes);
    store->stats->reads++;
    store->stats->bytes_read += bytes;
    pthread_mutex_unlock(&store->mutex);
    if (write_code)
        return fail_io(error, write_code, "write");
    if (!code)
        return SRUAR_OK;
    sruar_status status = check_within(store, offset + bytes, error);
    return status != SRUAR_OK ? status : fail_io(error, code, "read");
}

sruar_status store_read_record(struct store *store, struct record_ref ref, unsigned kind,
                               struct buffer *body, struct error *error)
{
    sruar_status status = SRUAR_OK;
    if (ref.bytes >= CHECK_LENGTH_FROM_BYTES)
        status = check_within(store, record_end(ref), error);
    if (status != SRUAR_OK)
        return status;
    size_t bytes = FRAME_BYTES + (size_t)ref.bytes;
    uint8_t *data = buffer_reset(body, bytes);
    if (!data)
        return fail_memory(error);
    status = store_read(store, ref.offset, data, bytes, error);
    if (status != SRUAR_OK)
        return status;
    struct frame frame;
    if (!frame_decode(store->id, ref.offset, data, &frame) || frame.kind != kind ||
        frame.body_bytes != ref.bytes || !frame_matches_body(&frame, data + FRAME_BYTES))
        return FAIL(error, SRUAR_DAMAGED, "the record at byte %" PRIu64 " is damaged", ref.offset);
    memmove(data, data + FRAME_BYTES, ref.bytes);
    body->bytes = ref.bytes;
    return SRUAR_OK;
}

sruar_status store_read_twin(struct store *store, const struct twin *twin, unsigned kind,
                             struct buffer *body, struct error *error)
{
    struct error first = {0};
    for (unsigned copy = 0; copy < 2; copy++)
        if (twin->copy[copy].offset &&
            store_read_record(store, twin->copy[copy], kind, body, &first) == SRUAR_OK)
            return SRUAR_OK;
    error_set(&first, SRUAR_DAMAGED, "a link between records is missing");
    return error_adopt(error, &first);
}

sruar_status store_append_bytes(struct store *store, const void *data, size_t bytes)
{
    SHA256_Update(&store->chain, data, bytes);
    pthread_mutex_lock(&store->mutex);
    int code = store->unwritten.bytes + bytes > WRITE_BYTES ? write_unwritten(store) : 0;
    if (!code) {
        store->end += bytes;
        if (bytes > WRITE_BYTES)
            code = write_last(store, data, bytes);
        else
            put_bytes(&store->unwritten, data, bytes);
    }
    pthread_mutex_unlock(&store->mutex);
    if (code)
        return fail_io(store->error, code, "write");
    return store->unwritten.failed ? fail_memory(store->error) : SRUAR_OK;
}

sruar_status store_append(struct store *store, unsigned kind, const struct buffer *body,
                          struct record_ref *ref)
{
    if (body->failed)
        return fail_memory(store->error);
    if (body->bytes > MAX_BODY_BYTES)
        return FAIL(store->error, SRUAR_LIMIT, "a record would pass the limit of %d MiB",
                    MAX_BODY_BYTES >> 20);
    if (ref)
        *ref = (struct record_ref){store->end, (uint32_t)body->bytes};
    uint8_t frame[FRAME_BYTES];
    frame_encode(store->id, store->end, kind, body->data, body->bytes, frame);
    sruar_status status = store_append_bytes(store, frame, sizeof frame);
    return status != SRUAR_OK ? status : store_append_bytes(store, body->data, body->bytes);
}

sruar_status store_finish_twin(struct store *store, unsigned kind, const struct buffer *body,
                               struct twin *twin)
{
    uint64_t far = record_end(twin->copy[0]) + TWIN_DISTANCE;
    /* Copies that are long themselves may touch; rewriting them would cost more than it saves. */
    bool close = twin->copy[1].offset < far && twin->copy[0].bytes < TWIN_DISTANCE;
    if (!twin->copy[0].offset || (twin->copy[1].offset && !(close && store->end >= far)))
        return SRUAR_OK;
    if (body)
        return store_append(store, kind, body, &twin->copy[1]);
    struct buffer stored = {0};
    struct error error = {0};
    sruar_status status = store_read_twin(store, twin, kind, &stored, &error);
    if (status == SRUAR_OK)
        status = store_append(store, kind, &stored, &twin->copy[1]);
    else if (status == SRUAR_DAMAGED && twin->copy[1].offset)
        status = SRUAR_OK; /* old damage is for verify to report, and must not stop new data */
    else
        error_adopt(store->error, &error);
    buffer_free(&stored);
    return status;
}

sruar_status store_flush(struct store *store)
{
    pthread_mutex_lock(&store->mutex);
    int code = write_unwritten(store);
    pthread_mutex_unlock(&store->mutex);
    return code ? fail_io(store->error, code, "write") : SRUAR_OK;
}

sruar_status store_sync(struct store *store)
{
    sruar_status status = store_flush(store);
    if (status != SRUAR_OK)
        return status;
    int code = store->io.sync(store->io.context);
    return code ? fail_io(store->error, code, "sync") : SRUAR_OK;
}

sruar_status store_cut(struct store *store, uint64_t end)
{
    buffer_clear(&store->unwritten);
    store->end = end;
    int code = store->io.truncate(store->io.context, end);
    return code ? fail_io(store->error, code, "remove uncommitted bytes") : store_sync(store);
}
