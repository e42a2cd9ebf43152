/* Finds out what each operand is, and opens the arrays in it. */
#include "arrays/inputs.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "formats/raw.h"
#include "formats/unpack.h"
#include "shell/interrupt.h"
#include "shell/text.h"

#define PACKED_ENDINGS "gz xz zst tgz txz tzst"
/* What instruments and people leave beside frames. Any other file that is no array is an error,
 * since it may be a damaged frame. */
#define SIDE_FILE_ENDINGS                                                                          \
    "txt md rst pdf html json xml yaml yml toml ini cfg log csv tsv md5 sha1 sha256 tfw pgw wld "  \
    "prj"

static bool is_standard_input(const struct inputs *inputs)
{
    return strcmp(inputs->file, "-") == 0;
}

/* A name may hold colons too, so FILE is the longest beginning that exists. */
static bool split_operand(struct inputs *inputs, const char *operand)
{
    free(inputs->file);
    char *file = inputs->file = strdup(operand);
    if (!file)
        return format_no_memory(&inputs->error);
    size_t whole = strlen(operand), length = whole;
    while (length > 0 && !is_standard_input(inputs) && access(file, F_OK) != 0) {
        const char *colon = strrchr(file, ':');
        length = colon ? (size_t)(colon - file) : 0;
        file[length] = '\0';
    }
    if (length == 0)
        length = whole;
    inputs->pick = length < whole ? operand + length + 1 : NULL;
    memcpy(file, operand, length);
    while (length > 1 && file[length - 1] == '/')
        length--;
    file[length] = '\0';
    return true;
}

/* Headerless cells may start like anything, so only their name can say that they are compressed. */
static bool unwrap(struct inputs *inputs, const char *name)
{
    return (inputs->settings->is_raw && !name_ends_in(name, PACKED_ENDINGS)) ||
           stream_decompress(inputs->stream);
}

static bool open_array(struct inputs *inputs)
{
    const struct settings *settings = inputs->settings;
    inputs->input = format_open(inputs->stream, settings->is_raw ? &format_raw : NULL, inputs->pick,
                                settings->is_raw ? &settings->raw : NULL);
    if (!inputs->input)
        return false;
    if (settings->is_raw)
        raw_place(inputs->input)->big_endian = settings->big_endian;
    struct metadata *metadata = &inputs->input->array.metadata;
    metadata_merge(metadata, &settings->attributes);
    return !metadata->failed || format_no_memory(&inputs->error);
}

static bool is_side_file(const struct inputs *inputs, const char *name)
{
    const char *last = last_part(name);
    bool named_so = name_ends_in(last, SIDE_FILE_ENDINGS) || strcmp(last, "README") == 0 ||
                    strcmp(last, "LICENSE") == 0 || strstr(last, "SUMS");
    return named_so && (inputs->settings->is_raw || !format_recognise(inputs->stream));
}

static bool open_frame(struct inputs *inputs)
{
    const struct frame *frame = &inputs->frames.list[inputs->next_frame++];
    inputs->label = inputs->file;
    free(inputs->frame_label);
    if (asprintf(&inputs->frame_label, "%s/%s", inputs->file, frame->name) < 0) {
        inputs->frame_label = NULL;
        return format_no_memory(&inputs->error);
    }
    inputs->label = inputs->frame_label;
    inputs->time = frame->time;
    inputs->stream = frames_open(&inputs->frames, frame);
    if (!inputs->stream || !unwrap(inputs, frame->name))
        return false;
    if (!is_side_file(inputs, frame->name))
        return open_array(inputs);
    frames_pass_over(&inputs->frames, frame->name);
    return !inputs->error.message[0];
}

static bool refuse_frames(struct inputs *inputs, const char *what)
{
    return format_fail(&inputs->error,
                       "is %s; give --stack for its frames, or store it with 'sruar add'", what);
}

/* For those whose first bytes do not tell: old tars, and tars inside other compressions. */
static bool is_named_as_bundle(const char *name)
{
    return name_ends_in(name, "tar tar.gz tgz tar.bz2 tbz tbz2 tar.lz4 tar.lz 7z");
}

static bool open_file(struct inputs *inputs)
{
    const uint8_t *head;
    size_t bytes;
    if (is_standard_input(inputs) && isatty(STDIN_FILENO))
        return format_fail(&inputs->error, "is a terminal; pipe an array in, or name a file");
    inputs->stream = is_standard_input(inputs) ? stream_open_fd(STDIN_FILENO, &inputs->error)
                                               : stream_open_path(inputs->file, &inputs->error);
    if (!inputs->stream || !unwrap(inputs, inputs->file) ||
        !stream_peek(inputs->stream, STREAM_PEEK_BYTES, &head, &bytes))
        return false;
    bool is_bundle = unpack_recognise(head, bytes);
    if (!is_bundle && !is_named_as_bundle(inputs->file))
        return open_array(inputs);
    bool stack = inputs->settings->stack, is_array = format_recognise(inputs->stream) != NULL;
    if (is_array && !is_bundle)
        return open_array(inputs);
    /* By its content, an .npz is also a zip of frames. */
    if (is_array && (!stack || inputs->pick || name_ends_in(inputs->file, "npz")))
        return open_array(inputs);
    if (!stack)
        return inputs->settings->is_raw ? open_array(inputs)
                                        : refuse_frames(inputs, "a tar or zip");
    return frames_of_bundle(&inputs->frames, inputs->file, inputs->stream);
}

static bool open_operand(struct inputs *inputs)
{
    frames_free(&inputs->frames);
    inputs->next_frame = 0;
    inputs->label = *inputs->operands++;
    inputs->operand_count--;
    if (!split_operand(inputs, inputs->label))
        return false;
    struct stat file;
    bool known = !is_standard_input(inputs) && stat(inputs->file, &file) == 0;
    inputs->time = known ? file.st_mtime : time(NULL);
    if (is_standard_input(inputs))
        inputs->label = "standard input";
    else if (!known && inputs->operand_count && !inputs->settings->name &&
             !strpbrk(inputs->file, "./"))
        return format_fail(&inputs->error, "no such file; if it names the array, give --name %s",
                           inputs->file);
    if (!known || !S_ISDIR(file.st_mode))
        return open_file(inputs);
    return inputs->settings->stack ? frames_of_folder(&inputs->frames, inputs->file, &inputs->error)
                                   : refuse_frames(inputs, "a folder");
}

static void close_input(struct inputs *inputs)
{
    format_close(inputs->input);
    stream_close(inputs->stream);
    inputs->input = NULL;
    inputs->stream = NULL;
}

bool inputs_remain(const struct inputs *inputs)
{
    return inputs->next_frame < inputs->frames.count || inputs->operand_count > 0;
}

bool inputs_next(struct inputs *inputs)
{
    bool operand_has_array = true;
    do {
        close_input(inputs);
        if (interrupted())
            return false;
        if (inputs->next_frame < inputs->frames.count) {
            if (!open_frame(inputs))
                return false;
        } else if (!operand_has_array) {
            inputs->label = inputs->file;
            return format_fail(&inputs->error, "holds no frames; check the name");
        } else if (inputs->operand_count == 0) {
            return true;
        } else if (open_operand(inputs)) {
            operand_has_array = false;
        } else {
            return false;
        }
    } while (!inputs->input);
    return true;
}

char *inputs_source_name(const struct inputs *inputs)
{
    const char *name = last_part(inputs->file), *path = inputs->input->path;
    if (inputs->frames.count)
        name = inputs->frame_label + (name - inputs->file);
    char *joined;
    return asprintf(&joined, "%s%s%s", name, path ? ":" : "", path ? path : "") < 0 ? NULL : joined;
}

char *inputs_array_name(const struct inputs *inputs)
{
    const char *pick = inputs->pick ? last_part(inputs->pick) : "";
    if (pick[0] && !isdigit((uint8_t)pick[0]))
        return strdup(pick);
    const char *last = last_part(inputs->file);
    char *stem = strdup(is_standard_input(inputs) || !last[strspn(last, ".")] ? "data" : last);
    bool is_folder = inputs->frames.count && !inputs->frames.copy.is_open;
    for (bool more = stem && !is_folder; more;) {
        char *dot = strrchr(stem, '.');
        more = dot && dot > stem && name_ends_in(stem, "gz xz zst");
        if (dot && dot > stem)
            *dot = '\0';
    }
    char *name = NULL;
    if (stem && asprintf(&name, "%s%s%s", stem, pick[0] ? "-" : "", pick) < 0)
        name = NULL;
    free(stem);
    return name;
}

int inputs_fail(const struct inputs *inputs)
{
    return interrupted() ? EXIT_FAILED : fail(inputs->label, "%s", inputs->error.message);
}

void inputs_free(struct inputs *inputs)
{
    close_input(inputs);
    frames_free(&inputs->frames);
    free(inputs->file);
    free(inputs->frame_label);
}
