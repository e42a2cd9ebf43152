/* Turns paths into members' names, and keeps sets of names. */
#include "names.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

char *name_of_path(const char *path, bool *climbs)
{
    char *name = malloc(strlen(path) + 1);
    if (!name)
        return NULL;
    size_t used = 0;
    bool climbed = false;
    while (*(path += strspn(path, "/"))) {
        size_t length = strcspn(path, "/");
        if (length == 2 && memcmp(path, "..", 2) == 0) {
            climbed = true;
            used = 0;
        } else if (length != 1 || *path != '.') {
            if (used)
                name[used++] = '/';
            memcpy(name + used, path, length);
            used += length;
        }
        path += length;
    }
    name[used] = 0;
    if (climbs)
        *climbs = climbed;
    return name;
}

typedef struct named {
    const char *name;
    const void *value;
    char copy[];
} named;

static int compare(const void *a, const void *b)
{
    return strcmp(((const named *)a)->name, ((const named *)b)->name);
}

static named *find(const name_map *map, const char *name)
{
    named **found = tfind(&(named){.name = name}, &map->root, compare);
    return found ? *found : NULL;
}

static named *enter(name_map *map, const char *name)
{
    named *entry = find(map, name);
    if (entry)
        return entry;
    size_t bytes = strlen(name) + 1;
    entry = calloc(1, sizeof *entry + bytes);
    if (!entry)
        return NULL;
    entry->name = memcpy(entry->copy, name, bytes);
    if (tsearch(entry, &map->root, compare))
        return entry;
    free(entry);
    return NULL;
}

const void **name_map_enter(name_map *map, const char *name)
{
    named *entry = enter(map, name);
    return entry ? &entry->value : NULL;
}

const void **name_map_find(const name_map *map, const char *name)
{
    named *entry = find(map, name);
    return entry ? &entry->value : NULL;
}

const char *name_map_keep(name_map *map, const char *name)
{
    named *entry = enter(map, name);
    return entry ? entry->name : NULL;
}

void name_map_free(name_map *map)
{
    tdestroy(map->root, free);
    map->root = NULL;
}
