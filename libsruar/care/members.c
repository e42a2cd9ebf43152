/* Reads every member as a user's command would, and tells which regions fail. */
#include "care/members.h"

#include <inttypes.h>

#include "archive/archive.h"
#include "array/tile.h"
#include "files/files.h"

/* Lost boxes come tile by tile, so one that can be joined to another is near it in the list. */
enum { JOIN_REACH = 256 };

struct losses {
    unsigned rank;
    struct box_list *list;
};

sruar_status member_fault(struct check *check, sruar_archive *handle, sruar_status status,
                          const char *member, const char *what)
{
    if (status != SRUAR_DAMAGED && status != SRUAR_IO)
        return status;
    check_fault(check, (sruar_fault){SRUAR_FAULT_MEMBER, .member = member},
                "%s%s%s cannot be read: %s", member ? member : "", member ? ": " : "", what,
                sruar_message(handle));
    error_clear(&handle->error);
    return SRUAR_OK;
}

static bool join(struct box *box, const struct box *other)
{
    if (!piece_adjoins(box, other) && !piece_adjoins(other, box))
        return false;
    for (unsigned axis = 0; axis < box->rank; axis++) {
        box->start[axis] = min_u64(box->start[axis], other->start[axis]);
        box->end[axis] = max_u64(box->end[axis], other->end[axis]);
    }
    return true;
}

static void add_lost(struct box_list *list, struct box box)
{
    for (size_t back = 1; back <= min_u64(box_list_count(list), JOIN_REACH); back++) {
        struct box *other = box_list_at(list, box_list_count(list) - back);
        if (join(&box, other)) {
            memmove(other, other + 1, (back - 1) * sizeof box);
            list->boxes.bytes -= sizeof box;
            back = 0;
        }
    }
    put_bytes(&list->boxes, &box, sizeof box);
}

static void note_lost(void *context, const uint64_t *start, const uint64_t *count)
{
    struct losses *losses = context;
    struct box box = {.rank = losses->rank};
    for (unsigned axis = 0; axis < box.rank; axis++) {
        box.start[axis] = start[axis];
        box.end[axis] = start[axis] + count[axis];
    }
    add_lost(losses->list, box);
}

static sruar_status decode_cells(struct check *check, struct array *array, struct box_list *lost)
{
    struct box whole = array_box(array);
    struct losses losses = {whole.rank, lost};
    check->cells_decoded = &array->archive->stats.cells_decoded;
    check->first_cell = *check->cells_decoded;
    check->cells = box_cells(&whole);
    sruar_status status = array_read(array, &whole, NULL, note_lost, &losses);
    check->cells_decoded = NULL;
    return status;
}

/* Without decoding: the pieces whose records are damaged, and those that continue them. */
static sruar_status read_pieces(struct array *array, struct box_list *lost)
{
    struct box whole = array_box(array);
    struct buffer pieces = {0};
    struct buffer body = {0};
    uint64_t words;
    sruar_status status =
        box_cells(&whole) ? array_find_tiles(array, &whole, &pieces, &words) : SRUAR_OK;
    bool is_lost = false;
    for (size_t i = 0; !status && i < piece_count(&pieces); i++) {
        struct piece *piece = piece_at(&pieces, i);
        struct error cause = {0};
        struct cursor code;
        is_lost = (is_lost && piece->chain) || array_read_piece(array, piece, &body, &code, &cause);
        if (is_lost)
            add_lost(lost, piece->box);
        status = cause.status == SRUAR_NO_MEMORY ? cause.status : archive_poll(array->archive);
    }
    buffer_free(&pieces);
    buffer_free(&body);
    return status;
}

static void tell_lost(struct check *check, const char *name, const struct box *box)
{
    char text[BOX_TEXT_BYTES];
    uint64_t count[MAX_AXES] = {0};
    for (unsigned axis = 0; axis < box->rank; axis++)
        count[axis] = box_side(box, axis);
    sruar_fault fault = {SRUAR_FAULT_MEMBER, .member = name, box->rank, box->start, count};
    check_fault(check, fault, "%s: the region %s is damaged", name, box_text(box, text));
}

sruar_status members_check_cells(struct check *check, struct array *array, struct box_list *lost)
{
    const char *name = array->entry.name;
    struct box whole = array_box(array);
    buffer_clear(&lost->boxes);
    if (array->uncertain)
        check_fault(check, (sruar_fault){SRUAR_FAULT_MEMBER, .member = name},
                    "%s: a lost commit may have changed it", name);
    sruar_status status =
        check->options.quick ? read_pieces(array, lost) : decode_cells(check, array, lost);
    if (status) {
        box_list_reset(lost, &whole);
        status = member_fault(check, array->archive, status, name, "its cells");
    } else {
        for (size_t i = 0; i < box_list_count(lost); i++)
            tell_lost(check, name, box_list_at(lost, i));
    }
    return !status && lost->boxes.failed ? SRUAR_NO_MEMORY : status;
}

static sruar_status check_attributes(struct check *check, sruar_archive *handle, const char *name)
{
    const sruar_attribute *attributes;
    size_t count;
    return member_fault(check, handle, sruar_get_attributes(handle, name, &attributes, &count),
                        name, name ? "its attributes" : "the archive's attributes");
}

static sruar_status check_array(struct check *check, struct array *array)
{
    sruar_archive *handle = array->archive;
    const char *name = array->entry.name;
    sruar_status status = SRUAR_OK;
    if (!array->uncertain)
        status = check_attributes(check, handle, name);
    if (!status && !array->uncertain) {
        const sruar_stage *stages;
        size_t count;
        status = sruar_get_stages(handle, name, &stages, &count);
        status = member_fault(check, handle, status, name, "its stages");
    }
    struct box_list lost = {0};
    if (!status && (!check->options.quick || check->report.faults))
        status = members_check_cells(check, array, &lost);
    buffer_free(&lost.boxes);
    return status;
}

static void tell_file(void *context, const char *name, uint64_t commit, const char *message)
{
    sruar_fault fault = {SRUAR_FAULT_MEMBER, .member = name};
    if (name)
        check_fault(context, fault, "%s, as of commit %" PRIu64 ", is damaged: %s", name, commit,
                    message);
    else
        check_fault(context, fault, "the list of files is damaged: %s", message);
}

static sruar_status check_files(struct check *check, sruar_archive *handle)
{
    const sruar_file_info *const *files;
    size_t count;
    sruar_status status = check->options.quick ? sruar_list_files(handle, NULL, &files, &count)
                                               : files_verify(handle, tell_file, check);
    return member_fault(check, handle, status, NULL, "the files");
}

sruar_status members_check(struct check *check, sruar_archive *handle)
{
    sruar_status status = check_attributes(check, handle, NULL);
    size_t count = view_array_count(&handle->view);
    for (size_t i = 0; !status && i < count; i++) {
        status = archive_poll(handle);
        if (!status)
            status = check_array(check, view_array_at(&handle->view, i));
    }
    return status ? status : check_files(check, handle);
}
