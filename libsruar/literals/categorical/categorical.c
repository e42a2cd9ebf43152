/* The categorical model from the outside: a stack's header, its planes and rows, and the state. */
#include "literals/categorical/categorical.h"

#include "literals/categorical/cells.h"
#include "literals/categorical/questions.h"
#include "literals/categorical/survey.h"
#include "literals/sample.h"

#include <stdlib.h>

struct categorical *categorical_new(enum kernel_set kernels)
{
    struct categorical *model = calloc(1, sizeof *model);
    if (!model)
        return NULL;
    tallies_prepare(&model->memory.tallies);
    model->kernels = &categorical_portable;
#ifdef __x86_64__
    if (kernels >= KERNELS_AVX2)
        model->kernels = &categorical_avx2;
#else
    (void)kernels;
#endif
    return model;
}

void categorical_free(struct categorical *model)
{
    if (model)
        planes_free(&model->planes);
    free(model);
}

void categorical_save(const struct categorical *model, struct buffer *state)
{
    const struct memory *memory = &model->memory;
    put_u8(state, (uint8_t)memory->template_id);
    put_u8(state, memory->valued);
    put_varint(state, memory->newest);
    put_varint(state, memory->recent_count);
    for (size_t i = 0; i < memory->recent_count; i++)
        put_varint(state, memory->recent[i]);
    tallies_put(state, &memory->tallies);
    if (model->mixed)
        mixer_put(state, &memory->mixer);
    planes_put(state, &model->planes);
}

static sruar_status restore(struct categorical *model, const struct literal_stack *stack,
                            bool mixed, struct cursor state)
{
    struct memory *memory = &model->memory;
    uint64_t largest = largest_cell(stack->cell_bytes);
    model->mixed = mixed;
    tallies_clear(&memory->tallies);
    if (mixed)
        mixer_clear(&memory->mixer);
    if (!state.left) {
        memory->template_id = TEMPLATE_PLANE;
        memory->valued = false;
        memory->newest = 0;
        memory->recent_count = 0;
        return planes_start(&model->planes, stack, state);
    }
    memory->template_id = (unsigned)take_at_most(&state, TEMPLATE_ALONE);
    memory->valued = take_at_most(&state, 1);
    memory->newest = take_at_most(&state, largest);
    memory->recent_count = take_at_most(&state, RECENT_VALUES);
    for (size_t i = 0; i < memory->recent_count; i++)
        memory->recent[i] = take_at_most(&state, largest);
    tallies_take(&state, &memory->tallies);
    if (mixed)
        mixer_take(&state, &memory->mixer);
    if (state.failed || !state.left)
        return SRUAR_DAMAGED;
    return planes_start(&model->planes, stack, state);
}

static void use_template(struct row *row, unsigned id)
{
    row->template_id = id;
    row->layout = templates[id];
    for (unsigned i = 0; i < LINEAGE; i++) {
        row->hop_seeds[i] = key_of(ASK_HOP, id * LINEAGE + i);
        row->value_seeds[i] = key_of(ASK_VALUE, i);
    }
}

static void place_row(struct row *row, const struct planes *planes, size_t y)
{
    row->cells = current_row(planes, (ptrdiff_t)y);
    if (y > EDGE_ROWS && y + BEHIND_DOWN_2 - BEHIND < planes->height) {
        /* Away from the edges every row is the one after the last. */
        for (size_t i = 0; i < NEAR_ROWS; i++)
            row->near[i] += planes->row_bytes;
        for (size_t i = 0; i < LANES; i++)
            row->lanes[i] += planes->row_bytes;
        return;
    }
    planes_near_rows(planes, y, row->layout.behind, row->near);
    for (size_t i = 0; i < LANES; i++)
        row->lanes[i] = row->near[row->layout.lanes[i]];
}

static void code_rows(struct categorical *model, const struct literal_stack *stack, size_t index)
{
    struct planes *planes = &model->planes;
    bool behind = templates[model->memory.template_id].behind;
    struct row row;
    planes_set_above(planes, index, behind);
    for (size_t y = 0; y < planes->height; y++) {
        if (y == 0 && !planes->edge_rows)
            use_template(&row, behind ? TEMPLATE_BEHIND : TEMPLATE_ALONE);
        else if (y < 2)
            use_template(&row, model->memory.template_id);
        place_row(&row, planes, y);
        const uint8_t *covered = planes_covered_row(planes, stack, index, y);
        if (model->mixed)
            mix_row(model, &row, covered);
        else
            model->kernels->hop_row(model, &row, covered);
        planes_pad_row(planes, row.cells);
    }
}

/* Codes the choice of template for the current plane; false if that cannot be. */
static bool code_template(struct categorical *model, unsigned id)
{
    id = ask_symbol(model, key_of(ASK_TEMPLATE, model->memory.template_id), id);
    if (id > TEMPLATE_ALONE || (templates[id].behind && !model->planes.has_behind))
        return false;
    model->memory.template_id = id;
    return true;
}

static void code_header(struct categorical *model, uint64_t toggle, bool valued)
{
    model->toggle = ask_number(model, key_of(ASK_TOGGLE, 0), toggle);
    model->memory.valued = ask_symbol(model, key_of(ASK_VALUED, 0), valued) != 0;
}

sruar_status categorical_encode(struct categorical *model, const struct literal_stack *stack,
                                bool mixed, const void *cells, struct cursor state,
                                struct buffer *out)
{
    sruar_status status = restore(model, stack, mixed, state);
    if (status != SRUAR_OK)
        return status;
    range_start_encoding(&model->coder, out);
    code_header(model, sole_nonzero_byte(stack, cells),
                survey_valued(stack, cells, model->memory.valued));
    for (size_t index = 0; index < stack->planes; index++) {
        planes_load(&model->planes, cells, index);
        code_template(model, survey_template(&model->planes, model->memory.template_id));
        code_rows(model, stack, index);
        planes_advance(&model->planes);
    }
    range_finish_encoding(&model->coder);
    return out->failed ? SRUAR_NO_MEMORY : SRUAR_OK;
}

sruar_status categorical_decode(struct categorical *model, const struct literal_stack *stack,
                                bool mixed, struct cursor code, struct cursor state, void *cells)
{
    sruar_status status = restore(model, stack, mixed, state);
    if (status != SRUAR_OK)
        return status;
    range_start_decoding(&model->coder, code);
    code_header(model, 0, false);
    if (model->toggle > largest_cell(stack->cell_bytes))
        return SRUAR_DAMAGED;
    for (size_t index = 0; index < stack->planes; index++) {
        if (stack->covered)
            planes_load(&model->planes, cells, index);
        if (!code_template(model, 0))
            return SRUAR_DAMAGED;
        code_rows(model, stack, index);
        planes_store(&model->planes, cells, index);
        planes_advance(&model->planes);
    }
    return SRUAR_OK;
}
