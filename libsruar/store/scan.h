/* Walking through every byte of a range of the archive, record by record, past any damage. */
#ifndef STORE_SCAN_H
#define STORE_SCAN_H

#include "store/store.h"

enum scan_state {
    SCAN_INTACT,
    SCAN_BAD_BODY, /* the frame holds, so kind and length are true */
    SCAN_GAP       /* no frame starts in these bytes, or one whose record is cut off does */
};

struct scan_item {
    enum scan_state state;
    uint64_t start;
    uint64_t end;
    unsigned kind;         /* not for a gap */
    struct record_ref ref; /* not for a gap */
    struct cursor body;    /* not for a gap; valid during the visit; the frame lies just before */
};

/* A failure stops the scan and is returned. */
typedef sruar_status scan_visitor(void *context, const struct scan_item *item);

/* Visits items that cover the range without holes, in order. Unreadable sectors count as zeros. */
SRUAR_CHECK sruar_status scan_records(struct store *store, uint64_t start, uint64_t end,
                                      scan_visitor *visit, void *context, struct error *error);

/* Reads bytes within the file, with zeros for each sector that gives an I/O error. */
void scan_read_tolerantly(struct store *store, uint64_t offset, uint8_t *data, size_t bytes);

#endif
