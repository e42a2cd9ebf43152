/* Finds the members that a command's operands name. */
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "members.h"
#include "names.h"
#include "shell/archive.h"

typedef struct search {
    selection *chosen;
    invocation *call;
    name_map taken; /* files already chosen, where several operands could overlap */
    bool found;     /* the operand at hand has matched */
} search;

static int take_file(search *s, const sruar_file_info *file)
{
    s->found = true;
    if (s->call->operand_count > 1) {
        const void **taken = name_map_enter(&s->taken, file->name);
        if (!taken)
            return fail_memory();
        if (*taken)
            return EXIT_DONE;
        *taken = file;
    }
    s->chosen->files[s->chosen->file_count++] = file;
    return EXIT_DONE;
}

/* Takes the files at and below `name` that match `pattern`; NULL for either is all. */
static int take_files(search *s, const char *name, const char *pattern)
{
    selection *chosen = s->chosen;
    const sruar_file_info *const *files;
    size_t count;
    sruar_status listed = sruar_list_files(s->call->archive, name, &files, &count);
    if (listed != SRUAR_DAMAGED || !option_given(s->call, "salvage")) {
        if (listed)
            return archive_check(s->call, listed);
    } else if (!chosen->status) {
        chosen->status = archive_check(s->call, listed);
    }
    void *longer = reallocarray(chosen->files, chosen->file_count + count + 1, sizeof(void *));
    if (!longer)
        return fail_memory();
    chosen->files = longer;
    int status = EXIT_DONE;
    for (size_t i = 0; i < count && !status; i++)
        if (!pattern || fnmatch(pattern, files[i]->name, FNM_LEADING_DIR) == 0)
            status = take_file(s, files[i]);
    return status;
}

/* Takes the array `name`, or else those that match `pattern`, or else all. */
static int take_arrays(search *s, const char *name, const char *pattern)
{
    sruar_archive *archive = s->call->archive;
    const sruar_array_info *wanted = NULL, *array;
    sruar_status status = name ? sruar_find_array(archive, name, &wanted) : SRUAR_OK;
    if (status)
        return status == SRUAR_NOT_FOUND ? EXIT_DONE : archive_check(s->call, status);
    for (size_t i = 0; i < sruar_array_count(archive); i++) {
        status = sruar_array_at(archive, i, &array);
        if (status && !name)
            return archive_check(s->call, status);
        if (status || (name && strcmp(name, array->name) != 0))
            continue;
        if (!pattern || fnmatch(pattern, array->name, 0) == 0) {
            s->chosen->arrays[i] = array->name;
            s->found = true;
        }
    }
    return EXIT_DONE;
}

/* An array, or else a file or folder, or else a pattern. */
static int take_operand(search *s, const char *operand)
{
    char *name = name_of_path(operand, NULL);
    if (!name)
        return fail_memory();
    s->found = false;
    int status = take_arrays(s, operand, NULL);
    if (!status && !s->found && *operand)
        status = take_files(s, *name ? name : NULL, NULL);
    if (!status && !s->found && strpbrk(operand, "*?[")) {
        status = take_arrays(s, NULL, operand);
        if (!status)
            status = take_files(s, NULL, name);
    }
    free(name);
    if (status || s->found)
        return status;
    report_error(s->call->path, "there is no member %s; see 'sruar list'", operand);
    return s->chosen->status ? s->chosen->status : EXIT_FAILED;
}

int selection_make(selection *chosen, invocation *call)
{
    size_t count = sruar_array_count(call->archive);
    *chosen = (selection){.arrays = calloc(count + 1, sizeof *chosen->arrays)};
    if (!chosen->arrays)
        return fail_memory();
    search s = {.chosen = chosen, .call = call};
    int status = call->operand_count ? EXIT_DONE : take_arrays(&s, NULL, NULL);
    if (!status && !call->operand_count)
        status = take_files(&s, NULL, NULL);
    for (size_t i = 0; i < call->operand_count && !status; i++)
        status = take_operand(&s, call->operands[i]);
    for (size_t i = 0; i < count; i++)
        if (chosen->arrays[i])
            chosen->arrays[chosen->array_count++] = chosen->arrays[i];
    name_map_free(&s.taken);
    return status;
}

void selection_free(selection *chosen)
{
    free(chosen->arrays);
    free(chosen->files);
    *chosen = (selection){0};
}
