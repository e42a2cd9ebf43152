/* The archive as a file in a folder: its I/O table, the writer's lock, its birth and side files. */
#ifndef STORE_FILE_H
#define STORE_FILE_H

#include "store/store.h"

struct file {
    char *path; /* absolute, with links resolved; NULL for an I/O table with no path */
    int fd;     /* -1 for an I/O table of the caller's, or before the archive exists */
    bool locked;
    bool unborn; /* `fd` is the draft of a new archive, under another name */
    char *draft_path;
    int replaced_fd; /* holds the lock on an archive that the draft is to replace, or -1 */
};

/* Asked between tries for the lock; a failure ends the wait. */
typedef sruar_status file_wait_fn(void *context);

void file_init(struct file *file);
void file_close(struct file *file);
sruar_io file_io(struct file *file);

SRUAR_CHECK sruar_status file_set_path(struct file *file, const char *path, struct error *error);
/* `path` with `suffix` added, from malloc. */
char *file_path_with(const struct file *file, const char *suffix);

/* Opens what is at the path now, unless that is open already. Fails with NOT_FOUND or IO. */
SRUAR_CHECK sruar_status file_open(struct file *file, bool writable, struct error *error);

/* Takes the writer's lock, on the archive or, as `mode` allows, on an empty draft. */
SRUAR_CHECK sruar_status file_lock(struct file *file, sruar_mode mode, file_wait_fn *wait,
                                   void *context, struct error *error);
/* Gives up the lock, and removes a draft that was not published. */
void file_unlock(struct file *file);
bool file_has_other_writer(const struct file *file);

/* Gives the synced draft the archive's name. */
SRUAR_CHECK sruar_status file_publish(struct file *file, struct error *error);

/* Copies a range of the archive to a new side file, durably. The caller frees `side_path`. */
SRUAR_CHECK sruar_status file_set_aside(const struct file *file, struct store *store,
                                        uint64_t start, uint64_t end, char **side_path);

#endif
