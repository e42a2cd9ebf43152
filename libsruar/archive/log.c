/* The log: describing commits, and the sources that they record. */
#include "archive/log.h"

#include "archive/archive.h"
#include "format/attributes.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_SOURCES = 1 << 20, MAX_SOURCES_BYTES = 1 << 26 };

struct stored_source {
    sruar_source public;
    char *member;
    char *name;
    struct attribute_set attributes;
};

struct commit_report {
    sruar_commit_info info;
    char *message;
    struct buffer sources; /* struct stored_source * */
};

void commit_report_free(struct commit_report *report)
{
    if (!report)
        return;
    for (size_t i = 0; i < report->info.source_count; i++) {
        struct stored_source *source = ((struct stored_source **)report->sources.data)[i];
        free(source->member);
        free(source->name);
        attribute_set_free(&source->attributes);
        free(source);
    }
    buffer_free(&report->sources);
    free(report->message);
    free(report);
}

static sruar_status put_source(sruar_archive *archive, const sruar_source *source)
{
    struct transaction *transaction = &archive->transaction;
    const char *member = source->member ? source->member : "";
    const char *name = source->name ? source->name : "";
    struct attribute_set set = {0};
    sruar_status status = SRUAR_OK;
    for (size_t i = 0; status == SRUAR_OK && i < source->attribute_count; i++)
        status = attribute_set_change(&set, &archive->error, source->attributes[i].key,
                                      &source->attributes[i]);
    put_string(&transaction->sources, member);
    put_string(&transaction->sources, name);
    put_signed(&transaction->sources, source->time);
    put_bytes(&transaction->sources, source->sha256, SHA256_BYTES);
    put_sized(&transaction->sources, set.plain.data, set.plain.bytes);
    attribute_set_free(&set);
    if (status != SRUAR_OK)
        return status;
    if (transaction->sources.failed)
        return fail_memory(&archive->error);
    if (++transaction->source_count > MAX_SOURCES || transaction->sources.bytes > MAX_SOURCES_BYTES)
        return FAIL(&archive->error, SRUAR_LIMIT,
                    "one commit can record at most %d sources, in %d MiB; split it", MAX_SOURCES,
                    MAX_SOURCES_BYTES >> 20);
    return SRUAR_OK;
}

sruar_status sruar_note_source(sruar_archive *archive, const sruar_source *source)
{
    sruar_source taken;
    sruar_status status = archive_enter_change(archive);
    if (status == SRUAR_OK)
        status = archive_take_struct(archive, source, &taken, sizeof taken);
    if (status == SRUAR_OK)
        status = put_source(archive, &taken);
    return archive_leave_change(archive, status);
}

static sruar_status take_source(struct cursor *in, struct commit_report *report,
                                struct error *error)
{
    if (!buffer_reserve(&report->sources, sizeof(void *)))
        return fail_memory(error);
    struct stored_source *source = calloc(1, sizeof *source);
    if (!source)
        return fail_memory(error);
    put_bytes(&report->sources, &source, sizeof(void *));
    report->info.source_count++;
    sruar_source *public = &source->public;
    public->size = sizeof *public;
    public->member = source->member = cursor_to_string(take_string(in));
    public->name = source->name = cursor_to_string(take_string(in));
    public->time = take_signed(in);
    take_copy(in, public->sha256, SHA256_BYTES);
    struct cursor attributes = take_sized(in);
    if (report->info.source_count > MAX_SOURCES)
        return FAIL(error, SRUAR_LIMIT, "a commit has more than %d sources", MAX_SOURCES);
    if (in->failed)
        return FAIL(error, SRUAR_DAMAGED, "a commit's list of sources is malformed");
    if (attributes.left)
        put_bytes(&source->attributes.plain, attributes.next, attributes.left);
    if (!source->member || !source->name || source->attributes.plain.failed)
        return fail_memory(error);
    return attribute_set_list(&source->attributes, error, &public->attributes,
                              &public->attribute_count);
}

static sruar_status read_sources(sruar_archive *archive, struct record_ref ref,
                                 struct commit_report *report)
{
    struct buffer body = {0};
    struct buffer plain = {0};
    sruar_status status =
        store_read_record(&archive->store, ref, RECORD_SOURCES, &body, &archive->error);
    if (status == SRUAR_OK) {
        enum format_result result =
            packed_take(cursor_over(body.data, body.bytes), MAX_SOURCES_BYTES, &plain);
        status = check_format(&archive->error, result, "the list of sources", ref.offset);
    }
    for (struct cursor in = cursor_over(plain.data, plain.bytes); status == SRUAR_OK && in.left;)
        status = take_source(&in, report, &archive->error);
    report->info.sources = (const sruar_source *const *)report->sources.data;
    buffer_free(&body);
    buffer_free(&plain);
    return status;
}

static sruar_status describe(sruar_archive *archive, const struct node *node,
                             struct commit_report *report)
{
    const struct commit *commit = &node->commit;
    report->message = cursor_to_string(commit->message);
    if (!report->message)
        return fail_memory(&archive->error);
    report->info = (sruar_commit_info){
        .number = commit->number,
        .time = commit->time,
        .message = report->message,
        .end = record_end(node->self.copy[node->self.copy[1].offset != 0]),
        .parity_percent = commit->parity_ppm / (PARITY_ALL / 100.0),
    };
    memcpy(report->info.sha256, commit->sha256, SHA256_BYTES);
    return commit->sources.offset ? read_sources(archive, commit->sources, report) : SRUAR_OK;
}

uint64_t sruar_commit_count(const sruar_archive *archive)
{
    const struct commit *head = spine_head(&archive->view.spine);
    return head ? head->number : 0;
}

sruar_status sruar_get_commit(sruar_archive *archive, uint64_t number,
                              const sruar_commit_info **info)
{
    sruar_status status = archive_enter(archive);
    if (status != SRUAR_OK)
        return status;
    if (number == 0 || number > sruar_commit_count(archive))
        return FAIL(&archive->error, SRUAR_NOT_FOUND, "there is no commit %" PRIu64, number);
    commit_report_free(archive->report);
    archive->report = calloc(1, sizeof *archive->report);
    if (!archive->report)
        return fail_memory(&archive->error);
    struct node node;
    status = catalog_find_commit(&archive->catalog, &archive->view.spine, number, &node);
    if (status == SRUAR_OK)
        status = describe(archive, &node, archive->report);
    node_free(&node);
    *info = &archive->report->info;
    return status;
}
