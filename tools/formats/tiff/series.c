/* Walking a TIFF's directories and sorting them into series. */
#include "series.h"

#include <stdlib.h>
#include <string.h>

/* Keeps the search for a page's kind, and the list of series, short. */
#define MOST_KINDS 4096

/* Makes room for item `count` in a list whose room doubles at each power of two. */
static bool make_room(void *list, size_t count, size_t item_bytes)
{
    void *items;
    if (count & (count - 1))
        return true;
    memcpy(&items, list, sizeof items);
    if (!(items = realloc(items, (2 * count + 1) * item_bytes)))
        return false;
    memcpy(list, &items, sizeof items);
    return true;
}

struct tiff_series *tiff_add_series(struct tiff_contents *contents, size_t count)
{
    if (!make_room(&contents->series, contents->series_count, sizeof *contents->series))
        return NULL;
    struct tiff_series *series = &contents->series[contents->series_count];
    *series = (struct tiff_series){.pages = calloc(count + 1, sizeof *series->pages),
                                   .count = count,
                                   .description_key = "description"};
    contents->series_count += series->pages != NULL;
    return series->pages ? series : NULL;
}

void tiff_drop_series(struct tiff_contents *contents)
{
    for (; contents->series_count; contents->series_count--) {
        free(contents->series[contents->series_count - 1].pages);
        metadata_free(&contents->series[contents->series_count - 1].metadata);
    }
}

void tiff_contents_free(struct tiff_contents *contents)
{
    tiff_drop_series(contents);
    free(contents->series);
    free(contents->kinds);
    free(contents->directories);
}

void tiff_add_axis(struct tiff_series *series, const char *name, uint64_t side)
{
    if (side == 1)
        return;
    series->names[series->rank] = name;
    series->shape[series->rank++] = side;
}

static uint64_t hash_palette(const struct tiff_file *file, const struct tiff_page *page)
{
    const uint16_t *colors[3];
    uint64_t hash = 0;
    if (page->photometric != PHOTOMETRIC_PALETTE || page->bits > 16 ||
        !libtiff.TIFFGetField(file->tiff, TIFFTAG_COLORMAP, &colors[0], &colors[1], &colors[2]))
        return 0;
    for (size_t i = 0; i < (size_t)3 << page->bits; i++)
        hash = (hash ^ colors[i % 3][i / 3]) * 0x100000001b3 + 1; /* FNV's prime */
    return hash;
}

static bool same_kind(const struct tiff_kind *a, const struct tiff_kind *b)
{
    return a->page.width == b->page.width && a->page.height == b->page.height &&
           a->page.samples == b->page.samples && a->page.bits == b->page.bits &&
           a->page.type.kind == b->page.type.kind && a->page.cells == b->page.cells &&
           a->page.photometric == b->page.photometric && a->palette_hash == b->palette_hash &&
           a->is_auxiliary == b->is_auxiliary;
}

static bool add_directory(struct tiff_contents *contents, struct tiff_file *file)
{
    struct tiff_kind kind;
    uint32_t role = 0;
    if (!tiff_page_describe(file, &kind.page) || !tiff_page_is_whole(file, &kind.page))
        return false;
    libtiff.TIFFGetField(file->tiff, TIFFTAG_SUBFILETYPE, &role);
    kind.is_auxiliary = role & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK);
    kind.palette_hash = hash_palette(file, &kind.page);
    size_t index = 0;
    while (index < contents->kind_count && !same_kind(&contents->kinds[index], &kind))
        index++;
    if (index == MOST_KINDS)
        return format_fail(file->error, "the TIFF has pages of over %d sizes or palettes",
                           MOST_KINDS);
    if (!make_room(&contents->kinds, contents->kind_count, sizeof kind) ||
        !make_room(&contents->directories, contents->directory_count,
                   sizeof *contents->directories))
        return format_no_memory(file->error);
    if (index == contents->kind_count)
        contents->kinds[contents->kind_count++] = kind;
    contents->directories[contents->directory_count++] =
        (struct tiff_directory){libtiff.TIFFCurrentDirOffset(file->tiff), index};
    return true;
}

static bool add_series_of_kind(struct tiff_contents *contents, size_t kind)
{
    size_t count = 0;
    for (size_t i = 0; i < contents->directory_count; i++)
        count += contents->directories[i].kind == kind;
    struct tiff_series *series = tiff_add_series(contents, count);
    if (!series)
        return false;
    count = 0;
    for (size_t i = 0; i < contents->directory_count; i++)
        if (contents->directories[i].kind == kind)
            series->pages[count++] = i;
    tiff_add_axis(series, "page", count);
    return true;
}

/* ImageJ describes only the first page of a stack over 4 GiB, and lets the others follow it. */
static bool may_be_bare(const struct tiff_contents *contents, const struct tiff_file *file)
{
    const struct tiff_page *page = &contents->kinds[0].page;
    uint64_t start = libtiff.TIFFGetStrileOffset(file->tiff, 0);
    return contents->directory_count == 1 && page->compression == COMPRESSION_NONE &&
           !page->is_tiled && !page->is_planar && page->type.kind &&
           page->bits == 8 * page->type.bytes && start > contents->directories[0].offset &&
           (double)(file->bytes - start) >
               (double)page->width * page->height * page->cells * page->type.bytes;
}

static bool find_series(struct tiff_contents *contents, struct tiff_file *file,
                        const char *description)
{
    if (strstr(description, "<OME") || strstr(description, ":OME"))
        if (!tiff_read_ome(contents, description, file->error))
            return false;
    if (contents->series_count)
        return true;
    for (int auxiliary = 0; auxiliary < 2 && !contents->series_count; auxiliary++)
        for (size_t kind = 0; kind < contents->kind_count; kind++)
            if (contents->kinds[kind].is_auxiliary == auxiliary &&
                !add_series_of_kind(contents, kind))
                return format_no_memory(file->error);
    if (contents->series_count && contents->series[0].pages[0] == 0)
        tiff_read_description(&contents->series[0], &contents->kinds[0].page, description,
                              may_be_bare(contents, file));
    return true;
}

bool tiff_contents_read(struct tiff_contents *contents, struct tiff_file *file)
{
    struct metadata first = {0};
    size_t bytes;
    const char *text = tiff_get_list(file, TIFFTAG_IMAGEDESCRIPTION, TIFF_ASCII, &bytes);
    metadata_set_chars(&first, "description", text ? text : "", bytes);
    bool going = first.failed ? format_no_memory(file->error) : add_directory(contents, file);
    while (going && !libtiff.TIFFLastDirectory(file->tiff))
        going = tiff_check(file, libtiff.TIFFReadDirectory(file->tiff)) &&
                add_directory(contents, file);
    going = going && find_series(contents, file, metadata_text(&first, "description"));
    metadata_free(&first);
    return going;
}
