/* Pieces coded elsewhere commit only if they are unchanged, meant for the array, and complete. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <sruar.h>

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { ROWS = 6, COLUMNS = 10, PATH_BYTES = 64 };

struct scene {
    char folder[PATH_BYTES];
    char path[PATH_BYTES];
    uint16_t cells[ROWS][COLUMNS];
    sruar_archive *writer;
    sruar_archive *worker;
    sruar_bytes checkpoint;
    sruar_bytes halves[2];
};

static void create(struct scene *scene, const char *name, sruar_profile profile)
{
    const sruar_type type = {.kind = SRUAR_UINT, .bytes = 2};
    const uint64_t shape[] = {ROWS, COLUMNS};
    const uint64_t tile[] = {4, 4};
    sruar_array_options options = {.size = sizeof options, .profile = profile, .tile = tile};
    assert_int_equal(sruar_create_array(scene->writer, name, &type, 2, shape, &options), SRUAR_OK);
}

static void start_again(struct scene *scene)
{
    sruar_rollback(scene->writer);
    assert_int_equal(sruar_begin(scene->writer), SRUAR_OK);
    create(scene, "a", SRUAR_BOUNDED);
}

static sruar_status code_rows(struct scene *scene, uint64_t first, uint64_t rows, sruar_bytes *out)
{
    const uint64_t start[] = {first, 0};
    const uint64_t count[] = {rows, COLUMNS};
    return sruar_code_pieces(scene->worker, &scene->checkpoint, start, count, scene->cells[first],
                             out);
}

static int set_up(void **state)
{
    struct scene *scene = calloc(1, sizeof *scene);
    if (!scene)
        return -1;
    *state = scene;
    (void)snprintf(scene->folder, PATH_BYTES, "/tmp/sruar-remote-XXXXXX");
    assert_non_null(mkdtemp(scene->folder));
    (void)snprintf(scene->path, PATH_BYTES, "%s/a.sru", scene->folder);
    for (unsigned cell = 0; cell < ROWS * COLUMNS; cell++)
        scene->cells[cell / COLUMNS][cell % COLUMNS] = (uint16_t)(cell * cell);

    scene->writer = sruar_new();
    scene->worker = sruar_new();
    sruar_open_options options = {.size = sizeof options, .mode = SRUAR_CREATE};
    assert_int_equal(sruar_open(scene->writer, scene->path, &options), SRUAR_OK);
    assert_int_equal(sruar_begin(scene->writer), SRUAR_OK);
    assert_int_equal(sruar_commit(scene->writer, NULL), SRUAR_OK);
    start_again(scene);
    assert_int_equal(sruar_export_checkpoint(scene->writer, "a", &scene->checkpoint), SRUAR_OK);
    for (uint64_t half = 0; half < 2; half++)
        assert_int_equal(code_rows(scene, half * ROWS / 2, ROWS / 2, &scene->halves[half]),
                         SRUAR_OK);
    return 0;
}

static int tear_down(void **state)
{
    struct scene *scene = *state;
    sruar_free(scene->writer);
    sruar_free(scene->worker);
    sruar_bytes_free(&scene->checkpoint);
    sruar_bytes_free(&scene->halves[0]);
    sruar_bytes_free(&scene->halves[1]);
    unlink(scene->path);
    (void)snprintf(scene->path, PATH_BYTES, "%s/a.sru.idx", scene->folder);
    unlink(scene->path);
    int result = rmdir(scene->folder);
    free(scene);
    return result;
}

static void pieces_commit_in_any_order(void **state)
{
    struct scene *scene = *state;
    assert_int_equal(sruar_add_pieces(scene->writer, "a", &scene->halves[1]), SRUAR_OK);
    assert_int_equal(sruar_add_pieces(scene->writer, "a", &scene->halves[0]), SRUAR_OK);
    assert_int_equal(sruar_commit(scene->writer, NULL), SRUAR_OK);
    uint16_t cells[ROWS][COLUMNS];
    assert_int_equal(sruar_read(scene->writer, "a", NULL, NULL, cells), SRUAR_OK);
    assert_memory_equal(cells, scene->cells, sizeof cells);
    assert_int_equal(sruar_get_stats(scene->worker)->cells_encoded, ROWS * COLUMNS);
}

static void missing_and_repeated_pieces_are_refused(void **state)
{
    struct scene *scene = *state;
    assert_int_equal(sruar_add_pieces(scene->writer, "a", &scene->halves[0]), SRUAR_OK);
    assert_int_equal(sruar_commit(scene->writer, NULL), SRUAR_MISUSE);
    start_again(scene);
    assert_int_equal(sruar_add_pieces(scene->writer, "a", &scene->halves[0]), SRUAR_OK);
    assert_int_equal(sruar_add_pieces(scene->writer, "a", &scene->halves[0]), SRUAR_MISUSE);
    assert_int_equal(sruar_commit_count(scene->writer), 1);
}

static void every_changed_byte_is_noticed(void **state)
{
    struct scene *scene = *state;
    uint8_t *bytes = scene->halves[0].data;
    for (size_t at = 0; at < scene->halves[0].bytes; at++) {
        bytes[at] ^= 1;
        assert_int_equal(sruar_add_pieces(scene->writer, "a", &scene->halves[0]), SRUAR_DAMAGED);
        bytes[at] ^= 1;
        start_again(scene);
    }
    bytes = scene->checkpoint.data;
    for (size_t at = 0; at < scene->checkpoint.bytes; at++) {
        sruar_bytes pieces;
        bytes[at] ^= 1;
        assert_int_equal(code_rows(scene, 0, 1, &pieces), SRUAR_DAMAGED);
        assert_null(pieces.data);
        bytes[at] ^= 1;
    }
}

static void pieces_fit_only_their_array(void **state)
{
    struct scene *scene = *state;
    sruar_bytes bytes;
    assert_int_equal(code_rows(scene, 1, ROWS, &bytes), SRUAR_MISMATCH);
    create(scene, "exact", SRUAR_EXACT);
    assert_int_equal(sruar_export_checkpoint(scene->writer, "exact", &bytes), SRUAR_UNSUPPORTED);
    create(scene, "b", SRUAR_BOUNDED);
    assert_int_equal(sruar_add_pieces(scene->writer, "b", &scene->halves[0]), SRUAR_MISMATCH);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(pieces_commit_in_any_order, set_up, tear_down),
        cmocka_unit_test_setup_teardown(missing_and_repeated_pieces_are_refused, set_up, tear_down),
        cmocka_unit_test_setup_teardown(every_changed_byte_is_noticed, set_up, tear_down),
        cmocka_unit_test_setup_teardown(pieces_fit_only_their_array, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
