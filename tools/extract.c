/* sruar extract: one array or region to a file, or members to a folder, tar or zip. */
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "arrays/export.h"
#include "arrays/lookup.h"
#include "commands.h"
#include "files/members.h"
#include "shell/archive.h"
#include "shell/text.h"

static const option options[] = {
    {"output", 'o', "FILE", "write one member here; '-' is standard output", false},
    {"directory", 'C', "DIR", "write members under this folder, arrays as .npy", false},
    {"region", 0, "SLICES", "part of an array, as in NumPy: -12:,300:400,::2", false},
    {"stage", 0, "K", "only the corner that the stages up to block side K cover", false},
    COMMIT_OPTION,
    {"format", 0, "FORMAT", "npy, raw, tiff, png, fits, nifti, netcdf, hdf5; tar or zip", false},
    {"salvage", 0, NULL, "go on past damage, list what is lost and exit with 1", false},
    {"force", 'f', NULL, "replace existing files", false},
    MEMORY_LIMIT_OPTION,
    {0},
};

static bool wants_part(const invocation *call)
{
    return option_given(call, "region") || option_given(call, "stage");
}

static bool wants_bundle(const invocation *call, const char *kind)
{
    const char *format = option_value(call, "format"), *path = option_value(call, "output");
    return format ? strcasecmp(format, kind) == 0 : path && name_ends_in(path, kind);
}

static bool wants_packed_tar(const invocation *call)
{
    return name_ends_in(option_value(call, "output"), "tgz tar.gz tar.xz tar.zst tar.bz2");
}

static int check_options(const invocation *call)
{
    const char *format = option_value(call, "format");
    bool bundle = wants_bundle(call, "tar") || wants_bundle(call, "zip");
    bool folder = option_given(call, "directory");
    uint64_t stage;
    if (folder == option_given(call, "output"))
        return fail_usage("extract needs either -o FILE or -C DIR");
    if (folder && !*option_value(call, "directory"))
        return fail_usage("-C names no folder; '.' is the present one");
    if (format && !bundle && !format_named(format))
        return fail_usage("'%s' is no format; see 'sruar extract --help'", format);
    if (folder && format && format_named(format) != &format_npy)
        return fail_usage("-C writes arrays as .npy; for --format %s, give -o FILE", format);
    if (!folder && !format && !call->operand_count && wants_packed_tar(call))
        return fail_usage("tars are written plain; pipe '--format tar -o -' into a compressor");
    if ((folder || bundle) && wants_part(call))
        return fail_usage("--region and --stage need one array, and -o with an array's format");
    if (!folder && !bundle && call->operand_count > 1)
        return fail_usage("-o takes one member; for several, give -C DIR or --format tar");
    return option_number(call, "stage", 1, UINT64_MAX, &stage);
}

/* Narrows `shape` to n(k). */
static int find_stage(invocation *call, const char *name, uint64_t k, uint64_t *shape)
{
    const sruar_stage *stages;
    size_t count;
    int status = archive_check(call, sruar_get_stages(call->archive, name, &stages, &count));
    if (status)
        return status;
    for (size_t i = 0; i < count; i++) {
        if (stages[i].k == k) {
            memcpy(shape, stages[i].extent, sizeof stages[i].extent);
            return EXIT_DONE;
        }
    }
    return fail(call->path, "%s has no stage with k = %" PRIu64 "; see 'sruar list --stages'", name,
                k);
}

static int choose_region(invocation *call, const sruar_array_info *array, struct region *region)
{
    uint64_t shape[SRUAR_MAX_AXES], k = 0;
    memcpy(shape, array->shape, sizeof shape);
    int status = option_number(call, "stage", 1, UINT64_MAX, &k);
    if (status || (k && (status = find_stage(call, array->name, k, shape))))
        return status;
    const char *text = option_value(call, "region");
    struct format_error error = {0};
    enum region_result result =
        region_parse(text ? text : "...", array->rank, shape, region, &error);
    if (result == REGION_MALFORMED)
        return fail_usage("%s", error.message);
    if (result == REGION_OUTSIDE)
        return fail(call->path, "%s: %s; see 'sruar list'", array->name, error.message);
    char sides[SHAPE_TEXT_BYTES];
    if (region->clipped)
        report_note(call->path, "%s: the region is cut to fit the shape %s", array->name,
                    shape_text(array->rank, shape, sides));
    return EXIT_DONE;
}

static int extract_array(invocation *call, const char *name)
{
    const char *path = option_value(call, "output"), *named = option_value(call, "format");
    const struct format *format = named                          ? format_named(named)
                                  : strchr(last_part(path), '.') ? format_for_path(last_part(path))
                                                                 : &format_npy;
    const sruar_array_info *array;
    struct region region;
    output out;
    int status = lookup_array(call, name, "name one", &array);
    if (!status && !format)
        status =
            fail_usage("%s: its ending names no format; end it in .npy, or give --format", path);
    if (status || (status = choose_region(call, array, &region)) ||
        (status = output_open(&out, call, path)))
        return status;
    bool lost = false;
    status = output_close(&out, export_region(call, array->name, &region, format, &out, &lost));
    return !status && lost ? EXIT_DAMAGED : status;
}

/* Whether -o means an array; then the files need not be looked at, and may even be lost. */
static bool means_array(invocation *call, const char *name)
{
    const sruar_array_info *array;
    if (wants_part(call))
        return true;
    return name ? sruar_find_array(call->archive, name, &array) != SRUAR_NOT_FOUND
                : sruar_array_count(call->archive) > 0;
}

static int extract_file(invocation *call, const selection *chosen)
{
    if (chosen->array_count == 1 && chosen->file_count == 0)
        return extract_array(call, chosen->arrays[0]);
    if (chosen->array_count + chosen->file_count == 0)
        return fail(call->path, "holds no members, so there is nothing to extract");
    if (chosen->array_count + chosen->file_count > 1)
        return fail_usage("-o takes one member; for several, give -C DIR or --format tar");
    if (option_given(call, "format"))
        return fail_usage("%s is a file, which comes out as it is; leave out --format",
                          chosen->files[0]->name);
    return extract_one_file(call, chosen->files[0], option_value(call, "output"));
}

static int extract(invocation *call)
{
    const char *name = call->operand_count ? call->operands[0] : NULL;
    const char *folder = option_value(call, "directory"), *path = option_value(call, "output");
    bool zip = wants_bundle(call, "zip"), bundle = zip || wants_bundle(call, "tar");
    if (!folder && !bundle && means_array(call, name))
        return extract_array(call, name);
    selection chosen;
    int status = selection_make(&chosen, call);
    /* A stored tar or zip that is asked for by name comes out as itself. */
    if (!status && bundle && name && !option_given(call, "format") && chosen.array_count == 0 &&
        chosen.file_count == 1 && name_ends_in(chosen.files[0]->name, zip ? "zip" : "tar"))
        bundle = false;
    if (!status)
        status = folder   ? extract_to_folder(call, &chosen, folder)
                 : bundle ? extract_to_bundle(call, &chosen, zip, path)
                          : extract_file(call, &chosen);
    if (!status)
        status = chosen.status;
    selection_free(&chosen);
    return status;
}

static int run(invocation *call)
{
    int status = check_options(call);
    if (status || (status = archive_open(call, SRUAR_READ)) || (status = extract(call)))
        return status;
    /* What a lost commit added cannot be listed, but it is lost all the same. */
    return call->warned && option_given(call, "salvage") ? EXIT_DAMAGED : EXIT_DONE;
}

const command extract_command = {
    .name = "extract",
    .operands = "ARCHIVE [NAME...]",
    .summary = "Write out an array, a region of it, or files.",
    .details =
        "The output's ending chooses its format; standard output gets .npy. NAME may be left\n"
        "out when there is one array. Only the tiles that a region touches are read.",
    .example = "sruar extract radar.sru rain --region=-12:,300:400,300:400 -o storm.npy\n"
               "sruar extract radar.sru -C restored",
    .most_operands = SIZE_MAX,
    .options = {options},
    .run = run,
};
