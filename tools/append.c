/* sruar append: grows an array. */
#include "arrays/import.h"
#include "arrays/lookup.h"
#include "commands.h"
#include "shell/archive.h"

static const option options[] = {
    {"create", 0, NULL, "start the array or archive where it is missing", false},
    {"grow", 0, NULL, "the input is the whole array, enlarged on any axes", false},
    {0},
};

static int check_options(const invocation *call, const struct settings *settings)
{
    if (settings->grow && (call->operand_count > 1 || settings->stack))
        return fail_usage("--grow takes one input, the whole enlarged array, and no --stack");
    for (const option *each = new_array_options; each->name; each++) {
        if (option_given(call, each->name) && !option_given(call, "create"))
            return fail_usage("--%s is fixed when an array starts; leave it out, or give --create",
                              each->name);
    }
    return EXIT_DONE;
}

static bool is_missing(const invocation *call, const char *name)
{
    const sruar_array_info *array;
    return name ? sruar_find_array(call->archive, name, &array) == SRUAR_NOT_FOUND
                : sruar_array_count(call->archive) == 0;
}

static int append_inputs(invocation *call, const struct settings *settings, struct inputs *inputs)
{
    bool create = option_given(call, "create");
    if (!inputs_next(inputs))
        return inputs_fail(inputs);
    int status = archive_begin(call, create ? SRUAR_WRITE_OR_CREATE : SRUAR_WRITE);
    if (status)
        return status;
    if (create && is_missing(call, settings->name))
        return import_new_array(call, inputs, settings->name);
    const sruar_array_info *array;
    status = lookup_array(call, settings->name, "choose one with --name", &array);
    return status ? status : import_into_array(call, inputs, array);
}

static int run(invocation *call)
{
    struct settings settings;
    struct inputs inputs = {&settings, call->operands, call->operand_count, .input = NULL};
    int status = settings_read(&settings, call);
    if (!status)
        status = check_options(call, &settings);
    if (!status)
        status = append_inputs(call, &settings, &inputs);
    inputs_free(&inputs);
    settings_free(&settings);
    if (!status)
        status = archive_commit(call);
    if (!status)
        frames_check_order(call->operands, call->operand_count);
    return status;
}

const command append_command = {
    .name = "append",
    .operands = "ARCHIVE INPUT...",
    .summary = "Grow an array, without touching what is stored.",
    .details = "An input with one axis fewer than the array is one slice. --name may be left out\n"
               "when there is one array. The options from --profile to --no-pointers count only\n"
               "where --create starts the array.",
    .example = "sruar append radar.sru 0605.npy\n"
               "sruar append radar.sru --create --name rain --stack 0605.npy",
    .fewest_operands = 1,
    .most_operands = SIZE_MAX,
    .commits = true,
    .options = {options, joining_options, new_array_options, raw_options},
    .run = run,
};
