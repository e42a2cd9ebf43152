/* sruar_inspect: the table of an array's stages. */
#include "parse/parse.h"
#include "parse/tally.h"
#include "parse/words.h"

#include <stdlib.h>

static sruar_status start_tallies(struct inspection *inspection, const struct stages_record *record)
{
    struct array *array = inspection->array;
    const sruar_stage *stages;
    size_t count;
    sruar_status status = parse_stages(array, &stages, &count);
    if (status)
        return status;
    inspection->stages = calloc(count + 1, sizeof *inspection->stages);
    if (!inspection->stages)
        return fail_memory(error_of(array));
    uint64_t cells_before = 0;
    for (size_t index = 0; index <= count; index++) {
        struct stage_tally *tally = &inspection->stages[index];
        bool is_stage = index < count;
        bool listed = is_stage && index < stage_count(record);
        tally->extent = box_of_shape(array->entry.definition.rank,
                                     is_stage ? stages[index].extent : array->committed.shape);
        tally->code = (sruar_stage_code){
            .k = is_stage ? stages[index].k : 0,
            .extent = tally->extent.end,
            .recurrence = listed ? (stage_at(record, index)->sampled - 1.0) / 100 : -1,
            .words = index + 1 < count ? stage_at(record, index)->words : record->words,
            .cells = box_cells(&tally->extent) - cells_before,
        };
        cells_before += tally->code.cells;
        inspection->stage_count += is_stage || tally->code.cells;
    }
    return SRUAR_OK;
}

static void share_out_piece(struct inspection *inspection, const struct piece *piece)
{
    uint64_t cells = box_cells(&piece->box);
    double bytes_per_cell = (FRAME_BYTES + (double)piece->ref.bytes) / (double)cells;
    uint64_t counted = 0;
    for (size_t index = 0; index < inspection->stage_count && counted < cells; index++) {
        struct stage_tally *tally = &inspection->stages[index];
        struct box within;
        box_intersect(&piece->box, &tally->extent, &within);
        tally->code.stored_bytes += bytes_per_cell * (double)(box_cells(&within) - counted);
        counted = box_cells(&within);
    }
}

static void share_out_bytes(struct inspection *inspection)
{
    for (size_t index = 0; index < piece_count(&inspection->pieces); index++)
        share_out_piece(inspection, piece_at(&inspection->pieces, index));
    const struct buffer *batches = &inspection->array->parse->all_batches;
    struct stage_tally *tally = inspection->stages;
    for (size_t index = 0; index < batch_count(batches); index++) {
        const struct batch_ref *batch = batch_at(batches, index);
        while (tally->code.words <= batch->first &&
               tally + 1 < inspection->stages + inspection->stage_count)
            tally++;
        for (unsigned copy = 0; copy < 2; copy++)
            if (batch->twin.copy[copy].offset)
                tally->code.stored_bytes += FRAME_BYTES + (double)batch->twin.copy[copy].bytes;
    }
}

static sruar_status report_stages(struct inspection *inspection)
{
    for (size_t index = 0; inspection->options.stage && index < inspection->stage_count; index++) {
        struct stage_tally *tally = &inspection->stages[index];
        double of = tally->block_cells > 0 ? tally->block_cells : (double)tally->code.cells;
        tally->code.pointed_share = of > 0 ? tally->pointed_cells / of : 0;
        if (!inspection->options.stage(inspection->options.context, &tally->code))
            return FAIL(error_of(inspection->array), SRUAR_CANCELLED, "cancelled");
    }
    return SRUAR_OK;
}

static sruar_status inspect(struct inspection *inspection, const struct stages_record *record)
{
    struct array *array = inspection->array;
    struct box shape = box_of_shape(array->entry.definition.rank, array->committed.shape);
    if (array->is_new || !box_cells(&shape))
        return SRUAR_OK;
    sruar_status status = state_load_history(array);
    if (!status)
        status = words_load(array, record->words, false);
    if (!status)
        status = start_tallies(inspection, record);
    if (!status)
        status = array_find_pieces(array, &shape, &inspection->pieces);
    if (status)
        return status;
    share_out_bytes(inspection);
    status = array->entry.definition.profile == PROFILE_EXACT ? inspect_exact(inspection)
                                                              : inspect_bounded(inspection);
    return status ? status : report_stages(inspection);
}

sruar_status sruar_inspect(sruar_archive *archive, const char *name,
                           const sruar_inspect_options *options)
{
    struct inspection inspection = {0};
    struct stages_record record = {0};
    sruar_status status = archive_enter(archive);
    if (!status)
        status =
            archive_take_struct(archive, options, &inspection.options, sizeof inspection.options);
    if (!status)
        status = archive_find_array(archive, name, &inspection.array);
    if (!status)
        status = state_read_committed(inspection.array, &record);
    if (!status)
        status = inspect(&inspection, &record);
    stages_record_free(&record);
    buffer_free(&inspection.pieces);
    free(inspection.stages);
    return status;
}
