/* Beginning a transaction: the writer's turn, and clearing up after a crash. Rolling one back. */
#include "archive/transaction.h"

#include "archive/sync_sidecar.h"
#include "archive/view.h"
#include "store/parity.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/random.h>

static sruar_status keep_waiting(void *context)
{
    sruar_archive *archive = context;
    if (archive->options.no_wait)
        return FAIL(&archive->error, SRUAR_LOCKED, "another writer is at work");
    return archive_poll(archive);
}

sruar_status archive_seal(sruar_archive *archive, struct spine *spine, bool wide)
{
    struct node *node = &spine->nodes[0];
    struct commit second = node->commit;
    second.first_copy = node->self.copy[0];
    sruar_status status = parity_write(&archive->store, second.parity_ppm, wide, &second.coverage);
    struct buffer body = {0};
    struct record_ref ref = {0};
    commit_put(&body, &second);
    if (status == SRUAR_OK)
        status = store_append(&archive->store, RECORD_COMMIT, &body, &ref);
    buffer_free(&body);
    if (status == SRUAR_OK)
        status = store_sync(&archive->store);
    if (status != SRUAR_OK)
        return status;
    node->commit = second;
    node->self.copy[1] = ref;
    spine->end = archive->store.end;
    return SRUAR_OK;
}

static void note_clean_end(sruar_archive *archive)
{
    archive->ends.committed = archive->ends.length = archive->store.end;
    archive->ends.sealed = true;
}

/* A torn append, a cut-off copy and a damaged end look alike, so these bytes are never dropped. */
static sruar_status set_tail_aside(sruar_archive *archive)
{
    const struct ends *ends = &archive->ends;
    if (!archive->file.path)
        return FAIL(&archive->error, SRUAR_DAMAGED,
                    "there are bytes after the last commit, and no path to save them under");
    char *side_path;
    sruar_status status =
        file_set_aside(&archive->file, &archive->store, ends->committed, ends->length, &side_path);
    if (status == SRUAR_OK)
        status = store_cut(&archive->store, ends->committed);
    if (status == SRUAR_OK)
        archive_warn(archive, "moved %" PRIu64 " bytes after the last commit to %s",
                     ends->length - ends->committed, side_path);
    free(side_path);
    return status;
}

static sruar_status mend_end(sruar_archive *archive)
{
    const struct ends *ends = &archive->ends;
    if (archive->view.spine.rescued)
        return FAIL(&archive->error, SRUAR_DAMAGED,
                    "both copies of a commit or summary are damaged; repair the archive first");
    archive->store.end = ends->committed;
    sruar_status status = ends->committed < ends->length ? set_tail_aside(archive) : SRUAR_OK;
    if (status == SRUAR_OK && !ends->sealed) {
        /* The writer may have died before its sync, and the second copy must not get ahead. */
        status = store_sync(&archive->store);
        if (status == SRUAR_OK)
            status = archive_seal(archive, &archive->view.spine, false);
        if (status == SRUAR_OK)
            archive_warn(archive, "wrote the missing second copy of the last commit");
        else if (store_cut(&archive->store, ends->committed) != SRUAR_OK)
            return status;
    }
    if (status == SRUAR_OK)
        note_clean_end(archive);
    return status;
}

static sruar_status start_archive(sruar_archive *archive)
{
    struct store *store = &archive->store;
    archive_unload(archive);
    archive_close_sidecar(archive);
    archive->sidecar_tried = true; /* any that is there belongs to another archive */
    store->end = 0;
    if (getrandom(&store->id, sizeof store->id, 0) != sizeof store->id)
        return fail_io(&archive->error, errno, "draw an id for the archive");
    return SRUAR_OK;
}

static sruar_status take_turn(sruar_archive *archive)
{
    sruar_mode mode = archive->options.mode;
    bool exists = true;
    sruar_status status = SRUAR_OK;
    if (archive->own_file) {
        status = file_lock(&archive->file, mode, keep_waiting, archive, &archive->error);
        exists = !archive->file.unborn;
    } else if (mode != SRUAR_WRITE) {
        status = archive_exists(archive, &exists);
    }
    if (status != SRUAR_OK)
        return status;
    if (!exists)
        return start_archive(archive);
    if (mode == SRUAR_CREATE)
        return FAIL(&archive->error, SRUAR_EXISTS, "the archive exists already");
    status = archive_load(archive, 0);
    if (status == SRUAR_OK)
        status = mend_end(archive);
    return status != SRUAR_OK ? status : archive_prepare_sidecar(archive, false);
}

static sruar_status open_transaction(sruar_archive *archive)
{
    static const uint8_t no_hash[SHA256_BYTES];
    struct store *store = &archive->store;
    const struct commit *head = spine_head(&archive->view.spine);
    archive->transaction = (struct transaction){
        .open = true,
        .start = store->end,
        .next_id = head ? head->next_id : ID_FIRST_ARRAY,
        .parity_ppm = head ? head->parity_ppm : PARITY_DEFAULT,
    };
    SHA256_Init(&store->chain);
    SHA256_Update(&store->chain, head ? head->sha256 : no_hash, SHA256_BYTES);
    if (head)
        return catalog_summarise(&archive->catalog, &archive->view.spine,
                                 &archive->transaction.summary);
    uint8_t header[HEADER_BYTES];
    header_encode(store->id, header);
    return store_append_bytes(store, header, sizeof header);
}

void transaction_end(sruar_archive *archive)
{
    buffer_free(&archive->transaction.sources);
    archive->transaction = (struct transaction){0};
    archive_close_sidecar(archive);
    file_unlock(&archive->file);
}

sruar_status sruar_begin(sruar_archive *archive)
{
    sruar_status status = archive_enter_idle(archive);
    if (status != SRUAR_OK)
        return status;
    if (archive->options.mode == SRUAR_READ)
        return FAIL(&archive->error, SRUAR_MISUSE, "the archive is open for reading only");
    status = take_turn(archive);
    if (status != SRUAR_OK) {
        transaction_end(archive);
        return status;
    }
    status = open_transaction(archive);
    if (status != SRUAR_OK)
        sruar_rollback(archive);
    return status;
}

void sruar_rollback(sruar_archive *archive)
{
    if (!archive->transaction.open)
        return;
    struct store *store = &archive->store;
    struct error first = archive->error;
    error_clear(&archive->error);
    buffer_clear(&store->unwritten);
    uint64_t start = store->end = archive->transaction.start;
    uint64_t length = start;
    bool written = store_length(store, &length, &archive->error) != SRUAR_OK || length != start;
    error_clear(&archive->error);
    /* A first commit may have been published and yet have failed: see file_publish. */
    bool published = archive->own_file && !archive->file.unborn && start == 0;
    if (written && !archive->file.unborn && !published && store_cut(store, start) != SRUAR_OK)
        archive_warn(archive, "%s; the next writer clears up", archive->error.message);
    archive->error = first;
    view_revert(&archive->view);
    catalog_reset(&archive->catalog);
    transaction_end(archive);
}

sruar_status sruar_rebuild_index(sruar_archive *archive)
{
    sruar_status status = archive_enter_idle(archive);
    if (status != SRUAR_OK)
        return status;
    /* An archive that cannot be written to has no writer to wait for. */
    if (archive->own_file)
        status = file_lock(&archive->file, SRUAR_WRITE, keep_waiting, archive, &archive->error);
    if (status == SRUAR_OK || status == SRUAR_IO) {
        error_clear(&archive->error);
        status = archive_load(archive, 0);
    }
    if (status == SRUAR_OK)
        status = archive_prepare_sidecar(archive, true);
    transaction_end(archive);
    return status;
}
