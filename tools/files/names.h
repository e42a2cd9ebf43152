/* Turns paths into members' names, and keeps sets of names. */
#ifndef SRUAR_TOOLS_FILES_NAMES_H
#define SRUAR_TOOLS_FILES_NAMES_H

#include <stdbool.h>

/* The path without empty parts, "." and everything up to its last "..", from malloc; or NULL. It is
 * empty for a path such as ".". `climbs`, which may be NULL, tells whether there was a "..". */
char *name_of_path(const char *path, bool *climbs);

/* From names to pointers. All zero is empty. */
typedef struct name_map {
    void *root;
} name_map;

/* The place for the name's pointer, which starts as NULL; or NULL for lack of memory. */
const void **name_map_enter(name_map *map, const char *name);
/* The same place, or NULL where the name was never entered. */
const void **name_map_find(const name_map *map, const char *name);
/* Enters the name and returns the map's own copy of it, or NULL for lack of memory. */
const char *name_map_keep(name_map *map, const char *name);
void name_map_free(name_map *map);

#endif
