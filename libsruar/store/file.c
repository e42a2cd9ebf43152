/* The archive as a file in a folder: its I/O table, the writer's lock, its birth and side files. */
#include "store/file.h"

#include "format/box.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define DRAFT_SUFFIX ".draft"

enum { COPY_BYTES = 1 << 16, FIRST_PAUSE_NS = 200000, MOST_PAUSE_NS = 20000000 };

static int io_length(void *context, uint64_t *bytes)
{
    struct stat info;
    if (fstat(((struct file *)context)->fd, &info) != 0)
        return errno;
    *bytes = (uint64_t)info.st_size;
    return 0;
}

static int io_read(void *context, uint64_t offset, void *data, size_t bytes)
{
    for (size_t done = 0; done < bytes;) {
        ssize_t step = pread(((struct file *)context)->fd, (char *)data + done, bytes - done,
                             (off_t)(offset + done));
        if (step == 0 || (step < 0 && errno != EINTR))
            return step ? errno : EIO;
        done += step > 0 ? (size_t)step : 0;
    }
    return 0;
}

static int write_at(int fd, uint64_t offset, const void *data, size_t bytes)
{
    for (size_t done = 0; done < bytes;) {
        ssize_t step = pwrite(fd, (const char *)data + done, bytes - done, (off_t)(offset + done));
        if (step == 0 || (step < 0 && errno != EINTR))
            return step ? errno : EIO;
        done += step > 0 ? (size_t)step : 0;
    }
    return 0;
}

static int io_write(void *context, uint64_t offset, const void *data, size_t bytes)
{
    enum { EARLY_WRITEBACK_BYTES = 1 << 16 };
    int fd = ((struct file *)context)->fd;
    int code = write_at(fd, offset, data, bytes);
    /* Only a hint: the disk works while the next tiles are coded, and the sync reports errors. */
    if (!code && bytes >= EARLY_WRITEBACK_BYTES)
        sync_file_range(fd, (off_t)offset, (off_t)bytes, SYNC_FILE_RANGE_WRITE);
    return code;
}

static int io_sync(void *context)
{
    return fdatasync(((struct file *)context)->fd) == 0 ? 0 : errno;
}

static int io_truncate(void *context, uint64_t bytes)
{
    return ftruncate(((struct file *)context)->fd, (off_t)bytes) == 0 ? 0 : errno;
}

sruar_io file_io(struct file *file)
{
    return (sruar_io){sizeof(sruar_io), file, io_length, io_read, io_write, io_sync, io_truncate};
}

void file_init(struct file *file)
{
    *file = (struct file){.fd = -1, .replaced_fd = -1};
}

static void close_fd(int *fd)
{
    if (*fd >= 0)
        close(*fd);
    *fd = -1;
}

void file_close(struct file *file)
{
    file_unlock(file);
    close_fd(&file->fd);
    free(file->path);
    free(file->draft_path);
    file_init(file);
}

static char *join(const char *first, const char *between, const char *last)
{
    size_t bytes = strlen(first) + strlen(between) + strlen(last) + 1;
    char *joined = malloc(bytes);
    if (joined)
        snprintf(joined, bytes, "%s%s%s", first, between, last);
    return joined;
}

char *file_path_with(const struct file *file, const char *suffix)
{
    return file->path ? join(file->path, "", suffix) : NULL;
}

static char *folder_of(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? strndup(path, (size_t)(slash - path) + 1) : strdup(".");
}

/* For a file that does not exist yet. */
static char *resolve_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    char *folder = folder_of(path);
    char *resolved = folder ? realpath(folder, NULL) : NULL;
    char *joined =
        resolved ? join(resolved, resolved[1] ? "/" : "", slash ? slash + 1 : path) : NULL;
    int code = errno;
    free(folder);
    free(resolved);
    errno = code;
    return joined;
}

sruar_status file_set_path(struct file *file, const char *path, struct error *error)
{
    file->path = realpath(path, NULL);
    if (!file->path && errno == ENOENT && *path)
        file->path = resolve_folder(path);
    if (!file->path && errno == ENOENT)
        return FAIL(error, SRUAR_NOT_FOUND, "no such archive or folder");
    if (!file->path && errno != ENOMEM)
        return fail_io(error, errno, "open");
    file->draft_path = file_path_with(file, DRAFT_SUFFIX);
    return file->draft_path ? SRUAR_OK : fail_memory(error);
}

static bool is_at(int fd, const char *path)
{
    struct stat held;
    struct stat named;
    return fd >= 0 && fstat(fd, &held) == 0 && stat(path, &named) == 0 &&
           held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

static sruar_status open_regular(const char *path, int flags, int *fd, struct error *error)
{
    int opened = open(path, flags | O_CLOEXEC | O_NONBLOCK, 0666); /* a pipe must not block */
    if (opened < 0 && errno == ENOENT)
        return FAIL(error, SRUAR_NOT_FOUND, "no such archive");
    if (opened < 0)
        return fail_io(error, errno,
                       flags & O_CREAT ? "create"
                       : flags         ? "open for writing"
                                       : "open");
    struct stat info;
    if (fstat(opened, &info) != 0 || !S_ISREG(info.st_mode)) {
        close(opened);
        return FAIL(error, SRUAR_NOT_ARCHIVE, "not a regular file, so not a sruar archive");
    }
    close_fd(fd);
    *fd = opened;
    return SRUAR_OK;
}

sruar_status file_open(struct file *file, bool writable, struct error *error)
{
    if (is_at(file->fd, file->path) &&
        (!writable || (fcntl(file->fd, F_GETFL) & O_ACCMODE) == O_RDWR))
        return SRUAR_OK;
    return open_regular(file->path, writable ? O_RDWR : O_RDONLY, &file->fd, error);
}

/* The lock is on a byte that no archive reaches, since some network file systems make locks binding
 * for readers. It belongs to the open file, so two handles in one process exclude each other. */
static struct flock writer_lock(short type)
{
    return (struct flock){
        .l_type = type, .l_whence = SEEK_SET, .l_start = INT64_MAX - 1, .l_len = 1};
}

static sruar_status wait_for_lock(int fd, file_wait_fn *wait, void *context, struct error *error)
{
    for (long pause = FIRST_PAUSE_NS;; pause = pause < MOST_PAUSE_NS ? pause * 2 : pause) {
        struct flock lock = writer_lock(F_WRLCK);
        if (fcntl(fd, F_OFD_SETLK, &lock) == 0)
            return SRUAR_OK;
        if (errno != EAGAIN && errno != EACCES && errno != EINTR)
            return fail_io(error, errno, "lock");
        sruar_status status = wait(context);
        if (status != SRUAR_OK)
            return status;
        nanosleep(&(struct timespec){.tv_nsec = pause}, NULL);
    }
}

static void release_lock(int fd)
{
    struct flock lock = writer_lock(F_UNLCK);
    if (fd >= 0)
        fcntl(fd, F_OFD_SETLK, &lock);
}

bool file_has_other_writer(const struct file *file)
{
    struct flock lock = writer_lock(F_RDLCK);
    return file->fd >= 0 && fcntl(file->fd, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

/* Locks the file that is at `path` once the wait is over: meanwhile it may have been renamed. */
static sruar_status lock_path(const char *path, int flags, int *fd, file_wait_fn *wait,
                              void *context, struct error *error)
{
    for (;;) {
        sruar_status status = open_regular(path, flags, fd, error);
        if (status == SRUAR_OK)
            status = wait_for_lock(*fd, wait, context, error);
        if (status != SRUAR_OK || is_at(*fd, path))
            return status;
        release_lock(*fd);
    }
}

static bool exists(const char *path)
{
    struct stat info;
    return lstat(path, &info) == 0;
}

/* All who would create the archive lock the same draft, so only one of them can publish. */
static sruar_status lock_draft(struct file *file, file_wait_fn *wait, void *context,
                               struct error *error)
{
    close_fd(&file->fd);
    sruar_status status =
        lock_path(file->draft_path, O_RDWR | O_CREAT | O_NOFOLLOW, &file->fd, wait, context, error);
    if (status != SRUAR_OK) {
        close_fd(&file->fd);
        return status;
    }
    file->locked = file->unborn = true;
    return ftruncate(file->fd, 0) == 0 ? SRUAR_OK : fail_io(error, errno, "create");
}

sruar_status file_lock(struct file *file, sruar_mode mode, file_wait_fn *wait, void *context,
                       struct error *error)
{
    sruar_status status = SRUAR_OK;
    if (mode >= SRUAR_CREATE || (mode == SRUAR_WRITE_OR_CREATE && !exists(file->path))) {
        status = lock_draft(file, wait, context, error);
        if (status == SRUAR_OK && !exists(file->path))
            return SRUAR_OK;
        if (status == SRUAR_OK && mode == SRUAR_REPLACE)
            status = lock_path(file->path, O_RDWR, &file->replaced_fd, wait, context, error);
        if (status == SRUAR_OK && mode == SRUAR_REPLACE)
            return SRUAR_OK;
        file_unlock(file);
        if (status == SRUAR_OK && mode == SRUAR_CREATE)
            return FAIL(error, SRUAR_EXISTS, "the file exists already");
    }
    if (status == SRUAR_OK)
        status = lock_path(file->path, O_RDWR, &file->fd, wait, context, error);
    file->locked = status == SRUAR_OK;
    return status;
}

void file_unlock(struct file *file)
{
    if (file->unborn)
        unlink(file->draft_path);
    if (file->locked)
        release_lock(file->fd);
    if (file->unborn)
        close_fd(&file->fd);
    release_lock(file->replaced_fd);
    close_fd(&file->replaced_fd);
    file->locked = file->unborn = false;
}

static int open_folder(const char *path)
{
    char *folder = folder_of(path);
    int fd = folder ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    int code = errno;
    free(folder);
    errno = code;
    return fd;
}

/* Closes the folder too. Some file systems cannot sync one, and say so with EINVAL. */
static int sync_folder(int fd)
{
    int code = fd < 0 || (fsync(fd) != 0 && errno != EINVAL) ? errno : 0;
    close_fd(&fd);
    return code;
}

sruar_status file_publish(struct file *file, struct error *error)
{
    int folder = open_folder(file->path);
    if (folder < 0 || rename(file->draft_path, file->path) != 0) {
        int code = errno;
        close_fd(&folder);
        return fail_io(error, code, "give the new archive its name");
    }
    int code = sync_folder(folder);
    /* A new archive can be taken back; one that has replaced another is all that is left. */
    if (code && file->replaced_fd < 0 && rename(file->path, file->draft_path) == 0)
        return fail_io(error, code, "sync the archive's folder");
    file->unborn = false;
    return code ? fail_io(error, code, "sync the archive's folder") : SRUAR_OK;
}

static sruar_status copy_range(struct store *store, uint64_t start, uint64_t end, int fd)
{
    uint8_t data[COPY_BYTES];
    for (uint64_t offset = start; offset < end; offset += sizeof data) {
        size_t bytes = min_u64(sizeof data, end - offset);
        sruar_status status = store_read(store, offset, data, bytes, store->error);
        if (status != SRUAR_OK)
            return status;
        int code = write_at(fd, offset - start, data, bytes);
        if (code)
            return fail_io(store->error, code, "save the bytes after the last commit");
    }
    return SRUAR_OK;
}

sruar_status file_set_aside(const struct file *file, struct store *store, uint64_t start,
                            uint64_t end, char **side_path)
{
    int fd = -1;
    *side_path = NULL;
    for (unsigned attempt = 1; fd < 0; attempt++) {
        char suffix[64];
        snprintf(suffix, sizeof suffix, ".tail-%" PRIu64 "-%u", start, attempt);
        free(*side_path);
        *side_path = file_path_with(file, suffix);
        if (!*side_path)
            return fail_memory(store->error);
        fd = open(*side_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        if (fd < 0 && errno != EEXIST)
            return fail_io(store->error, errno, "save the bytes after the last commit");
    }
    sruar_status status = copy_range(store, start, end, fd);
    int code = status != SRUAR_OK ? 0
               : fsync(fd) != 0   ? errno
                                  : sync_folder(open_folder(file->path));
    if (code)
        status = fail_io(store->error, code, "save the bytes after the last commit");
    close(fd);
    if (status != SRUAR_OK)
        unlink(*side_path);
    return status;
}
