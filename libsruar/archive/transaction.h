/* What beginning and committing a transaction share. */
#ifndef ARCHIVE_TRANSACTION_H
#define ARCHIVE_TRANSACTION_H

#include "archive/archive.h"

/* With the first copy of the spine's commit durable at the archive's end: writes the parity that
 * is due and the second copy, syncs, and notes both in the spine. */
SRUAR_CHECK sruar_status archive_seal(sruar_archive *archive, struct spine *spine, bool wide);

/* Closes the transaction and lets the next writer in. */
void transaction_end(sruar_archive *archive);

#endif
