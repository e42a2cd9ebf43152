/* What the sidecar can tell about the archive beside it. */
#ifndef CARE_WITNESS_H
#define CARE_WITNESS_H

#include "care/check.h"

/* Compares the sidecar with the newest commit in `store`, sets the report's `sidecar`, and tells of
 * a truncated copy. */
SRUAR_CHECK sruar_status witness_ask(struct check *check, struct store *store);

/* Marks a sidecar as unusable if its rows for the handle's arrays are not what the archive says. */
SRUAR_CHECK sruar_status witness_check_rows(struct check *check, sruar_archive *handle);

#endif
