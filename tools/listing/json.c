/* Members and commits, listed for programs. */
#include "listing/listing.h"

#include "arrays/attributes.h"
#include "arrays/layout.h"
#include "arrays/sources.h"
#include "shell/archive.h"
#include "shell/interrupt.h"
#include "shell/text.h"

static json_t *stages_json(unsigned rank, const sruar_stage *stages, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        list = appended_json(list, json_pack("{sI so}", "k", (json_int_t)stages[i].k, "extent",
                                             shape_json(rank, stages[i].extent)));
    return list;
}

static json_t *array_json(const sruar_array_info *array)
{
    char type[SRUAR_TYPE_NAME_BYTES];
    uint64_t bytes = shape_cells(array->rank, array->shape) * array->type.bytes;
    json_t *entry = json_pack(
        "{so ss so ss sI sI so ss ss sf}", "name", name_json(array->name), "kind", "array", "shape",
        shape_json(array->rank, array->shape), "dtype", sruar_type_name(&array->type, type),
        "bytes", (json_int_t)bytes, "stored_bytes", (json_int_t)array->stored_bytes, "tile",
        shape_json(array->rank, array->tile), "profile", profile_names[array->profile], "level",
        level_names[array->level], "phi",
        array->phi_denominator ? (double)array->phi_numerator / array->phi_denominator : 0.5);
    return array->block ? extended_json(entry, "block", json_integer(array->block)) : entry;
}

/* Adds the attributes of an array, or of the archive where `name` is NULL, to `*object`. */
static int add_attributes(invocation *call, const char *name, json_t **object)
{
    const sruar_attribute *attributes;
    size_t count;
    int status =
        archive_check(call, sruar_get_attributes(call->archive, name, &attributes, &count));
    if (!status)
        *object = extended_json(*object, "attributes", attributes_json(attributes, count));
    return status;
}

static int add_array(invocation *call, const char *name, json_t **members)
{
    const sruar_array_info *array;
    const sruar_stage *stages;
    size_t count;
    int status = archive_check(call, sruar_find_array(call->archive, name, &array));
    if (status)
        return status;
    json_t *entry = array_json(array);
    status = add_attributes(call, name, &entry);
    if (!status)
        status = archive_check(call, sruar_get_stages(call->archive, name, &stages, &count));
    if (!status)
        entry = extended_json(entry, "stages", stages_json(array->rank, stages, count));
    *members = appended_json(*members, entry);
    return status;
}

static json_t *source_json(const sruar_source *source)
{
    char time[TIME_TEXT_BYTES], sha256[SHA256_TEXT_BYTES];
    json_t *attributes = attributes_json(source->attributes, source->attribute_count);
    json_object_del(attributes, SOURCE_BOX);
    return json_pack("{so so ss ss? so}", "member", name_json(source->member), "name",
                     name_json(source->name), "time", time_text(source->time, time), "sha256",
                     source_has_hash(source) ? sha256_text(source->sha256, sha256) : NULL,
                     "attributes", attributes);
}

static json_t *commit_json(const invocation *call, const selection *chosen,
                           const sruar_commit_info *commit)
{
    char time[TIME_TEXT_BYTES], sha256[SHA256_TEXT_BYTES];
    json_t *sources = json_array();
    for (size_t i = 0; i < commit->source_count; i++) {
        if (source_is_chosen(call, chosen, commit->sources[i]))
            sources = appended_json(sources, source_json(commit->sources[i]));
    }
    return json_pack("{sI ss so ss sI sf so}", "number", (json_int_t)commit->number, "time",
                     time_text(commit->time, time), "message", name_json(commit->message), "sha256",
                     sha256_text(commit->sha256, sha256), "end", (json_int_t)commit->end, "parity",
                     commit->parity_percent, "sources", sources);
}

static int add_commits(invocation *call, const selection *chosen, json_t **listing)
{
    json_t *commits = json_array();
    int status = EXIT_DONE;
    for (uint64_t number = 1; !status && number <= sruar_commit_count(call->archive); number++) {
        const sruar_commit_info *commit = NULL;
        status = interrupted()
                     ? EXIT_FAILED
                     : archive_check(call, sruar_get_commit(call->archive, number, &commit));
        if (!status)
            commits = appended_json(commits, commit_json(call, chosen, commit));
    }
    *listing = extended_json(*listing, "commits", commits);
    return status;
}

int listing_print_json(invocation *call, const selection *chosen)
{
    json_t *members = json_array();
    int status = EXIT_DONE;
    for (size_t i = 0; !status && i < chosen->array_count; i++)
        status = add_array(call, chosen->arrays[i], &members);
    for (size_t i = 0; !status && i < chosen->file_count; i++)
        members = appended_json(members, file_json(chosen->files[i]));
    json_t *listing = json_pack("{so sI}", "members", members, "commit",
                                (json_int_t)sruar_commit_count(call->archive));
    if (!status)
        status = add_attributes(call, NULL, &listing);
    if (!status && option_given(call, "log"))
        status = add_commits(call, chosen, &listing);
    if (!status)
        return print_json(listing);
    json_decref(listing);
    return status;
}
