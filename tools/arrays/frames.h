/* The files of a folder, tar or zip, in natural order: frame2 comes before frame10. */
#ifndef SRUAR_TOOLS_FRAMES_H
#define SRUAR_TOOLS_FRAMES_H

#include "formats/scratch.h"
#include "formats/stream.h"

struct frame {
    char *name; /* within the folder or bundle */
    int64_t time;
    uint64_t offset; /* of a bundle's member in the copy, as are the next */
    uint64_t bytes;
};

/* Start it as {0}. */
struct frames {
    struct frame *list;
    size_t count, capacity;
    const char *path;
    struct format_error *error;
    /* A bundle's members come in any order and may come through a pipe, so they are copied. */
    struct scratch copy;
    struct frame reading; /* what is left of the open member */
};

/* These pass over hidden files and a desktop's litter with a note. `path` must outlive the list. */
bool frames_of_folder(struct frames *frames, const char *path, struct format_error *error);
bool frames_of_bundle(struct frames *frames, const char *path, struct stream *stream);

/* Opens one, and one at a time. NULL after a failure. */
struct stream *frames_open(struct frames *frames, const struct frame *frame);

/* Warns where paths were joined as a shell sorts them, with frame10 before frame2. */
void frames_check_order(const char *const *paths, size_t count);

/* Says that a file is no frame. */
void frames_pass_over(const struct frames *frames, const char *name);

void frames_free(struct frames *frames);

#endif
