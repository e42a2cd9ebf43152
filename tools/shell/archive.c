/* The tool's side of an archive handle: options in, messages and exit statuses out. */
#include "shell/archive.h"

#include <limits.h>
#include <string.h>

#include "shell/interrupt.h"

/* What to do, for a message that does not already say so after a semicolon. */
static const char *advice(const invocation *call, sruar_status status)
{
    const char *name = call->command->name;
    if (strchr(sruar_message(call->archive), ';'))
        return "";
    if (status == SRUAR_DAMAGED && strcmp(name, "verify") != 0 && strcmp(name, "repair") != 0)
        return "; run 'sruar verify' to see what can be mended";
    if (status == SRUAR_NOT_ARCHIVE)
        return "; the archive comes first, before any other file";
    return "";
}

int archive_check(const invocation *call, sruar_status status)
{
    if (status == SRUAR_OK)
        return EXIT_DONE;
    if (status != SRUAR_CANCELLED)
        report_error(call->path, "%s%s", sruar_message(call->archive), advice(call, status));
    return status == SRUAR_DAMAGED ? EXIT_DAMAGED : EXIT_FAILED;
}

static void warn(void *context, const char *message)
{
    invocation *call = context;
    call->warned = true;
    report_warning(call->path, "%s", message);
}

static bool cancelled(void *context)
{
    (void)context;
    return interrupted();
}

int archive_options(invocation *call, sruar_mode mode, sruar_open_options *options)
{
    *options = (sruar_open_options){
        .size = sizeof *options,
        .mode = mode,
        .threads = call->threads,
        .salvage = option_given(call, "salvage"),
        .context = call,
        .warn = warn,
        .cancelled = cancelled,
    };
    int status = option_number(call, "commit", 1, UINT64_MAX, &options->commit);
    return status ? status : option_bytes(call, "memory-limit", &options->memory_limit);
}

/* As archive_check, with advice on an archive that is missing or in the way. */
static int check_opening(const invocation *call, sruar_mode mode, sruar_status status)
{
    if (status == SRUAR_EXISTS)
        return fail(call->path, "already exists; add to it with 'sruar append' or 'sruar add', or "
                                "replace it with --force");
    if (status == SRUAR_NOT_FOUND && mode == SRUAR_WRITE &&
        (call->operand_count || option_given(call, "from")))
        return fail(call->path, "no such archive; check the name, or start it with --create");
    return archive_check(call, status);
}

int archive_open(invocation *call, sruar_mode mode)
{
    sruar_open_options options;
    int status = archive_options(call, mode, &options);
    if (status)
        return status;
    return check_opening(call, mode, sruar_open(call->archive, call->path, &options));
}

int archive_begin(invocation *call, sruar_mode mode)
{
    double parity = 0;
    int status = option_percent(call, "parity", &parity);
    if (!status)
        status = archive_open(call, mode);
    if (!status)
        status = check_opening(call, mode, sruar_begin(call->archive));
    if (!status && option_given(call, "parity"))
        status = archive_check(call, sruar_set_parity(call->archive, parity));
    return status;
}

int archive_commit(invocation *call)
{
    if (interrupted())
        return EXIT_FAILED;
    return archive_check(call, sruar_commit(call->archive, option_value(call, "message")));
}

static bool is_file(const struct stat *file, const char *path, const char *ending)
{
    char full[PATH_MAX + 8];
    struct stat other;
    snprintf(full, sizeof full, "%s%s", path, ending);
    return stat(full, &other) == 0 && other.st_dev == file->st_dev && other.st_ino == file->st_ino;
}

bool is_archive_or_sidecar(const invocation *call, const struct stat *file)
{
    return is_file(file, call->path, "") || is_file(file, call->path, ".idx");
}
