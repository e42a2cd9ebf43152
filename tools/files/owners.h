/* Users and groups by number and by name. A folder's files mostly share theirs, so the last answer
 * is kept. */
#ifndef SRUAR_TOOLS_FILES_OWNERS_H
#define SRUAR_TOOLS_FILES_OWNERS_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

/* Start it as {.is_group = ...}, and use it in one direction only. */
typedef struct owner {
    bool is_group;
    bool asked;
    bool found;
    uint32_t id;
    char name[LOGIN_NAME_MAX];
} owner;

/* Empty where the number has no name. */
const char *owner_name(owner *last, uint32_t id);
/* `otherwise` where the name is NULL or unknown here. */
uint32_t owner_id(owner *last, const char *name, uint32_t otherwise);

#endif
