/* An array's parsing: the calls that both profiles share. */
#include "parse/parse.h"

#include "index/checkpoints.h"
#include "parse/bounded.h"
#include "parse/exact.h"
#include "parse/words.h"

#include <stdlib.h>

static bool is_exact(const struct array *array)
{
    return array->entry.definition.profile == PROFILE_EXACT;
}

void parse_free(struct parse *parse)
{
    if (!parse)
        return;
    literal_coder_free(parse->coder);
    stages_record_free(&parse->record);
    buffer_free(&parse->public_stages);
    buffer_free(&parse->all_batches);
    buffer_free(&parse->all_runs);
    buffer_free(&parse->found_batches);
    dictionary_clear(&parse->dictionary);
    admission_free(&parse->admission);
    exact_free(parse->exact);
    free(parse);
}

/* ---- Reading ---- */

sruar_status parse_words(struct array *array, uint64_t words, bool use_snapshot,
                         const struct dictionary **dictionary)
{
    sruar_status status = words ? words_load(array, words, use_snapshot) : SRUAR_OK;
    *dictionary = array->parse && !status ? &array->parse->dictionary : NULL;
    return status;
}

static void add_public_stage(struct buffer *stages, uint64_t k, const struct box *extent)
{
    sruar_stage stage = {.k = k};
    memcpy(stage.extent, extent->end, extent->rank * sizeof *stage.extent);
    put_bytes(stages, &stage, sizeof stage);
}

/* The last bounded stage reaches to the array's edge, and shows once it has a cell. */
static void list_stages(const struct array *array, const struct stages_record *record,
                        struct buffer *stages)
{
    size_t closed = stage_count(record) - (!is_exact(array) && stage_count(record));
    buffer_clear(stages);
    for (size_t index = 0; index < closed; index++)
        add_public_stage(stages, stage_at(record, index)->k, &stage_at(record, index)->extent);
    struct box shape = box_of_shape(array->entry.definition.rank, array->committed.shape);
    uint64_t closed_cells = closed ? box_cells(&stage_at(record, closed - 1)->extent) : 0;
    if (!is_exact(array) && !array->is_new && box_cells(&shape) > closed_cells)
        add_public_stage(stages, last_stage(record) ? last_stage(record)->k : 1, &shape);
}

sruar_status parse_stages(struct array *array, const sruar_stage **stages, size_t *count)
{
    struct stages_record record = {0};
    sruar_status status = state_make(array);
    if (!status)
        status = state_read_committed(array, &record);
    if (status)
        return status;
    struct buffer *list = &array->parse->public_stages;
    list_stages(array, &record, list);
    stages_record_free(&record);
    *stages = (const void *)list->data;
    *count = list->bytes / sizeof **stages;
    return list->failed ? fail_memory(error_of(array)) : SRUAR_OK;
}

/* ---- Writing ---- */

static sruar_status resume(struct array *array)
{
    sruar_status status = words_resume(array);
    return status || !is_exact(array) ? status : exact_resume(array);
}

sruar_status parse_grow(struct array *array)
{
    sruar_status status = is_exact(array) ? exact_grow(array) : SRUAR_OK;
    if (!status)
        status = resume(array);
    if (status || array->parse->growing)
        return status;
    struct box before = box_of_shape(array->entry.definition.rank, array->committed.shape);
    array->parse->cells_given = box_cells(&before);
    array->parse->growing = true;
    return SRUAR_OK;
}

sruar_status parse_cells(struct array *array, const struct box *box, const struct box *memory,
                         const void *cells, const struct dictionary **dictionary)
{
    struct parse *parse = array->parse;
    *dictionary = is_exact(array) ? NULL : &parse->dictionary;
    if (!box_cells(box))
        return SRUAR_OK;
    return is_exact(array) ? held_add(array, &parse->exact->held, box, memory, cells)
                           : bounded_cells(array, box, memory, cells);
}

sruar_status parse_finish(struct array *array)
{
    if (!array->parse || !array->parse->growing)
        return SRUAR_OK;
    array->parse->growing = false;
    sruar_status status = is_exact(array) ? exact_finish(array) : bounded_finish(array);
    return status ? status : state_write(array);
}

/* A row for each stage that this commit ended, or for all that have ended, then the commit's. */
static void save_checkpoints(struct sidecar *sidecar, const struct array *array, bool all)
{
    const struct stages_record *record = &array->parse->record;
    uint64_t commit = next_commit(array) - 1;
    for (size_t index = 0; index + 1 < stage_count(record); index++) {
        const struct stage *stage = stage_at(record, index);
        if (all || stage->commit == commit)
            index_add_checkpoint(sidecar, array->entry.name, stage->commit, stage->k, stage->words);
    }
    uint64_t first_k = max_u64(1, array->entry.definition.block);
    index_add_checkpoint(sidecar, array->entry.name, commit,
                         last_stage(record) ? last_stage(record)->k : first_k, record->words);
}

sruar_status parse_save(struct array *array)
{
    sruar_status status = resume(array);
    if (status)
        return status;
    struct parse *parse = array->parse;
    struct sidecar *sidecar = archive_sidecar(array->archive);
    struct buffer state = {0};
    if (is_exact(array))
        exact_put_checkpoint(&state, parse->exact);
    list_stages(array, &parse->record, &parse->public_stages);
    if (state.failed || parse->public_stages.failed)
        status = fail_memory(error_of(array));
    if (!status) {
        bool known = snapshot_exists(sidecar, array->id);
        index_set_stages(sidecar, array->entry.name, array->entry.definition.rank,
                         &parse->public_stages);
        save_checkpoints(sidecar, array, !known);
        if (!snapshot_set(sidecar, array->id, &parse->dictionary, known ? parse->snapshot_words : 0,
                          &state))
            status = fail_memory(error_of(array));
        parse->snapshot_words = status ? 0 : parse->dictionary.count;
    }
    buffer_free(&state);
    return status;
}
