/* What `add` does with each file, whether it comes from disk or from a bundle. */
#include "intake.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "names.h"
#include "shell/archive.h"
#include "shell/interrupt.h"

static bool matches_an_end(const char *pattern, const char *path)
{
    for (const char *end = path; *end; end += strspn(end, "/")) {
        if (fnmatch(pattern, end, FNM_LEADING_DIR) == 0)
            return true;
        end += strcspn(end, "/");
    }
    return false;
}

bool intake_excludes(const intake *in, const char *path)
{
    size_t cursor = 0;
    bool excluded = false;
    for (const char *given; !excluded && (given = option_next(in->call, "exclude", &cursor));) {
        /* So that "build/" and "./build" work as "build" does. */
        char *pattern = name_of_path(given, NULL);
        excluded = matches_an_end(pattern ? pattern : given, path);
        free(pattern);
    }
    return excluded;
}

typedef struct reading {
    intake *in;
    const intake_content *content;
    size_t head_given;
    bool failed;
} reading;

static int give(void *context, void *data, size_t bytes, size_t *got)
{
    reading *now = context;
    const intake_content *content = now->content;
    size_t head_left = content->probe.head_bytes - now->head_given;
    if (head_left) {
        *got = head_left < bytes ? head_left : bytes;
        memcpy(data, content->probe.head + now->head_given, *got);
        now->head_given += *got;
    } else if (!content->read(content->context, data, bytes, got)) {
        now->failed = true;
        return EIO;
    }
    report_progress("adding", now->in->bytes += *got, 0);
    return 0;
}

int intake_add(intake *in, const sruar_file_info *file, const intake_content *content, bool once)
{
    if (interrupted())
        return EXIT_FAILED;
    sruar_file_options options = {.size = sizeof options, .level = in->level, .once = once};
    struct format_plain plain;
    if (content && content->probe.head_bytes && format_find_plain(&content->probe, &plain)) {
        options.shape = plain.shape;
        options.rank = plain.rank;
        options.type = plain.type;
        options.big_endian = plain.big_endian;
        options.offset = plain.offset;
    }
    reading now = {.in = in, .content = content};
    sruar_status status =
        sruar_add_file(in->call->archive, file, &options, content ? give : NULL, &now);
    if (content && now.failed)
        return interrupted() ? EXIT_FAILED : fail(content->path, "%s", content->error->message);
    return archive_check(in->call, status);
}
