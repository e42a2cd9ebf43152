/* Finds an array by name, and says which there are when that fails. */
#include "arrays/lookup.h"

#include "shell/archive.h"

enum { MOST_LISTED = 8, NAME_BYTES = 48 };

static int refuse(invocation *call, const char *name, const char *advice)
{
    size_t count = sruar_array_count(call->archive), used = 0;
    char listed[(MOST_LISTED + 1) * (NAME_BYTES + 2)] = "";
    const sruar_array_info *array;
    for (size_t i = 0; i < count && i <= MOST_LISTED; i++) {
        bool shown = i < MOST_LISTED && sruar_array_at(call->archive, i, &array) == SRUAR_OK;
        used += (size_t)snprintf(listed + used, sizeof listed - used, "%s%.*s", i ? ", " : "",
                                 NAME_BYTES, shown ? array->name : "...");
    }
    if (count == 0)
        return fail(call->path, "holds no array%s%s; start one with 'sruar append --create'",
                    name ? " named " : "", name ? name : "");
    if (name)
        return fail(call->path, "holds no array named %s, only %s; %s", name, listed, advice);
    report_error(call->path, "holds several arrays: %s; %s", listed, advice);
    return EXIT_USAGE;
}

int lookup_array(invocation *call, const char *name, const char *advice,
                 const sruar_array_info **array)
{
    sruar_status status = SRUAR_NOT_FOUND;
    if (name)
        status = sruar_find_array(call->archive, name, array);
    else if (sruar_array_count(call->archive) == 1)
        status = sruar_array_at(call->archive, 0, array);
    return status == SRUAR_NOT_FOUND ? refuse(call, name, advice) : archive_check(call, status);
}
