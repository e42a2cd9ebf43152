/* Starts or finds an array, and codes one box of its inputs while the next is read. */
#include "arrays/import.h"

#include <stdlib.h>
#include <string.h>

#include "arrays/feed.h"
#include "arrays/layout.h"
#include "shell/archive.h"
#include "shell/errand.h"
#include "shell/interrupt.h"

struct import {
    invocation *call;
    char *name;
    uint64_t shape[SRUAR_MAX_AXES]; /* as the archive has it */
    struct target target;
    struct feed feed;
    struct parcel parcels[2];
    struct parcel *filling;
};

int import_attributes(invocation *call, const char *name, const struct metadata *attributes)
{
    int status = EXIT_DONE;
    for (size_t i = 0; !status && i < attributes->count; i++)
        status =
            archive_check(call, sruar_set_attribute(call->archive, name, &attributes->items[i]));
    return status;
}

static bool fill_parcel(void *context)
{
    struct import *import = context;
    return feed_next(&import->feed, import->filling);
}

static int write_parcel(struct import *import, const struct parcel *parcel)
{
    sruar_archive *archive = import->call->archive;
    const struct placement *box = &parcel->box;
    unsigned rank = import->target.array.rank;
    sruar_status status = SRUAR_OK;
    if (memcmp(import->shape, parcel->shape, rank * sizeof *import->shape) != 0)
        status = sruar_grow(archive, import->name, parcel->shape);
    memcpy(import->shape, parcel->shape, sizeof import->shape);
    if (!status && !parcel->is_end && shape_cells(rank, box->count) > 0)
        status = sruar_write(archive, import->name, box->start, box->count, parcel->cells.data);
    return archive_check(import->call, status);
}

static int write_cells(struct import *import)
{
    struct inputs *inputs = import->feed.inputs;
    const sruar_array_info *array = &import->target.array;
    bool beside = import->feed.hash_later = import->call->threads > 1;
    uint64_t done = 0, total = shape_cells(array->rank, import->feed.placement.count);
    total = inputs_remain(inputs) ? 0 : total * array->type.bytes;
    struct errand errand = {0};
    import->filling = import->parcels;
    errand_start(&errand, false, fill_parcel, import);
    while (errand_wait(&errand, false)) {
        const struct parcel *parcel = import->filling;
        if (parcel->is_end)
            return write_parcel(import, parcel);
        report_progress("storing", done, total);
        done += shape_cells(array->rank, parcel->box.count) * array->type.bytes;
        if (beside) {
            import->filling = &import->parcels[parcel == import->parcels];
            errand_start(&errand, true, fill_parcel, import);
        }
        int status = interrupted() ? EXIT_FAILED : write_parcel(import, parcel);
        if (status) {
            errand_wait(&errand, true);
            return status;
        }
        if (!beside)
            errand_start(&errand, false, fill_parcel, import);
    }
    return inputs_fail(inputs);
}

static int note_sources(const struct import *import)
{
    int status = EXIT_DONE;
    for (const struct source_note *note = import->target.first_note; note && !status;
         note = note->next) {
        sruar_source source = {.size = sizeof source,
                               .member = import->name,
                               .name = note->name,
                               .time = note->time,
                               .attribute_count = note->differences.count,
                               .attributes = note->differences.items};
        memcpy(source.sha256, note->sha256, sizeof source.sha256);
        status = archive_check(import->call, sruar_note_source(import->call->archive, &source));
    }
    return status;
}

/* Takes over `name`. */
static int start_import(struct import *import, invocation *call, struct inputs *inputs, char *name)
{
    *import = (struct import){.call = call, .name = name, .target.array.name = name};
    import->feed = (struct feed){.inputs = inputs, .target = &import->target};
    return name ? EXIT_DONE : fail_memory();
}

/* Where `status` allows, writes the inputs; in any case frees what the import holds. */
static int finish_import(struct import *import, int status)
{
    if (!status)
        status = write_cells(import);
    if (!status)
        status = note_sources(import);
    room_free(&import->parcels[0].cells);
    room_free(&import->parcels[1].cells);
    feed_free(&import->feed);
    target_free(&import->target);
    free(import->name);
    return status;
}

static int create_array(struct import *import, struct inputs *inputs)
{
    invocation *call = import->call;
    const struct settings *settings = inputs->settings;
    struct target *target = &import->target;
    sruar_array_info *array = &target->array;
    if (!target_from_input(target, inputs))
        return inputs_fail(inputs);
    if (settings->tile_rank && settings->tile_rank != array->rank)
        return fail_usage("--tile has %u sides, but the array %s has %u axes", settings->tile_rank,
                          import->name, array->rank);
    if (array->rank == 0 && inputs_remain(inputs))
        return fail(inputs->label, "has no axis to join along; give --stack");
    memcpy(import->feed.placement.count, array->shape, sizeof array->shape);
    memcpy(import->shape, array->shape, sizeof array->shape);
    /* A shape's cells are owed before it can grow, and the first box may hold several inputs. */
    if (inputs_remain(inputs))
        import->shape[target->axis] = 0;
    sruar_array_options options = settings->array;
    options.growth_axis = target->axis;
    options.tile = settings->tile_rank ? settings->tile : NULL;
    sruar_status status = sruar_create_array(call->archive, import->name, &array->type, array->rank,
                                             import->shape, &options);
    if (status == SRUAR_EXISTS)
        return fail(inputs->label, "there is already a member named %s; choose with --name",
                    import->name);
    const sruar_array_info *created = NULL;
    if (status || (status = sruar_find_array(call->archive, import->name, &created)))
        return archive_check(call, status);
    memcpy(array->tile, created->tile, sizeof array->tile);
    return import_attributes(call, import->name, &target->metadata);
}

int import_new_array(invocation *call, struct inputs *inputs, const char *name)
{
    struct import import;
    int status =
        start_import(&import, call, inputs, name ? strdup(name) : inputs_array_name(inputs));
    return finish_import(&import, status ? status : create_array(&import, inputs));
}

/* Applies --level and --attr, once the first input has shown that they contradict nothing. */
static int update_array(struct import *import, const struct settings *settings)
{
    invocation *call = import->call;
    struct metadata *metadata = &import->target.metadata;
    int status = EXIT_DONE;
    if (option_given(call, "level") && settings->array.level != import->target.array.level)
        status = archive_check(call,
                               sruar_set_level(call->archive, import->name, settings->array.level));
    for (size_t i = 0; !status && i < settings->attributes.count; i++) {
        const sruar_attribute *attribute = &settings->attributes.items[i];
        if (metadata_same(attribute, metadata_find(metadata, attribute->key)))
            continue;
        metadata_set(metadata, attribute);
        status = archive_check(call, sruar_set_attribute(call->archive, import->name, attribute));
    }
    return !status && metadata->failed ? fail_memory() : status;
}

static int resume_array(struct import *import, struct inputs *inputs, const sruar_array_info *array)
{
    invocation *call = import->call;
    struct target *target = &import->target;
    target->array = *array;
    target->array.name = import->name;
    memcpy(import->shape, array->shape, sizeof array->shape);
    const sruar_attribute *attributes;
    size_t count;
    int status =
        archive_check(call, sruar_get_attributes(call->archive, import->name, &attributes, &count));
    if (status)
        return status;
    for (size_t i = 0; i < count; i++)
        metadata_set(&target->metadata, &attributes[i]);
    if (!target_choose_axis(target, inputs) ||
        !target_admit(target, inputs, &import->feed.placement))
        return inputs_fail(inputs);
    return update_array(import, inputs->settings);
}

int import_into_array(invocation *call, struct inputs *inputs, const sruar_array_info *array)
{
    struct import import;
    int status = start_import(&import, call, inputs, strdup(array->name));
    return finish_import(&import, status ? status : resume_array(&import, inputs, array));
}
