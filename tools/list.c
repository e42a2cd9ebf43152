/* sruar list: the members of an archive, and its commits. */
#include "commands.h"
#include "listing/listing.h"
#include "shell/archive.h"

static const option options[] = {
    {"stages", 0, NULL, "also each array's stages: k and n(k)", false},
    {"attrs", 0, NULL, "also the attributes, cut to one line each", false},
    {"log", 0, NULL, "also each commit, with its SHA-256 and its sources", false},
    {"checksums", 0, NULL, "only the files' SHA-256, as 'sha256sum -c' reads them", false},
    {"json", 0, NULL, "one JSON object, with all stages and attributes", false},
    COMMIT_OPTION,
    {"salvage", 0, NULL, "list what survives of a damaged archive", false},
    {0},
};

static int print_text(invocation *call, const selection *chosen)
{
    int status = arrays_print(call, chosen);
    if (status)
        return status;
    if (chosen->array_count && chosen->file_count)
        putchar('\n');
    files_print(chosen);
    if (!option_given(call, "log"))
        return EXIT_DONE;
    if (chosen->array_count || chosen->file_count)
        putchar('\n');
    return commits_print(call, chosen);
}

static int run(invocation *call)
{
    bool json = option_given(call, "json"), checksums = option_given(call, "checksums");
    if (checksums && !json && (option_given(call, "log") || option_given(call, "stages")))
        return fail_usage("--checksums prints nothing else; leave out --log and --stages");
    int status = archive_open(call, SRUAR_READ);
    if (status)
        return status;
    selection chosen;
    status = selection_make(&chosen, call);
    if (!status)
        status = json        ? listing_print_json(call, &chosen)
                 : checksums ? files_print_checksums(call, &chosen)
                             : print_text(call, &chosen);
    if (!status)
        status = chosen.status;
    selection_free(&chosen);
    return status;
}

const command list_command = {
    .name = "list",
    .operands = "ARCHIVE [NAME...]",
    .summary = "Show members with their shapes, types, sizes and ratios.",
    .example = "sruar list radar.sru --stages --log",
    .most_operands = SIZE_MAX,
    .options = {options},
    .run = run,
};
