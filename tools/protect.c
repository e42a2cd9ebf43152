/* sruar protect: covers the whole archive with wide parity. */
#include "commands.h"
#include "shell/archive.h"

static const option options[] = {
    {"parity", 0, "PERCENT", "the share, also for later commits (default: the archive's, or 3)",
     false},
    {0},
};

static int run(invocation *call)
{
    double percent = 1;
    int status = option_percent(call, "parity", &percent);
    if (!status && percent == 0)
        return fail_usage("protect needs a --parity above 0");
    bool needed = false;
    if (!status)
        status = archive_begin(call, SRUAR_WRITE);
    if (!status)
        status = archive_check(call, sruar_protect(call->archive, &needed));
    if (!status && !needed)
        report_note(call->path, "already covered by wide parity; nothing to do");
    return status || !needed ? status : archive_commit(call);
}

const command protect_command = {
    .name = "protect",
    .operands = "ARCHIVE",
    .summary = "Cover the whole archive with wide parity.",
    .details = "Parity written with small appends mends only short bursts of damage. Wide parity\n"
               "mends a burst of 1% of the file. Each run after a change adds its share of the\n"
               "whole archive again, so run it seldom, as before putting an archive away.",
    .example = "sruar protect radar.sru",
    .commits = true,
    .options = {options},
    .run = run,
};
