/* Finding the archive's id and its newest commit. */
#ifndef STORE_HEAD_H
#define STORE_HEAD_H

#include "store/store.h"

struct head {
    enum header_state header;
    uint64_t length;    /* of the file */
    struct twin commit; /* none where there is no commit; no second copy where that is not intact */
    uint64_t end;       /* of the newest intact copy; what follows is the tail */
    struct buffer body; /* of that copy */
};

/* Sets `store->id`, from a commit if the header is lost. With `salvage`, unreadable sectors count
 * as zeros, and all of a file that does not start like an archive is searched. Fails with
 * NOT_ARCHIVE, UNSUPPORTED, DAMAGED or IO. The caller frees `head->body` either way. */
SRUAR_CHECK sruar_status head_find(struct store *store, bool salvage, struct head *head,
                                   struct error *error);

#endif
