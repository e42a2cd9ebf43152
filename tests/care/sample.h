/* A sample archive that grows by steps, whose every cell is known. */
#ifndef TESTS_CARE_SAMPLE_H
#define TESTS_CARE_SAMPLE_H

#include "disk.h"

/* A folder for sidecars and side files, which goes with all in it. */
struct folder {
    char name[256];
    char archive[300];
    char copy[300];
};

void folder_make(struct folder *folder);
void folder_empty(const struct folder *folder);
void folder_remove(const struct folder *folder);

/* Commits the step after those that the disk holds: a frame of "frames", a shell of the exact array
 * "mask", an attribute and a file. With `protect`, the commit gets wide parity. `path` may be NULL.
 */
sruar_status sample_step(struct disk *disk, const char *path, bool protect);

/* The number of steps on the disk, after demanding that all of them read back. */
uint64_t sample_steps(struct disk *disk, const char *path);

/* Reads what it can, with and without salvage, and demands that all which it gets is right. */
void sample_read_damaged(struct disk *disk);

/* `report` may be NULL. */
sruar_status disk_verify(struct disk *disk, const char *path, sruar_check_report *report);

/* Repairs the disk into the folder's copy, and loads that into `mended` if it was written. */
sruar_status disk_repair(struct disk *disk, const struct folder *folder, struct disk *mended,
                         sruar_check_report *report);

#endif
