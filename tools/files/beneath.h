/* Reaches names below a folder, one part at a time and never through a symbolic link. This is what
 * keeps extraction inside its folder, even while somebody else changes that. */
#ifndef SRUAR_TOOLS_FILES_BENEATH_H
#define SRUAR_TOOLS_FILES_BENEATH_H

#include <stdbool.h>

/* Start it as {.root = fd, .parent = -1}. */
typedef struct beneath {
    int root;
    int parent; /* the folder last reached */
    char *parent_name;
} beneath;

/* Gives the folder that holds `name`, open until the next call, and the name's last part. With
 * `create`, missing folders are made. Returns -1 and sets errno on failure: ENOTDIR or ELOOP where
 * anything but a folder is in the way. The name must be relative and free of "..". */
int beneath_parent(beneath *folder, const char *name, bool create, const char **leaf);

/* Closes all but the root. */
void beneath_close(beneath *folder);

#endif
