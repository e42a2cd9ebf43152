/* Reading and writing an array's stages records. */
#include "parse/state.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    /* A new record repeats the lists of the one before until they are this long, and only then
     * points back to it. That keeps the chain short, and lets a batch get a better second copy. */
    MOST_REPEATED_ITEMS = 16,
    MAX_BOUNDED_DICTIONARY_BYTES = 1 << 26
};

sruar_status check_code(const struct array *array, sruar_status status, const char *what)
{
    const char *name = array->entry.name ? array->entry.name : "";
    if (status == SRUAR_NO_MEMORY)
        return fail_memory(error_of(array));
    if (status == SRUAR_UNSUPPORTED)
        return FAIL(error_of(array), status, "the %s of array '%s' need a newer sruar", what, name);
    if (status)
        return FAIL(error_of(array), status, "the %s of array '%s' are damaged", what, name);
    return SRUAR_OK;
}

sruar_status check_memory(const struct array *array, uint64_t bytes)
{
    uint64_t limit = array->archive->options.memory_limit;
    if (array->entry.definition.profile == PROFILE_BOUNDED)
        return check_code(array, bytes > MAX_BOUNDED_DICTIONARY_BYTES ? SRUAR_DAMAGED : SRUAR_OK,
                          "words");
    if (bytes <= limit)
        return SRUAR_OK;
    return FAIL(error_of(array), SRUAR_LIMIT,
                "array '%s' needs more than the memory limit of %" PRIu64 " bytes in the exact "
                "profile; store it in the default, bounded profile, or raise the limit",
                array->entry.name, limit);
}

uint64_t next_commit(const struct array *array)
{
    const struct commit *head = spine_head(&array->archive->view.spine);
    return head ? head->number + 1 : 1;
}

sruar_status state_make(struct array *array)
{
    if (array->parse)
        return SRUAR_OK;
    struct parse *parse = calloc(1, sizeof *parse);
    if (!parse)
        return fail_memory(error_of(array));
    parse->dictionary = dictionary_empty(&array->entry.definition);
    parse->coder = literal_coder_new();
    if (!parse->coder) {
        free(parse);
        return fail_memory(error_of(array));
    }
    array->parse = parse;
    return SRUAR_OK;
}

static uint64_t twin_offset(const struct twin *twin)
{
    return twin->copy[0].offset ? twin->copy[0].offset : twin->copy[1].offset;
}

static sruar_status read_record(struct array *array, const struct twin *twin,
                                struct stages_record *record)
{
    struct buffer body = {0};
    struct box shape = box_of_shape(array->entry.definition.rank, array->committed.shape);
    sruar_status status =
        store_read_twin(&array->archive->store, twin, RECORD_STAGES, &body, error_of(array));
    if (!status) {
        enum format_result result = stages_record_take(cursor_over(body.data, body.bytes),
                                                       &array->entry.definition, &shape, record);
        if (!result && twin_offset(&record->previous) >= twin_offset(twin))
            result = FORMAT_MALFORMED;
        status = check_format(error_of(array), result, "stages", twin_offset(twin));
    }
    if (status)
        stages_record_free(record);
    buffer_free(&body);
    return status;
}

static sruar_status committed_twin(const struct array *array, struct twin *twin)
{
    struct cursor in = cursor_over(array->committed.parse, array->committed.parse_bytes);
    *twin = in.left ? take_twin(&in) : (struct twin){0};
    return check_code(array, cursor_done(&in) ? SRUAR_OK : SRUAR_DAMAGED, "stages");
}

sruar_status state_read_committed(struct array *array, struct stages_record *record)
{
    struct twin twin;
    sruar_status status = committed_twin(array, &twin);
    record->interior.rank = array->entry.definition.rank;
    return status || !twin_exists(&twin) ? status : read_record(array, &twin, record);
}

sruar_status state_load_record(struct array *array)
{
    sruar_status status = state_make(array);
    if (status || array->parse->loaded)
        return status;
    struct parse *parse = array->parse;
    status = committed_twin(array, &parse->twin);
    if (!status)
        status = state_read_committed(array, &parse->record);
    parse->loaded = !status;
    return status;
}

static void put_reversed(struct buffer *to, const struct buffer *from, size_t item_bytes)
{
    for (size_t end = from->bytes; end; end -= item_bytes)
        put_bytes(to, from->data + end - item_bytes, item_bytes);
}

sruar_status state_load_history(struct array *array)
{
    sruar_status status = state_make(array);
    if (status || array->parse->history_loaded)
        return status;
    struct parse *parse = array->parse;
    struct buffer batches = {0}; /* newest first, as are the runs */
    struct buffer runs = {0};
    struct twin twin;
    for (status = committed_twin(array, &twin); !status && twin_exists(&twin);) {
        struct stages_record record = {0};
        status = read_record(array, &twin, &record);
        put_reversed(&batches, &record.batches, sizeof(struct batch_ref));
        put_reversed(&runs, &record.runs, sizeof(struct run));
        twin = record.previous;
        stages_record_free(&record);
        if (!status)
            status = check_memory(array, batches.bytes + runs.bytes);
    }
    buffer_clear(&parse->all_batches);
    buffer_clear(&parse->all_runs);
    put_reversed(&parse->all_batches, &batches, sizeof(struct batch_ref));
    put_reversed(&parse->all_runs, &runs, sizeof(struct run));
    if (!status &&
        (batches.failed || runs.failed || parse->all_batches.failed || parse->all_runs.failed))
        status = fail_memory(error_of(array));
    buffer_free(&batches);
    buffer_free(&runs);
    parse->history_loaded = !status;
    return status;
}

void state_start_change(struct parse *parse)
{
    struct stages_record *record = &parse->record;
    if (!parse->changed &&
        batch_count(&record->batches) + run_count(&record->runs) >= MOST_REPEATED_ITEMS) {
        record->previous = parse->twin;
        buffer_clear(&record->batches);
        buffer_clear(&record->runs);
    }
    parse->changed = true;
}

sruar_status state_finish_twin(struct array *array, unsigned kind, const struct buffer *body,
                               struct twin *twin, bool *moved)
{
    struct store *store = &array->archive->store;
    uint64_t start = store->end;
    sruar_status status = store_finish_twin(store, kind, body, twin);
    array->entry.stored_bytes += store->end - start;
    *moved |= store->end != start;
    return status;
}

sruar_status state_write(struct array *array)
{
    struct parse *parse = array->parse;
    struct stages_record *record = &parse->record;
    if (record->stages.failed || record->batches.failed || record->runs.failed)
        return fail_memory(error_of(array));
    struct buffer bytes = {0};
    sruar_status status = SRUAR_OK;
    if (parse->changed) {
        record->words = parse->dictionary.count;
        record->words_digest = parse->dictionary.digest;
        stages_record_put(&bytes, &array->entry.definition, record);
        parse->twin = (struct twin){0};
        status = store_append(&array->archive->store, RECORD_STAGES, &bytes, &parse->twin.copy[0]);
        array->entry.stored_bytes += FRAME_BYTES + bytes.bytes;
    }
    bool moved = false;
    if (!status && twin_exists(&parse->twin))
        status = state_finish_twin(array, RECORD_STAGES, parse->changed ? &bytes : NULL,
                                   &parse->twin, &moved);
    if (!status && moved) {
        buffer_clear(&bytes);
        put_twin(&bytes, &parse->twin);
        if (bytes.failed)
            status = fail_memory(error_of(array));
        else
            memcpy(array->entry.parse, bytes.data, array->entry.parse_bytes = bytes.bytes);
    }
    buffer_free(&bytes);
    return status;
}
