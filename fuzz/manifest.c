/* Pages, indexes, recipes and entries of files: any bytes are read or refused, and a page that was
 * read comes back the same after being written again. */
#include <string.h>

#include "files/manifest.h"
#include "fuzz.h"

static void require_same(const struct version *a, const struct version *b)
{
    require(version_compare(a, b) == 0 && a->removed == b->removed);
    require(a->info.kind == b->info.kind && a->info.mode == b->info.mode);
    require(a->info.time == b->info.time && a->info.nanoseconds == b->info.nanoseconds);
    require(same_owner(&a->info, &b->info) && same_text(a->info.link, b->info.link));
    require(content_compare(&a->content, &b->content) == 0);
}

static void rewrite(const struct page *page)
{
    struct buffer list = {0}, body = {0};
    size_t string_bytes = 0;
    for (size_t i = 0; i < page->count; i++) {
        const struct version *version = &page->versions[i];
        const struct content *content = &version->content;
        require(path_valid(version->info.name) && link_valid(&version->info));
        require(content->storage != STORED_IN_PACK ||
                content->start + content->bytes <= content->pack_bytes);
        version_append(&list, version);
        string_bytes += version_string_bytes(version);
    }
    struct page again = {0};
    if (string_bytes <= MAX_COLUMN_BYTES / 2) {
        page_put(&body, versions_of(&list), page->count, page->digests);
        require(page_take(cursor_over(body.data, body.bytes), &again) == FORMAT_OK);
        require(again.count == page->count);
    }
    for (size_t i = 0; i < again.count; i++)
        require_same(&page->versions[i], &again.versions[i]);
    page_free(&again);
    buffer_free(&list);
    buffer_free(&body);
}

static void try_index(struct cursor body)
{
    const struct twin root = {{{1 << 20, 100}, {1 << 22, 100}}};
    struct buffer lines = {0}, pages = {0};
    if (index_take(body, &root, &lines, &pages) == FORMAT_OK) {
        const struct page_ref *first = (const struct page_ref *)pages.data;
        const struct page_ref *last = first + pages.bytes / sizeof *first - 1;
        require(first->twin.copy[0].offset && first->twin.copy[0].offset < root.copy[0].offset);
        require(record_end(last->twin.copy[1]) == root.copy[1].offset);
    }
    buffer_free(&lines);
    buffer_free(&pages);
}

/* The file's length comes first, as a page would give it. */
static void try_recipe(struct cursor in)
{
    uint64_t bytes = take_varint(&in);
    struct recipe recipe = {0};
    if (recipe_take(in, bytes, &recipe) == FORMAT_OK) {
        for (size_t i = 0; i < recipe_count(&recipe); i++)
            bytes -= recipe_part(&recipe, i)->bytes;
        require(bytes == 0);
    }
    recipe_free(&recipe);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    struct cursor in = cursor_over(data, bytes);
    struct page page;
    if (page_take(in, &page) == FORMAT_OK)
        rewrite(&page);
    page_free(&page);
    try_index(in);
    try_recipe(in);
    struct run_ref runs[MAX_RUNS];
    size_t count;
    if (runs_take(in, runs, &count) == FORMAT_OK)
        require(count <= MAX_RUNS);
    return 0;
}
