/* Holds the sidecar against the archive. It is only a cache, but the one witness of a clean cut. */
#include "care/witness.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "archive/archive.h"
#include "index/tables.h"

/* The sidecar is written after the archive, so a commit made since our look can put it ahead. */
static bool archive_moved_on(struct check *check)
{
    struct error ignored = {0};
    uint64_t length = 0;
    return check->live_writer || (store_length(&check->store, &length, &ignored) == SRUAR_OK &&
                                  length != check->head.length);
}

static void compare_heads(struct check *check, struct sidecar *sidecar, uint64_t archive_id,
                          const struct commit *head)
{
    uint64_t number = 0;
    uint64_t end = 0;
    enum sidecar_standing standing = index_standing(sidecar, archive_id, head, &number, &end);
    check->report.sidecar =
        standing == SIDECAR_OTHER ? SRUAR_SIDECAR_UNUSABLE : SRUAR_SIDECAR_CURRENT;
    if (standing != SIDECAR_AHEAD || archive_moved_on(check))
        return;
    check->report.sidecar = SRUAR_SIDECAR_AHEAD;
    check_fault(check, (sruar_fault){.kind = SRUAR_FAULT_TRUNCATED},
                "%s: the sidecar knows %" PRIu64 " commits in %" PRIu64
                " bytes, but the archive has %" PRIu64 " in %" PRIu64,
                end > check->head.length ? "this is a truncated copy" : "the last commits are lost",
                number, end, head ? head->number : 0, check->head.length);
}

sruar_status witness_ask(struct check *check, struct store *store)
{
    if (!check->file.path)
        return SRUAR_OK;
    char *path = file_path_with(&check->file, SIDECAR_SUFFIX);
    if (!path)
        return SRUAR_NO_MEMORY;
    struct head head = {0};
    sruar_status status = SRUAR_OK;
    if (access(path, F_OK) == 0) {
        struct error ignored = {0};
        struct commit commit;
        uint64_t archive_id = store->id;
        status = head_find(store, true, &head, &ignored);
        store->id = archive_id;
        bool has_commit = !status && head.end &&
                          !commit_take(cursor_over(head.body.data, head.body.bytes), &commit);
        struct sidecar *sidecar = sidecar_open(path, SIDECAR_READ);
        compare_heads(check, sidecar, archive_id, has_commit ? &commit : NULL);
        sidecar_close(sidecar);
    }
    buffer_free(&head.body);
    free(path);
    return status == SRUAR_NO_MEMORY ? status : SRUAR_OK;
}

static bool pages_are_sound(struct sidecar *sidecar)
{
    struct statement *statement = statement_new(sidecar, "SELECT quick_check = 'ok' FROM "
                                                         "pragma_quick_check(1)");
    bool sound = statement_next(statement) && column_number(statement);
    statement_free(statement);
    return sound;
}

sruar_status witness_check_rows(struct check *check, sruar_archive *handle)
{
    if (check->report.sidecar != SRUAR_SIDECAR_CURRENT || archive_moved_on(check))
        return SRUAR_OK;
    struct sidecar *sidecar = archive_sidecar(handle);
    bool sound = pages_are_sound(sidecar);
    struct buffer pieces = {0};
    for (size_t i = 0; sound && i < view_array_count(&handle->view); i++) {
        const struct array *array = view_array_at(&handle->view, i);
        buffer_clear(&pieces);
        index_get_pieces(sidecar, array->id, array->entry.definition.rank, &pieces);
        uint64_t digest = 0;
        for (size_t k = 0; k < piece_count(&pieces); k++)
            digest += piece_digest(&piece_at(&pieces, k)->box, piece_at(&pieces, k)->cells_hash);
        sound = digest == array->entry.cells_digest;
    }
    bool failed = pieces.failed;
    buffer_free(&pieces);
    if (!sound)
        check->report.sidecar = SRUAR_SIDECAR_UNUSABLE;
    return failed ? SRUAR_NO_MEMORY : SRUAR_OK;
}
