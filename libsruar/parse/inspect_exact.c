/* Putting the paper's triples back together from an exact array's words and pointer maps. */
#include "parse/replay.h"
#include "parse/tally.h"

struct numbering {
    struct inspection *inspection;
    struct stage_tally *tally;
    uint64_t blocks;
    struct buffer first_blocks; /* uint64_t for each word: the block where it first occurred */
};

static sruar_status visit_block(void *context, const struct run *run, const uint64_t *site,
                                uint32_t number, bool is_new)
{
    struct numbering *numbering = context;
    struct array *array = numbering->inspection->array;
    const struct dictionary *dictionary = &array->parse->dictionary;
    numbering->blocks++;
    if (is_new)
        put_u64(&numbering->first_blocks, numbering->blocks);
    if (numbering->first_blocks.failed)
        return fail_memory(error_of(array));
    const uint64_t *first_blocks = (const void *)numbering->first_blocks.data;
    struct nesting nesting = is_new ? dictionary_word(dictionary, number)->nesting
                                    : (struct nesting){.side = run->k, .parent = number};
    uint64_t cells = dictionary_word_bytes(dictionary, run->k) / dictionary->cell_bytes;
    uint64_t shared = dictionary_word_bytes(dictionary, nesting.side) / dictionary->cell_bytes;
    numbering->tally->block_cells += (double)cells;
    numbering->tally->pointed_cells += (double)shared;

    struct box box = cells_of_block(dictionary->axes, site, run->k);
    uint64_t count[MAX_AXES];
    for (unsigned axis = 0; axis < box.rank; axis++)
        count[axis] = run->k;
    sruar_block block = {
        .kind = !is_new        ? SRUAR_BLOCK_REPEAT
                : nesting.side ? SRUAR_BLOCK_NESTED
                               : SRUAR_BLOCK_NEW,
        .k = run->k,
        .start = box.start,
        .count = count,
        .pointer = nesting.side ? first_blocks[nesting.parent] : 0,
        .side = nesting.side,
        .literals = cells - shared,
    };
    return report_block(numbering->inspection, &block);
}

sruar_status inspect_exact(struct inspection *inspection)
{
    struct array *array = inspection->array;
    const struct buffer *runs = &array->parse->all_runs;
    struct numbering numbering = {.inspection = inspection, .tally = inspection->stages};
    struct replay replay = {.visit = visit_block, .context = &numbering};
    sruar_status status = SRUAR_OK;
    for (size_t index = 0; index < run_count(runs) && !status; index++) {
        const struct run *run = run_at(runs, index);
        if (numbering.tally->code.k < run->k &&
            numbering.tally + 1 < inspection->stages + inspection->stage_count)
            numbering.tally++;
        status = numbering.tally->code.k == run->k ? replay_run(array, run, &replay)
                                                   : check_code(array, SRUAR_DAMAGED, "stages");
        numbering.tally->code.recurrence =
            (double)replay.recurrence.repeated / (double)max_u64(1, replay.recurrence.blocks);
    }
    recurrence_free(&replay.recurrence);
    buffer_free(&numbering.first_blocks);
    return status;
}
