/* A disk in memory that can fail any operation, and lose what was not synced. */
#ifndef TESTS_CARE_DISK_H
#define TESTS_CARE_DISK_H

#include "format/bytes.h"
#include "sruar.h"

/* All zero is an empty disk that works. */
struct disk {
    struct buffer bytes;   /* as readers see them */
    struct buffer synced;  /* as they were at the last sync */
    struct buffer pending; /* the writes and cuts since then */
    unsigned operations;   /* writes, syncs and cuts so far; also reads with `count_reads` */
    unsigned fail_at;      /* the operation that fails, from 1; a write is then half done */
    bool stays_down;       /* all later operations fail too */
    bool count_reads;
    uint64_t bad_start; /* these bytes give an I/O error when read */
    uint64_t bad_end;
};

sruar_io disk_io(struct disk *disk);
void disk_free(struct disk *disk);

/* Makes `disk` a working, synced one that holds these bytes. */
void disk_load(struct disk *disk, const void *data, size_t bytes);

/* Makes `after` what a power cut might leave of `disk`: the synced bytes, and each sector of the
 * later writes kept, dropped or garbled, in any order. */
void disk_cut_power(const struct disk *disk, uint64_t *seed, struct disk *after);

#endif
