/* What a transaction does to files. */
#ifndef FILES_WRITER_H
#define FILES_WRITER_H

#include "files/depot.h"

/* Where a new file's content comes from. */
struct source {
    sruar_input_fn *input; /* may be NULL */
    void *context;
    sruar_file_options options;
};

SRUAR_CHECK sruar_status writer_add(struct files *files, const sruar_file_info *file,
                                    const struct source *source);
/* As tree_find, with the transaction's changes. */
SRUAR_CHECK sruar_status writer_find(struct writer *writer, const char *name,
                                     const struct version **version);
SRUAR_CHECK sruar_status writer_finish(struct writer *writer);
void writer_free(struct writer *writer); /* takes NULL */

/* In split.c: reads the source to its end through `window`, and stores what the depot lacks.
 * `earlier` is what the name held before, or NULL. `*holding` is NULL for an empty file. */
SRUAR_CHECK sruar_status split_content(struct depot *depot, struct buffer *window,
                                       const struct source *source, const struct content *earlier,
                                       struct holding **holding);

/* In merge.c: writes the versions in `list` as a run, with those of the newest runs where a merge
 * is due, and makes the catalog's new entry. */
SRUAR_CHECK sruar_status merge_run(struct files *files, struct buffer *list);

#endif
