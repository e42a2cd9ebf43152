/* Building the view of the archive at one commit. */
#ifndef ARCHIVE_VIEW_H
#define ARCHIVE_VIEW_H

#include "archive/archive.h"

void view_free(struct view *view);

/* Builds the view of the commit with this body. On failure there is nothing to free. */
SRUAR_CHECK sruar_status view_load(sruar_archive *archive, const struct twin *commit,
                                   struct cursor body, struct view *view);

/* Takes over `array`, also on failure. */
SRUAR_CHECK sruar_status view_add_array(struct view *view, struct array *array);

/* Drops all that a transaction changed in the view, which cannot fail. */
void view_revert(struct view *view);

/* Adds the arrays and cells that lost or unfinished commits wrote before byte `end`. */
SRUAR_CHECK sruar_status view_salvage(sruar_archive *archive, struct view *view, uint64_t end);

/* Moves the handle to the newest commit, or to commit `number`, and notes the file's ends. After
 * a failure the handle is as it was. */
SRUAR_CHECK sruar_status archive_load(sruar_archive *archive, uint64_t number);

SRUAR_CHECK sruar_status archive_exists(sruar_archive *archive, bool *exists);

/* Moves the handle to no commit at all, as for a new archive. */
void archive_unload(sruar_archive *archive);

#endif
