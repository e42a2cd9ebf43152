/* sruar inspect: shows how an array is parsed and coded. */
#include <inttypes.h>

#include "arrays/lookup.h"
#include "commands.h"
#include "inspect_picture.h"
#include "shell/archive.h"
#include "shell/text.h"

static const option options[] = {
    {"triples", 0, NULL, "one line a block: SITE K POINTER SIDE LITERALS (exact profile)", false},
    {"picture", 0, "OUT.png", "draw the parsing of one plane", false},
    {"plane", 0, "N", "which plane to draw, counted along the first other axis (default: 0)",
     false},
    {"force", 'f', NULL, "replace an existing picture", false},
    COMMIT_OPTION,
    MEMORY_LIMIT_OPTION,
    {0},
};

static bool print_triple(void *context, const sruar_block *block)
{
    const sruar_array_info *array = context;
    for (unsigned axis = 0; axis < array->rank; axis++)
        printf(axis ? ",%" PRIu64 : "%" PRIu64, block->start[axis]);
    return printf(" %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 "\n", block->k, block->pointer,
                  block->side, block->literals) > 0;
}

static int extent_columns(const sruar_array_info *array)
{
    char shape[SHAPE_TEXT_BYTES];
    int columns = snprintf(NULL, 0, "%s", shape_text(array->rank, array->shape, shape));
    return columns > 4 ? columns : 4;
}

static bool print_stage(void *context, const sruar_stage_code *stage)
{
    const sruar_array_info *array = context;
    char k[24] = "ragged";
    char recurrence[24] = "-";
    char extent[SHAPE_TEXT_BYTES];
    if (stage->k)
        snprintf(k, sizeof k, "%" PRIu64, stage->k);
    if (stage->recurrence >= 0)
        snprintf(recurrence, sizeof recurrence, "%.3f", stage->recurrence);
    return printf("%6s  %-*s  %5s  %10" PRIu64 "  %13" PRIu64 "  %7.1f%%  %9.3f\n", k,
                  extent_columns(array), shape_text(array->rank, stage->extent, extent), recurrence,
                  stage->words, stage->cells, 100 * stage->pointed_share,
                  stage->cells ? 8 * stage->stored_bytes / (double)stage->cells : 0) > 0;
}

static void print_heading(const sruar_array_info *array)
{
    char type[SRUAR_TYPE_NAME_BYTES];
    char shape[SHAPE_TEXT_BYTES];
    print_name(stdout, array->name);
    printf(": %s %s, %s profile, ", sruar_type_name(&array->type, type),
           shape_text(array->rank, array->shape, shape), profile_names[array->profile]);
    if (array->block)
        printf("k fixed at %" PRIu32 "\n", array->block);
    else
        printf("phi = %g\n", (double)array->phi_numerator / array->phi_denominator);
    printf("%6s  %-*s  %5s  %10s  %13s  %8s  %9s\n", "k", extent_columns(array), "n(k)", "J",
           "words", "cells", "pointers", "bits/cell");
}

static int print_code(invocation *call, sruar_array_info *array)
{
    sruar_inspect_options inspect = {.size = sizeof inspect, .context = array};
    if (!option_given(call, "triples")) {
        print_heading(array);
        inspect.stage = print_stage;
    } else if (array->profile == SRUAR_EXACT) {
        inspect.block = print_triple;
    } else {
        return fail(call->path, "only an array created with --profile exact has a triple for each "
                                "block; leave out --triples to see this one's stages");
    }
    sruar_status status = sruar_inspect(call->archive, array->name, &inspect);
    if (fflush(stdout) != 0 || ferror(stdout))
        return fail("standard output", "cannot write; check the pipe or the disk");
    return archive_check(call, status);
}

static int run(invocation *call)
{
    bool picture = option_given(call, "picture");
    if (picture && option_given(call, "triples"))
        return fail_usage("--picture and --triples exclude each other; run inspect twice");
    if (!picture && option_given(call, "plane"))
        return fail_usage("--plane chooses what --picture draws; give both");
    int status = archive_open(call, SRUAR_READ);
    if (status)
        return status;
    const sruar_array_info *found;
    status = lookup_array(call, call->operand_count ? call->operands[0] : NULL, "name one", &found);
    if (status)
        return status;
    sruar_array_info array = *found;
    return picture ? inspect_picture(call, &array) : print_code(call, &array);
}

const command inspect_command = {
    .name = "inspect",
    .operands = "ARCHIVE [NAME]",
    .summary = "Show how an array is parsed and coded.",
    .details = "For each stage: the block side k, the extent n(k), the recurrence J, the words so\n"
               "far, its cells, the share of them under pointers, and their bits per cell.\n"
               "In the picture, repeats are blue, cubes shared with an earlier word are green and\n"
               "new cells are orange. A black line marks each n(k).",
    .example = "sruar inspect radar.sru rain\n"
               "sruar inspect page.sru --picture parsing.png",
    .most_operands = 1,
    .options = {options},
    .run = run,
};
