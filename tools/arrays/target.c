/* Fits inputs to an array: their types, shapes, axis names and the meaning of their values. */
#include "arrays/target.h"

#include <stdlib.h>
#include <string.h>

#include "arrays/attributes.h"
#include "arrays/sources.h"
#include "formats/common/region.h"
#include "formats/raw.h"
#include "shell/text.h"

bool target_choose_axis(struct target *target, struct inputs *inputs)
{
    int rank = (int)target->array.rank, axis = inputs->settings->axis;
    target->axis = (unsigned)(axis < 0 ? axis + rank : axis);
    if ((axis >= -rank && axis < rank) || (rank == 0 && axis == 0))
        return true;
    return format_fail(&inputs->error, "the array %s has %d %s, so no axis %d; check --axis",
                       target->array.name, rank, rank == 1 ? "axis" : "axes", axis);
}

/* Makes the input one slice of the array, with a side of 1 on the axis that it lacks. */
static void add_axis(struct format_array *slice, unsigned axis, const char *name)
{
    const char *names[SRUAR_MAX_AXES];
    bool named = metadata_axis(&slice->metadata, slice->rank, 0) != NULL;
    for (unsigned i = slice->rank; i-- > 0;) {
        names[i + (i >= axis)] = metadata_axis(&slice->metadata, slice->rank, i);
        slice->shape[i + (i >= axis)] = slice->shape[i];
    }
    names[axis] = name;
    slice->shape[axis] = 1;
    slice->rank++;
    if (named)
        metadata_set_texts(&slice->metadata, METADATA_AXES, names, slice->rank);
}

/* The input as a part of the target; it shares the input's metadata, to which it may add. */
static struct format_array as_part(const struct target *target, struct format_input *input)
{
    struct format_array part = input->array;
    if (part.rank + 1 == target->array.rank) {
        const char *name = metadata_axis(&target->metadata, target->array.rank, target->axis);
        add_axis(&part, target->axis, name ? name : METADATA_FRAME_AXIS);
        input->array.metadata = part.metadata;
    }
    return part;
}

bool target_from_input(struct target *target, struct inputs *inputs)
{
    target->array.type = inputs->input->array.type;
    target->array.rank = inputs->input->array.rank + inputs->settings->stack;
    if (target->array.rank > SRUAR_MAX_AXES)
        return format_fail(&inputs->error,
                           "stacked, it would have more than %d axes; leave out "
                           "--stack",
                           SRUAR_MAX_AXES);
    if (!target_choose_axis(target, inputs))
        return false;
    struct format_array part = as_part(target, inputs->input);
    memcpy(target->array.shape, part.shape, sizeof part.shape);
    metadata_merge(&target->metadata, &part.metadata);
    return !target->metadata.failed || format_no_memory(&inputs->error);
}

static bool check_type(const struct target *target, struct inputs *inputs)
{
    char theirs[SRUAR_TYPE_NAME_BYTES], ours[SRUAR_TYPE_NAME_BYTES];
    return strcmp(sruar_type_name(&inputs->input->array.type, theirs),
                  sruar_type_name(&target->array.type, ours)) == 0 ||
           format_fail(&inputs->error,
                       "its type is %s, but that of %s is %s; convert it, or start another array",
                       theirs, target->array.name, ours);
}

/* Whether the lack of an attribute on one side agrees with its value on the other. */
static bool may_lack(const sruar_attribute *attribute)
{
    /* These describe values without changing them, so their lack only means that none is known. */
    static const char *const optional[] = {"units", "calendar", "flag_values", "flag_masks",
                                           "flag_meanings"};
    for (size_t i = 0; i < sizeof optional / sizeof optional[0]; i++) {
        if (strcmp(attribute->key, optional[i]) == 0)
            return true;
    }
    double value;
    return attribute->count == 1 && metadata_number(attribute, 0, &value) &&
           ((strcmp(attribute->key, "scale_factor") == 0 && value == 1) ||
            (strcmp(attribute->key, "add_offset") == 0 && value == 0));
}

static bool check_meaning_of(const struct target *target, struct inputs *inputs, const char *key)
{
    if (!metadata_defines_values(key))
        return true;
    const sruar_attribute *theirs = metadata_find(&inputs->input->array.metadata, key);
    const sruar_attribute *ours = metadata_find(&target->metadata, key);
    /* NumPy's files and headerless data have no place for metadata, so they contradict none. */
    bool is_bare = raw_place(inputs->input) || strcmp(inputs->input->format->name, "npz") == 0;
    if (metadata_same(theirs, ours) || (!theirs && ours && (is_bare || may_lack(ours))) ||
        (!ours && theirs && may_lack(theirs)))
        return true;
    char their_text[ATTRIBUTE_TEXT_BYTES], our_text[ATTRIBUTE_TEXT_BYTES];
    return format_fail(&inputs->error,
                       "its values mean something else: %s is %s here, but %s in %s; start another "
                       "array%s",
                       key, theirs ? attribute_text(theirs, their_text) : "not set",
                       ours ? attribute_text(ours, our_text) : "not set", target->array.name,
                       theirs ? "" : ", or state it with --attr");
}

static bool check_meaning(const struct target *target, struct inputs *inputs)
{
    const struct metadata *sides[] = {&target->metadata, &inputs->input->array.metadata};
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0; i < sides[side]->count; i++) {
            if (!check_meaning_of(target, inputs, sides[side]->items[i].key))
                return false;
        }
    }
    return true;
}

static bool refuse_shape(const struct target *target, struct inputs *inputs)
{
    const sruar_array_info *array = &target->array;
    const struct format_array *input = &inputs->input->array;
    char theirs[SHAPE_TEXT_BYTES], ours[SHAPE_TEXT_BYTES];
    shape_text(input->rank, input->shape, theirs);
    shape_text(array->rank, array->shape, ours);
    if (inputs->settings->grow)
        return format_fail(&inputs->error,
                           "its shape %s does not contain the shape %s of %s; "
                           "--grow takes the whole enlarged array",
                           theirs, ours, array->name);
    if (array->rank == 0)
        return format_fail(&inputs->error,
                           "the array %s has no axis to grow along; start one with "
                           "--stack",
                           array->name);
    if (inputs->settings->stack && input->rank == array->rank)
        return format_fail(&inputs->error,
                           "its shape %s is no frame of %s, which is %s; to add all its slices, "
                           "leave out --stack",
                           theirs, array->name, ours);
    uint64_t slice[SRUAR_MAX_AXES];
    char slices[SHAPE_TEXT_BYTES];
    for (unsigned axis = 0; axis + 1 < array->rank; axis++)
        slice[axis] = array->shape[axis + (axis >= target->axis)];
    return format_fail(&inputs->error,
                       "its shape %s does not fit the shape %s of %s; along axis "
                       "%u, give slices of %s",
                       theirs, ours, array->name, target->axis,
                       shape_text(array->rank - 1, slice, slices));
}

/* Cells whose axes have the array's names in another order may fit its shape, and be scrambled. */
static bool check_axes(const struct target *target, struct inputs *inputs,
                       const struct format_array *part)
{
    const char *theirs = NULL, *ours = NULL;
    for (unsigned axis = part->rank; axis--;) {
        const char *name = metadata_axis(&target->metadata, part->rank, axis);
        unsigned place =
            name ? metadata_axis_number(&part->metadata, part->rank, name) : part->rank;
        if (place == part->rank)
            return true;
        const char *other = metadata_axis(&part->metadata, part->rank, axis);
        if (strcmp(other, name) != 0) {
            theirs = other;
            ours = name;
        }
    }
    return !ours || format_fail(&inputs->error,
                                "its axis %s would lie along the axis %s of %s; transpose it, "
                                "or check --axis",
                                theirs, ours, target->array.name);
}

static bool rank_fits(const struct target *target, const struct inputs *inputs)
{
    unsigned theirs = inputs->input->array.rank, ours = target->array.rank;
    if (theirs == ours)
        return !inputs->settings->stack && (ours > 0 || inputs->settings->grow);
    return theirs + 1 == ours && !inputs->settings->grow;
}

bool target_admit(struct target *target, struct inputs *inputs, struct placement *placement)
{
    if (!check_type(target, inputs))
        return false;
    if (!rank_fits(target, inputs))
        return refuse_shape(target, inputs);
    struct format_array part = as_part(target, inputs->input);
    uint64_t *shape = target->array.shape;
    bool grow = inputs->settings->grow;
    for (unsigned axis = 0; axis < part.rank; axis++) {
        if (grow ? part.shape[axis] < shape[axis]
                 : axis != target->axis && part.shape[axis] != shape[axis])
            return refuse_shape(target, inputs);
    }
    if (!check_axes(target, inputs, &part) || !check_meaning(target, inputs))
        return false;
    for (unsigned axis = 0; axis < part.rank; axis++) {
        placement->start[axis] = !grow && axis == target->axis ? shape[axis] : 0;
        placement->count[axis] = part.shape[axis];
        shape[axis] = placement->start[axis] + placement->count[axis];
        if (shape[axis] > INT64_MAX)
            return format_fail(&inputs->error, "it would make %s too long", target->array.name);
    }
    return true;
}

static void note_box(struct metadata *differences, size_t rank, const struct placement *placement)
{
    uint64_t box[2 * SRUAR_MAX_AXES];
    memcpy(box, placement->start, rank * sizeof *box);
    memcpy(box + rank, placement->count, rank * sizeof *box);
    metadata_set_cells(differences, SOURCE_BOX, SRUAR_UINT, sizeof *box, box, 2 * rank);
}

/* An input without coordinates must not pass for one that has the array's. */
static void note_missing_coordinates(struct metadata *differences, const struct target *target,
                                     const struct metadata *own)
{
    const char *name = metadata_axis(&target->metadata, target->array.rank, target->axis);
    char key[REGION_KEY_BYTES];
    snprintf(key, sizeof key, REGION_VARIABLE "%s", name ? name : "");
    if (metadata_find(&target->metadata, key) && !metadata_find(own, key))
        metadata_set_cells(differences, key, SRUAR_FLOAT, sizeof(double), NULL, 0);
}

bool target_note_source(struct target *target, struct inputs *inputs,
                        const struct placement *placement)
{
    struct source_note *note = calloc(1, sizeof *note);
    if (!note)
        return format_no_memory(&inputs->error);
    *(target->last_note ? &target->last_note->next : &target->first_note) = note;
    target->last_note = note;
    if (!format_finish(inputs->input, note->sha256))
        return false;
    note->name = inputs_source_name(inputs);
    note->time = inputs->time;
    const struct metadata *metadata = &inputs->input->array.metadata;
    for (size_t i = 0; i < metadata->count; i++) {
        const sruar_attribute *attribute = &metadata->items[i];
        if (!metadata_same(attribute, metadata_find(&target->metadata, attribute->key)))
            metadata_set(&note->differences, attribute);
    }
    if (note->differences.count) {
        note_box(&note->differences, target->array.rank, placement);
        note_missing_coordinates(&note->differences, target, metadata);
    }
    return (note->name && !metadata->failed && !note->differences.failed) ||
           format_no_memory(&inputs->error);
}

void target_free(struct target *target)
{
    for (struct source_note *note = target->first_note, *next; note; note = next) {
        next = note->next;
        metadata_free(&note->differences);
        free(note->name);
        free(note);
    }
    metadata_free(&target->metadata);
}
