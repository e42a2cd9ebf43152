/* The committed files: runs of sorted versions, whose pages are read when they are needed. */
#include "files/tree.h"

#include <stdlib.h>
#include <string.h>

#include "files/content.h"
#include "store/scan.h"

/* Names from `name` on: that alone, or also all below it. With no name, all. */
struct range {
    const char *name;
    bool below;
};

static bool starts_after(struct range range, const char *name)
{
    return range.name && path_compare(name, range.name) < 0;
}

static bool ends_before(struct range range, const char *name)
{
    return range.name && path_compare(name, range.name) > 0 &&
           !(range.below && path_within(name, range.name));
}

sruar_status tree_open(struct files *files)
{
    sruar_archive *archive = files->archive;
    const struct buffer *entry = &archive->view.files_entry;
    struct run_ref refs[MAX_RUNS];
    size_t count;
    enum format_result result = runs_take(cursor_over(entry->data, entry->bytes), refs, &count);
    if (result != FORMAT_OK)
        return check_format(&archive->error, result, "the list of files", archive->view.spine.end);
    files->runs = calloc(count + 1, sizeof *files->runs);
    if (!files->runs)
        return fail_memory(&archive->error);
    for (; files->run_count < count; files->run_count++)
        files->runs[files->run_count].ref = refs[files->run_count];
    return SRUAR_OK;
}

static size_t stray_count(const struct files *files)
{
    return files->strays.bytes / sizeof(struct page);
}

void tree_free(struct files *files)
{
    for (struct run *run = files->runs; run && run < files->runs + files->run_count; run++) {
        for (size_t i = 0; i < run->page_count; i++)
            page_free(&run->pages[i]);
        free(run->pages);
        buffer_free(&run->lines);
        buffer_free(&run->page_refs);
    }
    for (size_t i = 0; i < stray_count(files); i++)
        page_free((struct page *)files->strays.data + i);
    free(files->runs);
    buffer_free(&files->strays);
}

/* ---- Pages ---- */

/* Without its digests a page is still of use: their fronts and the records' CRCs check content. */
static sruar_status load_digests(struct files *files, struct page *page, struct error *error)
{
    if (!page->digests.offset)
        return SRUAR_OK;
    struct buffer plain = {0};
    struct error cause = {0};
    sruar_status status = block_read(&files->archive->store, page->digests,
                                     (size_t)DIGEST_REST_BYTES * page->count, &plain, &cause);
    if (status == SRUAR_OK)
        status = check_format(error, digests_take(cursor_over(plain.data, plain.bytes), page),
                              "checksums of files", page->digests.offset);
    else if (status != SRUAR_DAMAGED)
        error_adopt(error, &cause);
    else
        status = SRUAR_OK;
    buffer_free(&plain);
    return status;
}

static sruar_status parse_page(struct files *files, struct cursor body, uint64_t offset,
                               struct page *page, struct error *error)
{
    sruar_status status = check_format(error, page_take(body, page), "the list of files", offset);
    if (status == SRUAR_OK)
        status = load_digests(files, page, error);
    if (status != SRUAR_OK)
        page_free(page);
    return status;
}

static const struct page_ref *page_ref_at(const struct run *run, size_t index)
{
    return (const struct page_ref *)run->page_refs.data + index;
}

/* A search trusts the index, so a page must hold just the names that it says. */
static bool fits_index(const struct run *run, size_t index)
{
    const struct page *page = &run->pages[index];
    const char *last = page->versions[page->count - 1].info.name;
    return strcmp(page->versions[0].info.name, page_ref_at(run, index)->first_name) == 0 &&
           (index + 1 == run->page_count ||
            path_compare(last, page_ref_at(run, index + 1)->first_name) <= 0);
}

static sruar_status load_page(struct files *files, struct run *run, size_t index,
                              struct error *error)
{
    struct page *page = &run->pages[index];
    if (page->count)
        return SRUAR_OK;
    const struct twin *twin = &page_ref_at(run, index)->twin;
    uint64_t offset = twin->copy[0].offset;
    struct buffer body = {0};
    sruar_status status =
        store_read_twin(&files->archive->store, twin, RECORD_MANIFEST, &body, error);
    if (status == SRUAR_OK)
        status = parse_page(files, cursor_over(body.data, body.bytes), offset, page, error);
    buffer_free(&body);
    if (status != SRUAR_OK || fits_index(run, index))
        return status;
    page_free(page);
    return check_format(error, FORMAT_MALFORMED, "the list of files", offset);
}

static sruar_status parse_root(struct files *files, struct run *run, struct cursor body,
                               struct error *error)
{
    uint64_t offset = run->ref.root.copy[0].offset;
    bool is_index = body.left && *body.next == MANIFEST_INDEX;
    sruar_status status = SRUAR_OK;
    buffer_clear(&run->page_refs);
    if (is_index)
        status = check_format(error, index_take(body, &run->ref.root, &run->lines, &run->page_refs),
                              "the index of files", offset);
    if (status != SRUAR_OK)
        return status;
    size_t count = is_index ? run->page_refs.bytes / sizeof(struct page_ref) : 1;
    free(run->pages);
    run->pages = calloc(count, sizeof *run->pages);
    if (!run->pages)
        return fail_memory(error);
    if (!is_index)
        status = parse_page(files, body, offset, run->pages, error);
    run->page_count = status == SRUAR_OK ? count : 0;
    return status;
}

static sruar_status load_root(struct files *files, struct run *run, struct error *error)
{
    if (run->page_count)
        return SRUAR_OK;
    struct buffer body = {0};
    sruar_status status =
        store_read_twin(&files->archive->store, &run->ref.root, RECORD_MANIFEST, &body, error);
    if (status == SRUAR_OK)
        status = parse_root(files, run, cursor_over(body.data, body.bytes), error);
    buffer_free(&body);
    return status;
}

/* ---- Searching ---- */

static void gather_page(const struct page *page, struct range range, struct buffer *list)
{
    size_t low = 0;
    for (size_t high = page->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (starts_after(range, page->versions[middle].info.name))
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < page->count && !ends_before(range, page->versions[low].info.name); low++)
        version_append(list, &page->versions[low]);
}

static size_t first_page(const struct run *run, struct range range)
{
    size_t low = 0;
    for (size_t high = run->page_count - 1; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (starts_after(range, page_ref_at(run, middle + 1)->first_name))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Keeps the first failure, unless a later one is worse than damage. */
static sruar_status worse(sruar_status so_far, sruar_status next)
{
    return so_far == SRUAR_OK || (so_far == SRUAR_DAMAGED && next != SRUAR_OK) ? next : so_far;
}

static bool goes_on(sruar_status status)
{
    return status == SRUAR_OK || status == SRUAR_DAMAGED;
}

static sruar_status gather_run(struct files *files, struct run *run, struct range range,
                               struct buffer *list, struct error *error)
{
    sruar_status status = load_root(files, run, error);
    if (status != SRUAR_OK)
        return status;
    for (size_t i = first_page(run, range); i < run->page_count && goes_on(status); i++) {
        if (run->page_refs.bytes && ends_before(range, page_ref_at(run, i)->first_name))
            break;
        status = worse(status, load_page(files, run, i, error));
        gather_page(&run->pages[i], range, list);
    }
    return list->failed ? fail_memory(error) : status;
}

sruar_status run_gather(struct files *files, struct run *run, const char *name, struct buffer *list,
                        struct error *error)
{
    return gather_run(files, run, (struct range){name, true}, list, error);
}

static sruar_status take_stray(void *context, const struct scan_item *item)
{
    struct files *files = context;
    if (item->state != SCAN_INTACT || item->kind != RECORD_MANIFEST)
        return archive_poll(files->archive);
    struct page page;
    struct error cause = {0};
    sruar_status status = parse_page(files, item->body, item->start, &page, &cause);
    if (status != SRUAR_OK)
        return status == SRUAR_NO_MEMORY ? fail_memory(&files->archive->error) : SRUAR_OK;
    put_bytes(&files->strays, &page, sizeof page);
    if (!files->strays.failed)
        return SRUAR_OK;
    page_free(&page);
    return fail_memory(&files->archive->error);
}

/* Versions carry their commit's number, so any page helps: one of a lost or unfinished commit, one
 * whose index is gone, or one that a lost page was merged from. */
static sruar_status rescue(struct files *files)
{
    sruar_archive *archive = files->archive;
    uint64_t end = archive->options.commit ? archive->view.spine.end : archive->ends.length;
    files->rescued = true;
    return scan_records(&archive->store, HEADER_BYTES, end, take_stray, files, &archive->error);
}

static bool has_unused_tail(const sruar_archive *archive)
{
    return !archive->options.commit && archive->ends.length > archive->ends.committed &&
           !archive->ends.live_writer;
}

/* Replaces `list` by the range's current files. */
static sruar_status gather(struct files *files, struct range range, struct buffer *list)
{
    sruar_archive *archive = files->archive;
    struct error cause = {0};
    sruar_status status = SRUAR_OK;
    if (archive->view.files_uncertain)
        status = FAIL(&cause, SRUAR_DAMAGED, "a lost commit may have added or changed files");
    buffer_clear(list);
    /* Newest first: once one name has been found, older runs cannot matter. */
    for (size_t i = files->run_count; i-- && goes_on(status) && (range.below || !list->bytes);)
        status = worse(status, gather_run(files, &files->runs[i], range, list, &cause));
    if (archive->options.salvage && !files->rescued && goes_on(status) &&
        (status == SRUAR_DAMAGED || has_unused_tail(archive)))
        status = worse(status, rescue(files));
    for (size_t i = 0; i < stray_count(files); i++)
        gather_page((const struct page *)files->strays.data + i, range, list);
    if (list->failed)
        return fail_memory(&archive->error);

    versions_sort(list);
    const struct version **versions = versions_of(list), *before = NULL;
    size_t kept = 0;
    for (size_t i = 0; i < version_count(list); i++) {
        const struct version *version = versions[i];
        if (!version->removed && !(before && strcmp(before->info.name, version->info.name) == 0))
            versions[kept++] = version;
        before = version;
    }
    list->bytes = kept * sizeof(void *);
    /* With salvage, a file that was found is given whatever else is lost. */
    if (status == SRUAR_DAMAGED && archive->options.salvage && !range.below && kept)
        return SRUAR_OK;
    if (cause.status != SRUAR_OK)
        error_set(&archive->error, status, "%s", cause.message);
    return status;
}

sruar_status tree_list(struct files *files, const char *name, struct buffer *list)
{
    return gather(files, (struct range){name, true}, list);
}

sruar_status tree_find(struct files *files, const char *name, const struct version **version)
{
    sruar_status status = gather(files, (struct range){name, false}, &files->scratch);
    bool found = status == SRUAR_OK && files->scratch.bytes;
    *version = found ? versions_of(&files->scratch)[0] : NULL;
    return status;
}
