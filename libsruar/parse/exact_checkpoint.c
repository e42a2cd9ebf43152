/* The exact parser's checkpoint: which words of the last stage have recurred, and the margin. */
#include "parse/exact_checkpoint.h"

#include "index/checkpoints.h"
#include "parse/replay.h"

#include <stdlib.h>

void exact_free(struct exact *exact)
{
    if (!exact)
        return;
    recurrence_free(&exact->recurrence);
    held_free(&exact->held);
    free(exact);
}

struct box exact_stored(const struct array *array)
{
    struct box stored = box_of_shape(array->entry.definition.rank, array->committed.shape);
    return box_cells(&stored) ? stored : (struct box){.rank = stored.rank};
}

void exact_put_checkpoint(struct buffer *out, const struct exact *exact)
{
    put_bytes(out, exact->recurrence.recurred.data, exact->recurrence.recurred.bytes);
    put_bytes(out, exact->held.margin.cells.data, exact->held.margin.cells.bytes);
}

static sruar_status digest_of(struct array *array, const struct exact *exact, uint64_t *digest)
{
    struct buffer bytes = {0};
    exact_put_checkpoint(&bytes, exact);
    bool failed = bytes.failed;
    *digest = hash_cells(bytes.data, bytes.bytes);
    buffer_free(&bytes);
    return failed ? fail_memory(error_of(array)) : SRUAR_OK;
}

static bool resume_from_sidecar(struct array *array, struct exact *exact)
{
    const struct stages_record *record = &array->parse->record;
    struct box stored = exact_stored(array);
    size_t cell_bytes = array->entry.definition.type.bytes;
    size_t words = record->words - earlier_words(record);
    uint64_t margin_bytes = rim_bytes(&stored, &record->interior, cell_bytes);
    struct buffer bytes = {0};
    bool usable =
        margin_bytes <= array->archive->options.memory_limit &&
        snapshot_get_state(archive_sidecar(array->archive), array->id, words + margin_bytes,
                           &bytes) &&
        checksum_matches(hash_cells(bytes.data, bytes.bytes), record->checkpoint_digest) &&
        buffer_reset(&exact->recurrence.recurred, words) &&
        rim_reset(&exact->held.margin, &stored, &record->interior, cell_bytes);
    if (usable) {
        struct cursor in = cursor_over(bytes.data, bytes.bytes);
        take_copy(&in, exact->recurrence.recurred.data, words);
        take_copy(&in, exact->held.margin.cells.data, margin_bytes);
        recurrence_resume(&exact->recurrence, record->stage_blocks);
    }
    buffer_free(&bytes);
    return usable;
}

static sruar_status resume_from_archive(struct array *array, struct exact *exact)
{
    struct parse *parse = array->parse;
    const struct stages_record *record = &parse->record;
    struct replay replay = {.stage_start = earlier_words(record)};
    sruar_status status = state_load_history(array);
    for (size_t index = 0; index < run_count(&parse->all_runs) && !status; index++) {
        const struct run *run = run_at(&parse->all_runs, index);
        if (last_stage(record) && run->k == last_stage(record)->k)
            status = replay_run(array, run, &replay);
    }
    recurrence_free(&exact->recurrence);
    exact->recurrence = replay.recurrence;
    struct held_cells none = {.interior = exact_stored(array)};
    if (!status)
        status = held_get(array, &none, &none.interior, &record->interior, &exact->held.margin);
    uint64_t digest = 0;
    if (!status)
        status = digest_of(array, exact, &digest);
    if (!status && (exact->recurrence.recurred.bytes != record->words - earlier_words(record) ||
                    !checksum_matches(digest, record->checkpoint_digest)))
        status = check_code(array, SRUAR_DAMAGED, "stages");
    return status;
}

/* Each word's side must be that of a stage, or words admitted now would be out of order. */
static bool words_fit_stages(const struct parse *parse)
{
    const struct dictionary *dictionary = &parse->dictionary;
    const struct stage *stage = last_stage(&parse->record);
    if (!stage)
        return !dictionary->count;
    return dictionary->count > earlier_words(&parse->record) &&
           dictionary_word(dictionary, dictionary->count - 1)->k == stage->k &&
           (!earlier_words(&parse->record) ||
            dictionary_word(dictionary, earlier_words(&parse->record) - 1)->k < stage->k);
}

sruar_status exact_resume(struct array *array)
{
    struct parse *parse = array->parse;
    if (parse->exact)
        return SRUAR_OK;
    struct box stored = exact_stored(array);
    if (!words_fit_stages(parse) || !box_contains(&stored, &parse->record.interior))
        return check_code(array, SRUAR_DAMAGED, "stages");
    struct exact *exact = calloc(1, sizeof *exact);
    if (!exact)
        return fail_memory(error_of(array));
    exact->held.interior = parse->record.interior;
    sruar_status status = SRUAR_OK;
    if (stored.rank && box_cells(&stored) && !resume_from_sidecar(array, exact))
        status = resume_from_archive(array, exact);
    if (status)
        exact_free(exact);
    else
        parse->exact = exact;
    return status;
}

sruar_status exact_take_checkpoint(struct array *array, uint32_t k)
{
    struct stages_record *record = &array->parse->record;
    struct exact *exact = array->parse->exact;
    /* The next shell has side k or k + 1, and starts at most k cells before the edge. Each one
     * after it is at most a cell thicker and ends at least a cell further on. */
    struct box shape = array_box(array);
    for (unsigned axis = 0; axis < shape.rank; axis++)
        record->interior.end[axis] =
            max_u64(record->interior.end[axis], shape.end[axis] - min_u64(shape.end[axis], k));
    struct held_cells kept = {.interior = record->interior};
    sruar_status status = held_get(array, &exact->held, &shape, &kept.interior, &kept.margin);
    held_free(&exact->held);
    exact->held = kept;
    record->stage_blocks = exact->recurrence.blocks;
    return status ? status : digest_of(array, exact, &record->checkpoint_digest);
}
