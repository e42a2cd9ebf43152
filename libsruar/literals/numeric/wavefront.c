/* Coding a frame's values plane by plane and diagonal by diagonal, in either direction. */
#include "literals/numeric/wavefront.h"

#include "literals/numeric/recipe.h"
#include "literals/numeric/runs.h"
#include "literals/numeric/volume.h"

enum { SIDE = LITERAL_BLOCK_SIDE, LISTS = 8 };

/* What a block of a sheet holds, when it is not one covered value with no error. */
#define MIXED (HOLE - 1)

struct walk {
    struct wavefront task;
    struct sheet shape;
    /* Planes take turns on a few sheets, each followed by a word for each of its blocks. */
    uint32_t *words;
    size_t ring;
    size_t blocks;
    uint32_t *strip;
    struct diagonal diagonal;
};

static uint32_t *sheet_memory(const struct walk *walk, size_t plane)
{
    return walk->words + plane % walk->ring * (sheet_words(&walk->shape) + walk->blocks);
}

static struct sheet sheet_for(const struct walk *walk, size_t plane)
{
    struct sheet sheet = walk->shape;
    sheet_attach(&sheet, sheet_memory(walk, plane));
    return sheet;
}

static uint32_t *block_contents(const struct walk *walk, size_t plane)
{
    return sheet_memory(walk, plane) + sheet_words(&walk->shape);
}

static bool allocate(struct walk *walk)
{
    const struct frame *frame = walk->task.frame;
    const struct literal_stack *stack = frame->stack;
    walk->shape = sheet_shape(frame_width(frame), frame_height(frame), frame->mapping.has_holes);
    walk->blocks = stack->covered ? (stack->width / SIDE) * (stack->height / SIDE) : 0;
    walk->ring = 1;
    for (unsigned i = 1; i <= REFERENCES; i++)
        if (reference_distance(stack->period, i) < frame->kept_planes + stack->planes)
            walk->ring = reference_distance(stack->period, i) + 1;
    size_t longest = ((size_t)walk->shape.stride / MAX_LANES + 2) * MAX_LANES;
    size_t strip_words = STRIP_ROWS * strip_row_words(&walk->shape);
    size_t words =
        strip_words + LISTS * longest + walk->ring * (sheet_words(&walk->shape) + walk->blocks);
    uint8_t *memory = buffer_reset_huge(walk->task.memory, longest * sizeof(struct stretch) +
                                                               words * sizeof(uint32_t));
    if (!memory)
        return false;
    struct diagonal *diagonal = &walk->diagonal;
    diagonal->has_holes = frame->mapping.has_holes;
    diagonal->stretches = (struct stretch *)memory;
    walk->strip = (uint32_t *)(diagonal->stretches + longest);
    walk->words = walk->strip + strip_words;
    uint32_t **lists[LISTS] = {&diagonal->guesses, &diagonal->fractions, &diagonal->scales,
                               &diagonal->tables,  &diagonal->shifts,    &diagonal->patterns,
                               &diagonal->edges,   &diagonal->residuals};
    for (unsigned i = 0; i < LISTS; i++, walk->words += longest)
        *lists[i] = walk->words;
    for (size_t plane = 0; plane < walk->ring; plane++)
        for (size_t i = 0; i < walk->blocks; i++)
            block_contents(walk, plane)[i] = MIXED;
    return true;
}

/* ---- Cells that are known before the plane is coded ---- */

static void place_cells(const struct frame *frame, const struct sheet *sheet, size_t plane,
                        size_t y, size_t x, size_t end)
{
    for (size_t count; x < end; x += count) {
        uint32_t values[MAX_RUN];
        count = end - x < MAX_RUN ? end - x : MAX_RUN;
        mapping_values(&frame->mapping, frame_cell(frame, plane, y, x), count, values);
        shift_values(values, count, frame_step(frame, plane).shift);
        sheet_put(sheet, x, y, count, values);
    }
}

static void place_kept(const struct frame *frame, const struct sheet *sheet, size_t plane)
{
    size_t width = frame_kept_in_row(frame, plane, 0);
    size_t height = frame->kept_rows ? frame->kept_rows : frame_height(frame);
    for (size_t y = 0; width && y < height; y++)
        place_cells(frame, sheet, plane, y, 0, width);
    sheet_guess_errors(sheet, width, width ? height : 0);
}

/* The one value of a block's cells, or MIXED. */
static uint32_t block_value(const struct frame *frame, size_t plane, size_t y, size_t x)
{
    size_t cell_bytes = frame->stack->cell_bytes;
    size_t row_bytes = frame->stack->width * cell_bytes;
    const uint8_t *first = frame_cell(frame, plane, y, x);
    uint64_t differences = memcmp(first, first + cell_bytes, (SIDE - 1) * cell_bytes) != 0;
    for (size_t at = 0; at < SIDE * cell_bytes; at += sizeof differences) {
        uint64_t top;
        memcpy(&top, first + at, sizeof top);
        for (size_t row = 1; row < SIDE; row++) {
            uint64_t word;
            memcpy(&word, first + row * row_bytes + at, sizeof word);
            differences |= word ^ top;
        }
    }
    if (differences)
        return MIXED;
    uint32_t value;
    mapping_values(&frame->mapping, first, 1, &value);
    shift_values(&value, 1, frame_step(frame, plane).shift);
    return value;
}

/* Whether a block of the stack's last plane is too far from every literal to be a neighbour. */
static bool is_unseen(const struct literal_stack *stack, size_t plane, size_t row, size_t column)
{
    if (plane + 1 < stack->planes || row + 1 >= stack->height / SIDE ||
        column + 1 >= stack->width / SIDE)
        return false;
    bool unseen = true;
    for (size_t y = row; y <= row + 1; y++)
        for (size_t x = column - (column > 0); x <= column + 1; x++)
            unseen &= covered_row(stack, plane, y * SIDE)[x] != 0;
    return unseen;
}

static void place_covered(const struct walk *walk, const struct sheet *sheet, size_t plane)
{
    const struct frame *frame = walk->task.frame;
    size_t across = frame->stack->width / SIDE;
    uint32_t *contents = block_contents(walk, plane);
    for (size_t i = 0; i < walk->blocks; i++) {
        uint32_t before = contents[i];
        contents[i] = MIXED;
        size_t own = plane - frame->kept_planes;
        if (!frame->stack->covered[own * walk->blocks + i] ||
            is_unseen(frame->stack, own, i / across, i % across))
            continue;
        size_t x = frame->kept_columns + i % across * SIDE;
        size_t y = frame->kept_rows + i / across * SIDE;
        contents[i] = block_value(frame, plane, y, x);
        if (before == MIXED)
            sheet_clear_block_errors(sheet, x, y);
        if (contents[i] == MIXED)
            for (size_t row = y; row < y + SIDE; row++)
                place_cells(frame, sheet, plane, row, x, x + SIDE);
        else if (contents[i] != before)
            sheet_put_block(sheet, x, y, contents[i]);
    }
}

/* ---- Decoded cells ---- */

static void restore_literals(const struct walk *walk, const struct sheet *sheet, size_t plane)
{
    const struct frame *frame = walk->task.frame;
    const struct literal_stack *stack = frame->stack;
    struct plane_step step = frame_step(frame, plane);
    size_t own = plane - frame->kept_planes;
    for (struct run run = {.plane = own}; next_run(stack, own + 1, &run);) {
        size_t x = frame->kept_columns + run.x;
        /* The rows of a strip lie in one row of blocks, and so have the same runs. */
        if (run.y % STRIP_ROWS == 0)
            sheet_get(sheet, x, frame->kept_rows + run.y, run.count, walk->strip);
        uint32_t *values = strip_row(sheet, walk->strip, run.y % STRIP_ROWS) + x;
        mapping_restore(&frame->mapping, step, values, run.count, walk->task.tails,
                        walk->task.cells + run.first * stack->cell_bytes);
    }
}

/* ---- Diagonals ---- */

static inline void add_stretch(struct diagonal *diagonal, ptrdiff_t first_row, size_t start,
                               size_t end)
{
    if (start >= end)
        return;
    diagonal->stretches[diagonal->stretch_count++] =
        (struct stretch){first_row + (ptrdiff_t)start, end - start};
    diagonal->count += end - start;
}

/* For the 16 rows of a row of blocks, a bit for each whose cell of a diagonal is covered. `x` is
 * the cell's column in the first of them, and may lie outside. */
static inline uint32_t covered_rows(const uint8_t *covered, size_t across, size_t x)
{
    size_t block = x / SIDE;
    unsigned first = x % SIDE / 2 + 1;
    uint32_t rows = 0;
    if (block < across)
        rows |= covered[block] ? (1U << first) - 1 : 0;
    if (block - 1 < across)
        rows |= covered[block - 1] ? 0xffU << first : 0;
    if (block - 2 < across)
        rows |= covered[block - 2] ? 0xff00U << first : 0;
    return rows & 0xffff;
}

/* From an even column to the next, cells stay in their blocks; only the first may leave the plane.
 */
static void advance_stretches(struct diagonal *diagonal, ptrdiff_t stride, ptrdiff_t first_index)
{
    for (size_t i = 0; i < diagonal->stretch_count; i++)
        diagonal->stretches[i].index += stride;
    if (diagonal->count && diagonal->stretches[0].index < first_index) {
        diagonal->stretches[0].index++;
        diagonal->stretches[0].count--;
        diagonal->count--;
    }
}

/* Lists the uncovered cells of a sheet's diagonal. `covered` is the plane's part of the map. */
static void list_stretches(struct walk *walk, const uint8_t *covered, ptrdiff_t number)
{
    const struct frame *frame = walk->task.frame;
    const struct literal_stack *stack = frame->stack;
    struct diagonal *diagonal = &walk->diagonal;
    if (number < (ptrdiff_t)(frame->kept_columns + 2 * frame->kept_rows)) {
        diagonal->stretch_count = diagonal->count = 0;
        return;
    }
    size_t sum = (size_t)number - frame->kept_columns - 2 * frame->kept_rows;
    diagonal->first_row = number * walk->shape.stride;
    ptrdiff_t first_row = diagonal->first_row + (ptrdiff_t)frame->kept_rows;
    size_t start = sum < stack->width ? 0 : (sum - stack->width) / 2 + 1;
    if (sum % 2) {
        advance_stretches(diagonal, walk->shape.stride, first_row + (ptrdiff_t)start);
        return;
    }
    diagonal->stretch_count = diagonal->count = 0;
    size_t end = sum / 2 < stack->height ? sum / 2 + 1 : stack->height;
    size_t across = stack->width / SIDE;
    size_t block_rows = covered ? stack->height / SIDE : 0;
    for (size_t row = start / SIDE; row < block_rows && row * SIDE < end; row++) {
        uint32_t rows = covered_rows(covered + row * across, across, sum - row * 2 * SIDE);
        while (rows) {
            unsigned first = (unsigned)__builtin_ctz(rows);
            unsigned after = (unsigned)__builtin_ctz(rows + (1U << first));
            add_stretch(diagonal, first_row, start, row * SIDE + first);
            start = row * SIDE + after;
            rows &= ~0U << after;
        }
    }
    add_stretch(diagonal, first_row, start, end);
}

static bool code_diagonal(const struct walk *walk, const struct recipe *recipe, size_t plane,
                          ptrdiff_t number)
{
    const struct wavefront *task = &walk->task;
    const struct diagonal *diagonal = &walk->diagonal;
    if ((task->rans && !rans_prepare(task->rans, diagonal->count)) || flags_broken(task->flags))
        return false;
    if (task->rans)
        token_tables_pace(&task->model->tables, diagonal->count);
    task->kernels->predict(recipe, diagonal);
    if (task->volume)
        task->kernels->subtract(task->volume + volume_index(task->frame, plane, 0, (size_t)number),
                                frame_width(task->frame) - 2, diagonal);
    if (task->frame->mapping.has_holes)
        holes_code(task->kernels, diagonal, &task->model->holes, task->flags);
    else if (!task->volume && !task->rans)
        memset(diagonal->residuals, 0, diagonal->count * sizeof *diagonal->residuals);
    if (!task->rans)
        refine_diagonal(&task->model->refiner, recipe, diagonal, task->flags);
    else if (task->volume)
        task->kernels->put_tokens(diagonal, &task->model->tables, task->rans, task->plain);
    else
        task->kernels->take_tokens(diagonal, &task->model->tables, task->rans, task->plain);
    task->kernels->settle(recipe, diagonal);
    return true;
}

static bool code_plane(struct walk *walk, size_t plane)
{
    const struct frame *frame = walk->task.frame;
    size_t period = frame->stack->period;
    size_t own = plane - frame->kept_planes;
    struct sheet sheets[REFERENCES + 1];
    const struct sheet *present[REFERENCES + 1] = {0};
    for (unsigned i = 0; i <= REFERENCES && reference_distance(period, i) <= plane; i++) {
        sheets[i] = sheet_for(walk, plane - reference_distance(period, i));
        present[i] = &sheets[i];
    }
    const struct sheet *sheet = present[0];
    struct recipe recipe;
    const struct predictor *predictors = walk->task.model->predictors;
    uint32_t top = frame->mapping.top >> frame_step(frame, plane).shift;
    recipe_make(&recipe, &predictors[predictor_slot(period, frame->kept_planes, own)], present,
                top);
    if (!walk->task.rans)
        refine_start_plane(&walk->task.model->refiner, &recipe);
    const uint8_t *covered = covered_row(frame->stack, own, 0);
    place_kept(frame, sheet, plane);
    place_covered(walk, sheet, plane);

    sheet_open(sheet, present[1] ? *present[1]->layer[VALUES] : 0);
    for (ptrdiff_t number = 0; number < sheet_diagonals(sheet); number++) {
        list_stretches(walk, covered, number);
        if (walk->diagonal.count && !code_diagonal(walk, &recipe, plane, number))
            return false;
        sheet_extend(sheet, number);
    }
    sheet_close(sheet);
    if (walk->task.cells)
        restore_literals(walk, sheet, plane);
    return true;
}

static void place_kept_plane(const struct walk *walk, size_t plane)
{
    struct sheet sheet = sheet_for(walk, plane);
    place_kept(walk->task.frame, &sheet, plane);
    sheet_open(&sheet, 0);
    for (ptrdiff_t number = 0; number < sheet_diagonals(&sheet); number++)
        sheet_extend(&sheet, number);
    sheet_close(&sheet);
}

sruar_status wavefront_code(const struct wavefront *task)
{
    struct walk walk = {.task = *task};
    const struct frame *frame = task->frame;

    if (!allocate(&walk))
        return SRUAR_NO_MEMORY;
    if (!task->rans)
        model_need_mixer(task->model);
    for (size_t plane = 0; plane < frame->kept_planes; plane++)
        place_kept_plane(&walk, plane);
    for (size_t own = 0; own < frame->stack->planes; own++)
        if (!code_plane(&walk, frame->kept_planes + own))
            return task->volume ? SRUAR_NO_MEMORY : SRUAR_DAMAGED;
    return SRUAR_OK;
}
