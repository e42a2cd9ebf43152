/* Making a sound archive of whatever survives in a damaged one. */
#ifndef CARE_REBUILD_H
#define CARE_REBUILD_H

#include "care/check.h"

/* Copies the newest state of the archive behind `io` into a new one at `path`, in one commit, and
 * tells each loss. An array with lost cells becomes one array for each box that survives. */
SRUAR_CHECK sruar_status rebuild(struct check *check, const sruar_io *io, const char *path,
                                 sruar_mode mode);

#endif
