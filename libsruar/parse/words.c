/* An array's dictionary, to and from the archive and the sidecar. */
#include "parse/words.h"

#include "index/checkpoints.h"
#include "sru/triples.h"
#include "store/scan.h"

#include <stdlib.h>

/* ---- From the archive ---- */

/* Reads the head of a words record; false where it is another array's. */
static bool take_head(struct cursor *body, const struct array *array, struct batch_ref *batch)
{
    uint64_t id = take_varint(body);
    batch->first = (uint32_t)take_at_most(body, MAX_WORDS);
    batch->count = (uint32_t)take_at_most(body, MAX_WORDS);
    return !body->failed && id == array->id;
}

static sruar_status read_batch(struct array *array, const struct batch_ref *batch)
{
    struct parse *parse = array->parse;
    struct buffer body = {0};
    sruar_status status =
        store_read_twin(&array->archive->store, &batch->twin, RECORD_WORDS, &body, error_of(array));
    if (!status) {
        struct cursor in = cursor_over(body.data, body.bytes);
        struct batch_ref head;
        status = SRUAR_DAMAGED;
        if (take_head(&in, array, &head) && head.first == batch->first &&
            head.count == batch->count)
            status = triples_decode(parse->coder, &array->entry.definition, &parse->dictionary,
                                    head.count, in);
        if (status)
            dictionary_clear(&parse->dictionary);
        status = check_code(array, status, "words");
    }
    buffer_free(&body);
    return status ? status : check_memory(array, dictionary_memory(&parse->dictionary));
}

static sruar_status read_batches(struct array *array, const struct buffer *batches, uint64_t words)
{
    const struct dictionary *dictionary = &array->parse->dictionary;
    sruar_status status = SRUAR_OK;
    for (size_t index = 0; index < batch_count(batches) && dictionary->count < words && !status;
         index++) {
        if (batch_at(batches, index)->first != dictionary->count)
            continue;
        status = archive_poll(array->archive);
        if (!status)
            status = read_batch(array, batch_at(batches, index));
    }
    return !status && dictionary->count < words ? check_code(array, SRUAR_DAMAGED, "words")
                                                : status;
}

static sruar_status note_batch(void *context, const struct scan_item *item)
{
    struct array *array = context;
    struct cursor body = item->body;
    struct batch_ref batch = {.twin.copy[0] = item->ref};
    if (item->state == SCAN_INTACT && item->kind == RECORD_WORDS && take_head(&body, array, &batch))
        put_bytes(&array->parse->found_batches, &batch, sizeof batch);
    return array->parse->found_batches.failed ? fail_memory(error_of(array))
                                              : archive_poll(array->archive);
}

static int by_first_word(const void *left, const void *right)
{
    const struct batch_ref *a = left;
    const struct batch_ref *b = right;
    return (a->first > b->first) - (a->first < b->first);
}

/* Words records say whose they are, so they outlive the records that list them. */
static sruar_status scan_for_batches(struct array *array)
{
    struct parse *parse = array->parse;
    struct store *store = &array->archive->store;
    if (parse->scanned)
        return SRUAR_OK;
    uint64_t length;
    buffer_clear(&parse->found_batches);
    sruar_status status = store_length(store, &length, error_of(array));
    if (!status)
        status = scan_records(store, HEADER_BYTES, length, note_batch, array, error_of(array));
    if (!status && parse->found_batches.bytes)
        qsort(parse->found_batches.data, batch_count(&parse->found_batches),
              sizeof(struct batch_ref), by_first_word);
    parse->scanned = !status;
    return status;
}

static sruar_status load_from_archive(struct array *array, uint64_t words)
{
    struct parse *parse = array->parse;
    if (parse->from_snapshot)
        dictionary_clear(&parse->dictionary);
    parse->from_snapshot = false;
    parse->checked = true;
    struct error before = *error_of(array);
    sruar_status status = state_load_history(array);
    if (!status)
        status = read_batches(array, &parse->all_batches, words);
    if (status != SRUAR_DAMAGED && status != SRUAR_IO)
        return status;
    struct error first_cause = *error_of(array);
    *error_of(array) = before;
    sruar_status rescue = scan_for_batches(array);
    if (!rescue)
        rescue = read_batches(array, &parse->found_batches, words);
    if (rescue != SRUAR_DAMAGED)
        return rescue;
    *error_of(array) = first_cause;
    return status;
}

/* ---- From the snapshot ---- */

static bool load_from_snapshot(struct array *array, uint64_t words)
{
    struct parse *parse = array->parse;
    if (array->embedded || (parse->dictionary.count && !parse->from_snapshot))
        return false;
    parse->from_snapshot = true;
    parse->checked = false;
    snapshot_get_words(archive_sidecar(array->archive), array->id, words,
                       array->archive->options.memory_limit, &parse->dictionary);
    return parse->dictionary.count >= words;
}

sruar_status words_load(struct array *array, uint64_t words, bool use_snapshot)
{
    sruar_status status = state_make(array);
    if (status)
        return status;
    struct parse *parse = array->parse;
    if (parse->dictionary.count >= words && (parse->checked || use_snapshot))
        return SRUAR_OK;
    if (parse->resumed)
        return check_code(array, SRUAR_DAMAGED, "words");
    if (use_snapshot && load_from_snapshot(array, words))
        return SRUAR_OK;
    return words ? load_from_archive(array, words) : SRUAR_OK;
}

static bool is_whole(const struct parse *parse)
{
    return parse->dictionary.count == parse->record.words &&
           checksum_matches(parse->dictionary.digest, parse->record.words_digest);
}

sruar_status words_resume(struct array *array)
{
    sruar_status status = state_load_record(array);
    if (status || array->parse->resumed)
        return status;
    struct parse *parse = array->parse;
    uint32_t words = parse->record.words;
    if (parse->dictionary.count > words)
        dictionary_clear(&parse->dictionary);
    if (words && load_from_snapshot(array, words) && is_whole(parse))
        parse->snapshot_words = words;
    else if (words)
        status = load_from_archive(array, words);
    if (!status && !is_whole(parse))
        status = check_code(array, SRUAR_DAMAGED, "words");
    parse->checked = parse->resumed = !status;
    return status;
}

/* ---- Writing ---- */

sruar_status words_write(struct array *array, uint32_t first)
{
    struct parse *parse = array->parse;
    struct buffer body = {0};
    sruar_status status = SRUAR_OK;
    while (first < parse->dictionary.count && !status) {
        struct batch_ref batch = {.first = first,
                                  .count = triples_batch(&parse->dictionary, first)};
        buffer_clear(&body);
        put_varint(&body, array->id);
        put_varint(&body, batch.first);
        put_varint(&body, batch.count);
        status = check_code(array,
                            triples_encode(parse->coder, &array->entry.definition,
                                           &parse->dictionary, first, batch.count, &body),
                            "words");
        if (!status)
            status = store_append(&array->archive->store, RECORD_WORDS, &body, &batch.twin.copy[0]);
        array->entry.stored_bytes += FRAME_BYTES + body.bytes;
        state_start_change(parse);
        put_bytes(&parse->record.batches, &batch, sizeof batch);
        first += batch.count;
    }
    buffer_free(&body);
    return status;
}
