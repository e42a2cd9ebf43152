/* Picking one array in a file that can hold several. */
#ifndef TOOLS_FORMATS_COMMON_CHOICE_H
#define TOOLS_FORMATS_COMMON_CHOICE_H

#include "../format.h"

struct candidate {
    char *path;
    char shape[64];
    bool is_main;      /* it has two or more axes, and does not merely describe another */
    int64_t handle[2]; /* the format's own */
};

/* All zero is empty. */
struct choice {
    struct candidate *items;
    size_t count;
    bool failed;
};

/* Returns the new entry, or NULL for lack of memory, which choice_pick reports. */
struct candidate *choice_add(struct choice *choice, const char *path, unsigned rank,
                             const uint64_t *shape);

/* Finds `pick`, with or without a leading slash, or else the file's only array, and sets
 * input->path. Otherwise lists the arrays in the message and returns NULL. */
const struct candidate *choice_pick(const struct choice *choice, struct format_input *input,
                                    const char *pick);

void choice_free(struct choice *choice);

#endif
