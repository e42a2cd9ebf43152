/* Adds the members of a tar, a zip or another bundle. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "formats/unpack.h"
#include "intake.h"
#include "names.h"
#include "shell/archive.h"

/* How much of a member the search for a plain array sees. TIFF often keeps its tags at the end. */
#define HEAD_BYTES ((size_t)16 << 20)

/* A hard link whose content may still come: cpio gives it with the last name only. */
typedef struct waiting {
    const struct waiting *next; /* to the same file */
    struct waiting *older;      /* to any */
    const char *name;
} waiting;

typedef struct bundle {
    intake *in;
    const char *path;
    struct format_error error;
    struct unpack *unpack;
    uint8_t *head;
    name_map links; /* from a first name to its `waiting` others */
    name_map kept;
    name_map composed; /* the names that another spelling could also give */
    waiting *newest;
} bundle;

static int bundle_fail(const bundle *from)
{
    return fail(from->path, "%s", from->error.message);
}

static int add_content(bundle *from, const sruar_file_info *file)
{
    intake_content content = {
        .probe = {.head = from->head, .bytes = file->bytes},
        .read = unpack_read,
        .context = from->unpack,
        .path = from->path,
        .error = &from->error,
    };
    size_t *filled = &content.probe.head_bytes;
    for (size_t got = 1; got && *filled < HEAD_BYTES; *filled += got)
        if (!unpack_read(from->unpack, from->head + *filled, HEAD_BYTES - *filled, &got))
            return bundle_fail(from);
    return intake_add(from->in, file, &content, false);
}

/* Gives the content to the first name, and links the others to it once more. */
static int add_late_content(bundle *from, const sruar_file_info *file, const waiting *others)
{
    sruar_file_info first = *file, other = *file;
    first.name = file->link;
    first.link = NULL;
    int status = add_content(from, &first);
    for (; others && !status; others = others->next) {
        other.name = others->name;
        status = intake_add(from->in, &other, NULL, false);
    }
    return status;
}

static int add_hard_link(bundle *from, const sruar_file_info *file)
{
    if (intake_excludes(from->in, file->link))
        return fail(from->path, "%s is a hard link to %s, which is left out; exclude both or none",
                    file->name, file->link);
    const void **others = name_map_enter(&from->links, file->link);
    const char *name = name_map_keep(&from->kept, file->name);
    waiting *link = others && name ? malloc(sizeof *link) : NULL;
    if (!link)
        return fail_memory();
    *link = (waiting){.next = *others, .name = name, .older = from->newest};
    *others = from->newest = link;
    return file->bytes ? add_late_content(from, file, link)
                       : intake_add(from->in, file, NULL, false);
}

/* A later member replaces one of its name, but must not replace one that was spelt otherwise. */
static int check_name_is_new(bundle *from, const char *name)
{
    const char *rest = name;
    while (*rest && (uint8_t)*rest < 0x80)
        rest++;
    if (!*rest || !unpack_composes_names(from->unpack))
        return EXIT_DONE;
    const void **seen = name_map_enter(&from->composed, name);
    if (!seen)
        return fail_memory();
    if (*seen)
        return fail(from->path,
                    "two members are both named %s once their accents are composed; unpack it and "
                    "add the folder",
                    name);
    *seen = from;
    return EXIT_DONE;
}

static int add_member(bundle *from, const sruar_file_info *member)
{
    bool hard_link = member->kind == SRUAR_REGULAR && member->link, climbs = false,
         link_climbs = false;
    char *name = name_of_path(member->name, &climbs);
    char *link = hard_link ? name_of_path(member->link, &link_climbs) : NULL;
    sruar_file_info file = *member;
    file.name = name;
    file.link = hard_link ? link : member->link;
    int status;
    if (!name || (hard_link && !link))
        status = fail_memory();
    else if (intake_excludes(from->in, name) || (!*name && file.kind == SRUAR_FOLDER))
        status = EXIT_DONE;
    else if (climbs || link_climbs || !*name)
        status = fail(from->path,
                      "the member \"%s\" points outside its folder; "
                      "leave it out with --exclude",
                      member->name);
    else if (file.kind != SRUAR_FOLDER && check_name_is_new(from, name))
        status = EXIT_FAILED;
    else if (hard_link)
        status = add_hard_link(from, &file);
    else if (file.kind == SRUAR_REGULAR)
        status = add_content(from, &file);
    else
        status = intake_add(from->in, &file, NULL, false);
    free(name);
    free(link);
    return status;
}

static int add_members(bundle *from, struct stream *stream)
{
    if (!stream || !(from->unpack = unpack_open(stream)))
        return bundle_fail(from);
    for (;;) {
        const sruar_file_info *member;
        if (!unpack_next(from->unpack, &member))
            return bundle_fail(from);
        if (!member)
            break;
        int status = add_member(from, member);
        if (status)
            return status;
    }
    struct stat status;
    bool dated = stream_path(stream) && stat(from->path, &status) == 0;
    sruar_source source = {.size = sizeof source,
                           .member = "",
                           .name = from->path,
                           .time = dated ? status.st_mtime : time(NULL)};
    if (!stream_finish(stream, source.sha256))
        return bundle_fail(from);
    return archive_check(from->in->call, sruar_note_source(from->in->call->archive, &source));
}

int intake_bundle(intake *in, const char *path)
{
    bool piped = strcmp(path, "-") == 0;
    bundle from = {.in = in, .path = piped ? "standard input" : path, .head = malloc(HEAD_BYTES)};
    if (!from.head)
        return fail_memory();
    struct stream *stream =
        piped ? stream_open_fd(STDIN_FILENO, &from.error) : stream_open_path(path, &from.error);
    int status = add_members(&from, stream);
    unpack_close(from.unpack);
    stream_close(stream);
    for (waiting *link; (link = from.newest); free(link))
        from.newest = link->older;
    name_map_free(&from.links);
    name_map_free(&from.kept);
    name_map_free(&from.composed);
    free(from.head);
    return status;
}
