/* Extracts into a folder. Each file is made under a hidden name, and renamed once it is whole. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <time.h>
#include <unistd.h>

#include "beneath.h"
#include "extraction.h"
#include "formats/scratch.h"
#include "own_files.h"
#include "owners.h"
#include "shell/interrupt.h"

typedef struct folder {
    const char *path;
    beneath names, links; /* the second reaches what a hard link names */
    own_files own;
    bool force;
    bool as_root;
    owner user, group;
    char hidden[48];
    /* The file at hand. */
    const sruar_file_info *file;
    int parent;
    const char *leaf;
    int fd;
    uint64_t offset;
} folder;

static int fail_at(const folder *to, const char *name, const char *doing)
{
    if (interrupted())
        return EXIT_FAILED;
    if (errno == ENOTDIR || errno == ELOOP)
        return fail(to->path, "%s lies below a link or a file, not a folder; move that away", name);
    return fail(to->path, "cannot %s %s: %s", doing, name, strerror(errno));
}

/* Whether the file may take the place of what `old` describes. */
static int check_replacing(const folder *to, const sruar_file_info *file, const struct stat *old)
{
    if (S_ISDIR(old->st_mode) && file->kind == SRUAR_FOLDER)
        return EXIT_DONE;
    if (own_files_find(&to->own, old) != OWN_FILES)
        return fail(to->path, "%s is the archive or its sidecar; extract elsewhere", file->name);
    if (!to->force)
        return fail(to->path, "%s already exists; extract elsewhere, or replace it with --force",
                    file->name);
    return EXIT_DONE;
}

static int check(void *context, const sruar_file_info *file)
{
    folder *to = context;
    const char *leaf;
    struct stat old;
    int parent = beneath_parent(&to->names, file->name, false, &leaf);
    if (parent >= 0 && fstatat(parent, leaf, &old, AT_SYMLINK_NOFOLLOW) == 0)
        return check_replacing(to, file, &old);
    /* With --force, a folder that is a member replaces what is in its way. */
    bool blocked = errno == ENOTDIR || errno == ELOOP;
    return errno == ENOENT || (blocked && to->force) ? EXIT_DONE
                                                     : fail_at(to, file->name, "create");
}

/* Clears the way for the file at hand. `*is_there` tells that it is a folder that exists. */
static int make_room(const folder *to, bool *is_there)
{
    struct stat old;
    *is_there = false;
    if (fstatat(to->parent, to->leaf, &old, AT_SYMLINK_NOFOLLOW) != 0)
        return errno == ENOENT ? EXIT_DONE : fail_at(to, to->file->name, "create");
    int status = check_replacing(to, to->file, &old);
    bool was_folder = S_ISDIR(old.st_mode), is_folder = to->file->kind == SRUAR_FOLDER;
    *is_there = was_folder && is_folder;
    if (!status && was_folder != is_folder &&
        unlinkat(to->parent, to->leaf, was_folder ? AT_REMOVEDIR : 0) != 0)
        return fail_at(to, to->file->name, "replace");
    return status;
}

/* Returns 0, or -1 with errno set. */
static int make_hidden(folder *to)
{
    const sruar_file_info *file = to->file;
    if (file->kind == SRUAR_SYMLINK)
        return symlinkat(file->link, to->parent, to->hidden);
    if (file->kind == SRUAR_FIFO)
        return mkfifoat(to->parent, to->hidden, file->mode & 0777);
    if (file->kind != SRUAR_REGULAR)
        return mknodat(to->parent, to->hidden,
                       (file->kind == SRUAR_BLOCK_DEVICE ? S_IFBLK : S_IFCHR) | (file->mode & 0777),
                       makedev(file->device_major, file->device_minor));
    if (file->link) {
        const char *leaf;
        int parent = beneath_parent(&to->links, file->link, false, &leaf);
        return parent < 0 ? -1 : linkat(parent, leaf, to->parent, to->hidden, 0);
    }
    to->fd = openat(to->parent, to->hidden, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    return to->fd < 0 ? -1 : 0;
}

static int begin(void *context, const sruar_file_info *file)
{
    folder *to = context;
    to->file = file;
    to->fd = -1;
    to->offset = 0;
    to->parent = beneath_parent(&to->names, file->name, true, &to->leaf);
    if (to->parent < 0)
        return fail_at(to, file->name, "create");
    if (file->kind == SRUAR_FOLDER || make_hidden(to) == 0)
        return EXIT_DONE;
    if (errno != EPERM || !file_is_device(file))
        return fail_at(to, file->name, "create");
    report_warning(to->path, "%s is a device, which only root can make; left out", file->name);
    to->file = NULL;
    return EXIT_DONE;
}

static int put(void *context, const void *data, size_t bytes)
{
    folder *to = context;
    for (const char *next = data; bytes;) {
        bool zeros = false;
        size_t stretch = to->file->sparse ? stretch_bytes(next, bytes, to->offset, &zeros) : bytes;
        if (zeros ? lseek(to->fd, (off_t)stretch, SEEK_CUR) < 0
                  : !scratch_write_all(to->fd, next, stretch))
            return fail_at(to, to->file->name, "write");
        to->offset += stretch;
        next += stretch;
        bytes -= stretch;
    }
    return EXIT_DONE;
}

/* Through `fd`, or where that is -1, on the hidden name. A file system may not keep any of these,
 * which is no reason to withhold the content. */
static void set_traits(folder *to, const sruar_file_info *file, int fd)
{
    bool owned = false;
    if (to->as_root) {
        uid_t user = owner_id(&to->user, file->user_name, file->user);
        gid_t group = owner_id(&to->group, file->group_name, file->group);
        owned = (fd >= 0 ? fchown(fd, user, group)
                         : fchownat(to->parent, to->hidden, user, group, AT_SYMLINK_NOFOLLOW)) == 0;
    }
    /* A program must not come to run as whoever extracted it. */
    mode_t mode = file->mode & (owned || file->kind == SRUAR_FOLDER ? 07777 : 01777);
    struct timespec times[2] = {{.tv_nsec = UTIME_OMIT}, {file->time, file->nanoseconds}};
    bool kept = true;
    if (file->kind != SRUAR_SYMLINK)
        kept = (fd >= 0 ? fchmod(fd, mode)
                        : fchmodat(to->parent, to->hidden, mode, AT_SYMLINK_NOFOLLOW)) == 0;
    kept &= (fd >= 0 ? futimens(fd, times)
                     : utimensat(to->parent, to->hidden, times, AT_SYMLINK_NOFOLLOW)) == 0;
    if (!kept)
        report_warning(to->path, "%s cannot be given its mode or time", file->name);
}

static int end_folder(const folder *to)
{
    bool is_there;
    int status = make_room(to, &is_there);
    if (!status && !is_there && mkdirat(to->parent, to->leaf, 0700) != 0)
        return fail_at(to, to->file->name, "create");
    return status;
}

static int end(void *context, const sruar_file_info *file, int status)
{
    folder *to = context;
    if (!to->file)
        return status;
    if (file->kind == SRUAR_FOLDER)
        return end_folder(to);
    if (!status && to->fd >= 0 && file->sparse && ftruncate(to->fd, (off_t)to->offset) != 0)
        status = fail_at(to, file->name, "write");
    if (!status && (file->kind != SRUAR_REGULAR || !file->link))
        set_traits(to, file, to->fd);
    if (to->fd >= 0 && close(to->fd) != 0 && !status)
        status = fail_at(to, file->name, "write");
    bool is_there;
    if (!status)
        status = make_room(to, &is_there);
    if (!status && renameat(to->parent, to->hidden, to->parent, to->leaf) != 0)
        status = fail_at(to, file->name, "create");
    if (status)
        unlinkat(to->parent, to->hidden, 0);
    return status;
}

/* Last, and the deepest first: filling a folder changes its time, and its mode may forbid that. */
static void finish_folders(folder *to, const selection *chosen)
{
    for (size_t i = chosen->file_count; i--;) {
        const sruar_file_info *file = chosen->files[i];
        if (file->kind != SRUAR_FOLDER)
            continue;
        const char *leaf;
        int parent = beneath_parent(&to->names, file->name, false, &leaf);
        int flags = O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC;
        int fd = parent < 0 ? -1 : openat(parent, leaf, flags);
        if (fd < 0) {
            report_warning(to->path, "%s cannot be given its mode or time", file->name);
            continue;
        }
        set_traits(to, file, fd);
        close(fd);
    }
}

/* As mkdir -p. The user's own path may well lead through links. */
static bool make_folders(const char *path)
{
    char *front = strdup(path);
    for (char *slash = front; slash && *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = 0;
        (void)mkdir(front, 0777);
        *slash = '/';
    }
    free(front);
    return mkdir(path, 0777) == 0;
}

int extract_to_folder(invocation *call, const selection *chosen, const char *path)
{
    bool is_new = make_folders(path);
    int cause = errno, root = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (root < 0)
        return fail(path, "cannot use this folder: %s",
                    strerror(is_new || cause == EEXIST ? errno : cause));
    folder to = {
        .path = path,
        .names = {.root = root, .parent = -1},
        .links = {.root = root, .parent = -1},
        .own = own_files_of(call->path),
        .force = option_given(call, "force"),
        .as_root = geteuid() == 0,
        .group.is_group = true,
    };
    snprintf(to.hidden, sizeof to.hidden, ".sruar-%ld-%lx.part", (long)getpid(),
             (unsigned long)time(NULL));
    destination where = {&to, true, is_new ? NULL : check, begin, put, end};
    bool damaged;
    int status = extraction_run(call, chosen, &where, &damaged);
    if (!status)
        finish_folders(&to, chosen);
    beneath_close(&to.names);
    beneath_close(&to.links);
    close(root);
    if (status && is_new)
        rmdir(path);
    return !status && damaged ? EXIT_DAMAGED : status;
}
