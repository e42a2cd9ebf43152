/* A byte changed with its record's checksums put right again still fails verify, and no claim of
 * size makes a reader reach for much memory. */
#include "format/commit.h"
#include "format/entry.h"
#include "heap.h"
#include "sample.h"
#include "support.h"

enum { MOST_BYTES = 1 << 27 };

/* Returns the first failure. */
static sruar_status read_whatever_is_there(struct disk *disk)
{
    sruar_archive *archive = need(sruar_new());
    sruar_io io = disk_io(disk);
    sruar_open_options options = {sizeof options, .threads = 1, .io = &io};
    sruar_status first = sruar_open(archive, NULL, &options);
    size_t count = first ? 0 : sruar_array_count(archive);
    for (size_t i = 0; i < count; i++) {
        const sruar_array_info *info;
        uint64_t corner[SRUAR_MAX_AXES];
        uint64_t sides[SRUAR_MAX_AXES];
        if (sruar_array_at(archive, i, &info))
            continue;
        for (unsigned axis = 0; axis < info->rank; axis++) {
            sides[axis] = min_u64(info->shape[axis], 1);
            corner[axis] = info->shape[axis] - sides[axis];
        }
        void *cell = need(malloc(info->type.bytes));
        sruar_status status = sruar_read(archive, info->name, corner, sides, cell);
        assert_true(status <= SRUAR_LIMIT);
        first = first ? first : status;
        free(cell);
    }
    sruar_free(archive);
    assert_true(heap.largest <= MOST_BYTES);
    return first;
}

static void each_forged_byte_is_found(void **state)
{
    (void)state;
    struct disk whole = {0};
    struct disk disk = {0};
    for (unsigned step = 0; step < 3; step++)
        assert_int_equal(sample_step(&whole, NULL, step == 1), SRUAR_OK);
    uint64_t id;
    assert_int_equal(header_decode(whole.bytes.data, HEADER_BYTES, &id), HEADER_INTACT);
    struct frame frame;
    for (size_t offset = HEADER_BYTES; offset < whole.bytes.bytes;
         offset += FRAME_BYTES + frame.body_bytes) {
        assert_true(frame_decode(id, offset, whole.bytes.data + offset, &frame));
        for (size_t at = 0; at < frame.body_bytes; at++) {
            disk_load(&disk, whole.bytes.data, whole.bytes.bytes);
            uint8_t *record = disk.bytes.data + offset;
            record[FRAME_BYTES + at] ^= (uint8_t)(at % 3 ? 1 << at % 8 : 0xff);
            frame_encode(id, offset, frame.kind, record + FRAME_BYTES, frame.body_bytes, record);
            sruar_status status = disk_verify(&disk, NULL, NULL);
            if (status != SRUAR_DAMAGED && status != SRUAR_UNSUPPORTED && status != SRUAR_LIMIT)
                fail_msg("byte %zu of a record of kind %u gave status %d", at, frame.kind, status);
            read_whatever_is_there(&disk);
        }
    }
    disk_free(&whole);
    disk_free(&disk);
}

/* Replaces the archive's last commit by one in which every array claims this side and tile. */
static void claim_sides(struct disk *disk, size_t last_copy, uint64_t side, uint64_t tile)
{
    struct commit commit;
    struct cursor body = cursor_over(disk->bytes.data + last_copy + FRAME_BYTES,
                                     disk->bytes.bytes - last_copy - FRAME_BYTES);
    assert_int_equal(commit_take(body, &commit), FORMAT_OK);
    struct buffer listings = {0};
    struct buffer part = {0};
    for (struct listing listing; listing_next(&commit.listings, &listing);) {
        struct entry entry;
        if (listing.kind != ENTRY_ARRAY || entry_take(listing.entry, &entry) != FORMAT_OK)
            continue;
        for (unsigned axis = 0; axis < entry.definition.rank; axis++) {
            entry.shape[axis] = side;
            entry.definition.tile[axis] = tile;
        }
        buffer_clear(&part);
        entry_put(&part, &entry);
        free(entry.name);
        listing.entry = cursor_over(part.data, part.bytes);
        listing_put(&listings, &listing);
    }
    commit.listings = cursor_over(listings.data, listings.bytes);
    buffer_clear(&part);
    commit_put_front(&part, &commit);
    commit.front = cursor_over(part.data, part.bytes);
    commit.first_copy = (struct record_ref){0};
    struct buffer forged = {0};
    commit_put(&forged, &commit);
    disk->bytes.bytes = last_copy;
    frame_encode(commit.archive_id, last_copy, RECORD_COMMIT, forged.data, forged.bytes,
                 need(buffer_extend(&disk->bytes, FRAME_BYTES)));
    put_bytes(&disk->bytes, forged.data, forged.bytes);
    buffer_free(&forged);
    buffer_free(&part);
    buffer_free(&listings);
}

static void huge_shapes_and_tiles_are_refused(void **state)
{
    (void)state;
    const unsigned shifts[] = {8, 12, 20, 31, 32, 40, 62, 63};
    enum { SHIFTS = sizeof shifts / sizeof *shifts };
    struct disk whole = {0};
    struct disk disk = {0};
    assert_int_equal(sample_step(&whole, NULL, false), SRUAR_OK);
    uint64_t id;
    assert_int_equal(header_decode(whole.bytes.data, HEADER_BYTES, &id), HEADER_INTACT);
    struct frame frame;
    size_t last_copy = whole.bytes.bytes - FRAME_BYTES;
    while (!frame_decode(id, last_copy, whole.bytes.data + last_copy, &frame))
        last_copy--;
    for (unsigned pair = 0; pair < SHIFTS * SHIFTS; pair++) {
        disk_load(&disk, whole.bytes.data, whole.bytes.bytes);
        claim_sides(&disk, last_copy, UINT64_C(1) << shifts[pair / SHIFTS],
                    UINT64_C(1) << shifts[pair % SHIFTS]);
        assert_int_not_equal(disk_verify(&disk, NULL, NULL), SRUAR_OK);
        assert_int_not_equal(read_whatever_is_there(&disk), SRUAR_OK);
    }
    disk_free(&whole);
    disk_free(&disk);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_forged_byte_is_found),
        cmocka_unit_test(huge_shapes_and_tiles_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
