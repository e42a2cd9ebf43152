/* Reads and checks the options of `create` and `append`. */
#include "arrays/settings.h"

#include <string.h>

#include "arrays/attributes.h"
#include "formats/raw.h"
#include "shell/text.h"

const option joining_options[] = {
    {"name", 0, "NAME", "the array that all inputs go into", false},
    {"stack", 0, NULL, "each input is one frame, as is each file of a folder, tar or zip", false},
    {"axis", 0, "AXIS", "the axis that the array grows along (default: 0)", false},
    {"attr", 0, "KEY=VALUE", "set an attribute: text, a number or a JSON list; may repeat", true},
    {"level", 0, "LEVEL", "fast, default or best; later appends keep it", false},
    {"parity", 0, "PERCENT", "the share of parity (at first 3); later commits keep it", false},
    MEMORY_LIMIT_OPTION,
    {0},
};

const option new_array_options[] = {
    {"profile", 0, "PROFILE", "bounded (the default), or exact for the paper's code", false},
    {"phi", 0, "PHI", "the share of recurring blocks that makes k grow (default: 0.5)", false},
    {"block", 0, "K", "exact profile: a fixed k, or auto (the paper's Algorithm 2)", false},
    {"tile", 0, "SIDES", "the unit of random access, such as 32,256,256", false},
    {"no-pointers", 0, NULL, "bounded profile: code every cell as a literal", false},
    {0},
};

const option raw_options[] = {
    {"shape", 0, "SIDES", "of headerless inputs, such as 765,700; one side may be -1", false},
    {"dtype", 0, "TYPE", "their NumPy type, such as uint16, or '>u2' for big-endian", false},
    {"order", 0, "ORDER", "C (the default), or F where the first axis runs fastest", false},
    {0},
};

/* Reads "32,256,256", "32x256x256" or "(4,)". With `any_side`, one side may be -1. */
static bool scan_sides(const char *at, bool any_side, unsigned *rank, uint64_t *sides)
{
    bool bracketed = *at == '(';
    at += bracketed;
    for (*rank = 0; *at && *at != ')'; at += strspn(at, " ")) {
        if (*rank == SRUAR_MAX_AXES)
            return false;
        uint64_t *side = &sides[(*rank)++];
        if (any_side && strncmp(at, "-1", 2) == 0) {
            *side = RAW_ANY_SIDE;
            any_side = false;
            at += 2;
        } else if (!scan_number(&at, side) || *side > INT64_MAX) {
            return false;
        }
        if (*at != ',' && *at != 'x')
            break;
        at++;
    }
    return strcmp(at, bracketed ? ")" : "") == 0;
}

/* Reads "0.07" or "1/3" as an exact fraction between 0 and 1. */
static bool scan_fraction(const char *at, uint32_t *numerator, uint32_t *denominator)
{
    uint64_t above = 0, below = 1;
    if (*at != '.' && !scan_number(&at, &above))
        return false;
    if (*at == '/') {
        at++;
        if (!scan_number(&at, &below))
            return false;
    } else if (*at == '.' && above == 0) {
        for (at++; *at >= '0' && *at <= '9' && below <= UINT64_MAX / 10; at++, below *= 10)
            above = 10 * above + (uint64_t)(*at - '0');
    }
    if (*at || above == 0 || above >= below)
        return false;
    uint64_t divisor = below;
    for (uint64_t rest = above; rest;) {
        uint64_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    *numerator = (uint32_t)(above / divisor);
    *denominator = (uint32_t)(below / divisor);
    return below / divisor <= UINT32_MAX;
}

static int read_parsing(sruar_array_options *array, const invocation *call)
{
    const char *phi = option_value(call, "phi"), *block = option_value(call, "block");
    unsigned profile = SRUAR_BOUNDED;
    uint64_t side = block ? SRUAR_BLOCK_AUTO : 0;
    if (option_choice(call, "profile", profile_names, &profile) ||
        (block && strcmp(block, "auto") != 0 && option_number(call, "block", 1, INT32_MAX, &side)))
        return EXIT_USAGE;
    array->profile = (sruar_profile)profile;
    array->block = (uint32_t)side;
    array->no_pointers = option_given(call, "no-pointers");
    if (phi && !scan_fraction(phi, &array->phi_numerator, &array->phi_denominator))
        return fail_usage("--phi takes a number between 0 and 1 with at most nine decimals, or a "
                          "fraction such as 1/3, not '%s'",
                          phi);
    if (block && profile != SRUAR_EXACT)
        return fail_usage("--block needs --profile exact");
    if (array->no_pointers && profile == SRUAR_EXACT)
        return fail_usage("--no-pointers is for the bounded profile only");
    return EXIT_DONE;
}

static int read_tile(struct settings *settings, const invocation *call)
{
    const char *tile = option_value(call, "tile");
    bool good = !tile || (scan_sides(tile, false, &settings->tile_rank, settings->tile) &&
                          settings->tile_rank > 0);
    for (unsigned axis = 0; good && axis < settings->tile_rank; axis++)
        good = settings->tile[axis] > 0;
    return good ? EXIT_DONE
                : fail_usage("--tile takes sides from 1 up, such as 32,256,256, not '%s'", tile);
}

static int read_raw(struct settings *settings, const invocation *call)
{
    static const char *const orders[] = {"C", "F", NULL};
    const char *shape = option_value(call, "shape"), *type = option_value(call, "dtype");
    settings->is_raw = shape || type || option_given(call, "order");
    if (!settings->is_raw)
        return EXIT_DONE;
    if (!shape || !type)
        return fail_usage("headerless data needs both --shape and --dtype");
    if (!scan_sides(shape, true, &settings->raw.rank, settings->raw.shape))
        return fail_usage("--shape takes up to %d sides, such as 765,700, not '%s'", SRUAR_MAX_AXES,
                          shape);
    if (!raw_parse_type(type, &settings->raw.type, &settings->big_endian))
        return fail_usage("sruar does not store the type '%s'; give one such as uint16 or '>f4'",
                          type);
    unsigned order = 0;
    int status = option_choice(call, "order", orders, &order);
    settings->raw.fortran_order = order == 1;
    return status;
}

static int read_axis(struct settings *settings, const invocation *call)
{
    const char *axis = option_value(call, "axis");
    if (!axis)
        return EXIT_DONE;
    const char *at = axis + (axis[0] == '-');
    uint64_t number;
    if (!scan_number(&at, &number) || *at || number > INT16_MAX)
        return fail_usage("--axis takes an axis's number, such as 0 or -1, not '%s'", axis);
    settings->axis = axis[0] == '-' ? -(int)number : (int)number;
    return EXIT_DONE;
}

static int check_inputs(const invocation *call)
{
    size_t standard_inputs = 0;
    for (size_t i = 0; i < call->operand_count; i++)
        standard_inputs += strcmp(call->operands[i], "-") == 0;
    return standard_inputs > 1 ? fail_usage("standard input can be read only once") : EXIT_DONE;
}

int settings_read(struct settings *settings, const invocation *call)
{
    *settings = (struct settings){
        .name = option_value(call, "name"),
        .stack = option_given(call, "stack"),
        .grow = option_given(call, "grow"),
        .array.size = sizeof settings->array,
    };
    double parity;
    if (read_axis(settings, call) || option_level(call, &settings->array.level) ||
        option_percent(call, "parity", &parity) || read_parsing(&settings->array, call) ||
        read_tile(settings, call) || read_raw(settings, call) || check_inputs(call))
        return EXIT_USAGE;
    if (settings->name && !settings->name[0])
        return fail_usage("--name is empty");
    int status = EXIT_DONE;
    const char *text;
    for (size_t cursor = 0; !status && (text = option_next(call, "attr", &cursor)) != NULL;)
        status = attribute_parse(text, &settings->attributes);
    return status;
}

void settings_free(struct settings *settings)
{
    metadata_free(&settings->attributes);
}
