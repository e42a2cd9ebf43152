/* Lists and sorts the frames of a folder, tar or zip. */
#include "arrays/frames.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "formats/unpack.h"
#include "shell/interrupt.h"
#include "shell/report.h"
#include "shell/text.h"

static const char digits[] = "0123456789";

/* Compares the numbers that both start with, however long, and moves past them. */
static int compare_numbers(const char **a, const char **b)
{
    *a += strspn(*a, "0");
    *b += strspn(*b, "0");
    size_t a_length = strspn(*a, digits), b_length = strspn(*b, digits);
    int order = a_length == b_length ? strncmp(*a, *b, a_length) : a_length < b_length ? -1 : 1;
    *a += a_length;
    *b += b_length;
    return order;
}

/* A slash ranks lowest, which keeps each folder's files together. */
static int character_rank(char character)
{
    return character == '/' ? 1 : 2 * tolower((uint8_t)character);
}

static int compare_frames(const void *first, const void *second)
{
    const struct frame *x = first, *y = second;
    int order = 0;
    for (const char *a = x->name, *b = y->name; order == 0 && (*a || *b);) {
        if (isdigit((uint8_t)*a) && isdigit((uint8_t)*b))
            order = compare_numbers(&a, &b);
        else
            order = character_rank(*a++) - character_rank(*b++);
    }
    return order ? order : strcmp(x->name, y->name);
}

/* Whether two names first differ in a number, which has more digits in `a`. */
static bool has_longer_number(const char *a, const char *b)
{
    size_t at = 0;
    while (a[at] && a[at] == b[at])
        at++;
    while (at > 0 && isdigit((uint8_t)a[at - 1]))
        at--;
    return a[at] != '0' && isdigit((uint8_t)b[at]) &&
           strspn(a + at, digits) > strspn(b + at, digits);
}

void frames_check_order(const char *const *paths, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        if (has_longer_number(paths[i - 1], paths[i])) {
            report_warning(paths[i - 1],
                           "went in before %s, as given; for the order of their numbers, give "
                           "--stack their folder",
                           paths[i]);
            return;
        }
    }
}

static bool is_litter(const char *name)
{
    static const char *const names[] = {"__MACOSX/", "Thumbs.db", "desktop.ini", "Icon\r",
                                        "@eaDir/"};
    for (const char *part = name; *part; part += strspn(part, "/")) {
        size_t length = strcspn(part, "/");
        if (part[0] == '.' && strspn(part, ".") < length)
            return true;
        for (size_t i = 0; i < sizeof names / sizeof names[0]; i++) {
            if (strcspn(names[i], "/") == length && strncasecmp(part, names[i], length) == 0)
                return true;
        }
        part += length;
    }
    return (name[0] && name[strlen(name) - 1] == '~') || name_ends_in(name, "sru") ||
           strstr(last_part(name), ".sru.");
}

void frames_pass_over(const struct frames *frames, const char *name)
{
    report_note(frames->path, "passing over %s, which is no frame", name);
}

static bool add_frame(struct frames *frames, struct frame frame, const char *name)
{
    if (frames->count == frames->capacity) {
        size_t capacity = 2 * frames->capacity + 64;
        struct frame *list = reallocarray(frames->list, capacity, sizeof *list);
        if (!list)
            return format_no_memory(frames->error);
        frames->list = list;
        frames->capacity = capacity;
    }
    frame.name = strdup(name);
    if (!frame.name)
        return format_no_memory(frames->error);
    frames->list[frames->count++] = frame;
    return true;
}

static bool sort_frames(struct frames *frames)
{
    if (frames->count == 0)
        return format_fail(frames->error, "holds no frames; check the name");
    qsort(frames->list, frames->count, sizeof *frames->list, compare_frames);
    for (size_t i = 1; i < frames->count; i++) {
        if (strcmp(frames->list[i - 1].name, frames->list[i].name) == 0)
            return format_fail(frames->error, "holds %s twice; unpack it, and give the folder",
                               frames->list[i].name);
    }
    return true;
}

static bool list_folder(struct frames *frames, const char *path);

/* `path` is the folder's path, a slash, and a frame's name. */
static bool list_entry(struct frames *frames, const char *path)
{
    const char *name = path + strlen(frames->path) + 1;
    struct stat file;
    if (is_litter(name)) {
        frames_pass_over(frames, name);
        return true;
    }
    /* Links are followed; the system's limit on them ends a loop. */
    if (stat(path, &file) != 0)
        return format_fail(frames->error, "cannot open %s: %s", name, strerror(errno));
    if (S_ISDIR(file.st_mode))
        return list_folder(frames, path);
    if (!S_ISREG(file.st_mode))
        return format_fail(frames->error, "%s is not a regular file; move it away", name);
    return add_frame(frames, (struct frame){.time = file.st_mtime}, name);
}

static bool list_folder(struct frames *frames, const char *path)
{
    DIR *folder = opendir(path);
    bool good = folder != NULL;
    while (good && !interrupted()) {
        errno = 0;
        const struct dirent *entry = readdir(folder);
        if (!entry) {
            good = errno == 0;
            break;
        }
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)
            continue;
        char *inner;
        good = asprintf(&inner, "%s/%s", path, entry->d_name) >= 0;
        if (good) {
            good = list_entry(frames, inner);
            free(inner);
        }
    }
    if (!good)
        format_report(frames->error, "cannot list %s: %s", path, strerror(errno));
    if (folder)
        closedir(folder);
    return good && !interrupted();
}

bool frames_of_folder(struct frames *frames, const char *path, struct format_error *error)
{
    *frames = (struct frames){.path = path, .error = error};
    return list_folder(frames, path) && sort_frames(frames);
}

static const char *without_dot(const char *name)
{
    while (strncmp(name, "./", 2) == 0)
        name += 2;
    return name;
}

static bool add_link(struct frames *frames, const sruar_file_info *member)
{
    for (size_t i = frames->count; member->kind == SRUAR_REGULAR && i-- > 0;) {
        if (strcmp(frames->list[i].name, without_dot(member->link)) == 0)
            return add_frame(frames, frames->list[i], without_dot(member->name));
    }
    return format_fail(frames->error, "%s is not a regular file; unpack it, and give the folder",
                       member->name);
}

static bool copy_member(struct frames *frames, struct unpack *unpack, const sruar_file_info *member,
                        uint64_t *copied)
{
    struct frame frame = {.time = member->time, .offset = *copied};
    uint8_t block[1 << 16];
    for (size_t got = 1; got; frame.bytes += got) {
        if (interrupted() || !unpack_read(unpack, block, sizeof block, &got))
            return false;
        if (!scratch_write_all(frames->copy.fd, block, got))
            return format_fail(frames->error, "cannot write a temporary copy: %s; set TMPDIR",
                               strerror(errno));
    }
    *copied += frame.bytes;
    report_progress("unpacking", *copied, 0);
    return add_frame(frames, frame, without_dot(member->name));
}

static bool copy_members(struct frames *frames, struct unpack *unpack)
{
    uint64_t copied = 0;
    const sruar_file_info *member;
    while (unpack_next(unpack, &member)) {
        if (!member)
            return true;
        if (member->kind == SRUAR_FOLDER)
            continue;
        if (is_litter(member->name))
            frames_pass_over(frames, without_dot(member->name));
        else if (member->kind != SRUAR_REGULAR || member->link
                     ? !add_link(frames, member)
                     : !copy_member(frames, unpack, member, &copied))
            break;
    }
    return false;
}

bool frames_of_bundle(struct frames *frames, const char *path, struct stream *stream)
{
    *frames = (struct frames){.path = path, .error = stream_error(stream)};
    if (!scratch_open(&frames->copy, frames->error))
        return false;
    scratch_unlink(&frames->copy);
    struct unpack *unpack = unpack_open(stream);
    uint8_t sha256[SRUAR_SHA256_BYTES];
    bool good = unpack && copy_members(frames, unpack) && stream_finish(stream, sha256);
    unpack_close(unpack);
    return good && sort_frames(frames);
}

static bool read_member(void *context, void *data, size_t bytes, size_t *got)
{
    struct frames *frames = context;
    struct frame *left = &frames->reading;
    ssize_t done = pread(frames->copy.fd, data, bytes < left->bytes ? bytes : (size_t)left->bytes,
                         (off_t)left->offset);
    if (done < 0)
        return format_fail(frames->error, "cannot read a temporary copy: %s", strerror(errno));
    *got = (size_t)done;
    left->offset += *got;
    left->bytes -= *got;
    return true;
}

struct stream *frames_open(struct frames *frames, const struct frame *frame)
{
    if (frames->copy.is_open) {
        frames->reading = *frame;
        return stream_open_function(read_member, frames, frames->error);
    }
    char *path;
    if (asprintf(&path, "%s/%s", frames->path, frame->name) < 0) {
        (void)format_no_memory(frames->error);
        return NULL;
    }
    struct stream *stream = stream_open_path(path, frames->error);
    free(path);
    return stream;
}

void frames_free(struct frames *frames)
{
    for (size_t i = 0; i < frames->count; i++)
        free(frames->list[i].name);
    free(frames->list);
    scratch_close(&frames->copy);
    *frames = (struct frames){0};
}
