/* Writes a commit's versions as a run, merged with the newest runs so that there are always few. */
#include <string.h>

#include "files/writer.h"
#include "format/attributes.h"

enum {
    /* A run is merged once the newer ones hold this many times its versions. A version is then
     * rewritten about once each time that their number grows fourfold. */
    MERGE_FACTOR = 3,
    /* One more version adds at most 2 * MAX_PATH_BYTES, so a page stays within MAX_COLUMN_BYTES. */
    PAGE_STRING_BYTES = 1 << 18,
    /* The two copies of a run are kept a sector apart where that adds less than 1%. */
    GAP_BYTES = 4096,
    WORTH_A_GAP_BYTES = 128 * GAP_BYTES
};

/* The first of the runs that are to be merged with `count` new versions. */
static size_t first_merged(const struct files *files, uint64_t count)
{
    size_t first = files->run_count;
    for (size_t i = files->run_count; i--;) {
        if (count >= MERGE_FACTOR * files->runs[i].ref.count)
            first = i;
        count += files->runs[i].ref.count;
    }
    return first;
}

/* An old version is kept for its content alone, which later files can share and verify must find.
 * Earlier commits have their own runs. */
static void drop_superseded(struct buffer *list)
{
    const struct version **versions = versions_of(list);
    size_t kept = 1;
    for (size_t i = 1; i < version_count(list); i++) {
        const struct version *version = versions[i], *newer = versions[kept - 1];
        if (strcmp(version->info.name, newer->info.name) != 0 ||
            (version->content.bytes && content_compare(&version->content, &newer->content) != 0))
            versions[kept++] = version;
    }
    list->bytes = kept * sizeof(void *);
}

static sruar_status write_digests(struct store *store, const struct buffer *plain,
                                  struct record_ref *ref)
{
    struct buffer body = {0};
    packed_put(&body, cursor_over(plain->data, plain->bytes));
    body.failed |= plain->failed;
    sruar_status status = store_append(store, RECORD_CONTENT, &body, ref);
    buffer_free(&body);
    return status;
}

/* Content that nothing points to: zeros, which is also the mark of plain bytes. */
static sruar_status write_gap(struct store *store, struct buffer *body)
{
    if (buffer_reset(body, GAP_BYTES))
        memset(body->data, 0, GAP_BYTES);
    return store_append(store, RECORD_CONTENT, body, NULL);
}

/* A run on its way out. */
struct draft {
    struct store *store;
    struct buffer bodies; /* the pages, each with its length in front, and then the index */
    struct buffer lines;
    struct buffer body;
    size_t page_count;
};

static void keep_body(struct draft *draft)
{
    put_sized(&draft->bodies, draft->body.data, draft->body.bytes);
    draft->bodies.failed |= draft->body.failed;
}

/* Writes the digests, and keeps the page for later. */
static sruar_status draft_page(struct draft *draft, const struct version *const *versions,
                               size_t count)
{
    struct buffer *body = &draft->body;
    struct record_ref digests = {0};
    buffer_clear(body);
    digests_put(body, versions, count);
    sruar_status status =
        body->bytes || body->failed ? write_digests(draft->store, body, &digests) : SRUAR_OK;
    buffer_clear(body);
    page_put(body, versions, count, digests);
    keep_body(draft);
    index_line_put(&draft->lines, (uint32_t)body->bytes, versions[0]->info.name);
    draft->page_count++;
    return status;
}

static sruar_status draft_run(struct draft *draft, const struct buffer *list)
{
    const struct version **versions = versions_of(list);
    sruar_status status = SRUAR_OK;
    size_t first = 0, string_bytes = 0;
    for (size_t end = 1; status == SRUAR_OK && end <= version_count(list); end++) {
        string_bytes += version_string_bytes(versions[end - 1]);
        if (end == version_count(list) || end - first == MAX_PAGE_VERSIONS ||
            string_bytes >= PAGE_STRING_BYTES) {
            status = draft_page(draft, versions + first, end - first);
            first = end;
            string_bytes = 0;
        }
    }
    if (draft->page_count > 1) {
        buffer_clear(&draft->body);
        index_put(&draft->body, &draft->lines);
        keep_body(draft);
    }
    if (status == SRUAR_OK && draft->bodies.failed)
        return fail_memory(draft->store->error);
    if (status == SRUAR_OK &&
        (draft->lines.bytes > MAX_LIST_BYTES || version_count(list) > UINT32_MAX))
        return FAIL(draft->store->error, SRUAR_LIMIT, "too many files; start another archive");
    return status;
}

/* `root` is the last record written. */
static sruar_status write_copy(struct draft *draft, struct record_ref *root)
{
    sruar_status status = SRUAR_OK;
    struct cursor bodies = cursor_over(draft->bodies.data, draft->bodies.bytes);
    while (status == SRUAR_OK && bodies.left) {
        struct cursor body = take_sized(&bodies);
        buffer_clear(&draft->body);
        put_bytes(&draft->body, body.next, body.left);
        status = store_append(draft->store, RECORD_MANIFEST, &draft->body, root);
    }
    return status;
}

static sruar_status write_run(sruar_archive *archive, const struct buffer *list,
                              struct run_ref *run)
{
    struct store *store = &archive->store;
    struct draft draft = {.store = store};
    *run = (struct run_ref){.count = version_count(list)};
    sruar_status status = draft_run(&draft, list);
    if (status == SRUAR_OK)
        status = write_copy(&draft, &run->root.copy[0]);
    bool wants_gap =
        draft.page_count > 1 || store->end - archive->transaction.start >= WORTH_A_GAP_BYTES;
    if (status == SRUAR_OK && wants_gap)
        status = write_gap(store, &draft.body);
    if (status == SRUAR_OK)
        status = write_copy(&draft, &run->root.copy[1]);
    buffer_free(&draft.bodies);
    buffer_free(&draft.lines);
    buffer_free(&draft.body);
    return status;
}

/* A run that was too small for a gap gets a better second copy once the archive has moved on. */
static sruar_status keep_run(struct store *store, const struct run *run, struct buffer *entry)
{
    struct run_ref ref = run->ref;
    sruar_status status = SRUAR_OK;
    if (run->page_count == 1 && ref.root.copy[1].offset < record_end(ref.root.copy[0]) + GAP_BYTES)
        status = store_finish_twin(store, RECORD_MANIFEST, NULL, &ref.root);
    run_ref_put(entry, &ref);
    return status;
}

sruar_status merge_run(struct files *files, struct buffer *list)
{
    sruar_archive *archive = files->archive;
    struct buffer *entry = &archive->view.files_entry;
    size_t first = first_merged(files, version_count(list));
    sruar_status status = SRUAR_OK;
    buffer_clear(entry);
    for (size_t i = 0; status == SRUAR_OK && i < files->run_count; i++)
        status = i < first ? keep_run(&archive->store, &files->runs[i], entry)
                           : run_gather(files, &files->runs[i], NULL, list, &archive->error);
    if (status != SRUAR_OK)
        return status;
    versions_sort(list);
    drop_superseded(list);
    struct run_ref run;
    status = write_run(archive, list, &run);
    run_ref_put(entry, &run);
    archive->transaction.files_changed = true;
    return status == SRUAR_OK && entry->failed ? fail_memory(&archive->error) : status;
}
