/* Making a commit: data, sync, first copy, sync, parity, second copy, sync, sidecar.
 *
 * Each sync keeps what follows it from reaching the disk first. An intact copy therefore proves
 * that all its data is durable, and readers need check nothing else to take it as committed. */
#include "archive/sync_sidecar.h"
#include "archive/transaction.h"
#include "archive/view.h"
#include "format/attributes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

struct draft {
    struct buffer listings;
    struct buffer entry;
    struct buffer where;
    struct buffer front;
    struct buffer body;
    struct buffer changed; /* struct array *, by id */
    struct view view;      /* the one after the commit */
};

static void draft_free(struct draft *draft)
{
    buffer_free(&draft->listings);
    buffer_free(&draft->entry);
    buffer_free(&draft->where);
    buffer_free(&draft->front);
    buffer_free(&draft->body);
    buffer_free(&draft->changed);
    view_free(&draft->view);
}

static void add_listing(struct draft *draft, uint64_t id, unsigned kind)
{
    struct listing listing = {id, kind, cursor_over(draft->entry.data, draft->entry.bytes),
                              cursor_over(draft->where.data, draft->where.bytes)};
    listing_put(&draft->listings, &listing);
    draft->listings.failed |= draft->entry.failed || draft->where.failed;
    buffer_clear(&draft->entry);
    buffer_clear(&draft->where);
}

static sruar_status list_archive_and_files(sruar_archive *archive, struct draft *draft)
{
    struct view *view = &archive->view;
    sruar_status status = view->files ? view->files_hooks->finish(archive) : SRUAR_OK;
    if (status == SRUAR_OK && archive->transaction.attributes_changed) {
        status =
            attribute_set_write(&view->attributes, &archive->store, true, &view->attributes_twin);
        put_twin(&draft->entry, &view->attributes_twin);
        add_listing(draft, ID_ARCHIVE, ENTRY_ARCHIVE);
    }
    if (status == SRUAR_OK && archive->transaction.files_changed) {
        put_bytes(&draft->entry, view->files_entry.data, view->files_entry.bytes);
        add_listing(draft, ID_FILES, ENTRY_FILES);
    }
    return status;
}

static int compare_ids(const void *left, const void *right)
{
    uint64_t a = (*(struct array *const *)left)->id;
    uint64_t b = (*(struct array *const *)right)->id;
    return (a > b) - (a < b);
}

static sruar_status list_arrays(sruar_archive *archive, struct draft *draft)
{
    for (size_t i = 0; i < view_array_count(&archive->view); i++) {
        struct array *array = view_array_at(&archive->view, i);
        if (array->change.started)
            put_bytes(&draft->changed, &array, sizeof(void *));
    }
    struct array **changed = (struct array **)draft->changed.data;
    size_t count = draft->changed.bytes / sizeof(void *);
    if (count)
        qsort(changed, count, sizeof(void *), compare_ids);
    sruar_status status = draft->changed.failed ? fail_memory(&archive->error) : SRUAR_OK;
    for (size_t i = 0; status == SRUAR_OK && i < count; i++) {
        status = array_finish(changed[i], &draft->where);
        entry_put(&draft->entry, &changed[i]->entry);
        add_listing(draft, changed[i]->id, ENTRY_ARRAY);
    }
    return status;
}

static sruar_status write_sources(sruar_archive *archive, struct record_ref *ref)
{
    const struct buffer *sources = &archive->transaction.sources;
    if (!sources->bytes)
        return SRUAR_OK;
    struct buffer body = {0};
    packed_put(&body, cursor_over(sources->data, sources->bytes));
    sruar_status status = store_append(&archive->store, RECORD_SOURCES, &body, ref);
    buffer_free(&body);
    return status;
}

/* Writes all that comes before the commit record, and leaves its first copy in `draft->body`. */
static sruar_status draft_commit(sruar_archive *archive, const char *message, struct draft *draft)
{
    struct store *store = &archive->store;
    struct transaction *transaction = &archive->transaction;
    const struct spine *spine = &archive->view.spine;
    struct commit commit = {.archive_id = store->id, .number = 1, .start = transaction->start};
    if (spine->count) {
        commit.number = spine_head(spine)->number + 1;
        commit.previous = spine->nodes[0].self;
        commit.coverage = spine_head(spine)->coverage;
    }
    sruar_status status = list_archive_and_files(archive, draft);
    if (status == SRUAR_OK)
        status = list_arrays(archive, draft);
    if (status == SRUAR_OK)
        status = write_sources(archive, &commit.sources);
    if (status == SRUAR_OK)
        status = store_finish_twin(store, RECORD_SUMMARY, NULL, &transaction->summary);
    if (status != SRUAR_OK)
        return status;
    commit.time = time(NULL);
    commit.summary = transaction->summary;
    commit.next_id = transaction->next_id;
    commit.parity_ppm = transaction->parity_ppm;
    commit.message = cursor_of_text(message);
    commit.listings = cursor_over(draft->listings.data, draft->listings.bytes);
    commit_put_front(&draft->front, &commit);
    commit.front = cursor_over(draft->front.data, draft->front.bytes);
    SHA256_Update(&store->chain, commit.front.next, commit.front.left);
    SHA256_Final(commit.sha256, &store->chain);
    commit_put(&draft->body, &commit);
    if (draft->listings.failed || draft->front.failed || draft->body.failed)
        return fail_memory(&archive->error);
    return SRUAR_OK;
}

/* Nobody sees a new archive before it is renamed, so its last sync is enough. */
static sruar_status barrier(sruar_archive *archive)
{
    return archive->file.unborn ? SRUAR_OK : store_sync(&archive->store);
}

static sruar_status make_durable(sruar_archive *archive, struct draft *draft)
{
    struct store *store = &archive->store;
    /* The next view comes first: nothing may be left to fail once the commit is durable. */
    struct twin self = {{{store->end, (uint32_t)draft->body.bytes}}};
    sruar_status status =
        view_load(archive, &self, cursor_over(draft->body.data, draft->body.bytes), &draft->view);
    if (status == SRUAR_OK)
        status = archive_poll(archive);
    if (status == SRUAR_OK)
        status = barrier(archive);
    if (status == SRUAR_OK)
        status = store_append(store, RECORD_COMMIT, &draft->body, NULL);
    if (status == SRUAR_OK)
        status = barrier(archive);
    if (status == SRUAR_OK)
        status = archive_seal(archive, &draft->view.spine, archive->transaction.wide_parity);
    if (status == SRUAR_OK && archive->file.unborn)
        status = file_publish(&archive->file, &archive->error);
    return status;
}

/* The old arrays hold the checkpoints, and are saved under the new spine before they go. */
static void move_on(sruar_archive *archive, struct draft *draft)
{
    struct view *view = &archive->view;
    struct spine old_spine = view->spine;
    view->spine = draft->view.spine;
    for (size_t i = 0; i < view_array_count(view); i++)
        array_mark_committed(view_array_at(view, i));
    archive->ends.committed = archive->ends.length = archive->store.end;
    archive->options.mode = SRUAR_WRITE;
    catalog_forget_scan(&archive->catalog);
    archive_extend_sidecar(archive);
    view->spine = old_spine;
    view_free(view);
    *view = draft->view;
    draft->view = (struct view){0};
}

sruar_status sruar_commit(sruar_archive *archive, const char *message)
{
    struct draft draft = {0};
    sruar_status status = archive_enter_change(archive);
    if (status == SRUAR_OK && message && strlen(message) > MAX_MESSAGE_BYTES)
        status = FAIL(&archive->error, SRUAR_LIMIT, "the message passes the limit of %d bytes",
                      MAX_MESSAGE_BYTES);
    if (status == SRUAR_OK)
        status = draft_commit(archive, message ? message : "", &draft);
    if (status == SRUAR_OK)
        status = make_durable(archive, &draft);
    if (status == SRUAR_OK) {
        move_on(archive, &draft);
        transaction_end(archive);
    } else {
        sruar_rollback(archive);
    }
    draft_free(&draft);
    return status;
}

sruar_status sruar_set_parity(sruar_archive *archive, double percent)
{
    sruar_status status = archive_enter_change(archive);
    if (status == SRUAR_OK && !(percent >= 0 && percent <= 100))
        status = FAIL(&archive->error, SRUAR_MISUSE, "parity must be from 0 to 100 percent");
    if (status == SRUAR_OK)
        archive->transaction.parity_ppm = (uint32_t)lround(percent * (PARITY_ALL / 100.0));
    return archive_leave_change(archive, status);
}
