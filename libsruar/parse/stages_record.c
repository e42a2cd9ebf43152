/* The layout of a stages record. */
#include "parse/stages_record.h"

#include "sru/dictionary.h"

void stages_record_free(struct stages_record *record)
{
    buffer_free(&record->stages);
    buffer_free(&record->batches);
    buffer_free(&record->runs);
    *record = (struct stages_record){0};
}

/* A box from the origin, as what its ends add to those of a smaller one. */
static void put_growth(struct buffer *out, const struct box *from, const struct box *to)
{
    for (unsigned axis = 0; axis < from->rank; axis++)
        put_varint(out, to->end[axis] - from->end[axis]);
}

static struct box take_growth(struct cursor *in, const struct box *from, const struct box *most)
{
    struct box to = *from;
    for (unsigned axis = 0; axis < from->rank; axis++)
        to.end[axis] += take_at_most(in, most->end[axis] - from->end[axis]);
    return to;
}

static void put_stages(struct buffer *out, const struct definition *definition,
                       const struct stages_record *record)
{
    struct stage before = {.extent.rank = definition->rank};
    put_varint(out, stage_count(record));
    for (size_t index = 0; index < stage_count(record); index++) {
        const struct stage *stage = stage_at(record, index);
        put_varint(out, stage->k - before.k);
        put_growth(out, &before.extent, &stage->extent);
        put_varint(out, stage->words - before.words);
        put_varint(out, stage->commit - before.commit);
        if (definition->profile == PROFILE_BOUNDED)
            put_varint(out, stage->sampled);
        before = *stage;
    }
}

static void take_stages(struct cursor *in, const struct definition *definition,
                        const struct box *shape, struct stages_record *record)
{
    struct stage stage = {.extent.rank = shape->rank};
    for (uint64_t left = take_at_most(in, MAX_LIST_ITEMS); left && !in->failed; left--) {
        uint32_t step = (uint32_t)take_at_most(in, MAX_BLOCK_SIDE - stage.k);
        if (!step)
            cursor_fail(in);
        stage.k += step;
        stage.extent = take_growth(in, &stage.extent, shape);
        stage.words += (uint32_t)take_at_most(in, record->words - stage.words);
        stage.commit += take_at_most(in, INT64_MAX - stage.commit);
        if (definition->profile == PROFILE_BOUNDED)
            stage.sampled = (unsigned)take_at_most(in, 1 + 100);
        put_bytes(&record->stages, &stage, sizeof stage);
    }
}

/* The batches end at the record's last word, so they are listed from there backwards. */
static void put_batches(struct buffer *out, const struct buffer *batches)
{
    put_varint(out, batch_count(batches));
    for (size_t index = batch_count(batches); index-- > 0;) {
        put_varint(out, batch_at(batches, index)->count);
        put_twin(out, &batch_at(batches, index)->twin);
    }
}

static void take_batches(struct cursor *in, struct stages_record *record)
{
    size_t count = take_at_most(in, min_u64(in->left, MAX_LIST_ITEMS));
    if (!buffer_reset(&record->batches, count * sizeof(struct batch_ref)))
        return;
    for (uint32_t end = record->words; count-- > 0;) {
        struct batch_ref *batch = batch_at(&record->batches, count);
        batch->count = (uint32_t)take_at_most(in, end);
        batch->first = end -= batch->count;
        batch->twin = take_twin(in);
    }
}

static void put_runs(struct buffer *out, unsigned rank, const struct buffer *runs)
{
    struct box before = {.rank = rank};
    put_varint(out, run_count(runs));
    for (size_t index = 0; index < run_count(runs); index++) {
        const struct run *run = run_at(runs, index);
        put_varint(out, run->k);
        put_growth(out, &before, &run->stored);
        put_growth(out, &run->inner, &run->outer);
        before = run_extent(run);
    }
}

static void take_runs(struct cursor *in, const struct box *shape, struct buffer *runs)
{
    struct box before = {.rank = shape->rank};
    for (uint64_t left = take_at_most(in, MAX_LIST_ITEMS); left && !in->failed; left--) {
        uint32_t k = (uint32_t)take_at_most(in, MAX_BLOCK_SIDE);
        if (!k || !shape->rank) {
            cursor_fail(in);
            return;
        }
        struct box stored = take_growth(in, &before, shape);
        struct run run = run_after(&stored, k);
        struct run whole = run_after(shape, k);
        run.outer = take_growth(in, &run.inner, &whole.inner);
        put_bytes(runs, &run, sizeof run);
        before = run_extent(&run);
    }
}

void stages_record_put(struct buffer *out, const struct definition *definition,
                       const struct stages_record *record)
{
    put_twin(out, &record->previous);
    put_varint(out, record->words);
    if (record->words)
        put_u64(out, record->words_digest);
    put_stages(out, definition, record);
    put_batches(out, &record->batches);
    if (definition->profile != PROFILE_EXACT)
        return;
    put_runs(out, definition->rank, &record->runs);
    put_varint(out, record->stage_blocks);
    put_growth(out, &(struct box){.rank = definition->rank}, &record->interior);
    put_u64(out, record->checkpoint_digest);
}

enum format_result stages_record_take(struct cursor in, const struct definition *definition,
                                      const struct box *shape, struct stages_record *record)
{
    record->previous = take_twin(&in);
    record->words = (uint32_t)take_at_most(&in, MAX_WORDS);
    if (record->words)
        record->words_digest = take_u64(&in);
    take_stages(&in, definition, shape, record);
    take_batches(&in, record);
    if (definition->profile == PROFILE_EXACT) {
        take_runs(&in, shape, &record->runs);
        record->stage_blocks = take_at_most(&in, MAX_ARRAY_BYTES);
        record->interior = take_growth(&in, &(struct box){.rank = shape->rank}, shape);
        record->checkpoint_digest = take_u64(&in);
    }
    if (record->stages.failed || record->batches.failed || record->runs.failed)
        return FORMAT_NO_MEMORY;
    return cursor_done(&in) ? FORMAT_OK : FORMAT_MALFORMED;
}
