/* The public calls on attributes. */
#include "archive/archive.h"

/* Whose attributes: an array's, or the archive's own. */
struct owner {
    struct attribute_set *set;
    const struct twin *twin;
    bool *changed;
};

static sruar_status load(sruar_archive *archive, const char *name, struct owner *owner)
{
    struct view *view = &archive->view;
    struct array *array = NULL;
    sruar_status status =
        name ? archive_find_array(archive, name, &array)
             : archive_check_certain(archive, view->attributes_uncertain, "the attributes");
    if (status != SRUAR_OK)
        return status;
    if (array)
        *owner =
            (struct owner){&array->attributes, &array->entry.attributes, &array->change.started};
    else
        *owner = (struct owner){&view->attributes, &view->attributes_twin,
                                &archive->transaction.attributes_changed};
    return attribute_set_load(owner->set, &archive->store, owner->twin);
}

sruar_status sruar_get_attributes(sruar_archive *archive, const char *name,
                                  const sruar_attribute **attributes, size_t *count)
{
    struct owner owner;
    *count = 0;
    sruar_status status = archive_enter(archive);
    if (status == SRUAR_OK)
        status = load(archive, name, &owner);
    if (status == SRUAR_OK)
        status = attribute_set_list(owner.set, &archive->error, attributes, count);
    return status;
}

static sruar_status change(sruar_archive *archive, const char *name, const char *key,
                           const sruar_attribute *attribute)
{
    struct owner owner;
    sruar_status status = archive_enter_change(archive);
    if (status == SRUAR_OK)
        status = load(archive, name, &owner);
    if (status == SRUAR_OK)
        status = attribute_set_change(owner.set, &archive->error, key, attribute);
    if (status == SRUAR_OK)
        *owner.changed |= owner.set->changed;
    return archive_leave_change(archive, status);
}

sruar_status sruar_set_attribute(sruar_archive *archive, const char *name,
                                 const sruar_attribute *attribute)
{
    return change(archive, name, attribute->key, attribute);
}

sruar_status sruar_remove_attribute(sruar_archive *archive, const char *name, const char *key)
{
    return change(archive, name, key, NULL);
}
