/* The handle's life, and what every public call does first. */
#include "archive/log.h"
#include "archive/view.h"
#include "array/workshop.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *sruar_version(void)
{
    return SRUAR_VERSION;
}

sruar_archive *sruar_new(void)
{
    sruar_archive *archive = calloc(1, sizeof *archive);
    if (!archive)
        return NULL;
    file_init(&archive->file);
    store_init(&archive->store, &archive->error, &archive->stats);
    archive->catalog = (struct catalog){.store = &archive->store, .error = &archive->error};
    return archive;
}

void sruar_free(sruar_archive *archive)
{
    if (!archive)
        return;
    sruar_rollback(archive);
    archive_unload(archive);
    archive_close_sidecar(archive);
    commit_report_free(archive->report);
    workshop_free(archive->workshop);
    store_free(&archive->store);
    file_close(&archive->file);
    free(archive);
}

const char *sruar_message(const sruar_archive *archive)
{
    return archive->error.message;
}

const sruar_stats *sruar_get_stats(const sruar_archive *archive)
{
    return &archive->stats;
}

sruar_status archive_enter(sruar_archive *archive)
{
    error_clear(&archive->error);
    return archive->is_open ? SRUAR_OK : FAIL(&archive->error, SRUAR_MISUSE, "no archive is open");
}

sruar_status archive_enter_idle(sruar_archive *archive)
{
    sruar_status status = archive_enter(archive);
    if (status == SRUAR_OK && archive->transaction.open)
        return FAIL(&archive->error, SRUAR_MISUSE, "a transaction is open; commit or roll it back");
    return status;
}

sruar_status archive_enter_change(sruar_archive *archive)
{
    sruar_status status = archive_enter(archive);
    if (status == SRUAR_OK && !archive->transaction.open)
        return FAIL(&archive->error, SRUAR_MISUSE, "changes need a transaction; call sruar_begin");
    if (status == SRUAR_OK && archive->transaction.failed)
        return FAIL(&archive->error, SRUAR_MISUSE,
                    "an earlier change failed, so the transaction can only be rolled back");
    return status;
}

sruar_status archive_leave_change(sruar_archive *archive, sruar_status status)
{
    archive->transaction.failed |= archive->transaction.open && status != SRUAR_OK;
    return status;
}

void archive_warn(const sruar_archive *archive, const char *format, ...)
{
    if (!archive->options.warn)
        return;
    char message[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    archive->options.warn(archive->options.context, message);
}

sruar_status archive_poll(sruar_archive *archive)
{
    if (archive->options.cancelled && archive->options.cancelled(archive->options.context))
        return FAIL(&archive->error, SRUAR_CANCELLED, "interrupted");
    return SRUAR_OK;
}

sruar_status archive_take_struct(sruar_archive *archive, const void *given, void *ours,
                                 size_t our_bytes)
{
    memset(ours, 0, our_bytes);
    if (!given)
        return SRUAR_OK;
    size_t bytes = *(const size_t *)given;
    if (bytes < sizeof bytes)
        return FAIL(&archive->error, SRUAR_MISUSE, "a struct's `size` is not set");
    for (size_t i = our_bytes; i < bytes; i++)
        if (((const uint8_t *)given)[i])
            return FAIL(&archive->error, SRUAR_UNSUPPORTED, "an option needs a newer libsruar");
    memcpy(ours, given, min_u64(bytes, our_bytes));
    return SRUAR_OK;
}

sruar_status archive_check_certain(sruar_archive *archive, bool uncertain, const char *name)
{
    if (!uncertain || archive->options.salvage)
        return SRUAR_OK;
    return FAIL(&archive->error, SRUAR_DAMAGED,
                "commit %" PRIu64 " is lost, and may have changed %s",
                archive->view.spine.lost_commit, name);
}

sruar_status archive_find_array(sruar_archive *archive, const char *name, struct array **array)
{
    *array = name ? view_lookup(&archive->view, name) : NULL;
    if (!name)
        return FAIL(&archive->error, SRUAR_MISUSE, "an array's name is needed");
    sruar_status status = archive_check_certain(
        archive, *array ? (*array)->uncertain : archive->view.spine.lost_commit != 0, name);
    if (*array || status != SRUAR_OK)
        return status;
    return FAIL(&archive->error, SRUAR_NOT_FOUND, "there is no array '%.200s'", name);
}
