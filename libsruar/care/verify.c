/* sruar_verify: checks an archive without changing it. */
#include <inttypes.h>

#include "archive/archive.h"
#include "care/members.h"
#include "care/overlay.h"
#include "care/restore.h"
#include "care/witness.h"

static void tell_tail(struct check *check, const struct survey *survey)
{
    const struct seen_commit *last = survey_last_commit(survey);
    uint64_t bytes = survey->length - survey->end;
    sruar_fault fault = {SRUAR_FAULT_TAIL, NULL, survey->end, .bytes = bytes};
    if (!last) {
        check_fault(check, fault, "no commit is intact: the archive was cut short or is damaged");
    } else if (!last->second.offset && !check->live_writer) {
        fault.kind = SRUAR_FAULT_COMMIT;
        check_fault(check, fault,
                    "commit %" PRIu64 " counts, but its second copy is damaged or missing",
                    last->number);
    } else if (bytes) {
        check_fault(check, fault,
                    "%" PRIu64 " bytes after commit %" PRIu64 " belong to no commit: an append was "
                    "interrupted, or the archive's end is lost",
                    bytes, last->number);
    }
}

static void tell_head(struct check *check, const struct survey *survey)
{
    check->report.head_commit = survey->head_commit;
    if (check->options.head && !survey->head_commit)
        check_fault(check, (sruar_fault){.kind = SRUAR_FAULT_HEAD},
                    "no commit has the SHA-256 given: this is another archive, or a copy from "
                    "before that commit");
}

/* Opens the commit that was surveyed; a writer may have added others since. */
static sruar_status check_members(struct check *check)
{
    sruar_archive *handle = NULL;
    sruar_open_options options = {.io = &check->store.io, .commit = check->report.commits};
    sruar_status status = check_open(check, check->file.path, options, &handle);
    if (status)
        status = member_fault(check, handle, status, NULL, "the list of members");
    else if (!(status = members_check(check, handle)))
        status = witness_check_rows(check, handle);
    return check_release(check, handle, status);
}

/* Runs the repair in memory, which is the only way to be sure of it. */
static sruar_status try_mending(struct check *check, struct survey *survey)
{
    uint64_t commits = survey_commit_count(survey);
    bool was_sound = survey_is_sound(survey);
    struct overlay overlay;
    struct store copy;
    sruar_stats uncounted = {0};
    store_init(&copy, check->error, &uncounted);
    copy.id = check->store.id;
    copy.io = overlay_open(&overlay, &check->store, survey->length);
    sruar_status status = restore(survey, &copy);
    if (status == SRUAR_IO) { /* an overlay fails only for lack of room */
        check->report.mendable = SRUAR_MEND_UNTRIED;
        error_clear(check->error);
        status = overlay.full ? SRUAR_OK : SRUAR_NO_MEMORY;
    } else if (!survey_is_sound(survey)) {
        check->report.mendable = SRUAR_MEND_NOT_ALL;
    } else if (!was_sound || survey_commit_count(survey) > commits) {
        check->report.mendable = SRUAR_MEND_ALL;
    }
    check->report.dropped_bytes = survey->length - survey->end;
    overlay_free(&overlay);
    store_free(&copy);
    return status;
}

static sruar_status verify(struct check *check, struct survey *survey)
{
    sruar_status status = survey_run(survey);
    if (status)
        return status;
    survey_fill_report(survey);
    tell_tail(check, survey);
    bool bytes_are_sound = !check->report.faults;
    tell_head(check, survey);
    status = witness_ask(check, &check->store);
    uint64_t faults = check->report.faults;
    if (!status && check->report.commits)
        status = check_members(check);
    if (!status && !bytes_are_sound)
        return try_mending(check, survey);
    if (check->report.faults > faults)
        check->report.mendable = SRUAR_MEND_NOT_ALL;
    return status;
}

sruar_status sruar_verify(sruar_archive *archive, const char *path, const sruar_open_options *open,
                          const sruar_check_options *options, sruar_check_report *report)
{
    struct check check;
    sruar_status status = check_start(&check, archive, path, open, options, report);
    struct survey survey = {&check, &check.store, check.head.length, .tell = true};
    if (!status)
        status = verify(&check, &survey);
    survey_free(&survey);
    return check_finish(&check, status);
}
