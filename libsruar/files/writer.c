/* The names that a transaction adds, replaces and removes, kept one tree with those committed. */
#include "files/writer.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

/* A name that the transaction has met. */
struct name {
    const struct version *committed; /* or NULL */
    bool changed;                    /* `version` takes its place */
    bool given;                      /* by the caller, changed or not */
    bool holds_given;                /* so is a name below it */
    struct version version;
    struct holding *holding; /* of `version`, or NULL */
    char *strings;           /* of `version`, but for its name */
    char text[];
};

struct writer {
    struct files *files;
    struct depot depot;
    struct buffer names; /* struct name * */
    struct hash_index by_text;
    struct buffer list; /* of versions */
    struct buffer window;
};

void writer_free(struct writer *writer)
{
    if (!writer)
        return;
    for (size_t i = 0; i < pointer_count(&writer->names); i++) {
        struct name *name = pointer_at(&writer->names, i);
        free(name->strings);
        free(name);
    }
    depot_free(&writer->depot);
    hash_index_free(&writer->by_text);
    buffer_free(&writer->names);
    buffer_free(&writer->list);
    buffer_free(&writer->window);
    free(writer);
}

static struct error *error_of(const struct writer *writer)
{
    return &writer->files->archive->error;
}

static sruar_status writer_start(struct files *files)
{
    struct writer *writer = files->writer = calloc(1, sizeof *writer);
    if (!writer)
        return fail_memory(&files->archive->error);
    writer->files = files;
    writer->depot.archive = files->archive;
    sruar_status status = SRUAR_OK;
    for (size_t i = 0; status == SRUAR_OK && i < files->run_count; i++)
        status = run_gather(files, &files->runs[i], NULL, &writer->list, error_of(writer));
    for (size_t i = 0; status == SRUAR_OK && i < version_count(&writer->list); i++)
        status = depot_learn(&writer->depot, &versions_of(&writer->list)[i]->content);
    return status;
}

/* ---- Names ---- */

/* Finds the name that is the first `length` bytes of `text`, or enters it. */
static sruar_status meet(struct writer *writer, const char *text, size_t length, struct name **name)
{
    uint32_t key = (uint32_t)XXH3_64bits(text, length), number;
    for (size_t probe = 0;
         (number = hash_index_next(&writer->by_text, key, &probe)) != NO_NUMBER;) {
        *name = pointer_at(&writer->names, number);
        if (strncmp((*name)->text, text, length) == 0 && !(*name)->text[length])
            return SRUAR_OK;
    }
    number = (uint32_t)pointer_count(&writer->names);
    struct name *made = pointer_keep(&writer->names, sizeof *made + length + 1);
    if (!made || !hash_index_add(&writer->by_text, key, number))
        return fail_memory(error_of(writer));
    memcpy(made->text, text, length);
    *name = made;
    return tree_find(writer->files, made->text, &made->committed);
}

static const struct version *current(const struct name *name)
{
    if (!name->changed)
        return name->committed;
    return name->version.removed ? NULL : &name->version;
}

sruar_status writer_find(struct writer *writer, const char *text, const struct version **version)
{
    struct name *name;
    sruar_status status = meet(writer, text, strlen(text), &name);
    *version = status == SRUAR_OK ? current(name) : NULL;
    return status;
}

static void remove_name(struct name *name)
{
    name->changed = true;
    name->version = (struct version){.info.name = name->text, .removed = true};
}

/* Removes any earlier file that stands where `text` needs a folder. */
static sruar_status clear_above(struct writer *writer, const char *text)
{
    const char *slash = text + strlen(text);
    while ((slash = memrchr(text, '/', (size_t)(slash - text)))) {
        struct name *parent;
        sruar_status status = meet(writer, text, (size_t)(slash - text), &parent);
        if (status != SRUAR_OK || parent->holds_given)
            return status;
        parent->holds_given = true;
        if (!current(parent) || current(parent)->info.kind == SRUAR_FOLDER)
            continue;
        if (parent->given)
            return FAIL(error_of(writer), SRUAR_EXISTS,
                        "%s would lie below %s, which is not a folder; leave one of them out", text,
                        parent->text);
        remove_name(parent);
    }
    return SRUAR_OK;
}

/* Removes the earlier files below a name that is no longer a folder's. */
static sruar_status clear_below(struct writer *writer, const struct name *name)
{
    if (name->holds_given)
        return FAIL(error_of(writer), SRUAR_EXISTS,
                    "%s is not a folder, but files lie below it; leave it or them out", name->text);
    if (current(name) && current(name)->info.kind != SRUAR_FOLDER)
        return SRUAR_OK;
    sruar_status status = tree_list(writer->files, name->text, &writer->list);
    for (size_t i = 0; status == SRUAR_OK && i < version_count(&writer->list); i++) {
        const char *text = versions_of(&writer->list)[i]->info.name;
        struct name *below;
        status = meet(writer, text, strlen(text), &below);
        if (status == SRUAR_OK && below != name)
            remove_name(below);
    }
    return status;
}

/* ---- Adding ---- */

static const char *text_or_null(const char *text)
{
    return text && *text ? text : NULL;
}

/* Keeps only the fields that a page stores, so that equal files compare equal. */
static struct version version_for(const sruar_file_info *file)
{
    bool regular = file->kind == SRUAR_REGULAR, device = is_device(file->kind);
    struct version version = {.info = *file,
                              .content = regular ? empty_content : (struct content){0}};
    sruar_file_info *info = &version.info;
    info->link = regular && same_text(file->link, file->name) ? NULL : file->link;
    info->user_name = text_or_null(file->user_name);
    info->group_name = text_or_null(file->group_name);
    info->device_major = device ? file->device_major : 0;
    info->device_minor = device ? file->device_minor : 0;
    info->sparse = regular && file->sparse;
    return version;
}

static sruar_status check_file(sruar_archive *archive, const sruar_file_info *file,
                               const struct source *source)
{
    struct error *error = &archive->error;
    if (!file->name || !path_valid(file->name))
        return FAIL(error, SRUAR_MISUSE,
                    "\"%.200s\" cannot name a file; give a relative path without . or .. of at "
                    "most %d bytes",
                    file->name ? file->name : "", MAX_PATH_BYTES);
    if ((unsigned)file->kind > SRUAR_BLOCK_DEVICE || file->mode > 07777 ||
        file->nanoseconds >= NANOSECONDS || (unsigned)source->options.level > SRUAR_LEVEL_BEST)
        return FAIL(error, SRUAR_MISUSE, "%s has no valid kind, mode, time or level", file->name);
    if (!link_valid(file))
        return FAIL(error, SRUAR_MISUSE, "%s has no valid link for its kind", file->name);
    if ((file->user_name && strlen(file->user_name) > MAX_OWNER_BYTES) ||
        (file->group_name && strlen(file->group_name) > MAX_OWNER_BYTES))
        return FAIL(error, SRUAR_LIMIT, "the owner of %s has too long a name", file->name);
    if (view_lookup(&archive->view, file->name))
        return FAIL(error, SRUAR_EXISTS,
                    "an array is named %s already; rename the file, or add a folder above it",
                    file->name);
    return SRUAR_OK;
}

/* Makes `version` a hard link to the file that it names. */
static sruar_status share_content(struct writer *writer, const char *link, struct version *version,
                                  struct holding **holding)
{
    struct name *target;
    sruar_status status = meet(writer, link, strlen(link), &target);
    if (status != SRUAR_OK)
        return status;
    const struct version *shared = current(target);
    if (!shared || shared->info.kind == SRUAR_FOLDER)
        return FAIL(error_of(writer), SRUAR_NOT_FOUND, "%s is a hard link to %s, which is missing",
                    version->info.name, link);
    sruar_file_info own = version->info;
    *version = *shared;
    version->info.name = own.name;
    if (shared->info.kind == SRUAR_REGULAR && !shared->info.link)
        version->info.link = own.link;
    *holding = target->changed ? target->holding : NULL;
    return SRUAR_OK;
}

static bool same_substance(const struct version *a, const struct version *b)
{
    return a->info.kind == b->info.kind &&
           (a->info.kind != SRUAR_SYMLINK || same_text(a->info.link, b->info.link)) &&
           memcmp(a->content.sha256, b->content.sha256, SHA256_BYTES) == 0;
}

static bool same_version(const struct version *a, const struct version *b)
{
    const sruar_file_info *x = &a->info, *y = &b->info;
    return x->kind == y->kind && x->mode == y->mode && x->time == y->time &&
           x->nanoseconds == y->nanoseconds && x->sparse == y->sparse && same_owner(x, y) &&
           x->device_major == y->device_major && x->device_minor == y->device_minor &&
           same_text(x->link, y->link) && content_compare(&a->content, &b->content) == 0;
}

/* Makes `version`, whose strings may be anyone's, the name's own. */
static sruar_status set_version(struct writer *writer, struct name *name, struct version *version,
                                struct holding *holding)
{
    char *strings = malloc(version_string_bytes(version) - strlen(name->text)), *next = strings;
    if (!strings)
        return fail_memory(error_of(writer));
    const char **fields[] = {&version->info.link, &version->info.user_name,
                             &version->info.group_name};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        if (*fields[i]) {
            const char *text = *fields[i];
            *fields[i] = next;
            next = stpcpy(next, text) + 1;
        }
    free(name->strings);
    name->strings = strings;
    name->version = *version;
    name->version.info.name = name->text;
    name->holding = holding;
    name->given = true;
    name->changed = !name->committed || !same_version(name->committed, version);
    return SRUAR_OK;
}

static sruar_status add_name(struct writer *writer, struct name *name, const sruar_file_info *file,
                             const struct source *source)
{
    struct version version = version_for(file);
    struct holding *holding = NULL;
    const struct version *earlier = current(name);
    sruar_status status = SRUAR_OK;
    if (file->kind == SRUAR_REGULAR && source->input)
        status = split_content(&writer->depot, &writer->window, source,
                               name->committed ? &name->committed->content : NULL, &holding);
    else if (file->kind == SRUAR_REGULAR && file->link)
        status = share_content(writer, file->link, &version, &holding);
    if (status != SRUAR_OK)
        return status;
    if (holding)
        version.content = holding->content;
    if (source->options.once && name->given && earlier && !same_substance(earlier, &version))
        return FAIL(error_of(writer), SRUAR_EXISTS,
                    "two different files would both be named %s; add a folder above them",
                    name->text);
    return set_version(writer, name, &version, holding);
}

sruar_status writer_add(struct files *files, const sruar_file_info *file,
                        const struct source *source)
{
    struct name *name = NULL;
    sruar_status status = check_file(files->archive, file, source);
    if (status == SRUAR_OK && !files->writer)
        status = writer_start(files);
    if (status == SRUAR_OK)
        status = meet(files->writer, file->name, strlen(file->name), &name);
    if (status == SRUAR_OK)
        status = clear_above(files->writer, file->name);
    if (status == SRUAR_OK && file->kind != SRUAR_FOLDER)
        status = clear_below(files->writer, name);
    return status == SRUAR_OK ? add_name(files->writer, name, file, source) : status;
}

sruar_status writer_finish(struct writer *writer)
{
    sruar_status status = depot_finish(&writer->depot);
    if (status != SRUAR_OK)
        return status;
    uint64_t commit = sruar_commit_count(writer->files->archive) + 1;
    buffer_clear(&writer->list);
    for (size_t i = 0; i < pointer_count(&writer->names); i++) {
        struct name *name = pointer_at(&writer->names, i);
        if (!name->changed)
            continue;
        if (name->holding)
            name->version.content = name->holding->content;
        name->version.info.commit = commit;
        version_describe_content(&name->version);
        version_append(&writer->list, &name->version);
    }
    if (writer->list.failed)
        return fail_memory(error_of(writer));
    return writer->list.bytes ? merge_run(writer->files, &writer->list) : SRUAR_OK;
}
