/* Allocates large buffers in huge pages, which spares a page fault for every 4 KiB of cells. */
#include "arrays/room.h"

#include <stdlib.h>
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

bool room_reserve(struct room *room, uint64_t bytes)
{
    if (room->data && bytes <= room->bytes)
        return true;
    free(room->data);
    room->data = bytes <= SIZE_MAX / 2 ? allocate((size_t)bytes) : NULL;
    room->bytes = (size_t)bytes;
    return room->data != NULL;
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
