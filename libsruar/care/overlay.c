/* Keeps each changed page of an archive in memory. */
#include "care/overlay.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "format/box.h"
#include "store/scan.h"

enum { PAGE_BYTES = 1 << 14, MAX_PAGES = 1 << 13 };

struct page {
    uint64_t offset;
    uint8_t *data;
};

static size_t page_count(const struct overlay *overlay)
{
    return overlay->pages.bytes / sizeof(struct page);
}

static struct page *page_at(const struct overlay *overlay, size_t index)
{
    return (struct page *)overlay->pages.data + index;
}

/* The first page that ends after `offset`. */
static size_t find_page(const struct overlay *overlay, uint64_t offset)
{
    size_t low = 0;
    for (size_t high = page_count(overlay); low < high;) {
        size_t middle = low + (high - low) / 2;
        if (page_at(overlay, middle)->offset + PAGE_BYTES <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void read_below(const struct overlay *overlay, uint64_t offset, uint8_t *data, size_t bytes)
{
    size_t within = min_u64(bytes, overlay->below_length - min_u64(offset, overlay->below_length));
    scan_read_tolerantly(overlay->below, offset, data, within);
    memset(data + within, 0, bytes - within);
}

static int overlay_length(void *context, uint64_t *bytes)
{
    *bytes = ((struct overlay *)context)->length;
    return 0;
}

static int overlay_read(void *context, uint64_t offset, void *data, size_t bytes)
{
    const struct overlay *overlay = context;
    read_below(overlay, offset, data, bytes);
    for (size_t i = find_page(overlay, offset); i < page_count(overlay); i++) {
        const struct page *page = page_at(overlay, i);
        uint64_t from = max_u64(offset, page->offset);
        uint64_t to = min_u64(offset + bytes, page->offset + PAGE_BYTES);
        if (from >= to)
            break;
        memcpy((uint8_t *)data + (from - offset), page->data + (from - page->offset), to - from);
    }
    return 0;
}

/* The page that starts at `offset`, made if need be, or NULL. */
static uint8_t *own_page(struct overlay *overlay, uint64_t offset)
{
    size_t index = find_page(overlay, offset);
    size_t count = page_count(overlay);
    if (index < count && page_at(overlay, index)->offset == offset)
        return page_at(overlay, index)->data;
    overlay->full = count == MAX_PAGES;
    uint8_t *data = overlay->full ? NULL : malloc(PAGE_BYTES);
    if (!data || !buffer_extend(&overlay->pages, sizeof(struct page))) {
        free(data);
        return NULL;
    }
    struct page *page = page_at(overlay, index);
    memmove(page + 1, page, (count - index) * sizeof *page);
    *page = (struct page){offset, data};
    read_below(overlay, offset, data, PAGE_BYTES);
    return data;
}

static int overlay_write(void *context, uint64_t offset, const void *data, size_t bytes)
{
    struct overlay *overlay = context;
    for (size_t done = 0, step; done < bytes; done += step) {
        size_t within = (offset + done) % PAGE_BYTES;
        uint8_t *page = own_page(overlay, offset + done - within);
        if (!page)
            return ENOMEM;
        step = min_u64(bytes - done, PAGE_BYTES - within);
        memcpy(page + within, (const uint8_t *)data + done, step);
    }
    overlay->length = max_u64(overlay->length, offset + bytes);
    return 0;
}

sruar_io overlay_open(struct overlay *overlay, struct store *below, uint64_t length)
{
    *overlay = (struct overlay){.below = below, .below_length = length, .length = length};
    return (sruar_io){sizeof(sruar_io), overlay, overlay_length, overlay_read,
                      .write = overlay_write};
}

void overlay_free(struct overlay *overlay)
{
    for (size_t i = 0; i < page_count(overlay); i++)
        free(page_at(overlay, i)->data);
    buffer_free(&overlay->pages);
}
