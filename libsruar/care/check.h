/* One run of verify, repair or protect: the archive's bytes, and where faults are told. */
#ifndef CARE_CHECK_H
#define CARE_CHECK_H

#include "store/file.h"
#include "store/head.h"

struct check {
    struct error *error;
    sruar_stats *stats;
    sruar_open_options open;
    sruar_check_options options;
    sruar_check_report report;
    sruar_check_report *given_report;
    const char *path;
    struct file file;
    struct store store;
    struct head head;
    bool live_writer; /* then `head.length` stops at the newest commit */
    struct error first_fault;
    /* While an array is decoded: its handle's count of cells, and that count's start and goal. */
    const uint64_t *cells_decoded;
    uint64_t first_cell;
    uint64_t cells;
};

/* Takes the caller's arguments and finds the archive's id and newest commit, if need be from its
 * parity alone. check_finish must follow either way. */
SRUAR_CHECK sruar_status check_start(struct check *check, sruar_archive *archive, const char *path,
                                     const sruar_open_options *open,
                                     const sruar_check_options *options,
                                     sruar_check_report *report);
/* Hands the report over. Returns `status`, or DAMAGED where that is OK and there were faults. */
SRUAR_CHECK sruar_status check_finish(struct check *check, sruar_status status);

/* Counts the fault and tells the caller, with this message. */
__attribute__((format(printf, 3, 4))) void check_fault(struct check *check, sruar_fault fault,
                                                       const char *format, ...);

/* Fails with CANCELLED where the caller asks for that. */
SRUAR_CHECK sruar_status check_progress(struct check *check, const char *doing, uint64_t done,
                                        uint64_t total);

/* Takes from a new file the rights that others do not have on the archive. */
void check_keep_private(const struct check *check, int fd);

/* A handle for the check's own use, with the caller's threads and limits but no warnings.
 * check_release must follow either way. */
SRUAR_CHECK sruar_status check_open(struct check *check, const char *path,
                                    sruar_open_options options, sruar_archive **handle);
/* Frees such a handle, keeping its statistics and, where `status` is a failure, its message. */
sruar_status check_release(struct check *check, sruar_archive *handle, sruar_status status);

#endif
