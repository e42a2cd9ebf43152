/* The layouts of the lists that lead to pages and to parts: the entry, indexes and recipes. */
#include "files/manifest.h"

#include <string.h>

#include "format/attributes.h"

enum { BLOCK_HASH_BYTES = 8 };

const char *take_terminated(struct cursor *in)
{
    const uint8_t *end = in->left ? memchr(in->next, 0, in->left) : NULL;
    const uint8_t *text = end ? take_bytes(in, (size_t)(end - in->next) + 1) : NULL;
    if (!text)
        cursor_fail(in);
    return text ? (const char *)text : "";
}

static void put_list(struct buffer *out, enum manifest_type type, const struct buffer *lines)
{
    put_u8(out, type);
    packed_put(out, cursor_over(lines->data, lines->bytes));
    out->failed |= lines->failed;
}

static enum format_result take_list(struct cursor body, enum manifest_type type,
                                    struct buffer *lines)
{
    unsigned found = take_u8(&body);
    if (found != type)
        return found > MANIFEST_RECIPE ? FORMAT_UNSUPPORTED : FORMAT_MALFORMED;
    return packed_take(body, MAX_LIST_BYTES, lines);
}

void run_ref_put(struct buffer *out, const struct run_ref *run)
{
    put_varint(out, run->count);
    put_twin(out, &run->root);
}

enum format_result runs_take(struct cursor entry, struct run_ref runs[MAX_RUNS], size_t *count)
{
    uint64_t end = 1;
    for (*count = 0; entry.left; ++*count) {
        if (*count == MAX_RUNS)
            return FORMAT_MALFORMED;
        struct run_ref *run = &runs[*count];
        run->count = take_at_most(&entry, UINT32_MAX);
        run->root = take_twin(&entry);
        if (!run->count || run->root.copy[0].offset < end)
            return FORMAT_MALFORMED;
        end = record_end(run->root.copy[0]);
    }
    return cursor_done(&entry) ? FORMAT_OK : FORMAT_MALFORMED;
}

void index_line_put(struct buffer *lines, uint32_t page_bytes, const char *first_name)
{
    put_varint(lines, page_bytes);
    put_bytes(lines, first_name, strlen(first_name) + 1);
}

void index_put(struct buffer *out, const struct buffer *lines)
{
    put_list(out, MANIFEST_INDEX, lines);
}

/* So far each page's offset counts from the first page. */
static void place_pages(struct buffer *pages, const struct twin *root, uint64_t all_bytes)
{
    struct page_ref *page = (struct page_ref *)pages->data;
    for (size_t i = 0; i < pages->bytes / sizeof *page; i++) {
        struct record_ref ref = page[i].twin.copy[0];
        for (unsigned copy = 0; copy < 2; copy++)
            if (root->copy[copy].offset)
                page[i].twin.copy[copy] = (struct record_ref){
                    root->copy[copy].offset - all_bytes + ref.offset, ref.bytes};
    }
}

enum format_result index_take(struct cursor body, const struct twin *root, struct buffer *lines,
                              struct buffer *pages)
{
    enum format_result result = take_list(body, MANIFEST_INDEX, lines);
    if (result != FORMAT_OK)
        return result;
    struct cursor in = cursor_over(lines->data, lines->bytes);
    uint64_t all_bytes = 0;
    const char *before = "";
    do {
        struct page_ref page = {
            .twin.copy[0] = {all_bytes, (uint32_t)take_at_most(&in, MAX_BODY_BYTES)}};
        page.first_name = take_terminated(&in);
        all_bytes = record_end(page.twin.copy[0]);
        if (all_bytes >= root->copy[0].offset || !path_valid(page.first_name) ||
            path_compare(before, page.first_name) > 0)
            return FORMAT_MALFORMED;
        before = page.first_name;
        put_bytes(pages, &page, sizeof page);
    } while (in.left);
    if (pages->failed)
        return FORMAT_NO_MEMORY;
    place_pages(pages, root, all_bytes);
    return FORMAT_OK;
}

void part_put(struct buffer *lines, const struct part *part)
{
    put_u8(lines, part->kind);
    put_varint(lines, part->bytes);
    if (part->kind == PART_BLOCK) {
        put_bytes(lines, part->hash, BLOCK_HASH_BYTES);
        put_ref(lines, part->block);
    } else if (part_is_cells(part)) {
        put_bytes(lines, part->hash, SHA256_BYTES);
        put_varint(lines, part->stored_bytes);
        put_sized(lines, part->array.next, part->array.left);
    }
}

static enum format_result part_take(struct cursor *in, struct part *part)
{
    unsigned kind = take_u8(in);
    if (kind > PART_CELLS_BIG_ENDIAN)
        return FORMAT_UNSUPPORTED;
    *part = (struct part){.kind = (enum part_kind)kind};
    part->bytes =
        (uint32_t)take_at_most(in, part_is_cells(part) ? MAX_SLAB_BYTES : MAX_BLOCK_BYTES);
    if (part->kind == PART_BLOCK) {
        take_copy(in, part->hash, BLOCK_HASH_BYTES);
        part->block = take_ref(in);
        part->stored_bytes = FRAME_BYTES + part->block.bytes;
    } else if (part_is_cells(part)) {
        take_copy(in, part->hash, SHA256_BYTES);
        part->stored_bytes = take_at_most(in, UINT32_MAX);
        part->array = take_sized(in);
    }
    return in->failed || !part->bytes ? FORMAT_MALFORMED : FORMAT_OK;
}

void recipe_put(struct buffer *out, const struct buffer *lines)
{
    put_list(out, MANIFEST_RECIPE, lines);
}

enum format_result recipe_take(struct cursor body, uint64_t bytes, struct recipe *recipe)
{
    enum format_result result = take_list(body, MANIFEST_RECIPE, &recipe->lines);
    struct cursor in = cursor_over(recipe->lines.data, recipe->lines.bytes);
    buffer_clear(&recipe->parts);
    while (result == FORMAT_OK && in.left) {
        struct part part = {0};
        result = part_take(&in, &part);
        if (result == FORMAT_OK && (part.bytes > bytes || recipe_count(recipe) == MAX_PARTS))
            return FORMAT_MALFORMED;
        bytes -= part.bytes;
        put_bytes(&recipe->parts, &part, sizeof part);
    }
    if (result != FORMAT_OK)
        return result;
    if (recipe->parts.failed)
        return FORMAT_NO_MEMORY;
    return bytes ? FORMAT_MALFORMED : FORMAT_OK;
}

void recipe_free(struct recipe *recipe)
{
    buffer_free(&recipe->lines);
    buffer_free(&recipe->parts);
}
