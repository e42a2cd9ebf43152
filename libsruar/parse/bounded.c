/* The bounded profile's parser. */
#include "parse/bounded.h"

#include "parse/words.h"
#include "sru/landmarks.h"

static sruar_status admit_words(struct array *array, const struct box *box,
                                const struct box *memory, const void *cells)
{
    struct parse *parse = array->parse;
    uint32_t first = parse->dictionary.count;
    if (!admission_scan(&parse->admission, &array->entry.definition, &parse->dictionary, box,
                        memory, cells))
        return fail_memory(error_of(array));
    return words_write(array, first);
}

/* Samples J at each landmark that as many cells as it holds have now been given for. */
static sruar_status pass_landmarks(struct array *array, const struct box *box,
                                   const struct box *memory, const void *cells)
{
    struct parse *parse = array->parse;
    struct stages_record *record = &parse->record;
    struct box shape = array_box(array);
    const struct stage first = {.k = 1, .extent.rank = shape.rank};
    for (;;) {
        size_t count = stage_count(record);
        struct stage stage = count ? *last_stage(record) : first;
        struct box closed = count > 1 ? stage_at(record, count - 2)->extent : first.extent;
        struct box landmark;
        if (!landmark_after(&array->entry.definition, &stage.extent, stage.k, &shape, &landmark) ||
            box_cells(&landmark) > parse->cells_given)
            return SRUAR_OK;
        struct sample sample = {
            .definition = &array->entry.definition,
            .k = stage.k,
            .array_cells = box_cells(&shape),
            .closed = &closed,
            .landmark = &landmark,
            .box = box,
            .memory = memory,
            .cells = cells,
        };
        if (!landmark_sample(&sample))
            return fail_memory(error_of(array));
        stage.extent = landmark;
        stage.words = parse->dictionary.count;
        stage.commit = max_u64(stage.commit, next_commit(array));
        stage.sampled = 1 + sample.percent;
        state_start_change(parse);
        record->stages.bytes -= count ? sizeof stage : 0;
        put_bytes(&record->stages, &stage, sizeof stage);
        if (sample.reached && stage.k < MAX_BLOCK_SIDE) {
            stage.k++;
            stage.sampled = 0;
            put_bytes(&record->stages, &stage, sizeof stage);
        }
        if (record->stages.failed)
            return fail_memory(error_of(array));
    }
}

sruar_status bounded_cells(struct array *array, const struct box *box, const struct box *memory,
                           const void *cells)
{
    array->parse->cells_given += box_cells(box);
    sruar_status status =
        array->entry.definition.no_pointers ? SRUAR_OK : admit_words(array, box, memory, cells);
    /* Nobody can ask for a stage of an array inside a file. */
    return status || array->embedded ? status : pass_landmarks(array, box, memory, cells);
}

sruar_status bounded_finish(struct array *array)
{
    struct parse *parse = array->parse;
    const struct buffer *batches = &parse->record.batches;
    sruar_status status = SRUAR_OK;
    for (size_t index = 0; index < batch_count(batches) && !status; index++)
        status = state_finish_twin(array, RECORD_WORDS, NULL, &batch_at(batches, index)->twin,
                                   &parse->changed);
    return status;
}
