/* The exact profile's parser: steps 0 to 5 of the paper's parsing algorithm. */
#include "parse/exact.h"

#include "parse/exact_pieces.h"
#include "parse/paper_k.h"
#include "parse/words.h"
#include "sru/leading_cubes.h"

struct parser {
    struct array *array;
    struct dictionary *dictionary;
    struct exact *exact;
    struct box shape;
    struct leading_cubes cubes;
    bool cubes_resumed;
    struct rim shell;
    struct buffer block;
    struct buffer words; /* uint32_t for each block of the run */
};

sruar_status exact_grow(struct array *array)
{
    struct box shape = array_box(array);
    struct box stored = exact_stored(array);
    return check_memory(array, rim_bytes(&shape, &stored, array->entry.definition.type.bytes));
}

static uint32_t last_k(const struct array *array)
{
    const struct stage *stage = last_stage(&array->parse->record);
    return stage ? stage->k : (uint32_t)max_u64(1, array->entry.definition.block);
}

/* Step 2. An array with a side of only k keeps that k, as it has no room for a larger block; a
 * cube that small has no room for another shell of either size. */
static uint32_t next_k(const struct parser *parser)
{
    const struct definition *definition = &parser->array->entry.definition;
    uint32_t k = last_k(parser->array);
    if (definition->block || !recurrence_reached(&parser->exact->recurrence, definition))
        return k;
    for (unsigned axis = 0; axis < parser->shape.rank; axis++)
        if (parser->shape.end[axis] <= k)
            return k;
    return k + 1;
}

static uint64_t memory_used(const struct parser *parser)
{
    const struct held_cells *held = &parser->exact->held;
    return held->slab_bytes + held->margin.cells.bytes + dictionary_memory(parser->dictionary) +
           hash_index_memory(&parser->cubes.index) + parser->shell.cells.bytes +
           2 * parser->words.bytes;
}

static sruar_status parse_block(struct parser *parser, const uint64_t *site, uint32_t k)
{
    struct array *array = parser->array;
    struct box cells = cells_of_block(parser->shape.rank, site, k);
    rim_get(&parser->shell, &cells, parser->block.data);
    struct block block = block_of(parser->block.data, parser->block.bytes, k);
    uint32_t word = dictionary_find(parser->dictionary, &block);
    if (word == NO_NUMBER) {
        word = parser->dictionary->count;
        sruar_status status =
            check_memory(array, word < MAX_WORDS ? memory_used(parser) : UINT64_MAX);
        if (status)
            return status;
        if (!leading_cubes_admit(&parser->cubes, parser->dictionary, &block))
            return fail_memory(error_of(array));
    }
    put_u32(&parser->words, word);
    if (parser->words.failed ||
        !recurrence_note(&parser->exact->recurrence, word - earlier_words(&array->parse->record)))
        return fail_memory(error_of(array));
    return SRUAR_OK;
}

/* Steps 3 and 4. */
static sruar_status parse_shell(struct parser *parser, const struct box *inner,
                                const struct box *outer, uint32_t k)
{
    struct box outer_cells = cells_of_grid(outer, k);
    struct box inner_cells = cells_of_grid(inner, k);
    sruar_status status =
        held_get(parser->array, &parser->exact->held, &outer_cells, &inner_cells, &parser->shell);
    struct shell_walk walk = shell_walk_over(outer, inner);
    while (!status && shell_walk_next(&walk))
        status = parse_block(parser, walk.site, k);
    if (!status)
        status = check_memory(parser->array, memory_used(parser));
    return status ? status : archive_poll(parser->array->archive);
}

static sruar_status start_run(struct parser *parser, uint32_t k)
{
    struct array *array = parser->array;
    struct stages_record *record = &array->parse->record;
    size_t word_bytes = dictionary_word_bytes(parser->dictionary, k);
    if (!word_bytes || k > MAX_BLOCK_SIDE || stage_count(record) >= MAX_LIST_ITEMS / 2)
        return FAIL(error_of(array), SRUAR_LIMIT,
                    "array '%s' needs larger blocks than the exact profile has; store it in the "
                    "default, bounded profile",
                    array->entry.name);
    if (!stage_count(record) || k != last_k(array)) {
        struct stage stage = stage_count(record) ? *last_stage(record) : (struct stage){0};
        stage.k = k;
        put_bytes(&record->stages, &stage, sizeof stage);
        recurrence_clear(&parser->exact->recurrence);
    }
    buffer_clear(&parser->words);
    if (record->stages.failed || !buffer_reset(&parser->block, word_bytes) ||
        !(parser->cubes_resumed || leading_cubes_resume(&parser->cubes, parser->dictionary)))
        return fail_memory(error_of(array));
    parser->cubes_resumed = true;
    return SRUAR_OK;
}

/* Parses shells, from the one that ends at `outer` on, until k must grow or none fits. */
static sruar_status parse_run(struct parser *parser, struct run *run, struct box outer)
{
    struct array *array = parser->array;
    struct stages_record *record = &array->parse->record;
    uint32_t first_word = parser->dictionary->count;
    sruar_status status = start_run(parser, run->k);
    for (bool more = true; more && !status;) {
        status = parse_shell(parser, &run->outer, &outer, run->k);
        run->outer = outer;
        more =
            next_k(parser) == run->k && shell_around(&run->outer, run->k, &parser->shape, &outer);
    }
    if (status)
        return status;
    struct stage *stage = last_stage(record);
    stage->extent = run_extent(run);
    stage->words = parser->dictionary->count;
    stage->commit = max_u64(stage->commit, next_commit(array));
    put_bytes(&record->runs, run, sizeof *run);
    status = words_write(array, first_word);
    return status ? status : exact_write_run(array, &parser->exact->held, run, &parser->words);
}

static sruar_status parse_growth(struct parser *parser, struct box stored)
{
    for (;;) {
        struct run run = run_after(&stored, next_k(parser));
        struct box outer;
        if (!shell_around(&run.inner, run.k, &parser->shape, &outer))
            return exact_write_ragged(parser->array, &parser->exact->held, &stored);
        sruar_status status = parse_run(parser, &run, outer);
        if (status)
            return status;
        stored = run_extent(&run);
    }
}

sruar_status exact_finish(struct array *array)
{
    struct parse *parse = array->parse;
    struct definition *definition = &array->entry.definition;
    if (definition->block == SRUAR_BLOCK_AUTO &&
        !paper_k(array, &parse->exact->held, &definition->block))
        return fail_memory(error_of(array));
    if (!slab_count(&parse->exact->held))
        return SRUAR_OK;
    if (!definition->rank)
        return exact_write_scalar(array, slab_at(&parse->exact->held, 0)->cells);
    struct parser parser = {
        .array = array,
        .dictionary = &parse->dictionary,
        .exact = parse->exact,
        .shape = array_box(array),
    };
    state_start_change(parse);
    sruar_status status = parse_growth(&parser, exact_stored(array));
    leading_cubes_free(&parser.cubes);
    rim_free(&parser.shell);
    buffer_free(&parser.block);
    buffer_free(&parser.words);
    return status ? status : exact_take_checkpoint(array, last_k(array));
}
