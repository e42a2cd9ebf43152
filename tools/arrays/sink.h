/* Takes the boxes of a walk, and passes their cells on in C order. */
#ifndef SRUAR_TOOLS_SINK_H
#define SRUAR_TOOLS_SINK_H

#include "arrays/room.h"
#include "arrays/walk.h"
#include "formats/scratch.h"

/* The caller fills in the first group, and leaves the rest zero. */
struct sink {
    bool (*put)(void *context, const void *cells, size_t count); /* takes cells in order */
    void *context;
    struct format_error *error;
    bool has_file; /* instead of that, cells go straight to their places in this file */
    int fd;
    uint64_t offset;

    /* Boxes that come before their turn wait in a temporary file, which starts at cell `passed`. */
    struct scratch waiting;
    struct room room;
    uint64_t passed;
    uint64_t taken;
    uint64_t furthest; /* there is no gap once this many cells are taken */
};

/* Takes the present box of the walk, packed in C order. */
bool sink_take(struct sink *sink, const struct walk *walk, const uint8_t *cells);
void sink_free(struct sink *sink);

#endif
