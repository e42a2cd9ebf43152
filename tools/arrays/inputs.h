/* Opens a command's inputs one after the other: files, standard input, FILE:PATH, and with --stack
 * the frames of folders, tars and zips. Nothing here prints an error or touches the archive. */
#ifndef SRUAR_TOOLS_INPUTS_H
#define SRUAR_TOOLS_INPUTS_H

#include "arrays/frames.h"
#include "arrays/settings.h"

/* The caller fills in the first three, and leaves the rest zero. */
struct inputs {
    const struct settings *settings;
    const char *const *operands; /* those still to come */
    size_t operand_count;

    struct format_input *input; /* the present one; NULL after the last */
    const char *label;          /* what a message calls it */
    int64_t time;               /* when its file was last changed */
    struct format_error error;

    char *file;       /* the present operand's FILE, without slashes at its end */
    const char *pick; /* and its PATH, or NULL */
    struct stream *stream;
    struct frames frames;
    size_t next_frame;
    char *frame_label;
};

/* Closes the present input and opens the next, with the attributes of --attr among its metadata. */
bool inputs_next(struct inputs *inputs);

/* Whether more inputs may follow the present one. */
bool inputs_remain(const struct inputs *inputs);

/* These two are from malloc, or NULL. The source's name leaves out the operand's folders. */
char *inputs_source_name(const struct inputs *inputs);
char *inputs_array_name(const struct inputs *inputs);

/* Prints the failure, and returns the exit status. */
int inputs_fail(const struct inputs *inputs);

void inputs_free(struct inputs *inputs);

#endif
