/* Starts and ends a run of verify, repair or protect, and talks to its caller. */
#include "care/check.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "archive/archive.h"
#include "store/scan.h"

enum { SEARCH_BYTES = 1 << 16, LEAD_BYTES = FRAME_BYTES + sizeof(uint64_t) };

/* With the header and every commit gone, each parity record still says whose it is. */
static sruar_status find_id_in_parity(struct check *check, bool *found)
{
    uint8_t data[SEARCH_BYTES + LEAD_BYTES];
    uint64_t length = check->head.length;
    sruar_status status = SRUAR_OK;
    for (uint64_t start = 0; !status && start < length; start += SEARCH_BYTES) {
        size_t bytes = min_u64(sizeof data, length - start);
        scan_read_tolerantly(&check->store, start, data, bytes);
        for (size_t at = 0; at + LEAD_BYTES <= bytes; at++) {
            if (data[at] != (uint8_t)FRAME_MAGIC[0])
                continue;
            struct frame frame;
            memcpy(&check->store.id, data + at + FRAME_BYTES, sizeof check->store.id);
            *found = frame_decode(check->store.id, start + at, data + at, &frame) &&
                     frame.kind == RECORD_PARITY;
            if (*found)
                return SRUAR_OK;
        }
        status = check_progress(check, "searching", start, length);
    }
    return status;
}

static sruar_status find_head(struct check *check)
{
    struct error error = {0};
    buffer_free(&check->head.body);
    sruar_status status = head_find(&check->store, true, &check->head, &error);
    if (status != SRUAR_NOT_ARCHIVE && status != SRUAR_DAMAGED)
        return status ? error_adopt(check->error, &error) : SRUAR_OK;
    bool found = false;
    status = find_id_in_parity(check, &found);
    return status || found ? status : error_adopt(check->error, &error);
}

/* A tail is a crash's only if no writer holds the lock and the tail is still the same afterwards:
 * its writer may have finished, or rolled back, between the two looks. */
static sruar_status find_settled_head(struct check *check)
{
    struct head *head = &check->head;
    uint64_t length = UINT64_MAX;
    uint64_t end = UINT64_MAX;
    for (;;) {
        sruar_status status = find_head(check);
        if (status || (head->end == head->length && head->commit.copy[1].offset))
            return status;
        if (head->end && file_has_other_writer(&check->file)) {
            head->length = head->end;
            check->live_writer = true;
            return SRUAR_OK;
        }
        if (check->open.io || (head->length == length && head->end == end))
            return SRUAR_OK;
        length = head->length;
        end = head->end;
    }
}

static sruar_status open_store(struct check *check, sruar_archive *archive)
{
    sruar_status status = SRUAR_OK;
    if (check->path)
        status = file_set_path(&check->file, check->path, check->error);
    if (status)
        return status;
    if (!check->open.io) {
        check->store.io = file_io(&check->file);
        return check->path ? file_open(&check->file, false, check->error)
                           : FAIL(check->error, SRUAR_MISUSE, "neither a path nor an I/O table");
    }
    status = archive_take_struct(archive, check->open.io, &check->store.io, sizeof(sruar_io));
    if (!status && (!check->store.io.length || !check->store.io.read))
        return FAIL(check->error, SRUAR_MISUSE, "the I/O table cannot read");
    return status;
}

sruar_status check_start(struct check *check, sruar_archive *archive, const char *path,
                         const sruar_open_options *open, const sruar_check_options *options,
                         sruar_check_report *report)
{
    *check = (struct check){
        .error = &archive->error, .stats = &archive->stats, .given_report = report, .path = path};
    error_clear(check->error);
    file_init(&check->file);
    store_init(&check->store, check->error, check->stats);
    sruar_status status = archive_take_struct(archive, open, &check->open, sizeof check->open);
    if (!status)
        status = archive_take_struct(archive, options, &check->options, sizeof check->options);
    if (!status)
        status = open_store(check, archive);
    if (!status)
        status = find_settled_head(check);
    check->report.bytes = check->head.length;
    return status;
}

sruar_status check_finish(struct check *check, sruar_status status)
{
    if (status == SRUAR_DAMAGED) {
        check_fault(check, (sruar_fault){.kind = SRUAR_FAULT_BYTES}, "%s", check->error->message);
        check->report.mendable = SRUAR_MEND_NOT_ALL;
    }
    if (check->given_report) {
        check->report.size = check->given_report->size;
        memcpy(check->given_report, &check->report,
               min_u64(check->report.size, sizeof check->report));
    }
    buffer_free(&check->head.body);
    store_free(&check->store);
    file_close(&check->file);
    if (status == SRUAR_NO_MEMORY)
        return fail_memory(check->error);
    return !status && check->report.faults ? error_adopt(check->error, &check->first_fault)
                                           : status;
}

void check_fault(struct check *check, sruar_fault fault, const char *format, ...)
{
    char text[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    struct error line = {0};
    error_set(&line, SRUAR_DAMAGED, "%s", text);
    if (!check->report.faults++)
        check->first_fault = line;
    fault.message = line.message;
    if (check->options.fault)
        check->options.fault(check->options.context, &fault);
}

sruar_status check_progress(struct check *check, const char *doing, uint64_t done, uint64_t total)
{
    if (check->options.progress)
        check->options.progress(check->options.context, doing, done, total);
    if (check->open.cancelled && check->open.cancelled(check->open.context))
        return FAIL(check->error, SRUAR_CANCELLED, "cancelled");
    return SRUAR_OK;
}

void check_keep_private(const struct check *check, int fd)
{
    struct stat archive;
    struct stat copy;
    /* A file system without modes may refuse, and then has none to keep. */
    if (check->file.fd >= 0 && fstat(check->file.fd, &archive) == 0 && fstat(fd, &copy) == 0)
        (void)fchmod(fd, copy.st_mode & (archive.st_mode | S_IRWXU) & ACCESSPERMS);
}

/* A handle asks after each tile whether to stop, which is the moment to tell how far it is. */
static bool tile_done(void *context)
{
    struct check *check = context;
    if (check->cells_decoded && check->options.progress)
        check->options.progress(check->options.context, "decoding",
                                *check->cells_decoded - check->first_cell, check->cells);
    return check->open.cancelled && check->open.cancelled(check->open.context);
}

sruar_status check_open(struct check *check, const char *path, sruar_open_options options,
                        sruar_archive **handle)
{
    options.size = sizeof options;
    options.threads = check->open.threads;
    options.memory_limit = check->open.memory_limit;
    options.context = check;
    options.cancelled = tile_done;
    *handle = sruar_new();
    return *handle ? sruar_open(*handle, path, &options) : SRUAR_NO_MEMORY;
}

sruar_status check_release(struct check *check, sruar_archive *handle, sruar_status status)
{
    if (!handle)
        return status;
    if (status && handle->error.status)
        error_adopt(check->error, &handle->error);
    check->stats->bytes_read += handle->stats.bytes_read;
    check->stats->bytes_written += handle->stats.bytes_written;
    check->stats->reads += handle->stats.reads;
    check->stats->cells_decoded += handle->stats.cells_decoded;
    check->stats->cells_encoded += handle->stats.cells_encoded;
    sruar_free(handle);
    return status;
}
