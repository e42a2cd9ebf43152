/* A sample archive that grows by steps, whose every cell is known. */
#include "sample.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "format/box.h"
#include "support.h"

enum { HEIGHT = 48, WIDTH = 70, FRAME_CELLS = HEIGHT * WIDTH, MASK_STEP = 4, MAX_STEPS = 40 };

void folder_make(struct folder *folder)
{
    const char *parent = getenv("TMPDIR");
    snprintf(folder->name, sizeof folder->name, "%s/sruar-XXXXXX", parent ? parent : "/tmp");
    need(mkdtemp(folder->name));
    snprintf(folder->archive, sizeof folder->archive, "%s/a.sru", folder->name);
    snprintf(folder->copy, sizeof folder->copy, "%s/copy.sru", folder->name);
}

void folder_empty(const struct folder *folder)
{
    DIR *stream = need(opendir(folder->name));
    for (struct dirent *entry; (entry = readdir(stream));)
        unlinkat(dirfd(stream), entry->d_name, 0);
    closedir(stream);
}

void folder_remove(const struct folder *folder)
{
    folder_empty(folder);
    assert_int_equal(rmdir(folder->name), 0);
}

/* A pattern that recurs, so that there are words, beside a strip that never does. */
static void fill_frame(uint64_t step, uint16_t *cells)
{
    for (uint64_t y = 0; y < HEIGHT; y++) {
        for (uint64_t x = 0; x < WIDTH; x++) {
            uint64_t seed = x < 64 ? y % 16 * 16 + x % 16 : (step * HEIGHT + y) * WIDTH + x;
            random_below(&seed, 1);
            *cells++ = (uint16_t)(1000 + random_below(&seed, x < 64 ? 8 : 3));
        }
    }
}

static void fill_mask(uint64_t side, uint8_t *cells)
{
    for (uint64_t y = 0; y < side; y++)
        for (uint64_t x = 0; x < side; x++)
            *cells++ = (x * x + 3 * y) % 7 < 2;
}

static const char note[] = "Calibrated against the rain gauge.\n";

static int give_note(void *context, void *data, size_t bytes, size_t *got)
{
    size_t *given = context;
    *got = sizeof note - *given < bytes ? sizeof note - *given : bytes;
    memcpy(data, note + *given, *got);
    *given += *got;
    return 0;
}

static sruar_status create_members(sruar_archive *archive)
{
    const sruar_array_options bounded = {sizeof bounded, .tile = (const uint64_t[]){4, 48, 48}};
    const sruar_array_options exact = {sizeof exact, .profile = SRUAR_EXACT};
    const sruar_attribute units = {"units", {.kind = SRUAR_TEXT}, false, 1, "mm"};
    const sruar_file_info file = {sizeof file, "note.txt", .mode = 0644};
    size_t given = 0;
    sruar_status status = sruar_create_array(archive, "frames", &(sruar_type){SRUAR_UINT, 2, ""}, 3,
                                             (const uint64_t[]){0, HEIGHT, WIDTH}, &bounded);
    if (!status)
        status = sruar_create_array(archive, "mask", &(sruar_type){SRUAR_UINT, 1, ""}, 2,
                                    (const uint64_t[]){0, 0}, &exact);
    if (!status)
        status = sruar_set_attribute(archive, "frames", &units);
    return status ? status : sruar_add_file(archive, &file, NULL, give_note, &given);
}

static sruar_status change(sruar_archive *archive, bool protect)
{
    uint64_t step = sruar_commit_count(archive);
    uint64_t side = (step + 1) * MASK_STEP;
    uint16_t frame[FRAME_CELLS];
    uint8_t mask[MAX_STEPS * MASK_STEP * MAX_STEPS * MASK_STEP];
    assert_true(step < MAX_STEPS);
    fill_frame(step, frame);
    fill_mask(side, mask);
    sruar_status status = step ? SRUAR_OK : create_members(archive);
    if (!status)
        status = sruar_append(archive, "frames", 0, 1, frame);
    if (!status)
        status = sruar_grow(archive, "mask", (const uint64_t[]){side, side});
    if (!status)
        status = sruar_write(archive, "mask", NULL, NULL, mask);
    return status || !protect ? status : sruar_protect(archive, NULL);
}

static sruar_status open_disk(sruar_archive *archive, struct disk *disk, const char *path,
                              sruar_mode mode, bool salvage)
{
    sruar_io io = disk_io(disk);
    sruar_open_options options = {sizeof options, mode, 1, .salvage = salvage, .io = &io};
    return sruar_open(archive, path, &options);
}

sruar_status sample_step(struct disk *disk, const char *path, bool protect)
{
    sruar_archive *archive = sruar_new();
    if (!archive)
        return SRUAR_NO_MEMORY;
    sruar_status status = open_disk(archive, disk, path, SRUAR_WRITE_OR_CREATE, false);
    if (!status)
        status = sruar_begin(archive);
    if (!status)
        status = change(archive, protect);
    if (!status)
        status = sruar_commit(archive, "step");
    assert_true(!status || *sruar_message(archive));
    sruar_free(archive);
    return status;
}

struct salvaged {
    const sruar_array_info *info;
    uint8_t *expected;
};

static void forget_box(void *context, const uint64_t *start, const uint64_t *count)
{
    const struct salvaged *salvaged = context;
    struct box whole = box_of_shape(salvaged->info->rank, salvaged->info->shape);
    struct box lost = whole;
    for (unsigned axis = 0; axis < whole.rank; axis++) {
        lost.start[axis] = start[axis];
        lost.end[axis] = start[axis] + count[axis];
    }
    assert_true(box_contains(&whole, &lost));
    box_zero(&lost, salvaged->info->type.bytes, &whole, salvaged->expected);
}

static sruar_status read_array(sruar_archive *archive, const char *name, bool salvage)
{
    const sruar_array_info *info;
    sruar_status status = sruar_find_array(archive, name, &info);
    if (status)
        return status;
    bool is_mask = strcmp(name, "mask") == 0;
    if (!salvage)
        assert_int_equal(info->shape[0], sruar_commit_count(archive) * (is_mask ? MASK_STEP : 1));
    size_t bytes = info->shape[0] * (is_mask ? info->shape[1] : sizeof(uint16_t[FRAME_CELLS]));
    void *cells = need(malloc(bytes + 1));
    void *expected = need(malloc(bytes + 1));
    if (is_mask)
        fill_mask(info->shape[0], expected);
    for (uint64_t step = 0; !is_mask && step < info->shape[0]; step++)
        fill_frame(step, (uint16_t *)expected + step * FRAME_CELLS);
    struct salvaged salvaged = {info, expected};
    status = salvage ? sruar_salvage(archive, name, NULL, NULL, cells, forget_box, &salvaged)
                     : sruar_read(archive, name, NULL, NULL, cells);
    assert_true(status || memcmp(cells, expected, bytes) == 0);
    free(cells);
    free(expected);
    return status;
}

static int keep_bytes(void *context, const void *data, size_t bytes)
{
    put_bytes(context, data, bytes);
    return 0;
}

static sruar_status read_note(sruar_archive *archive)
{
    struct buffer content = {0};
    sruar_status status = sruar_read_file(archive, "note.txt", keep_bytes, &content);
    assert_true(status ||
                (content.bytes == sizeof note && !memcmp(content.data, note, sizeof note)));
    buffer_free(&content);
    return status;
}

static sruar_status read_units(sruar_archive *archive)
{
    const sruar_attribute *attributes;
    size_t count;
    sruar_status status = sruar_get_attributes(archive, "frames", &attributes, &count);
    assert_true(status || (count == 1 && strcmp(attributes[0].values, "mm") == 0));
    return status;
}

uint64_t sample_steps(struct disk *disk, const char *path)
{
    sruar_archive *archive = need(sruar_new());
    if (open_disk(archive, disk, path, SRUAR_READ, false) || read_array(archive, "frames", false) ||
        read_array(archive, "mask", false) || read_note(archive) || read_units(archive))
        fail_msg("%s", sruar_message(archive));
    uint64_t steps = sruar_commit_count(archive);
    sruar_free(archive);
    return steps;
}

void sample_read_damaged(struct disk *disk)
{
    for (unsigned salvage = 0; salvage < 2; salvage++) {
        sruar_archive *archive = need(sruar_new());
        sruar_status status = open_disk(archive, disk, NULL, SRUAR_READ, salvage);
        assert_true(!status || status == SRUAR_DAMAGED || status == SRUAR_NOT_ARCHIVE);
        if (!status) {
            const sruar_status results[] = {
                read_array(archive, "frames", salvage), read_array(archive, "mask", salvage),
                read_note(archive), salvage ? SRUAR_OK : read_units(archive)};
            for (size_t i = 0; i < sizeof results / sizeof *results; i++)
                assert_true(!results[i] || results[i] == SRUAR_DAMAGED ||
                            (salvage && results[i] == SRUAR_NOT_FOUND));
        }
        sruar_free(archive);
    }
}

sruar_status disk_verify(struct disk *disk, const char *path, sruar_check_report *report)
{
    sruar_archive *archive = sruar_new();
    if (!archive)
        return SRUAR_NO_MEMORY;
    sruar_io io = disk_io(disk);
    sruar_open_options options = {sizeof options, .threads = 1, .io = &io};
    if (report)
        report->size = sizeof *report;
    sruar_status status = sruar_verify(archive, path, &options, NULL, report);
    assert_true(!status || *sruar_message(archive));
    sruar_free(archive);
    return status;
}

sruar_status disk_repair(struct disk *disk, const struct folder *folder, struct disk *mended,
                         sruar_check_report *report)
{
    sruar_archive *archive = need(sruar_new());
    sruar_io io = disk_io(disk);
    sruar_open_options options = {sizeof options, SRUAR_REPLACE, 1, .io = &io};
    report->size = sizeof *report;
    unlink(folder->copy);
    sruar_status status = sruar_repair(archive, NULL, folder->copy, &options, NULL, report);
    sruar_free(archive);
    FILE *stream = fopen(folder->copy, "rb");
    assert_int_equal(stream != NULL, report->written);
    struct buffer bytes = {0};
    for (size_t got = 1; stream && got; bytes.bytes += got)
        got = fread(need(buffer_reserve(&bytes, SECTOR_BYTES)), 1, SECTOR_BYTES, stream);
    if (stream)
        fclose(stream);
    disk_load(mended, bytes.data, bytes.bytes);
    buffer_free(&bytes);
    return status;
}
