/* Allocates large buffers in huge pages, which spares a page fault for every 4 KiB of cells. */
#include "arrays/room.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define HUGE_PAGE_BYTES ((size_t)2 << 20)

static void *allocate(size_t bytes)
{
    void *data = NULL;
    if (bytes < HUGE_PAGE_BYTES / 2)
        return malloc(bytes ? bytes : 1);
    bytes = (bytes + HUGE_PAGE_BYTES - 1) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
    if (posix_memalign(&data, HUGE_PAGE_BYTES, bytes) != 0)
        return NULL;
    (void)madvise(data, bytes, MADV_HUGEPAGE);
    return data;
}

bool room_reserve(struct room *room, uint64_t bytes, size_t kept)
{
    if (room->data && bytes <= room->bytes)
        return true;
    if (bytes > SIZE_MAX / 2)
        return false;
    if (kept == 0)
        room_free(room);
    uint8_t *data = allocate((size_t)bytes);
    if (!data)
        return false;
    if (room->data)
        memcpy(data, room->data, kept);
    free(room->data);
    *room = (struct room){data, (size_t)bytes};
    return true;
}

void room_swap(struct room *a, struct room *b)
{
    struct room other = *a;
    *a = *b;
    *b = other;
}

void room_free(struct room *room)
{
    free(room->data);
    *room = (struct room){0};
}
