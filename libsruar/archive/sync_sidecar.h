/* Keeping the sidecar in step with the archive. Its troubles never fail a read or a commit. */
#ifndef ARCHIVE_SYNC_SIDECAR_H
#define ARCHIVE_SYNC_SIDECAR_H

#include "archive/archive.h"

/* Warns, and returns true, where the sidecar knows commits that the archive has lost. */
bool archive_warn_if_cut_short(sruar_archive *archive);

/* With the writer's lock: rebuilds the sidecar unless it describes the newest commit. `whole`
 * rebuilds it in any case, open tiles included, and fails if it cannot. */
SRUAR_CHECK sruar_status archive_prepare_sidecar(sruar_archive *archive, bool whole);

/* Adds the view's commit, which has just been made, and the changes that its arrays still hold. */
void archive_extend_sidecar(sruar_archive *archive);

#endif
