/* What `list` and `extract` do with files, and with several members at once. */
#ifndef SRUAR_TOOLS_FILES_MEMBERS_H
#define SRUAR_TOOLS_FILES_MEMBERS_H

#include "shell/json.h"

#include "shell/command.h"

static inline bool file_is_device(const sruar_file_info *file)
{
    return file->kind == SRUAR_CHARACTER_DEVICE || file->kind == SRUAR_BLOCK_DEVICE;
}

/* The members that a command's operands name, or all of them; a folder stands for all it holds. */
typedef struct selection {
    const char **arrays; /* names, in the archive's order */
    size_t array_count;
    const sruar_file_info **files;
    size_t file_count;
    int status; /* EXIT_DAMAGED, already reported, where --salvage passed over lost files */
} selection;

/* Fails for a name that matches nothing. Free the result in either case. */
int selection_make(selection *chosen, invocation *call);
void selection_free(selection *chosen);

/* `list`: a table of the files; nothing where there are none. */
void files_print(const selection *chosen);
/* `list --json`: one file's entry in "members". */
json_t *file_json(const sruar_file_info *file);
/* `list --checksums`: the lines that `sha256sum -c` reads. */
int files_print_checksums(invocation *call, const selection *chosen);

/* `extract -C`: the members under `path`, arrays as NAME.npy. */
int extract_to_folder(invocation *call, const selection *chosen, const char *path);
/* `extract --format tar|zip -o PATH`: the same in one bundle. */
int extract_to_bundle(invocation *call, const selection *chosen, bool zip, const char *path);
/* `extract NAME -o PATH`: one file's content. */
int extract_one_file(invocation *call, const sruar_file_info *file, const char *path);

#endif
