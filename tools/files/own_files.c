/* Tells the archive and its sidecar from other files, whatever path leads to them. */
#include "own_files.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

own_files own_files_of(const char *archive_path)
{
    static const char *const endings[OWN_FILES] = {"", ".draft", ".idx", ".idx-journal"};
    char resolved[PATH_MAX], path[PATH_MAX + 16];
    const char *front = realpath(archive_path, resolved) ? resolved : archive_path;
    own_files own;
    for (unsigned i = 0; i < OWN_FILES; i++) {
        snprintf(path, sizeof path, "%s%s", front, endings[i]);
        own.exists[i] = stat(path, &own.status[i]) == 0;
    }
    return own;
}

enum own_file own_files_find(const own_files *own, const struct stat *file)
{
    unsigned i = 0;
    while (i < OWN_FILES && !(own->exists[i] && own->status[i].st_dev == file->st_dev &&
                              own->status[i].st_ino == file->st_ino))
        i++;
    return (enum own_file)i;
}
