/* What `add` does with each file, whether it comes from disk or from a bundle. */
#ifndef SRUAR_TOOLS_FILES_INTAKE_H
#define SRUAR_TOOLS_FILES_INTAKE_H

#include "formats/format.h"
#include "shell/command.h"

typedef struct intake {
    invocation *call;
    sruar_level level;
    uint64_t bytes; /* read so far */
} intake;

/* A regular file's content. */
typedef struct intake_content {
    struct format_probe probe; /* `read` goes on after its head */
    stream_read_fn *read;
    void *context;
    const char *path; /* for the message that `read` leaves in `error` */
    struct format_error *error;
} intake_content;

/* Whether --exclude names this path, an end of it, or a folder on it. */
bool intake_excludes(const intake *in, const char *path);

/* Adds one file; `content` may be NULL. For `once`, see sruar_file_options. */
int intake_add(intake *in, const sruar_file_info *file, const intake_content *content, bool once);

/* In walk.c: files and folders on disk. */
int intake_paths(intake *in, const char *const *paths, size_t count);
/* In from.c: the members of a tar or zip. */
int intake_bundle(intake *in, const char *path);

#endif
