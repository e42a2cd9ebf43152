/* Writes an output under a hidden name, and renames it once it is whole. */
#include "shell/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "shell/archive.h"
#include "shell/interrupt.h"

enum { NAME_ATTEMPTS = 1000 };

static int fail_writing(const output *out, int error)
{
    return interrupted() ? EXIT_FAILED : fail(out->name, "cannot write: %s", strerror(error));
}

static int fail_existing(const output *out)
{
    return fail(out->name, "already exists; choose another name, or replace it with --force");
}

static int refuse_archive(const output *out, const invocation *call, const struct stat *file)
{
    if (is_archive_or_sidecar(call, file))
        return fail(out->name, "is the archive itself or its sidecar; choose another output");
    return EXIT_DONE;
}

static int open_standard_output(output *out, const invocation *call)
{
    struct stat file;
    out->name = "standard output";
    out->fd = STDOUT_FILENO;
    if (fstat(out->fd, &file) != 0)
        return fail_writing(out, errno);
    if (isatty(out->fd) && !out->force)
        return fail(out->name, "is a terminal; redirect it, or write there anyway with --force");
    return refuse_archive(out, call, &file);
}

static int create_temporary(output *out)
{
    const char *slash = strrchr(out->final, '/');
    int folder_length = slash ? (int)(slash + 1 - out->final) : 0;
    size_t room = (size_t)folder_length + 64;
    out->temporary = malloc(room);
    if (!out->temporary)
        return fail_memory();
    for (unsigned attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        snprintf(out->temporary, room, "%.*s.sruar-%ld-%u.part", folder_length, out->final,
                 (long)getpid(), attempt);
        out->fd = open(out->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (out->fd >= 0)
            return EXIT_DONE;
        if (errno != EEXIST)
            break;
    }
    return fail(out->name, "cannot create: %s", strerror(errno));
}

/* `old` is the regular file to be replaced, or NULL. */
static int open_file(output *out, const struct stat *old)
{
    /* A symbolic link stays, and the file behind it is replaced. */
    out->final = old ? realpath(out->name, NULL) : strdup(out->name);
    int status = out->final ? create_temporary(out) : fail_writing(out, errno);
    if (status) {
        free(out->final);
        free(out->temporary);
    } else if (old) {
        /* A file system without modes may refuse, and then has none to keep. */
        (void)fchmod(out->fd, (old->st_mode & 0777) | S_IRUSR | S_IWUSR);
    }
    return status;
}

int output_open(output *out, const invocation *call, const char *path)
{
    *out = (output){.name = path, .fd = -1, .force = option_given(call, "force")};
    if (strcmp(path, "-") == 0)
        return open_standard_output(out, call);
    if (!*path || path[strlen(path) - 1] == '/')
        return fail_usage("'%s' names no file to write; give one, or - for standard output", path);
    struct stat file;
    if (stat(path, &file) != 0)
        return open_file(out, NULL);
    if (refuse_archive(out, call, &file))
        return EXIT_FAILED;
    if (S_ISDIR(file.st_mode))
        return fail(path, "is a folder; name a file");
    if (strcmp(path, "/dev/stdout") == 0)
        return open_standard_output(out, call);
    if (!out->force && (S_ISREG(file.st_mode) || S_ISBLK(file.st_mode)))
        return fail_existing(out);
    if (S_ISREG(file.st_mode))
        return open_file(out, &file);
    out->fd = open(path, O_WRONLY | O_CLOEXEC);
    return out->fd < 0 ? fail_writing(out, errno) : EXIT_DONE;
}

int output_write(output *out, const void *data, size_t bytes)
{
    for (const char *at = data; bytes > 0;) {
        if (interrupted())
            return EXIT_FAILED;
        ssize_t written = write(out->fd, at, bytes);
        if (written < 0 && errno != EINTR)
            return fail_writing(out, errno);
        if (written > 0) {
            at += written;
            bytes -= (size_t)written;
        }
    }
    return EXIT_DONE;
}

static int give_name(const output *out)
{
    if (!out->force) {
        if (renameat2(AT_FDCWD, out->temporary, AT_FDCWD, out->final, RENAME_NOREPLACE) == 0)
            return EXIT_DONE;
        /* Not every file system can refuse by itself. */
        if (errno == EEXIST || access(out->final, F_OK) == 0)
            return fail_existing(out);
    }
    return rename(out->temporary, out->final) == 0 ? EXIT_DONE : fail_writing(out, errno);
}

int output_close(output *out, int status)
{
    if (out->fd != STDOUT_FILENO && close(out->fd) != 0 && !status)
        status = fail_writing(out, errno);
    if (out->temporary && !status)
        status = give_name(out);
    if (out->temporary && status)
        unlink(out->temporary);
    free(out->temporary);
    free(out->final);
    return status;
}
