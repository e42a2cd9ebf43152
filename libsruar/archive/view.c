/* Building the view of the archive at one commit. */
#include "archive/view.h"

#include "catalog/rescue.h"

#include <stdlib.h>
#include <string.h>

static void drop_files(struct view *view)
{
    if (view->files)
        view->files_hooks->free(view->files);
    view->files = NULL;
}

void view_free(struct view *view)
{
    drop_files(view);
    for (size_t i = 0; i < view_array_count(view); i++)
        array_free(view_array_at(view, i));
    buffer_free(&view->arrays);
    buffer_free(&view->files_entry);
    attribute_set_free(&view->attributes);
    spine_free(&view->spine);
    *view = (struct view){0};
}

/* The index of the first array whose name is not before `name`. */
static size_t place_of(const struct view *view, const char *name)
{
    size_t low = 0;
    for (size_t high = view_array_count(view); low < high;) {
        size_t middle = low + (high - low) / 2;
        if (strcmp(view_array_at(view, middle)->entry.name, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct array *view_lookup(const struct view *view, const char *name)
{
    size_t index = place_of(view, name);
    struct array *array = index < view_array_count(view) ? view_array_at(view, index) : NULL;
    return array && strcmp(array->entry.name, name) == 0 ? array : NULL;
}

sruar_status view_add_array(struct view *view, struct array *array)
{
    struct error *error = &array->archive->error;
    size_t index = place_of(view, array->entry.name);
    size_t after = view_array_count(view) - index;
    sruar_status status = SRUAR_OK;
    if (!*array->entry.name || view_lookup(view, array->entry.name))
        status = FAIL(error, SRUAR_DAMAGED, "an array's name is empty or not its own");
    else if (!buffer_extend(&view->arrays, sizeof(void *)))
        status = fail_memory(error);
    if (status != SRUAR_OK) {
        view->arrays.failed = false;
        array_free(array);
        return status;
    }
    struct array **place = (struct array **)view->arrays.data + index;
    memmove(place + 1, place, after * sizeof(void *));
    *place = array;
    return SRUAR_OK;
}

/* A listing, and the newest commit of the node that it is in. */
struct dated_listing {
    struct listing listing;
    uint64_t commit;
};

static int compare_listings(const void *left, const void *right)
{
    const struct dated_listing *a = left;
    const struct dated_listing *b = right;
    if (a->listing.id != b->listing.id)
        return a->listing.id < b->listing.id ? -1 : 1;
    return (a->commit < b->commit) - (a->commit > b->commit);
}

static sruar_status apply(sruar_archive *archive, struct view *view,
                          const struct dated_listing *dated)
{
    struct cursor entry = dated->listing.entry;
    bool uncertain = dated->commit < view->spine.lost_commit;
    struct array *array = NULL;
    sruar_status status = SRUAR_OK;
    if (dated->listing.id >= spine_head(&view->spine)->next_id)
        return check_format(&archive->error, FORMAT_MALFORMED, "the commit that ends",
                            view->spine.end);
    switch (dated->listing.kind) {
    case ENTRY_ARCHIVE:
        view->attributes_twin = view->committed_attributes = take_twin(&entry);
        view->attributes_uncertain = uncertain;
        return check_format(&archive->error, cursor_done(&entry) ? FORMAT_OK : FORMAT_MALFORMED,
                            "the commit that ends", view->spine.end);
    case ENTRY_FILES:
        view->committed_files = entry;
        view->files_uncertain = uncertain;
        put_bytes(&view->files_entry, entry.next, entry.left);
        return view->files_entry.failed ? fail_memory(&archive->error) : SRUAR_OK;
    case ENTRY_ARRAY:
        status = array_load(archive, dated->listing.id, entry, view->spine.end, &array);
        if (!array)
            return status;
        array->uncertain = uncertain;
        return view_add_array(view, array);
    default:
        return SRUAR_OK;
    }
}

static sruar_status apply_newest(sruar_archive *archive, struct view *view)
{
    struct buffer all = {0};
    for (size_t i = 0; i < view->spine.count; i++) {
        struct dated_listing dated = {.commit = view->spine.nodes[i].last};
        for (struct cursor in = view->spine.nodes[i].listings; listing_next(&in, &dated.listing);)
            put_bytes(&all, &dated, sizeof dated);
    }
    struct dated_listing *listings = (struct dated_listing *)all.data;
    size_t count = all.bytes / sizeof *listings;
    if (count)
        qsort(listings, count, sizeof *listings, compare_listings);
    sruar_status status = all.failed ? fail_memory(&archive->error) : SRUAR_OK;
    view->files_uncertain = view->attributes_uncertain = view->spine.lost_commit;
    for (size_t i = 0; status == SRUAR_OK && i < count; i++)
        if (i == 0 || listings[i].listing.id != listings[i - 1].listing.id)
            status = apply(archive, view, &listings[i]);
    buffer_free(&all);
    return status;
}

sruar_status view_load(sruar_archive *archive, const struct twin *commit, struct cursor body,
                       struct view *view)
{
    *view = (struct view){0};
    sruar_status status = spine_load(&archive->catalog, commit, body, &view->spine);
    if (status == SRUAR_OK)
        status = apply_newest(archive, view);
    if (status != SRUAR_OK)
        view_free(view);
    return status;
}

void view_revert(struct view *view)
{
    drop_files(view);
    struct array **arrays = (struct array **)view->arrays.data;
    size_t kept = 0;
    for (size_t i = 0; i < view_array_count(view); i++) {
        if (arrays[i]->is_new) {
            array_free(arrays[i]);
        } else {
            array_revert(arrays[i]);
            arrays[kept++] = arrays[i];
        }
    }
    view->arrays.bytes = kept * sizeof(void *);
    attribute_set_free(&view->attributes);
    view->attributes_twin = view->committed_attributes;
    buffer_clear(&view->files_entry);
    if (view->committed_files.left)
        put_bytes(&view->files_entry, view->committed_files.next, view->committed_files.left);
    view->files_uncertain |= view->files_entry.failed;
}

struct salvage {
    sruar_archive *archive;
    struct view *view;
};

static void enlarge(struct array *array, const uint64_t *shape)
{
    struct entry entry = array->entry;
    for (unsigned axis = 0; axis < entry.definition.rank; axis++)
        entry.shape[axis] = max_u64(entry.shape[axis], shape[axis]);
    if (entry_could_fit(&entry, array->archive->ends.length)) {
        array->entry = entry;
        array_mark_committed(array);
    }
}

static sruar_status apply_plan(void *context, uint64_t id, struct cursor entry)
{
    const struct salvage *salvage = context;
    struct array *planned;
    sruar_status status =
        array_load(salvage->archive, id, entry, salvage->archive->ends.length, &planned);
    if (!planned) {
        if (status == SRUAR_NO_MEMORY)
            return status;
        error_clear(&salvage->archive->error);
        return SRUAR_OK;
    }
    struct array *known = view_lookup(salvage->view, planned->entry.name);
    if (!known && *planned->entry.name)
        return view_add_array(salvage->view, planned);
    if (known && known->id == id)
        enlarge(known, planned->entry.shape);
    array_free(planned);
    return SRUAR_OK;
}

sruar_status view_salvage(sruar_archive *archive, struct view *view, uint64_t end)
{
    view->spine.rescued = true;
    view->spine.end = end;
    struct salvage salvage = {archive, view};
    sruar_status status = rescue_visit_plans(&archive->catalog, end, apply_plan, &salvage);
    struct buffer pieces = {0};
    for (size_t i = 0; status == SRUAR_OK && i < view_array_count(view); i++) {
        struct array *array = view_array_at(view, i);
        struct box everywhere = box_of_everything(array->entry.definition.rank);
        buffer_clear(&pieces);
        status = rescue_find_pieces(&archive->catalog, array->id, &everywhere, end, &pieces);
        for (size_t piece = 0; piece < piece_count(&pieces); piece++)
            enlarge(array, piece_at(&pieces, piece)->box.end);
    }
    buffer_free(&pieces);
    return status;
}
