/* JSON for names and shapes, and its printing. */
#include "shell/json.h"

#include <stdlib.h>
#include <string.h>

#include "shell/report.h"
#include "shell/text.h"

json_t *appended_json(json_t *list, json_t *item)
{
    if (json_array_append_new(list, item) == 0)
        return list;
    json_decref(list);
    return NULL;
}

json_t *extended_json(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) == 0)
        return object;
    json_decref(object);
    return NULL;
}

json_t *name_json(const char *name)
{
    json_t *string = json_string(name);
    char *valid = string ? NULL : malloc(4 * strlen(name) + 1);
    if (!valid)
        return string;
    size_t used = 0;
    while (*name) {
        size_t length = utf8_length(name);
        memcpy(valid + used, name, length);
        used += length ? length : (size_t)snprintf(valid + used, 5, "\\x%02x", (uint8_t)*name);
        name += length ? length : 1;
    }
    string = json_stringn(valid, used);
    free(valid);
    return string;
}

json_t *shape_json(unsigned rank, const uint64_t *shape)
{
    json_t *list = json_array();
    for (unsigned axis = 0; axis < rank; axis++)
        list = appended_json(list, json_integer((json_int_t)shape[axis]));
    return list;
}

int print_json(json_t *value)
{
    report_progress_end();
    /* A failure of the stream itself is found when main flushes it. */
    bool printed = value && (json_dumpf(value, stdout, JSON_ENCODE_ANY) == 0 || ferror(stdout));
    json_decref(value);
    if (!printed)
        return fail_memory();
    putchar('\n');
    return EXIT_DONE;
}
