/* Users and groups by number and by name. */
#include "owners.h"

#include <grp.h>
#include <pwd.h>
#include <stdio.h>
#include <string.h>

const char *owner_name(owner *last, uint32_t id)
{
    if (!last->asked || last->id != id) {
        const struct passwd *user = last->is_group ? NULL : getpwuid(id);
        const struct group *group = last->is_group ? getgrgid(id) : NULL;
        const char *name = user ? user->pw_name : "";
        snprintf(last->name, sizeof last->name, "%s", group ? group->gr_name : name);
        last->asked = true;
        last->id = id;
    }
    return last->name;
}

uint32_t owner_id(owner *last, const char *name, uint32_t otherwise)
{
    if (!name)
        return otherwise;
    if (!last->asked || strcmp(last->name, name) != 0) {
        const struct passwd *user = last->is_group ? NULL : getpwnam(name);
        const struct group *group = last->is_group ? getgrnam(name) : NULL;
        snprintf(last->name, sizeof last->name, "%s", name);
        last->asked = true;
        last->found = user || group;
        last->id = user ? user->pw_uid : 0;
        last->id = group ? group->gr_gid : last->id;
    }
    return last->found ? last->id : otherwise;
}
