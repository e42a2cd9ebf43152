/* The options that `create` and `append` share. */
#ifndef SRUAR_TOOLS_SETTINGS_H
#define SRUAR_TOOLS_SETTINGS_H

#include "formats/format.h"
#include "shell/command.h"

extern const option joining_options[];   /* how inputs become an array, and its commit */
extern const option new_array_options[]; /* what is fixed when an array starts */
extern const option raw_options[];       /* headerless inputs */

struct settings {
    const char *name; /* or NULL */
    bool stack;
    bool grow;
    int axis; /* from the end where negative */
    struct metadata attributes;

    sruar_array_options array; /* but for its tile and axis */
    unsigned tile_rank;
    uint64_t tile[SRUAR_MAX_AXES];

    bool is_raw;
    bool big_endian;
    struct format_array raw;
};

/* Free the settings whatever this returns. */
int settings_read(struct settings *settings, const invocation *call);
void settings_free(struct settings *settings);

#endif
