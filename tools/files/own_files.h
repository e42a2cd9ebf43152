/* Tells the archive and its sidecar from other files, whatever path leads to them. */
#ifndef SRUAR_TOOLS_FILES_OWN_FILES_H
#define SRUAR_TOOLS_FILES_OWN_FILES_H

#include <stdbool.h>
#include <sys/stat.h>

enum own_file { OWN_ARCHIVE, OWN_DRAFT, OWN_SIDECAR, OWN_JOURNAL, OWN_FILES };

typedef struct own_files {
    bool exists[OWN_FILES];
    struct stat status[OWN_FILES];
} own_files;

own_files own_files_of(const char *archive_path);

/* Which of them the file is, or OWN_FILES for none. */
enum own_file own_files_find(const own_files *own, const struct stat *file);

#endif
