/* Whole archives, through every reading call, verify's trial repair, and an append. */
#include "format/box.h"
#include "memory.h"

enum { MOST_BYTES = 1 << 18, MOST_MEMBERS = 4 };

/* A few bytes can rightly stand for terabytes of one value, so the work is cut short. */
static bool is_tired(void *context)
{
    enum { PATIENCE = 2000 };
    return ++*(unsigned *)context > PATIENCE;
}

static void ignore_box(void *context, const uint64_t *start, const uint64_t *count)
{
    (void)context, (void)start, (void)count;
}

static int take_some(void *context, const void *data, size_t bytes)
{
    (void)data;
    return (*(size_t *)context += bytes) > MOST_BYTES;
}

/* The largest box at the origin that is cheap to hold; returns its bytes. */
static size_t small_box(const sruar_array_info *info, uint64_t *count)
{
    size_t bytes = info->type.bytes;
    for (unsigned axis = info->rank; axis-- > 0;) {
        count[axis] = min_u64(info->shape[axis], MOST_BYTES / max_u64(bytes, 1));
        bytes *= count[axis];
    }
    return bytes;
}

static void read_array(sruar_archive *archive, const sruar_array_info *info)
{
    const uint64_t origin[SRUAR_MAX_AXES] = {0};
    uint64_t count[SRUAR_MAX_AXES];
    void *cells = malloc(small_box(info, count) + 1);
    require(cells);
    const sruar_attribute *attributes;
    const sruar_stage *stages;
    size_t listed;
    const sruar_status results[] = {
        sruar_get_attributes(archive, info->name, &attributes, &listed),
        sruar_get_stages(archive, info->name, &stages, &listed),
        sruar_salvage(archive, info->name, origin, count, cells, ignore_box, NULL),
        sruar_inspect(archive, info->name,
                      &(sruar_inspect_options){.size = sizeof(sruar_inspect_options)}),
    };
    for (size_t i = 0; i < sizeof results / sizeof *results; i++)
        require(results[i] != SRUAR_MISUSE && results[i] != SRUAR_MISMATCH);
    free(cells);
}

static void read_members(sruar_archive *archive)
{
    const sruar_array_info *info;
    for (size_t i = 0; i < min_u64(sruar_array_count(archive), MOST_MEMBERS); i++)
        if (sruar_array_at(archive, i, &info) == SRUAR_OK)
            read_array(archive, info);
    const sruar_commit_info *commit;
    for (uint64_t number = 1; number <= MOST_MEMBERS; number++)
        require(sruar_get_commit(archive, number, &commit) || commit->number == number);
    const sruar_file_info *const *files;
    size_t count = 0;
    if (sruar_list_files(archive, NULL, &files, &count) != SRUAR_OK)
        return;
    for (size_t i = 0; i < min_u64(count, MOST_MEMBERS); i++) {
        size_t bytes = 0;
        require(sruar_read_file(archive, files[i]->name, take_some, &bytes) ||
                bytes == files[i]->bytes);
    }
}

static void append_slice(sruar_archive *archive)
{
    const sruar_array_info *info;
    if (sruar_begin(archive) || sruar_array_at(archive, 0, &info) || !info->rank)
        return;
    struct box slice = box_of_shape(info->rank - 1, info->shape + 1);
    if (box_cells(&slice) > MOST_BYTES / info->type.bytes)
        return;
    void *cells = calloc(box_cells(&slice) + 1, info->type.bytes);
    require(cells);
    if (!sruar_append(archive, info->name, 0, 1, cells) && !sruar_commit(archive, NULL))
        read_members(archive);
    free(cells);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    enum { READ, SALVAGE, VERIFY, APPEND, USES };
    struct buffer file = {0};
    put_bytes(&file, data, bytes);
    for (unsigned use = READ; use < USES; use++) {
        unsigned polls = 0;
        sruar_io io;
        sruar_open_options options =
            memory_options(&file, use == APPEND ? SRUAR_WRITE : SRUAR_READ, &io);
        options.salvage = use == SALVAGE;
        options.cancelled = is_tired;
        options.context = &polls;
        sruar_archive *archive = sruar_new();
        sruar_status status = use == VERIFY ? sruar_verify(archive, NULL, &options, NULL, NULL)
                                            : sruar_open(archive, NULL, &options);
        require(!status || *sruar_message(archive));
        if (!status && use != VERIFY)
            (use == APPEND ? append_slice : read_members)(archive);
        sruar_free(archive);
    }
    buffer_free(&file);
    return 0;
}
