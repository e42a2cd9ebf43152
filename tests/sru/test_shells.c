/* A walk through shells misses a block, repeats one, or takes them out of the paper's order. */
#include "support.h"

#include "sru/landmarks.h"
#include "sru/shells.h"

static int64_t shell_of(const struct box *inner, const uint64_t *site)
{
    int64_t shell = INT64_MIN;
    for (unsigned axis = 0; axis < inner->rank; axis++) {
        int64_t beyond = (int64_t)site[axis] - (int64_t)inner->end[axis];
        shell = beyond > shell ? beyond : shell;
    }
    return shell;
}

static void walks_agree_with_a_search_of_every_block(void **state)
{
    (void)state;
    enum { LONGEST = 5 };
    uint64_t seed = 1;
    for (int round = 0; round < 2000; round++) {
        struct box grid = {.rank = 1 + draw(&seed, 4)};
        struct box inner = grid;
        for (unsigned axis = 0; axis < grid.rank; axis++) {
            grid.start[axis] = draw(&seed, LONGEST);
            grid.end[axis] = grid.start[axis] + 1 + draw(&seed, LONGEST);
            inner.end[axis] = draw(&seed, LONGEST + 2);
        }
        struct shell_walk walk = shell_walk_over(&grid, &inner);
        for (int64_t shell = 0; shell <= LONGEST + LONGEST; shell++) {
            struct box at = grid;
            do {
                if (shell_of(&inner, at.start) != shell)
                    continue;
                assert_true(shell_walk_next(&walk));
                assert_memory_equal(walk.site, at.start, grid.rank * sizeof *at.start);
            } while (box_next_site(&grid, at.start));
        }
        assert_false(shell_walk_next(&walk));
    }
}

static void landmarks_nest_and_double_while_the_array_grows(void **state)
{
    (void)state;
    const struct definition definition = {.rank = 4, .row_axis = 1, .column_axis = 2};
    uint64_t seed = 2;
    for (int round = 0; round < 200; round++) {
        struct box shape = {.rank = definition.rank};
        struct box parsed = shape;
        struct box next;
        for (uint32_t k = 1; k < 30; k++) {
            unsigned axis = draw(&seed, shape.rank);
            shape.end[axis] += draw(&seed, UINT64_C(1) << draw(&seed, 11));
            while (landmark_after(&definition, &parsed, k, &shape, &next)) {
                assert_true(box_contains(&shape, &next) && box_contains(&next, &parsed));
                assert_true(box_cells(&next) >= 2 * box_cells(&parsed));
                parsed = next;
            }
            assert_true(box_cells(&shape) < max_u64(1024, 2 * box_cells(&parsed)));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(walks_agree_with_a_search_of_every_block),
        cmocka_unit_test(landmarks_nest_and_double_while_the_array_grows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
