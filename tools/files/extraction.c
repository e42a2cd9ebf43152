/* Hands members one by one to a destination: names arrays, finds hard links, and salvages. */
#include "extraction.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "arrays/export.h"
#include "names.h"
#include "shell/archive.h"
#include "shell/interrupt.h"

enum { HOLE_BYTES = 4096 };

size_t stretch_bytes(const void *data, size_t bytes, uint64_t offset, bool *zeros)
{
    static const uint8_t hole[HOLE_BYTES];
    size_t done = 0;
    while (done < bytes) {
        size_t block = HOLE_BYTES - (offset + done) % HOLE_BYTES;
        block = block < bytes - done ? block : bytes - done;
        bool is_zero = memcmp((const uint8_t *)data + done, hole, block) == 0;
        if (done && is_zero != *zeros)
            break;
        *zeros = is_zero;
        done += block;
    }
    return done;
}

/* ---- One file's content ---- */

typedef struct relay {
    put_fn *put; /* may be NULL */
    void *context;
    int status;
    uint64_t bytes;
} relay;

static int pass_on(void *context, const void *data, size_t bytes)
{
    relay *through = context;
    through->bytes += bytes;
    if (through->put)
        through->status = through->put(through->context, data, bytes);
    return through->status ? EIO : 0;
}

int extraction_read(invocation *call, const char *name, put_fn *put, void *context)
{
    relay through = {put, context, EXIT_DONE, 0};
    sruar_status status = sruar_read_file(call->archive, name, pass_on, &through);
    return through.status ? through.status : archive_check(call, status);
}

/* For --salvage: sets `*damaged` and says so, but succeeds, if all but lost stretches was given. */
static int salvage_read(invocation *call, const sruar_file_info *file, relay *through,
                        bool *damaged)
{
    sruar_status status = sruar_read_file(call->archive, file->name, pass_on, through);
    if (through->status)
        return through->status;
    *damaged = status == SRUAR_DAMAGED && through->bytes == file->bytes;
    int result = archive_check(call, status);
    return *damaged ? EXIT_DONE : result;
}

static int put_output(void *out, const void *data, size_t bytes)
{
    return output_write(out, data, bytes);
}

int extract_one_file(invocation *call, const sruar_file_info *file, const char *path)
{
    if (file->kind != SRUAR_REGULAR)
        return fail(call->path, "%s is not a regular file; extract it with -C DIR", file->name);
    output out;
    int status = output_open(&out, call, path);
    if (status)
        return status;
    bool damaged = false;
    status = option_given(call, "salvage")
                 ? salvage_read(call, file, &(relay){put_output, &out, EXIT_DONE, 0}, &damaged)
                 : extraction_read(call, file->name, put_output, &out);
    status = output_close(&out, status);
    return !status && damaged ? EXIT_DAMAGED : status;
}

/* ---- Several members ---- */

typedef struct extraction {
    invocation *call;
    const selection *chosen;
    const destination *to;
    sruar_file_info *arrays; /* as files */
    name_map taken;          /* the names that arrays have or cannot have */
    name_map groups;         /* from a name that hard links give, to the file first written */
    uint64_t done, total;
    bool damaged;
} extraction;

static int put_counted(void *context, const void *data, size_t bytes)
{
    extraction *work = context;
    report_progress("extracting", work->done += bytes, work->total);
    return work->to->put(work->to->context, data, bytes);
}

/* NAME.npy, or with a number added where that is taken. */
static const char *name_array(extraction *work, const char *array)
{
    char *front = name_of_path(array, NULL), *name = NULL;
    const char *kept = NULL;
    for (unsigned number = 0; front && !kept; number++) {
        int length =
            number ? asprintf(&name, "%s.%u.npy", front, number) : asprintf(&name, "%s.npy", front);
        if (length < 0)
            break;
        bool is_free = !name_map_find(&work->taken, name);
        kept = is_free ? name_map_keep(&work->taken, name) : NULL;
        free(name);
        if (kept && (number || strcmp(front, array) != 0))
            report_warning(work->call->path, "the array %s comes out as %s", array, kept);
        if (is_free)
            break;
    }
    free(front);
    return kept;
}

static int plan_arrays(extraction *work)
{
    const selection *chosen = work->chosen;
    sruar_archive *archive = work->call->archive;
    const sruar_commit_info *commit;
    bool dated = sruar_get_commit(archive, sruar_commit_count(archive), &commit) == SRUAR_OK;
    int64_t when = dated ? commit->time : time(NULL);
    mode_t mask = umask(0);
    umask(mask);
    for (size_t i = 0; i < chosen->array_count; i++) {
        const sruar_array_info *info;
        int status = archive_check(work->call, sruar_find_array(archive, chosen->arrays[i], &info));
        if (status)
            return status;
        work->arrays[i] = (sruar_file_info){.name = name_array(work, chosen->arrays[i]),
                                            .mode = 0666 & ~mask,
                                            .user = geteuid(),
                                            .group = getegid(),
                                            .time = when,
                                            .bytes = npy_file_bytes(info)};
        if (!work->arrays[i].name)
            return fail_memory();
        work->total += work->arrays[i].bytes;
    }
    return EXIT_DONE;
}

static int plan(extraction *work)
{
    const selection *chosen = work->chosen;
    const destination *to = work->to;
    for (size_t i = 0; i < chosen->file_count; i++) {
        const sruar_file_info *file = chosen->files[i];
        bool linked = file->kind == SRUAR_REGULAR && file->link && to->holds_hard_links;
        if ((linked && !name_map_enter(&work->groups, file->link)) ||
            (chosen->array_count && !name_map_enter(&work->taken, file->name)))
            return fail_memory();
        work->total += linked ? 0 : file->bytes;
    }
    int status = plan_arrays(work);
    for (size_t i = 0; to->check && !status && i < chosen->array_count; i++)
        status = to->check(to->context, &work->arrays[i]);
    for (size_t i = 0; to->check && !status && i < chosen->file_count; i++)
        status = to->check(to->context, chosen->files[i]);
    return status;
}

static int give_array(extraction *work, size_t index)
{
    const destination *to = work->to;
    int status = to->begin(to->context, &work->arrays[index]);
    if (status)
        return status;
    uint64_t start = work->done;
    status = export_npy(work->call, work->chosen->arrays[index], put_counted, work);
    if (status == EXIT_DAMAGED && option_given(work->call, "salvage") &&
        work->done - start == work->arrays[index].bytes) {
        work->damaged = true;
        status = EXIT_DONE;
    }
    return to->end(to->context, &work->arrays[index], status);
}

/* What is left of a file comes out under another name, so that nothing takes it for whole. */
static int give_remains(extraction *work, const sruar_file_info *file)
{
    const destination *to = work->to;
    char *name;
    if (asprintf(&name, "%s.damaged", file->name) < 0)
        return fail_memory();
    sruar_file_info remains = *file;
    remains.name = name;
    remains.link = NULL;
    remains.sparse = false;
    int status = to->begin(to->context, &remains);
    if (!status) {
        bool damaged;
        status =
            salvage_read(work->call, file, &(relay){put_counted, work, EXIT_DONE, 0}, &damaged);
        status = to->end(to->context, &remains, status);
    }
    if (!status)
        report_warning(work->call->path, "what is left of %s comes out as %s", file->name, name);
    free(name);
    return status;
}

/* A name that was added again alone may have parted from its former links. */
static bool still_linked(const sruar_file_info *a, const sruar_file_info *b)
{
    return a->has_sha256 && memcmp(a->sha256, b->sha256, sizeof a->sha256) == 0 &&
           a->mode == b->mode && a->time == b->time && a->nanoseconds == b->nanoseconds &&
           a->user == b->user && a->group == b->group;
}

static int give_file(extraction *work, const sruar_file_info *stored)
{
    const destination *to = work->to;
    sruar_file_info file = *stored;
    if (file.kind == SRUAR_REGULAR) {
        const void **group = name_map_find(&work->groups, file.link ? file.link : file.name);
        const sruar_file_info *first = group ? *group : NULL;
        file.link = first && still_linked(first, stored) ? first->name : NULL;
        if (group && !file.link)
            *group = stored;
    }
    int status = to->begin(to->context, &file);
    if (status)
        return status;
    if (file.kind == SRUAR_REGULAR && !file.link && file.bytes)
        status = extraction_read(work->call, file.name, put_counted, work);
    return to->end(to->context, &file, status);
}

/* A tar cannot take a member back, so each file is tried before it is begun. */
static int salvage_file(extraction *work, const sruar_file_info *file)
{
    if (!file->bytes)
        return give_file(work, file);
    relay trial = {0};
    sruar_status status = sruar_read_file(work->call->archive, file->name, pass_on, &trial);
    if (status != SRUAR_DAMAGED)
        return status ? archive_check(work->call, status) : give_file(work, file);
    work->damaged = true;
    if (trial.bytes == file->bytes)
        return give_remains(work, file);
    report_error(work->call->path, "%s", sruar_message(work->call->archive));
    return EXIT_DONE;
}

int extraction_run(invocation *call, const selection *chosen, const destination *to, bool *damaged)
{
    extraction work = {.call = call, .chosen = chosen, .to = to};
    work.arrays = calloc(chosen->array_count + 1, sizeof *work.arrays);
    int status = work.arrays ? plan(&work) : fail_memory();
    bool salvage = option_given(call, "salvage");
    /* Arrays first: their names were never checked against the files' symbolic links. */
    for (size_t i = 0; !status && i < chosen->array_count; i++)
        status = give_array(&work, i);
    for (size_t i = 0; !status && i < chosen->file_count; i++) {
        if (interrupted())
            status = EXIT_FAILED;
        else
            status = (salvage ? salvage_file : give_file)(&work, chosen->files[i]);
    }
    name_map_free(&work.taken);
    name_map_free(&work.groups);
    free(work.arrays);
    *damaged = work.damaged;
    return status;
}
