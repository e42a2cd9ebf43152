/* sruar add: stores files and folders, from disk or from a tar or zip. */
#include "commands.h"
#include "files/intake.h"
#include "shell/archive.h"

static const option options[] = {
    {"create", 0, NULL, "start the archive if there is none", false},
    {"from", 0, "TAR_OR_ZIP", "store the members of this file; - is standard input", true},
    {"exclude", 0, "PATTERN", "leave out names that match, and all below them", true},
    {"level", 0, "LEVEL", "fast, default or best", false},
    {"parity", 0, "PERCENT", "parity from now on (at first: 3)", false},
    {0},
};

static int take_all(intake *in)
{
    invocation *call = in->call;
    int status = EXIT_DONE;
    size_t cursor = 0;
    for (const char *path; !status && (path = option_next(call, "from", &cursor));)
        status = intake_bundle(in, path);
    return status ? status : intake_paths(in, call->operands, call->operand_count);
}

static int run(invocation *call)
{
    if (!call->operand_count && !option_given(call, "from"))
        return fail_usage("add needs a PATH or --from; see 'sruar add --help'");
    intake in = {.call = call};
    int status = option_level(call, &in.level);
    if (!status)
        status =
            archive_begin(call, option_given(call, "create") ? SRUAR_WRITE_OR_CREATE : SRUAR_WRITE);
    if (!status)
        status = take_all(&in);
    return status ? status : archive_commit(call);
}

const command add_command = {
    .name = "add",
    .operands = "ARCHIVE [PATH...]",
    .summary = "Store files and folders, byte for byte.",
    .details = "Links, modes, owners and times are kept. Adding a folder again stores only what\n"
               "changed; extract --commit reaches the earlier versions.",
    .example = "sruar add radar.sru notes/ calibration.csv --exclude '*.tmp'\n"
               "sruar add --create old.sru --from old.tar.gz",
    .most_operands = SIZE_MAX,
    .commits = true,
    .options = {options},
    .run = run,
};
