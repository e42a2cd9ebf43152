/* Adds files and folders from disk, in the order of their names and without following links. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "intake.h"
#include "names.h"
#include "own_files.h"
#include "owners.h"

typedef struct walk {
    intake *in;
    own_files own;
    name_map first_names; /* of files with several, by device and inode */
    name_map kept;        /* holds those names */
    owner user, group;
    /* Not on the stack, which grows with the folders' depth. */
    uint8_t head[1 << 14];
    char target[PATH_MAX + 1];
} walk;

/* Where a file is on disk, and what it is called in messages and in the archive. */
typedef struct place {
    int folder;
    const char *leaf;
    const char *path;
    const char *name;
} place;

static sruar_file_info describe(walk *w, const place *at, const struct stat *status)
{
    return (sruar_file_info){
        .size = sizeof(sruar_file_info),
        .name = at->name,
        .user_name = owner_name(&w->user, status->st_uid),
        .group_name = owner_name(&w->group, status->st_gid),
        .mode = status->st_mode & 07777,
        .user = status->st_uid,
        .group = status->st_gid,
        .device_major = major(status->st_rdev),
        .device_minor = minor(status->st_rdev),
        .time = status->st_mtim.tv_sec,
        .nanoseconds = (uint32_t)status->st_mtim.tv_nsec,
    };
}

static int cannot_read(const place *at)
{
    return fail(at->path, "cannot read: %s%s", strerror(errno),
                errno == EACCES ? "; leave it out with --exclude" : "");
}

/* Reads a file as long as it was at opening, so that one that keeps growing still ends. */
typedef struct disk_file {
    int fd;
    uint64_t offset;
    uint64_t bytes;
    struct format_error error;
} disk_file;

static bool read_next(void *context, void *data, size_t bytes, size_t *got)
{
    disk_file *file = context;
    uint64_t left = file->bytes - file->offset;
    ssize_t done =
        left ? pread(file->fd, data, left < bytes ? (size_t)left : bytes, (off_t)file->offset) : 0;
    if (done < 0)
        return format_fail(&file->error, "cannot read: %s", strerror(errno));
    *got = (size_t)done;
    file->offset += *got;
    return true;
}

static bool read_elsewhere(void *context, uint64_t offset, void *data, size_t bytes)
{
    return pread(((disk_file *)context)->fd, data, bytes, (off_t)offset) == (ssize_t)bytes;
}

static int add_content(walk *w, const place *at, int fd, const struct stat *status)
{
    sruar_file_info file = describe(w, at, status);
    if (status->st_blocks < status->st_size / 512) {
        off_t hole = lseek(fd, 0, SEEK_HOLE);
        file.sparse = hole >= 0 && hole < status->st_size;
    }
    disk_file source = {.fd = fd, .bytes = (uint64_t)status->st_size};
    intake_content content = {
        .probe = {.head = w->head,
                  .bytes = source.bytes,
                  .read = read_elsewhere,
                  .context = &source},
        .read = read_next,
        .context = &source,
        .path = at->path,
        .error = &source.error,
    };
    if (!read_next(&source, w->head, sizeof w->head, &content.probe.head_bytes))
        return cannot_read(at);
    int result = intake_add(w->in, &file, &content, true);
    struct stat after;
    if (!result && fstat(fd, &after) == 0 &&
        (after.st_size != status->st_size || after.st_mtim.tv_sec != status->st_mtim.tv_sec ||
         after.st_mtim.tv_nsec != status->st_mtim.tv_nsec))
        report_warning(at->path, "changed while it was read; add it again once it is at rest");
    return result;
}

/* Sets `*first` to the name under which this file was already added, or else notes this name. */
static int find_first_name(walk *w, const place *at, const struct stat *status, const char **first)
{
    char key[48];
    snprintf(key, sizeof key, "%jx %jx", (uintmax_t)status->st_dev, (uintmax_t)status->st_ino);
    const void **known = name_map_enter(&w->first_names, key);
    if (!known)
        return fail_memory();
    *first = *known;
    if (!*known && !(*known = name_map_keep(&w->kept, at->name)))
        return fail_memory();
    return EXIT_DONE;
}

static int add_regular(walk *w, const place *at, const struct stat *status)
{
    enum own_file own = own_files_find(&w->own, status);
    if (own == OWN_ARCHIVE)
        report_note(at->path, "is the archive itself; left out");
    if (own != OWN_FILES)
        return EXIT_DONE;
    const char *first = NULL;
    int result = status->st_nlink > 1 ? find_first_name(w, at, status, &first) : EXIT_DONE;
    if (result)
        return result;
    if (first) {
        sruar_file_info file = describe(w, at, status);
        file.link = first;
        return intake_add(w->in, &file, NULL, true);
    }
    int fd = openat(at->folder, at->leaf, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return cannot_read(at);
    result = add_content(w, at, fd, status);
    close(fd);
    return result;
}

static int add_symlink(walk *w, const place *at, const struct stat *status)
{
    char *target = w->target;
    ssize_t length = readlinkat(at->folder, at->leaf, target, sizeof w->target - 1);
    if (length < 0)
        return cannot_read(at);
    target[length] = 0;
    sruar_file_info file = describe(w, at, status);
    file.kind = SRUAR_SYMLINK;
    file.link = target;
    return intake_add(w->in, &file, NULL, true);
}

static int add_bare(walk *w, const place *at, const struct stat *status, sruar_file_kind kind)
{
    sruar_file_info file = describe(w, at, status);
    file.kind = kind;
    return intake_add(w->in, &file, NULL, true);
}

static int add_place(walk *w, const place *at);

static char *join(const char *front, const char *leaf)
{
    bool slash = *front && front[strlen(front) - 1] != '/';
    char *joined;
    return asprintf(&joined, "%s%s%s", front, slash ? "/" : "", leaf) < 0 ? NULL : joined;
}

static int add_child(walk *w, const place *parent, int folder, const char *leaf)
{
    char *path = join(parent->path, leaf), *name = join(parent->name, leaf);
    int result = path && name ? add_place(w, &(place){folder, leaf, path, name}) : fail_memory();
    free(path);
    free(name);
    return result;
}

static int is_child(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static int by_bytes(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

static int add_folder(walk *w, const place *at, const struct stat *status)
{
    int folder = openat(at->folder, at->leaf, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (folder < 0)
        return cannot_read(at);
    struct dirent **children = NULL;
    int count = scandirat(folder, ".", &children, is_child, by_bytes);
    int result = count < 0 ? cannot_read(at) : EXIT_DONE;
    if (!result && *at->name)
        result = add_bare(w, at, status, SRUAR_FOLDER);
    for (int i = 0; i < count; i++) {
        if (!result)
            result = add_child(w, at, folder, children[i]->d_name);
        free(children[i]);
    }
    free(children);
    close(folder);
    return result;
}

static int add_place(walk *w, const place *at)
{
    if (intake_excludes(w->in, at->name))
        return EXIT_DONE;
    struct stat status;
    if (fstatat(at->folder, at->leaf, &status, AT_SYMLINK_NOFOLLOW) != 0) {
        if (errno != ENOENT || at->folder == AT_FDCWD)
            return cannot_read(at);
        report_warning(at->path, "was removed before it could be read");
        return EXIT_DONE;
    }
    switch (status.st_mode & S_IFMT) {
    case S_IFREG:
        return add_regular(w, at, &status);
    case S_IFDIR:
        return add_folder(w, at, &status);
    case S_IFLNK:
        return add_symlink(w, at, &status);
    case S_IFIFO:
        return add_bare(w, at, &status, SRUAR_FIFO);
    case S_IFCHR:
        return add_bare(w, at, &status, SRUAR_CHARACTER_DEVICE);
    case S_IFBLK:
        return add_bare(w, at, &status, SRUAR_BLOCK_DEVICE);
    default:
        report_warning(at->path, "is a socket; left out");
        return EXIT_DONE;
    }
}

int intake_paths(intake *in, const char *const *paths, size_t count)
{
    walk w = {.in = in, .own = own_files_of(in->call->path), .group.is_group = true};
    int result = EXIT_DONE;
    const char *shortened = NULL;
    for (size_t i = 0; i < count && !result; i++) {
        bool climbs = false;
        char *name = name_of_path(paths[i], &climbs);
        result = name ? add_place(&w, &(place){AT_FDCWD, paths[i], paths[i], name}) : fail_memory();
        if (!shortened && (climbs || *paths[i] == '/'))
            shortened = paths[i];
        free(name);
    }
    if (!result && shortened)
        report_note(shortened, "names are stored without a leading / or ..");
    name_map_free(&w.first_names);
    name_map_free(&w.kept);
    return result;
}
