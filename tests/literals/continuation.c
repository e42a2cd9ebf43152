/* A stack coded in slices costs a few bytes a slice more than coded at once. */
#include "stacks.h"

enum { BYTES_PER_SLICE = 4, STATE_BYTES_BEYOND_A_PLANE = 40000 };

static void compare_slices(struct literal_stack whole, enum literal_join join, enum picture picture,
                           enum level level)
{
    struct chain chain = chain_start();
    uint8_t *cells = paint(&whole, picture);
    size_t at_once = chain_code(&chain, &whole, level, cells);
    free(cells);

    struct literal_stack slice = whole;
    size_t *side = join == JOIN_PLANES ? &slice.planes
                   : join == JOIN_ROWS ? &slice.height
                                       : &slice.width;
    size_t slices = *side;
    size_t in_slices = 0;
    *side = 1;
    for (size_t i = 0; i < slices; i++) {
        cells = paint_at(&slice, picture, join == JOIN_COLUMNS ? i : 0, join == JOIN_ROWS ? i : 0,
                         join == JOIN_PLANES ? i : 0);
        in_slices += chain_code(&chain, &slice, level, cells);
        slice.join = join;
        free(cells);
    }
    /* Columns are coded as rows, which suits some pictures a little less. */
    size_t slack = join == JOIN_COLUMNS ? at_once / 5 : at_once / 50;
    assert_in_range(in_slices, 1, at_once + slack + slices * BYTES_PER_SLICE);
    if (level == LEVEL_DEFAULT)
        assert_in_range(chain.states[0].bytes, 1,
                        whole.width * whole.height * whole.cell_bytes + STATE_BYTES_BEYOND_A_PLANE);
    chain_end(&chain);
}

static void compare_pictures(struct literal_stack whole, enum literal_join join)
{
    for (enum picture picture = PICTURE_FLAT; picture <= PICTURE_CLASSES; picture++) {
        whole.cell_bytes = picture == PICTURE_OBJECTS ? 4 : 1;
        compare_slices(whole, join, picture, LEVEL_DEFAULT);
        compare_slices(whole, join, picture, LEVEL_BEST);
    }
}

static void plane_by_plane(void **unused)
{
    (void)unused;
    compare_pictures(stack_of(1, 100, 80, 8), JOIN_PLANES);
}

static void row_by_row(void **unused)
{
    (void)unused;
    compare_pictures(stack_of(1, 400, 60, 1), JOIN_ROWS);
}

static void column_by_column(void **unused)
{
    (void)unused;
    compare_pictures(stack_of(1, 60, 400, 1), JOIN_COLUMNS);
}

static void a_wholly_covered_plane_passes_the_state_on(void **unused)
{
    (void)unused;
    struct chain chain = chain_start();
    struct literal_stack stack = stack_of(1, 128, 128, 1);
    uint8_t *cells = paint(&stack, PICTURE_MASK);
    uint8_t *covered = cover(&stack, 100);
    size_t fresh = chain_code(&chain, &stack, LEVEL_DEFAULT, cells);
    stack.join = JOIN_PLANES;
    stack.covered = covered;
    assert_in_range(chain_code(&chain, &stack, LEVEL_DEFAULT, cells), 1, BYTES_PER_SLICE);
    stack.covered = NULL;
    assert_in_range(chain_code(&chain, &stack, LEVEL_DEFAULT, cells), 1, fresh / 2);
    free(covered);
    free(cells);
    chain_end(&chain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plane_by_plane),
        cmocka_unit_test(row_by_row),
        cmocka_unit_test(column_by_column),
        cmocka_unit_test(a_wholly_covered_plane_passes_the_state_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
