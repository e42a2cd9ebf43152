/* Reads the values of a command's options. */
#include "shell/command.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "shell/text.h"

const char *const level_names[] = {"default", "fast", "best", NULL};
const char *const profile_names[] = {"bounded", "exact", NULL};

const char *option_next(const invocation *call, const char *name, size_t *cursor)
{
    while (*cursor < call->given_count) {
        const given_option *given = &call->given[(*cursor)++];
        if (strcmp(given->option->name, name) == 0)
            return given->value;
    }
    return NULL;
}

const char *option_value(const invocation *call, const char *name)
{
    size_t cursor = 0;
    return option_next(call, name, &cursor);
}

bool option_given(const invocation *call, const char *name)
{
    return option_value(call, name) != NULL;
}

int option_number(const invocation *call, const char *name, uint64_t least, uint64_t most,
                  uint64_t *number)
{
    const char *value = option_value(call, name), *at = value;
    uint64_t read = 0;
    if (!value)
        return EXIT_DONE;
    if (scan_number(&at, &read) && !*at && read >= least && read <= most) {
        *number = read;
        return EXIT_DONE;
    }
    if (most == UINT64_MAX)
        return fail_usage("--%s takes a whole number from %" PRIu64 " up, not '%s'", name, least,
                          value);
    return fail_usage("--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", name,
                      least, most, value);
}

int option_percent(const invocation *call, const char *name, double *percent)
{
    const char *value = option_value(call, name);
    if (!value)
        return EXIT_DONE;
    char *end;
    double read = strtod(value, &end);
    if (end == value || (*end && strcmp(end, "%") != 0) || !(read >= 0 && read <= 100))
        return fail_usage("--%s takes a percentage from 0 to 100, not '%s'", name, value);
    *percent = read;
    return EXIT_DONE;
}

int option_bytes(const invocation *call, const char *name, uint64_t *bytes)
{
    static const char prefixes[] = "KMGT";
    const char *value = option_value(call, name), *at = value;
    uint64_t read = 0;
    if (!value)
        return EXIT_DONE;
    bool good = scan_number(&at, &read) && read > 0;
    const char *prefix = *at ? strchr(prefixes, *at & ~0x20) : NULL;
    if (prefix && *prefix) {
        good = good && !__builtin_mul_overflow(read, 1ULL << 10 * (prefix - prefixes + 1), &read);
        at += at[1] == 'i' ? 2 : 1;
    }
    if (!good || (*at && strcmp(at, "B") != 0))
        return fail_usage("--%s takes a size such as 512M or 8G, not '%s'", name, value);
    *bytes = read;
    return EXIT_DONE;
}

int option_choice(const invocation *call, const char *name, const char *const *choices,
                  unsigned *index)
{
    const char *value = option_value(call, name);
    if (!value)
        return EXIT_DONE;
    char listed[128] = "";
    for (unsigned i = 0; choices[i]; i++) {
        if (strcmp(value, choices[i]) == 0) {
            *index = i;
            return EXIT_DONE;
        }
        const char *before = i == 0 ? "" : choices[i + 1] ? ", " : " or ";
        size_t used = strlen(listed);
        snprintf(listed + used, sizeof listed - used, "%s%s", before, choices[i]);
    }
    return fail_usage("--%s takes %s, not '%s'", name, listed, value);
}

int option_level(const invocation *call, sruar_level *level)
{
    unsigned index = *level;
    int status = option_choice(call, "level", level_names, &index);
    *level = (sruar_level)index;
    return status;
}
