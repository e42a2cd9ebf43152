/* Reaches names below a folder, one part at a time and never through a symbolic link. */
#include "beneath.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int step(int folder, const char *part, bool create)
{
    if (strcmp(part, "..") == 0) {
        errno = EINVAL;
        return -1;
    }
    int flags = O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC;
    int next = openat(folder, part, flags);
    if (next < 0 && errno == ENOENT && create &&
        (mkdirat(folder, part, 0777) == 0 || errno == EEXIST))
        next = openat(folder, part, flags);
    return next;
}

/* `path` is cut up on the way, and put together again. */
static int descend(int root, char *path, bool create)
{
    int folder = root;
    for (char *part = path; part && folder >= 0;) {
        char *slash = strchr(part, '/');
        if (slash)
            *slash = 0;
        int next = step(folder, part, create), cause = errno;
        if (folder != root)
            close(folder);
        folder = next;
        errno = cause;
        if (slash)
            *slash = '/';
        part = slash ? slash + 1 : NULL;
    }
    return folder;
}

int beneath_parent(beneath *folder, const char *name, bool create, const char **leaf)
{
    const char *slash = strrchr(name, '/');
    *leaf = slash ? slash + 1 : name;
    if (!slash)
        return folder->root;
    size_t length = (size_t)(slash - name);
    if (folder->parent >= 0 && strncmp(folder->parent_name, name, length) == 0 &&
        !folder->parent_name[length])
        return folder->parent;
    beneath_close(folder);
    folder->parent_name = strndup(name, length);
    if (folder->parent_name)
        folder->parent = descend(folder->root, folder->parent_name, create);
    return folder->parent;
}

void beneath_close(beneath *folder)
{
    if (folder->parent >= 0)
        close(folder->parent);
    free(folder->parent_name);
    folder->parent = -1;
    folder->parent_name = NULL;
}
