/* The public calls on files, and their state's place on the handle. */
#include "files/files.h"

#include <stdlib.h>
#include <string.h>

#include "files/content.h"
#include "files/writer.h"

static void files_free(struct files *files)
{
    if (!files)
        return;
    writer_free(files->writer);
    pack_cache_free(files->packs);
    tree_free(files);
    buffer_free(&files->listed);
    buffer_free(&files->scratch);
    free(files);
}

static sruar_status files_finish(sruar_archive *archive)
{
    struct writer *writer = archive->view.files->writer;
    return writer ? writer_finish(writer) : SRUAR_OK;
}

sruar_status files_of(sruar_archive *archive, struct files **files)
{
    static const struct files_hooks hooks = {files_finish, files_free};
    *files = archive->view.files;
    if (*files)
        return SRUAR_OK;
    struct files *made = calloc(1, sizeof *made);
    if (!made)
        return fail_memory(&archive->error);
    made->archive = archive;
    sruar_status status = tree_open(made);
    if (status != SRUAR_OK) {
        files_free(made);
        return status;
    }
    archive->view.files = *files = made;
    archive->view.files_hooks = &hooks;
    return SRUAR_OK;
}

sruar_status files_check_name_free(sruar_archive *archive, const char *name)
{
    struct files *files;
    const struct version *version = NULL;
    sruar_status status = files_of(archive, &files);
    if (status == SRUAR_OK)
        status = files->writer ? writer_find(files->writer, name, &version)
                               : tree_find(files, name, &version);
    if (version)
        return FAIL(&archive->error, SRUAR_EXISTS,
                    "a file is named %s already; give the array another name", name);
    return status;
}

sruar_status sruar_add_file(sruar_archive *archive, const sruar_file_info *file,
                            const sruar_file_options *options, sruar_input_fn *input, void *context)
{
    sruar_status status = archive_enter_change(archive);
    if (status != SRUAR_OK)
        return status;
    sruar_file_info info;
    struct source source = {.input = input, .context = context};
    struct files *files = NULL;
    status = archive_take_struct(archive, file, &info, sizeof info);
    if (status == SRUAR_OK)
        status = archive_take_struct(archive, options, &source.options, sizeof source.options);
    if (status == SRUAR_OK)
        status = files_of(archive, &files);
    if (status == SRUAR_OK)
        status = writer_add(files, &info, &source);
    return archive_leave_change(archive, status);
}

sruar_status sruar_list_files(sruar_archive *archive, const char *name,
                              const sruar_file_info *const **list, size_t *count)
{
    struct files *files;
    *list = NULL;
    *count = 0;
    sruar_status status = archive_enter(archive);
    if (status == SRUAR_OK)
        status = files_of(archive, &files);
    if (status != SRUAR_OK)
        return status;
    status = tree_list(files, name, &files->listed);
    if (status == SRUAR_OK || (status == SRUAR_DAMAGED && archive->options.salvage)) {
        _Static_assert(offsetof(struct version, info) == 0, "a version starts with its info");
        *list = (const sruar_file_info *const *)files->listed.data;
        *count = version_count(&files->listed);
    }
    return status;
}

static sruar_status find(sruar_archive *archive, const char *name, const struct version **version)
{
    struct files *files;
    sruar_status status = archive_enter(archive);
    if (status == SRUAR_OK && !name)
        status = FAIL(&archive->error, SRUAR_MISUSE, "a file's name is needed");
    if (status == SRUAR_OK)
        status = files_of(archive, &files);
    if (status == SRUAR_OK)
        status = tree_find(files, name, version);
    if (status == SRUAR_OK && !*version)
        return FAIL(&archive->error, SRUAR_NOT_FOUND, "there is no file %s", name);
    return status;
}

sruar_status sruar_find_file(sruar_archive *archive, const char *name, const sruar_file_info **file)
{
    const struct version *version = NULL;
    sruar_status status = find(archive, name, &version);
    *file = version ? &version->info : NULL;
    return status;
}

sruar_status sruar_read_file(sruar_archive *archive, const char *name, sruar_output_fn *output,
                             void *context)
{
    const struct version *version = NULL;
    sruar_status status = find(archive, name, &version);
    if (status != SRUAR_OK)
        return status;
    if (version->info.kind != SRUAR_REGULAR)
        return FAIL(&archive->error, SRUAR_MISMATCH, "%s is not a regular file", name);
    status = content_read(archive->view.files, version, output, context);
    if (status != SRUAR_DAMAGED)
        return status;
    struct error cause = archive->error;
    error_clear(&archive->error);
    return FAIL(&archive->error, status, "the file %s is damaged: %s", name, cause.message);
}
