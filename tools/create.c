/* sruar create: starts an archive, with an array for each input or one for all. */
#include <sys/stat.h>

#include "arrays/import.h"
#include "commands.h"
#include "shell/archive.h"
#include "shell/text.h"

static const option options[] = {
    {"force", 'f', NULL, "replace an existing archive", false},
    {0},
};

/* Where ARCHIVE was left out, the first input stands in its place, and must not be replaced. */
static bool is_other_file(const char *path)
{
    struct stat file;
    if (name_ends_in(path, "sru") || stat(path, &file) != 0 || file.st_size == 0)
        return false;
    sruar_archive *probe = sruar_new();
    sruar_open_options reading = {.size = sizeof reading, .mode = SRUAR_READ};
    bool is_other = probe && sruar_open(probe, path, &reading) == SRUAR_NOT_ARCHIVE;
    sruar_free(probe);
    return is_other;
}

static int begin(invocation *call)
{
    if (is_other_file(call->path))
        return fail(call->path, "exists, and is no archive; the new archive's name comes first, "
                                "as in 'sruar create new.sru INPUT'");
    return archive_begin(call, option_given(call, "force") ? SRUAR_REPLACE : SRUAR_CREATE);
}

/* Hashing can take longer than coding, and tells nothing new about a file that extracting this
 * commit gives back byte for byte. Smaller files take too little time to matter. */
static void spare_hash(const struct inputs *inputs)
{
    enum { LARGE_BYTES = 2 << 20 };
    uint64_t bytes;
    if (inputs->input->is_as_extracted && !inputs->settings->stack && !inputs_remain(inputs) &&
        stream_remaining(inputs->stream, &bytes) && bytes > LARGE_BYTES)
        stream_drop_hash(inputs->stream);
}

/* Makes one array of `count` operands from `first` on. */
static int create_array(invocation *call, const struct settings *settings, size_t first,
                        size_t count)
{
    struct inputs inputs = {settings, call->operands + first, count, .input = NULL};
    int status = inputs_next(&inputs) ? EXIT_DONE : inputs_fail(&inputs);
    if (!status && settings->stack && count < call->operand_count && inputs.frames.count == 0)
        status = fail_usage("to stack several files, name their array with --name");
    if (!status && first == 0)
        status = begin(call);
    if (!status) {
        spare_hash(&inputs);
        status = import_new_array(call, &inputs, settings->name);
    }
    inputs_free(&inputs);
    return status;
}

static int create_empty(invocation *call, const struct settings *settings)
{
    if (settings->name || settings->stack || settings->is_raw)
        return fail_usage("an array needs an input; '-' is standard input");
    int status = begin(call);
    return status ? status : import_attributes(call, NULL, &settings->attributes);
}

static int run(invocation *call)
{
    struct settings settings;
    int status = settings_read(&settings, call);
    size_t together = settings.name ? call->operand_count : 1;
    if (!status && call->operand_count == 0)
        status = create_empty(call, &settings);
    for (size_t first = 0; !status && first < call->operand_count; first += together)
        status = create_array(call, &settings, first, together);
    settings_free(&settings);
    if (!status)
        status = archive_commit(call);
    if (!status)
        frames_check_order(call->operands, together);
    return status;
}

const command create_command = {
    .name = "create",
    .operands = "ARCHIVE [INPUT...]",
    .summary = "Start an archive.",
    .details =
        "Each input becomes an array named after its file; with --name, all are joined into\n"
        "one. Formats are recognised by content. '-' is standard input, and FILE:PATH picks\n"
        "one array out of a file that holds several.",
    .example = "sruar create radar.sru --name rain --stack day1/*.npy",
    .most_operands = SIZE_MAX,
    .commits = true,
    .options = {joining_options, new_array_options, raw_options, options},
    .run = run,
};
