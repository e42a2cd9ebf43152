/* sruar_repair: copies an archive, mends the copy, and falls back on a new archive of what is left.
 */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "care/members.h"
#include "care/rebuild.h"
#include "care/restore.h"
#include "care/witness.h"
#include "index/sidecar.h"
#include "store/scan.h"

enum { COPY_BYTES = 1 << 20 };

/* The draft of the new archive. */
struct copy {
    struct file file;
    struct store store;
    sruar_mode mode;
};

static sruar_status wait_for_turn(void *context)
{
    return check_progress(context, "waiting for another writer", 0, 0);
}

static sruar_status open_copy(struct check *check, struct copy *copy, const char *path)
{
    if (!path)
        return FAIL(check->error, SRUAR_MISUSE, "the copy needs a path");
    struct stat source;
    struct stat target;
    if (check->file.fd >= 0 && fstat(check->file.fd, &source) == 0 && stat(path, &target) == 0 &&
        source.st_dev == target.st_dev && source.st_ino == target.st_ino)
        return FAIL(check->error, SRUAR_MISUSE, "the copy cannot replace the archive itself");
    copy->store.io = file_io(&copy->file);
    copy->store.id = check->store.id;
    struct error cause = {0};
    sruar_status status = file_set_path(&copy->file, path, &cause);
    if (!status)
        status = file_lock(&copy->file, copy->mode, wait_for_turn, check, &cause);
    if (status)
        return FAIL(check->error, status, "cannot make the copy %s: %s", path,
                    status == SRUAR_NOT_FOUND ? "no such folder" : cause.message);
    check_keep_private(check, copy->file.fd);
    return SRUAR_OK;
}

static sruar_status copy_bytes(struct check *check, struct copy *copy)
{
    uint8_t *data = malloc(COPY_BYTES);
    sruar_status status = data ? SRUAR_OK : SRUAR_NO_MEMORY;
    for (uint64_t offset = 0; !status && offset < check->head.length; offset += COPY_BYTES) {
        size_t bytes = min_u64(COPY_BYTES, check->head.length - offset);
        scan_read_tolerantly(&check->store, offset, data, bytes);
        status = store_append_bytes(&copy->store, data, bytes);
        if (!status)
            status = check_progress(check, "copying", offset, check->head.length);
    }
    free(data);
    return status ? status : store_flush(&copy->store);
}

/* Sound bytes can still hold cells that do not decode, if they were written wrong or forged. */
static sruar_status members_are_sound(struct check *check, const struct copy *copy, bool *sound)
{
    struct check silent = {check->error, check->stats, check->open, check->options, .path = NULL};
    silent.options.fault = NULL;
    sruar_archive *handle = NULL;
    sruar_open_options options = {.io = &copy->store.io, .commit = check->report.commits};
    sruar_status status = check_open(&silent, NULL, options, &handle);
    status = status ? member_fault(&silent, handle, status, NULL, "the list of members")
                    : members_check(&silent, handle);
    *sound = !silent.report.faults;
    return check_release(check, handle, status);
}

/* Only a sidecar that knows no later commit shows that a tail was never committed. */
static void tell_dropped(struct check *check, const struct survey *survey)
{
    uint64_t bytes = check->report.dropped_bytes = survey->length - survey->end;
    if (bytes && check->report.sidecar != SRUAR_SIDECAR_CURRENT)
        check_fault(check, (sruar_fault){SRUAR_FAULT_TAIL, NULL, survey->end, .bytes = bytes},
                    "%" PRIu64 " bytes after commit %" PRIu64 " are left out: they are an "
                    "interrupted append, or what remains of later commits",
                    bytes, check->report.commits);
}

static sruar_status publish(struct check *check, struct copy *copy, const struct survey *survey)
{
    tell_dropped(check, survey);
    char *sidecar = file_path_with(&copy->file, SIDECAR_SUFFIX);
    sruar_status status = sidecar ? store_cut(&copy->store, survey->end) : SRUAR_NO_MEMORY;
    if (!status) {
        sidecar_remove(sidecar); /* of whatever had this name before */
        status = file_publish(&copy->file, check->error);
    }
    free(sidecar);
    return status;
}

/* The new archive needs the draft's name, so the mended bytes stay behind a descriptor alone. */
static sruar_status salvage(struct check *check, struct copy *copy)
{
    int fd = fcntl(copy->file.fd, F_DUPFD_CLOEXEC, 0);
    if (fd < 0)
        return fail_io(check->error, errno, "keep the mended copy open");
    file_unlock(&copy->file);
    copy->file.fd = fd;
    check_fault(check, (sruar_fault){.kind = SRUAR_FAULT_COMMIT},
                "not all bytes can be restored, so the history of commits is lost");
    return rebuild(check, &copy->store.io, copy->file.path, copy->mode);
}

static sruar_status repair(struct check *check, struct copy *copy, struct survey *survey)
{
    sruar_status status = copy_bytes(check, copy);
    if (!status)
        status = survey_run(survey);
    if (!status)
        status = restore(survey, &copy->store);
    if (!status)
        status = witness_ask(check, &copy->store);
    survey_fill_report(survey);
    bool sound = survey_is_sound(survey);
    if (!status && sound)
        status = members_are_sound(check, copy, &sound);
    if (status)
        return status;
    if (!sound)
        check->report.mendable = SRUAR_MEND_NOT_ALL;
    else if (check->report.mended_bytes)
        check->report.mendable = SRUAR_MEND_ALL;
    status = sound ? publish(check, copy, survey) : salvage(check, copy);
    check->report.written = !status;
    return status;
}

sruar_status sruar_repair(sruar_archive *archive, const char *path, const char *new_path,
                          const sruar_open_options *open, const sruar_check_options *options,
                          sruar_check_report *report)
{
    struct check check;
    sruar_status status = check_start(&check, archive, path, open, options, report);
    struct copy copy = {.mode = check.open.mode == SRUAR_REPLACE ? SRUAR_REPLACE : SRUAR_CREATE};
    check.options.quick = false; /* whatever goes into the copy must be known to decode */
    file_init(&copy.file);
    store_init(&copy.store, check.error, check.stats);
    struct survey survey = {&check, &copy.store, check.head.length, .tell = false};
    if (!status)
        status = open_copy(&check, &copy, new_path);
    if (!status)
        status = repair(&check, &copy, &survey);
    survey_free(&survey);
    store_free(&copy.store);
    file_close(&copy.file);
    return check_finish(&check, status);
}
