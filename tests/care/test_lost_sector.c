/* With no parity and no sidecar, a lost sector costs only the tiles that are stored in it. */
#include <string.h>

#include "format/piece.h"
#include "sample.h"
#include "support.h"

enum { PLANES = 40, SIDE = 96, TILE_PLANES = 4, TILE_SIDE = 32, TILES = 10 * 3 * 3 };

static const uint64_t tile[] = {TILE_PLANES, TILE_SIDE, TILE_SIDE};

struct fixture {
    uint8_t cells[PLANES][SIDE][SIDE];
    uint8_t read[PLANES][SIDE][SIDE];
    struct disk whole;
    struct disk disk;
    bool stored_there[TILES];
    bool lost[TILES];
};

static size_t tile_number(const uint64_t *site)
{
    return (site[0] / TILE_PLANES * 3 + site[1] / TILE_SIDE) * 3 + site[2] / TILE_SIDE;
}

/* Every tile has noise of its own, and blocks that point to words which all tiles share. */
static void fill_cells(struct fixture *fixture)
{
    uint64_t seed = 4;
    uint8_t word[16][16];
    fill_random(&seed, word, sizeof word);
    fill_random(&seed, fixture->cells, sizeof fixture->cells);
    for (size_t plane = 0; plane < PLANES; plane++)
        for (size_t y = 0; y < SIDE; y++)
            for (size_t x = 0; x < SIDE; x++)
                if ((x / 16 + y / 16 * 2 + plane) % 4)
                    fixture->cells[plane][y][x] = word[y % 16][x % 16];
}

static sruar_archive *open_disk(struct disk *disk, sruar_mode mode, bool salvage)
{
    sruar_archive *archive = need(sruar_new());
    sruar_io io = disk_io(disk);
    sruar_open_options options = {sizeof options, mode, 1, .salvage = salvage, .io = &io};
    if (sruar_open(archive, NULL, &options))
        fail_msg("%s", sruar_message(archive));
    return archive;
}

static void write_archive(struct fixture *fixture, size_t planes_a_commit)
{
    sruar_archive *archive = open_disk(&fixture->whole, SRUAR_CREATE, false);
    const sruar_array_options options = {sizeof options, .tile = tile};
    for (size_t plane = 0; plane < PLANES; plane += planes_a_commit) {
        assert_int_equal(sruar_begin(archive), SRUAR_OK);
        assert_int_equal(sruar_set_parity(archive, 0), SRUAR_OK);
        if (!plane)
            assert_int_equal(sruar_create_array(archive, "a", &(sruar_type){SRUAR_UINT, 1, ""}, 3,
                                                (const uint64_t[]){0, SIDE, SIDE}, &options),
                             SRUAR_OK);
        assert_int_equal(sruar_append(archive, "a", 0, planes_a_commit, fixture->cells[plane]),
                         SRUAR_OK);
        assert_int_equal(sruar_commit(archive, NULL), SRUAR_OK);
    }
    sruar_free(archive);
}

static void find_tiles_in(struct fixture *fixture, size_t start, size_t end)
{
    const struct buffer *bytes = &fixture->whole.bytes;
    uint64_t id;
    assert_int_equal(header_decode(bytes->data, HEADER_BYTES, &id), HEADER_INTACT);
    memset(fixture->stored_there, 0, sizeof fixture->stored_there);
    struct frame frame;
    for (size_t at = HEADER_BYTES; at < end; at += FRAME_BYTES + frame.body_bytes) {
        assert_true(frame_decode(id, at, bytes->data + at, &frame));
        if (frame.kind != RECORD_PIECE || at + FRAME_BYTES + frame.body_bytes <= start)
            continue;
        struct cursor body = cursor_over(bytes->data + at + FRAME_BYTES, frame.body_bytes);
        struct piece piece = {.box.rank = 3};
        uint64_t array_id;
        assert_true(piece_head_take(&body, &array_id, &piece));
        fixture->stored_there[tile_number(piece.box.start)] = true;
    }
}

static void note_lost(void *context, const uint64_t *start, const uint64_t *count)
{
    struct fixture *fixture = context;
    for (uint64_t plane = start[0]; plane < start[0] + count[0]; plane++)
        for (uint64_t y = start[1]; y < start[1] + count[1]; y++)
            for (uint64_t x = start[2]; x < start[2] + count[2]; x++) {
                fixture->lost[tile_number((const uint64_t[]){plane, y, x})] = true;
                fixture->read[plane][y][x] = fixture->cells[plane][y][x];
            }
}

static void lose_sector(struct fixture *fixture, size_t start)
{
    size_t end = min_u64(start + SECTOR_BYTES, fixture->whole.bytes.bytes);
    disk_load(&fixture->disk, fixture->whole.bytes.data, fixture->whole.bytes.bytes);
    memset(fixture->disk.bytes.data + start, 0, end - start);
    find_tiles_in(fixture, start, end);
    memset(fixture->lost, 0, sizeof fixture->lost);
    sruar_archive *archive = open_disk(&fixture->disk, SRUAR_READ, true);
    const sruar_array_info *info = NULL;
    if (sruar_find_array(archive, "a", &info) ||
        sruar_salvage(archive, "a", NULL, NULL, fixture->read, note_lost, fixture))
        fail_msg("sector at %zu: %s", start, sruar_message(archive));
    assert_memory_equal(fixture->read, fixture->cells, info->shape[0] * SIDE * SIDE);
    if (info->shape[0] < PLANES)
        note_lost(fixture, (const uint64_t[]){info->shape[0], 0, 0},
                  (const uint64_t[]){PLANES - info->shape[0], SIDE, SIDE});
    for (size_t number = 0; number < TILES; number++)
        if (fixture->lost[number] && !fixture->stored_there[number])
            fail_msg("the sector at %zu of %zu bytes cost tile %zu", start,
                     fixture->whole.bytes.bytes, number);
    sruar_free(archive);
}

static void lose_each_sector(size_t planes_a_commit)
{
    struct fixture *fixture = need(calloc(1, sizeof *fixture));
    fill_cells(fixture);
    write_archive(fixture, planes_a_commit);
    size_t bytes = fixture->whole.bytes.bytes;
    for (size_t start = 0; start < bytes; start += SECTOR_BYTES / 2)
        lose_sector(fixture, start);
    lose_sector(fixture, bytes - SECTOR_BYTES);
    disk_free(&fixture->whole);
    disk_free(&fixture->disk);
    free(fixture);
}

static void written_at_once(void **state)
{
    (void)state;
    lose_each_sector(PLANES);
}

static void written_tile_by_tile(void **state)
{
    (void)state;
    lose_each_sector(TILE_PLANES);
}

static void written_plane_by_plane(void **state)
{
    (void)state;
    lose_each_sector(1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(written_at_once),
        cmocka_unit_test(written_tile_by_tile),
        cmocka_unit_test(written_plane_by_plane),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
