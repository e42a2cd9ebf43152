/* sruar repair: writes a mended copy. */
#include <inttypes.h>
#include <string.h>

#include "commands.h"
#include "shell/archive.h"
#include "shell/faults.h"

static const option options[] = {
    {"output", 'o', "NEW", "where the copy goes", false},
    {"force", 'f', NULL, "replace NEW if it exists", false},
    MEMORY_LIMIT_OPTION,
    {0},
};

static void tell_success(const char *path, const sruar_check_report *report)
{
    if (report->dropped_bytes)
        report_warning(path, "left out %" PRIu64 " bytes of an interrupted append",
                       report->dropped_bytes);
    if (report->mended_bytes)
        report_note(path, "mended %" PRIu64 " byte%s; nothing was lost", report->mended_bytes,
                    report->mended_bytes == 1 ? "" : "s");
    else
        report_note(path, "no commit was damaged; nothing was lost");
}

static int tell_loss(const char *path, const sruar_check_report *report)
{
    if (!report->written)
        report_error(path, "not written; restore a backup");
    else if (report->mendable == SRUAR_MEND_NOT_ALL)
        report_error(path, "holds what survives, a damaged array as parts named NAME@START; keep "
                           "the original too");
    else
        report_error(path,
                     "holds commits 1 to %" PRIu64 " in full; keep the original, from which "
                     "'sruar extract --salvage' may save more",
                     report->commits);
    return EXIT_DAMAGED;
}

static int run(invocation *call)
{
    const char *path = option_value(call, "output");
    if (!path || strcmp(path, "-") == 0)
        return fail_usage("repair needs a file for the copy: -o NEW");
    sruar_open_options open;
    int status =
        archive_options(call, option_given(call, "force") ? SRUAR_REPLACE : SRUAR_CREATE, &open);
    if (status)
        return status;
    sruar_check_options check = fault_options(call);
    sruar_check_report report = {.size = sizeof report};
    sruar_status result = sruar_repair(call->archive, call->path, path, &open, &check, &report);
    if (result == SRUAR_EXISTS)
        return fail(path, "already exists; choose another name, or replace it with --force");
    if (result == SRUAR_DAMAGED)
        return tell_loss(path, &report);
    if (!result)
        tell_success(path, &report);
    return archive_check(call, result);
}

const command repair_command = {
    .name = "repair",
    .operands = "ARCHIVE",
    .summary = "Write a mended copy of a damaged archive.",
    .details = "Exits 0 if nothing was lost. Where parity is not enough, the copy holds all that\n"
               "survives, each loss is listed, and the exit status is 1. ARCHIVE is not changed.",
    .example = "sruar repair radar.sru -o mended.sru",
    .options = {options},
    .run = run,
};
