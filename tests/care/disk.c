/* A disk in memory that can fail any operation, and lose what was not synced. */
#include "disk.h"

#include <errno.h>
#include <string.h>

#include "format/box.h"
#include "support.h"

enum { ATOM_BYTES = 512 };

/* The part of a write that lies in one of the disk's sectors, or with no bytes a cut. */
struct step {
    uint64_t offset;
    size_t bytes;
    uint8_t data[ATOM_BYTES];
};

static void resize(struct buffer *file, uint64_t bytes)
{
    if (bytes > file->bytes) {
        size_t more = bytes - file->bytes;
        memset(need(buffer_extend(file, more)), 0, more);
    }
    file->bytes = bytes;
}

static void apply(struct buffer *file, const struct step *step)
{
    resize(file, step->bytes ? max_u64(file->bytes, step->offset + step->bytes) : step->offset);
    if (step->bytes)
        memcpy(file->data + step->offset, step->data, step->bytes);
}

static void record(struct disk *disk, const struct step *step)
{
    apply(&disk->bytes, step);
    memcpy(need(buffer_extend(&disk->pending, sizeof *step)), step, sizeof *step);
}

static bool is_down(const struct disk *disk)
{
    return disk->stays_down && disk->fail_at && disk->operations > disk->fail_at;
}

static bool fails(struct disk *disk)
{
    return ++disk->operations == disk->fail_at || is_down(disk);
}

static int disk_length(void *context, uint64_t *bytes)
{
    struct disk *disk = context;
    *bytes = disk->bytes.bytes;
    return disk->count_reads && fails(disk) ? EIO : 0;
}

static int disk_read(void *context, uint64_t offset, void *data, size_t bytes)
{
    struct disk *disk = context;
    if ((disk->count_reads && fails(disk)) || offset + bytes > disk->bytes.bytes ||
        (offset < disk->bad_end && offset + bytes > disk->bad_start))
        return EIO;
    if (bytes)
        memcpy(data, disk->bytes.data + offset, bytes);
    return 0;
}

static int disk_write(void *context, uint64_t offset, const void *data, size_t bytes)
{
    struct disk *disk = context;
    bool failing = fails(disk);
    if (failing)
        bytes = is_down(disk) ? 0 : bytes / 2;
    for (size_t done = 0; done < bytes;) {
        struct step step = {.offset = offset + done};
        step.bytes = min_u64(bytes - done, ATOM_BYTES - step.offset % ATOM_BYTES);
        memcpy(step.data, (const uint8_t *)data + done, step.bytes);
        record(disk, &step);
        done += step.bytes;
    }
    return failing ? ENOSPC : 0;
}

static void copy_bytes(struct buffer *to, const void *data, size_t bytes)
{
    buffer_clear(to);
    if (bytes)
        memcpy(need(buffer_extend(to, bytes)), data, bytes);
}

static int disk_sync(void *context)
{
    struct disk *disk = context;
    if (fails(disk))
        return EIO;
    copy_bytes(&disk->synced, disk->bytes.data, disk->bytes.bytes);
    buffer_clear(&disk->pending);
    return 0;
}

static int disk_truncate(void *context, uint64_t bytes)
{
    if (fails(context))
        return EIO;
    record(context, &(struct step){.offset = bytes});
    return 0;
}

sruar_io disk_io(struct disk *disk)
{
    return (sruar_io){sizeof(sruar_io), disk,      disk_length,  disk_read,
                      disk_write,       disk_sync, disk_truncate};
}

void disk_free(struct disk *disk)
{
    buffer_free(&disk->bytes);
    buffer_free(&disk->synced);
    buffer_free(&disk->pending);
}

void disk_load(struct disk *disk, const void *data, size_t bytes)
{
    *disk = (struct disk){disk->bytes, disk->synced, .pending = disk->pending};
    copy_bytes(&disk->bytes, data, bytes);
    copy_bytes(&disk->synced, data, bytes);
    buffer_clear(&disk->pending);
}

void disk_cut_power(const struct disk *disk, uint64_t *seed, struct disk *after)
{
    struct buffer file = {0};
    copy_bytes(&file, disk->synced.data, disk->synced.bytes);
    size_t count = disk->pending.bytes / sizeof(struct step);
    struct step *steps = need(malloc(disk->pending.bytes + 1));
    for (size_t i = 0; i < count; i++) {
        size_t place = random_below(seed, i + 1);
        steps[i] = ((const struct step *)disk->pending.data)[i];
        struct step moved = steps[place];
        steps[place] = steps[i];
        steps[i] = moved;
    }
    /* From nearly all lost to nearly all kept, since the faults hide at both ends. */
    uint64_t odds = 1 + random_below(seed, 2) * random_below(seed, count + 1);
    for (size_t i = 0; i < count; i++) {
        uint64_t fate = random_below(seed, odds + 2);
        if (fate == 0)
            fill_random(seed, steps[i].data, steps[i].bytes);
        if (fate != 1)
            apply(&file, &steps[i]);
    }
    disk_load(after, file.data, file.bytes);
    buffer_free(&file);
    free(steps);
}
