/* Keeping the sidecar in step with the archive. */
#include "archive/sync_sidecar.h"

#include "array/open_tiles.h"
#include "array/types.h"
#include "parse/parse.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

void archive_close_sidecar(sruar_archive *archive)
{
    sidecar_close(archive->sidecar);
    archive->sidecar = NULL;
    archive->sidecar_tried = false;
}

static struct sidecar *reopen(sruar_archive *archive, enum sidecar_mode mode)
{
    archive_close_sidecar(archive);
    char *path = file_path_with(&archive->file, SIDECAR_SUFFIX);
    archive->sidecar = sidecar_open(path, mode);
    archive->sidecar_tried = true;
    free(path);
    return archive->sidecar;
}

struct sidecar *archive_sidecar(sruar_archive *archive)
{
    return archive->sidecar_tried ? archive->sidecar : reopen(archive, SIDECAR_READ);
}

static void discard(sruar_archive *archive)
{
    archive_close_sidecar(archive);
    archive->sidecar_tried = true;
    char *path = file_path_with(&archive->file, SIDECAR_SUFFIX);
    sidecar_remove(path);
    free(path);
}

static enum sidecar_standing standing(sruar_archive *archive, uint64_t *number, uint64_t *end)
{
    return index_standing(archive_sidecar(archive), archive->store.id,
                          spine_head(&archive->view.spine), number, end);
}

bool archive_warn_if_cut_short(sruar_archive *archive)
{
    uint64_t number;
    uint64_t end;
    if (standing(archive, &number, &end) != SIDECAR_AHEAD)
        return false;
    /* A writer may have committed since we looked at the archive. */
    uint64_t length = 0;
    struct error ignored = {0};
    if (store_length(&archive->store, &length, &ignored) != SRUAR_OK ||
        length != archive->ends.length)
        return false;
    archive_warn(archive,
                 "the sidecar knows commits up to %" PRIu64 " (%" PRIu64 " bytes), so this is a "
                 "truncated copy of the archive; look for a whole one",
                 number, end);
    return true;
}

/* That sidecar is the only sign of what is missing, so it is kept. */
static void keep_evidence(sruar_archive *archive)
{
    char *path = file_path_with(&archive->file, SIDECAR_SUFFIX);
    char *kept = file_path_with(&archive->file, SIDECAR_SUFFIX ".ahead");
    archive_close_sidecar(archive);
    if (path && kept && rename(path, kept) == 0)
        archive_warn(archive, "kept that sidecar as %s", kept);
    free(path);
    free(kept);
}

static sruar_status save_array(struct array *array)
{
    char name[SRUAR_TYPE_NAME_BYTES];
    sruar_type type = type_to_public(&array->entry.definition.type);
    index_set_array(array->archive->sidecar, array->id, &array->entry,
                    sruar_type_name(&type, name));
    return parse_save(array);
}

/* Only the head is read, unchecked: the digest in the array's entry vouches for these hashes. */
static void fetch_hash(sruar_archive *archive, struct piece *piece)
{
    uint8_t data[MAX_PIECE_HEAD_BYTES];
    size_t bytes = min_u64(piece->ref.bytes, sizeof data);
    struct error ignored = {0};
    struct cursor in = cursor_over(data, bytes);
    struct piece head;
    uint64_t id;
    if (store_read(&archive->store, piece->ref.offset + FRAME_BYTES, data, bytes, &ignored) ==
            SRUAR_OK &&
        piece_head_take(&in, &id, &head))
        piece->cells_hash = head.cells_hash;
}

static sruar_status add_old_pieces(sruar_archive *archive, const struct listing *listing)
{
    struct entry entry;
    sruar_status status = check_format(&archive->error, entry_take(listing->entry, &entry),
                                       "an array in a commit before the end", archive->ends.length);
    if (status != SRUAR_OK)
        return status;
    free(entry.name);
    struct buffer pieces = {0};
    struct box everywhere = box_of_everything(entry.definition.rank);
    status =
        table_find_pieces(&archive->catalog, listing->where, &everywhere, &pieces, &archive->error);
    for (size_t i = 0; i < piece_count(&pieces); i++)
        fetch_hash(archive, piece_at(&pieces, i));
    index_add_pieces(archive->sidecar, listing->id, &entry.definition, &pieces);
    buffer_free(&pieces);
    return status;
}

static sruar_status add_old_commit(sruar_archive *archive, uint64_t number)
{
    struct node node;
    sruar_status status =
        catalog_find_commit(&archive->catalog, &archive->view.spine, number, &node);
    if (status == SRUAR_OK)
        index_add_commit(archive->sidecar, &node.commit,
                         record_end(node.self.copy[node.self.copy[1].offset != 0]));
    struct listing listing;
    for (struct cursor in = node.listings; status == SRUAR_OK && listing_next(&in, &listing);)
        if (listing.kind == ENTRY_ARRAY)
            status = add_old_pieces(archive, &listing);
    node_free(&node);
    return status;
}

static sruar_status add_old_array(struct array *array, bool with_tiles)
{
    struct buffer tiles = {0};
    sruar_status status = save_array(array);
    if (status == SRUAR_OK && with_tiles)
        status = open_tiles_resume(array, &tiles);
    index_set_open_tiles(array->archive->sidecar, array->id, &tiles);
    open_tiles_free(&tiles);
    return status;
}

/* Damage only leaves rows out. The first is kept in `damage`. */
static sruar_status go_on(sruar_archive *archive, sruar_status status, struct error *damage)
{
    if (status == SRUAR_DAMAGED) {
        error_adopt(damage, &archive->error);
        error_clear(&archive->error);
    }
    return status == SRUAR_OK || status == SRUAR_DAMAGED ? archive_poll(archive) : status;
}

static sruar_status rebuild(sruar_archive *archive, bool with_tiles, struct error *damage)
{
    sruar_status status = SRUAR_OK;
    if (reopen(archive, SIDECAR_REPLACE)) {
        uint64_t commits = sruar_commit_count(archive);
        for (uint64_t number = 1; status == SRUAR_OK && number <= commits; number++)
            status = go_on(archive, add_old_commit(archive, number), damage);
        for (size_t i = 0; status == SRUAR_OK && i < view_array_count(&archive->view); i++)
            status =
                go_on(archive, add_old_array(view_array_at(&archive->view, i), with_tiles), damage);
        sidecar_commit(archive->sidecar);
    }
    const char *problem = sidecar_problem(archive->sidecar);
    if (status == SRUAR_OK && problem)
        status = FAIL(&archive->error, SRUAR_IO, "cannot write the sidecar: %s", problem);
    if (status != SRUAR_OK)
        discard(archive);
    return status;
}

sruar_status archive_prepare_sidecar(sruar_archive *archive, bool whole)
{
    uint64_t number;
    uint64_t end;
    if (!archive->file.path)
        return whole ? FAIL(&archive->error, SRUAR_MISUSE, "a sidecar needs a path") : SRUAR_OK;
    reopen(archive, SIDECAR_UPDATE);
    if (!whole && standing(archive, &number, &end) == SIDECAR_CURRENT)
        return SRUAR_OK;
    if (archive_warn_if_cut_short(archive))
        keep_evidence(archive);
    struct error damage = {0};
    sruar_status status = rebuild(archive, whole, &damage);
    if (whole)
        return status != SRUAR_OK ? status : error_adopt(&archive->error, &damage);
    if (status == SRUAR_CANCELLED)
        return status;
    if (status != SRUAR_OK || damage.status != SRUAR_OK)
        archive_warn(archive, "%s", status != SRUAR_OK ? archive->error.message : damage.message);
    error_clear(&archive->error);
    return SRUAR_OK;
}

void archive_extend_sidecar(sruar_archive *archive)
{
    const struct view *view = &archive->view;
    const struct commit *commit = spine_head(&view->spine);
    if (!archive->file.path || (commit->number > 1 && !archive->sidecar))
        return;
    struct sidecar *sidecar =
        commit->number == 1 ? reopen(archive, SIDECAR_REPLACE) : archive->sidecar;
    sidecar_begin(sidecar);
    index_add_commit(sidecar, commit, view->spine.end);
    sruar_status status = SRUAR_OK;
    for (size_t i = 0; status == SRUAR_OK && i < view_array_count(view); i++) {
        struct array *array = view_array_at(view, i);
        if (!array->change.started)
            continue;
        index_add_pieces(sidecar, array->id, &array->entry.definition, &array->change.pieces);
        if (array->change.tiles_touched)
            index_set_open_tiles(sidecar, array->id, &array->change.open_tiles);
        status = save_array(array);
    }
    sidecar_commit(sidecar);
    if (status != SRUAR_OK || sidecar_problem(sidecar)) {
        archive_warn(archive,
                     "the commit is made, but the sidecar could not follow (%s); the next "
                     "writer rebuilds it",
                     status != SRUAR_OK ? archive->error.message : sidecar_problem(sidecar));
        discard(archive);
    }
    error_clear(&archive->error);
}
