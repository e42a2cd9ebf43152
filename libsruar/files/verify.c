/* Decodes every stored content, for verify. Runs keep old versions, so theirs are all there are. */
#include <stdlib.h>

#include "files/content.h"
#include "files/files.h"

static int by_place(const void *left, const void *right)
{
    const struct version *a = *(const struct version *const *)left;
    const struct version *b = *(const struct version *const *)right;
    int order = content_compare(&a->content, &b->content);
    return order ? order : version_compare(a, b);
}

static sruar_status gather_all(struct files *files, struct buffer *list, files_damage_fn *report,
                               void *context)
{
    for (size_t i = 0; i < files->run_count; i++) {
        struct error cause = {0};
        sruar_status status = run_gather(files, &files->runs[i], NULL, list, &cause);
        if (status == SRUAR_DAMAGED)
            report(context, NULL, 0, cause.message);
        else if (status != SRUAR_OK)
            return error_adopt(&files->archive->error, &cause);
    }
    if (list->bytes)
        qsort(list->data, version_count(list), sizeof(void *), by_place);
    return SRUAR_OK;
}

static sruar_status check_all(struct files *files, const struct buffer *list,
                              files_damage_fn *report, void *context)
{
    struct error *error = &files->archive->error;
    const struct version **versions = versions_of(list);
    sruar_status status = SRUAR_OK;
    for (size_t i = 0; i < version_count(list); i++) {
        const struct version *version = versions[i];
        if (!version->content.bytes)
            continue;
        if (!i || content_compare(&versions[i - 1]->content, &version->content) != 0) {
            error_clear(error);
            status = content_read(files, version, NULL, NULL);
        }
        if (status == SRUAR_DAMAGED)
            report(context, version->info.name, version->info.commit, error->message);
        else if (status != SRUAR_OK)
            return status;
    }
    error_clear(error);
    return SRUAR_OK;
}

sruar_status files_verify(sruar_archive *archive, files_damage_fn *report, void *context)
{
    struct files *files;
    sruar_status status = files_of(archive, &files);
    if (status == SRUAR_DAMAGED) {
        report(context, NULL, 0, archive->error.message);
        error_clear(&archive->error);
        return SRUAR_OK;
    }
    struct buffer list = {0};
    if (status == SRUAR_OK)
        status = gather_all(files, &list, report, context);
    if (status == SRUAR_OK)
        status = check_all(files, &list, report, context);
    buffer_free(&list);
    return status;
}
