/* Shows files for `list`: as a table, as JSON, and as checksums. */
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "members.h"
#include "shell/text.h"

static const char *const kind_names[] = {"file", "folder",           "symlink",
                                         "fifo", "character device", "block device"};

/* As ls -l shows it. */
static const char *mode_text(const sruar_file_info *file, char text[11])
{
    text[0] = "-dlpcb"[file->kind];
    for (unsigned bit = 0; bit < 9; bit++)
        text[1 + bit] = "-rwx"[file->mode & (0400 >> bit) ? 1 + bit % 3 : 0];
    for (unsigned bit = 0; bit < 3; bit++)
        if (file->mode & (S_ISUID >> bit))
            text[3 + 3 * bit] = (text[3 + 3 * bit] == 'x' ? "sst" : "SST")[bit];
    text[10] = 0;
    return text;
}

static void print_file(const sruar_file_info *file)
{
    char mode[11], size[SIZE_TEXT_BYTES], stored[SIZE_TEXT_BYTES], time[TIME_TEXT_BYTES];
    bool regular = file->kind == SRUAR_REGULAR;
    printf("%s  %9s  %9s  %-20s  ", mode_text(file, mode),
           regular ? size_text(file->bytes, size) : "",
           regular ? size_text(file->stored_bytes, stored) : "", time_text(file->time, time));
    print_name(stdout, file->name);
    if (file->kind == SRUAR_FOLDER)
        putchar('/');
    if (file->link) {
        fputs(regular ? " link to " : " -> ", stdout);
        print_name(stdout, file->link);
    }
    putchar('\n');
}

void files_print(const selection *chosen)
{
    if (chosen->file_count)
        printf("%-10s  %9s  %9s  %-20s  %s\n", "mode", "size", "stored", "changed", "file");
    for (size_t i = 0; i < chosen->file_count; i++)
        print_file(chosen->files[i]);
}

json_t *file_json(const sruar_file_info *file)
{
    char mode[8], time[TIME_TEXT_BYTES], sha256[SHA256_TEXT_BYTES];
    snprintf(mode, sizeof mode, "%04" PRIo32, file->mode);
    json_t *entry = json_pack("{so ss sI sI ss ss sI sI sI ss* so*}", "name", name_json(file->name),
                              "kind", kind_names[file->kind], "bytes", (json_int_t)file->bytes,
                              "stored_bytes", (json_int_t)file->stored_bytes, "mode", mode, "time",
                              time_text(file->time, time), "user", (json_int_t)file->user, "group",
                              (json_int_t)file->group, "commit", (json_int_t)file->commit, "sha256",
                              file->has_sha256 ? sha256_text(file->sha256, sha256) : NULL, "link",
                              file->link ? name_json(file->link) : NULL);
    if (entry && file_is_device(file) &&
        json_object_set_new(entry, "device",
                            json_pack("[II]", (json_int_t)file->device_major,
                                      (json_int_t)file->device_minor)) != 0) {
        json_decref(entry);
        return NULL;
    }
    return entry;
}

/* sha256sum marks a line whose name has escapes with a backslash, and knows only these three. */
static void print_checksum(const sruar_file_info *file, bool to_terminal)
{
    static const char escaped[] = "\\\n\r";
    char sha256[SHA256_TEXT_BYTES];
    printf("%s%s  ", strpbrk(file->name, escaped) ? "\\" : "", sha256_text(file->sha256, sha256));
    if (strcmp(file->name, "-") == 0) /* which would be standard input */
        fputs("./", stdout);
    if (to_terminal)
        print_name(stdout, file->name);
    for (const char *next = file->name; *next && !to_terminal; next++) {
        const char *escape = strchr(escaped, *next);
        if (escape)
            putchar('\\');
        putchar(escape ? "\\nr"[escape - escaped] : *next);
    }
    putchar('\n');
}

int files_print_checksums(invocation *call, const selection *chosen)
{
    const sruar_file_info *lost = NULL;
    bool to_terminal = isatty(STDOUT_FILENO);
    for (size_t i = 0; i < chosen->file_count; i++) {
        const sruar_file_info *file = chosen->files[i];
        if (file->has_sha256)
            print_checksum(file, to_terminal);
        else if (file->kind == SRUAR_REGULAR && !lost)
            lost = file;
    }
    if (!lost)
        return chosen->status;
    report_error(call->path, "checksums are lost to damage, from %s on; try sruar repair",
                 lost->name);
    return EXIT_DAMAGED;
}
