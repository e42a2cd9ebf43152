/* Opening an archive, and moving to its newest commit. */
#include "archive/sync_sidecar.h"
#include "archive/view.h"
#include "array/tile_cache.h"
#include "store/head.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#define DEFAULT_MEMORY_LIMIT (UINT64_C(2) << 30)

void archive_unload(sruar_archive *archive)
{
    view_free(&archive->view);
    catalog_reset(&archive->catalog);
    tile_cache_free(archive->tile_cache);
    archive->tile_cache = NULL;
    archive->ends = (struct ends){.sealed = true};
}

/* A writer may cut off its own bytes while we look at them, which is no damage. */
static sruar_status find_head(sruar_archive *archive, struct head *head, struct ends *ends)
{
    enum { TRIES = 8 };
    for (unsigned tries = 1;; tries++) {
        struct error error = {0};
        sruar_status status = head_find(&archive->store, archive->options.salvage, head, &error);
        *ends = (struct ends){head->header, head->length, head->end, head->commit.copy[1].offset,
                              false};
        if (status == SRUAR_OK && ends->sealed && ends->committed == ends->length)
            return SRUAR_OK;
        /* In this order: a writer that has let go of the lock has changed the length. */
        bool locked = file_has_other_writer(&archive->file);
        uint64_t length = head->length;
        bool moved =
            store_length(&archive->store, &length, &error) == SRUAR_OK && length != head->length;
        ends->live_writer = locked || moved;
        if (status == SRUAR_OK)
            return SRUAR_OK;
        if (!ends->live_writer || tries == TRIES || (status != SRUAR_DAMAGED && status != SRUAR_IO))
            return error_adopt(&archive->error, &error);
        buffer_free(&head->body);
    }
}

static sruar_status go_back(sruar_archive *archive, uint64_t number, struct view *view)
{
    uint64_t newest = view->spine.count ? spine_head(&view->spine)->number : 0;
    if (number == newest)
        return SRUAR_OK;
    if (number > newest)
        return FAIL(&archive->error, SRUAR_NOT_FOUND,
                    "there is no commit %" PRIu64 "; the newest is %" PRIu64, number, newest);
    struct node node;
    sruar_status status = catalog_find_commit(&archive->catalog, &view->spine, number, &node);
    view_free(view);
    if (status == SRUAR_OK)
        status = view_load(archive, &node.self, cursor_over(node.body.data, node.body.bytes), view);
    node_free(&node);
    return status;
}

static sruar_status build_view(sruar_archive *archive, const struct head *head, uint64_t number,
                               struct view *view)
{
    const struct ends *ends = &archive->ends;
    sruar_status status = SRUAR_OK;
    if (head->end)
        status =
            view_load(archive, &head->commit, cursor_over(head->body.data, head->body.bytes), view);
    else if (!archive->options.salvage)
        status = FAIL(&archive->error, SRUAR_DAMAGED, "no commit is intact");
    if (status == SRUAR_OK && number)
        status = go_back(archive, number, view);
    bool tail = !number && ends->committed < ends->length && !ends->live_writer;
    if (status == SRUAR_OK && archive->options.salvage && (tail || view->spine.lost_commit))
        status = view_salvage(archive, view, tail ? ends->length : view->spine.end);
    return status;
}

static bool shows_head(const sruar_archive *archive, const struct head *head)
{
    const struct spine *spine = &archive->view.spine;
    struct commit commit;
    return spine->count && !spine->rescued && spine->end == head->end &&
           commit_take(cursor_over(head->body.data, head->body.bytes), &commit) == FORMAT_OK &&
           memcmp(commit.sha256, spine_head(spine)->sha256, SHA256_BYTES) == 0;
}

sruar_status archive_load(sruar_archive *archive, uint64_t number)
{
    struct ends old_ends = archive->ends;
    uint64_t old_id = archive->store.id;
    struct head head;
    struct view view = {0};
    sruar_status status = find_head(archive, &head, &archive->ends);
    bool moves = status == SRUAR_OK && !shows_head(archive, &head);
    if (moves) {
        catalog_reset(&archive->catalog);
        status = build_view(archive, &head, number, &view);
    }
    buffer_free(&head.body);
    if (status != SRUAR_OK) {
        view_free(&view);
        archive->ends = old_ends;
        archive->store.id = old_id;
    } else if (moves) {
        view_free(&archive->view);
        archive->view = view;
        tile_cache_free(archive->tile_cache);
        archive->tile_cache = NULL;
        archive_close_sidecar(archive);
    }
    return status;
}

static void warn_of_damage(sruar_archive *archive)
{
    const struct ends *ends = &archive->ends;
    if (ends->header != HEADER_INTACT)
        archive_warn(archive, "the header is damaged; run sruar repair");
    if (archive->view.spine.lost_commit)
        archive_warn(archive, "commit %" PRIu64 " is lost; run sruar repair",
                     archive->view.spine.lost_commit);
    if (archive->options.mode != SRUAR_READ || ends->live_writer)
        return;
    if (!ends->sealed && ends->committed)
        archive_warn(archive, "the second copy of the last commit is missing or damaged; "
                              "the commit stands, and the next writer copies it again");
    else if (ends->committed < ends->length)
        archive_warn(archive,
                     "%" PRIu64 " bytes after the last intact commit are left out: a write was "
                     "interrupted, or the file's end is cut off or damaged; run sruar verify",
                     ends->length - ends->committed);
    if (!archive->options.commit)
        archive_warn_if_cut_short(archive);
}

static sruar_status take_io(sruar_archive *archive)
{
    sruar_io *io = &archive->store.io;
    archive->own_file = !archive->options.io;
    *io = file_io(&archive->file);
    if (archive->own_file)
        return SRUAR_OK;
    sruar_status status = archive_take_struct(archive, archive->options.io, io, sizeof *io);
    archive->options.io = io;
    bool can_write = io->write && io->sync && io->truncate;
    if (status == SRUAR_OK &&
        (!io->length || !io->read || (archive->options.mode != SRUAR_READ && !can_write)))
        return FAIL(&archive->error, SRUAR_MISUSE, "the I/O table lacks a function");
    return status;
}

static sruar_status take_options(sruar_archive *archive, const sruar_open_options *given)
{
    sruar_open_options *options = &archive->options;
    sruar_status status = archive_take_struct(archive, given, options, sizeof *options);
    if (status != SRUAR_OK)
        return status;
    if (options->mode > SRUAR_REPLACE || (options->mode == SRUAR_REPLACE && options->io))
        return FAIL(&archive->error, SRUAR_MISUSE, "there is no such mode for this archive");
    if (options->mode != SRUAR_READ && (options->commit || options->salvage))
        return FAIL(&archive->error, SRUAR_MISUSE, "earlier commits and salvage are for reading");
    options->threads = options->threads ? (unsigned)min_u64(options->threads, MAX_THREADS)
                                        : pool_default_threads();
    if (!options->memory_limit)
        options->memory_limit = DEFAULT_MEMORY_LIMIT;
    archive->catalog.salvage = options->salvage;
    return take_io(archive);
}

sruar_status archive_exists(sruar_archive *archive, bool *exists)
{
    struct stat info;
    uint64_t length = 0;
    sruar_status status =
        archive->own_file ? SRUAR_OK : store_length(&archive->store, &length, &archive->error);
    *exists = archive->own_file ? lstat(archive->file.path, &info) == 0 : length > 0;
    return status;
}

static sruar_status load_if_there(sruar_archive *archive, uint64_t number)
{
    sruar_mode mode = archive->options.mode;
    bool exists = true;
    sruar_status status =
        mode >= SRUAR_WRITE_OR_CREATE ? archive_exists(archive, &exists) : SRUAR_OK;
    if (status != SRUAR_OK || !exists || mode == SRUAR_REPLACE)
        return status;
    if (mode == SRUAR_CREATE)
        return FAIL(&archive->error, SRUAR_EXISTS, "the file exists already");
    if (archive->own_file)
        status = file_open(&archive->file, mode != SRUAR_READ, &archive->error);
    return status != SRUAR_OK ? status : archive_load(archive, number);
}

sruar_status sruar_open(sruar_archive *archive, const char *path, const sruar_open_options *options)
{
    error_clear(&archive->error);
    if (archive->is_open)
        return FAIL(&archive->error, SRUAR_MISUSE, "the handle has an archive open already");
    archive_unload(archive);
    sruar_status status = take_options(archive, options);
    if (status == SRUAR_OK && !path && archive->own_file)
        status = FAIL(&archive->error, SRUAR_MISUSE, "an archive needs a path or an I/O table");
    if (status == SRUAR_OK && path)
        status = file_set_path(&archive->file, path, &archive->error);
    if (status == SRUAR_OK)
        status = load_if_there(archive, archive->options.commit);
    archive->is_open = status == SRUAR_OK;
    if (archive->is_open)
        warn_of_damage(archive);
    else
        file_close(&archive->file);
    return status;
}

sruar_status sruar_refresh(sruar_archive *archive)
{
    sruar_status status = archive_enter_idle(archive);
    if (status != SRUAR_OK)
        return status;
    /* Once it has a commit to show, the handle stays with its file even if that is renamed. */
    return archive->view.spine.count ? archive_load(archive, 0) : load_if_there(archive, 0);
}
