/* Reading in a child process.
 *
 * The child answers each request with a format_error, empty for success, and then the data. The
 * first request is implied and opens the file; later ones are a count of cells, 0 for the finish.
 */
#include "isolate.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

/* The child's buffer. It reads this much at once, so that libraries see few, large requests. */
#define PART_BYTES ((size_t)16 << 20)
/* CPU time for one request: this, and a second for each 4 MiB of the file. */
#define PATIENCE_SECONDS 20

struct link {
    struct format stand_in;
    int socket;
    pid_t child;
    uint64_t file_bytes;
};

bool isolate_open_here(struct format_input *input, const char *pick)
{
    const struct format *format = input->format;
    if (format->reader_bytes && !(input->state = calloc(1, format->reader_bytes)))
        return format_no_memory(input->error);
    return format->open(input, pick);
}

static bool transmit(const struct link *link, const void *data, size_t bytes)
{
    for (size_t done = 0; done < bytes;) {
        ssize_t part = send(link->socket, (const char *)data + done, bytes - done, MSG_NOSIGNAL);
        if (part < 0 && errno != EINTR)
            return false;
        done += part < 0 ? 0 : (size_t)part;
    }
    return true;
}

static bool receive(const struct link *link, void *data, size_t bytes)
{
    for (size_t done = 0; done < bytes;) {
        ssize_t part = recv(link->socket, (char *)data + done, bytes - done, MSG_WAITALL);
        if (part == 0 || (part < 0 && errno != EINTR))
            return false;
        done += part < 0 ? 0 : (size_t)part;
    }
    return true;
}

static bool transmit_sized(const struct link *link, const void *data, size_t bytes)
{
    return transmit(link, &bytes, sizeof bytes) && transmit(link, data, bytes);
}

/* The data gets a zero byte after it. The caller frees it, also after a failure. */
static bool receive_sized(const struct link *link, char **data)
{
    size_t bytes;
    return receive(link, &bytes, sizeof bytes) && bytes < PTRDIFF_MAX &&
           (*data = calloc(1, bytes + 1)) && receive(link, *data, bytes);
}

static size_t cells_in_part(const struct format_input *input)
{
    return PART_BYTES / input->array.type.bytes + (input->array.type.bytes > PART_BYTES);
}

/* ---- The child ---- */

static void restart_clock(const struct link *link)
{
    struct itimerval limit = {.it_value.tv_sec =
                                  PATIENCE_SECONDS + (time_t)(link->file_bytes >> 22)};
    setitimer(ITIMER_PROF, &limit, NULL);
}

static bool answer(const struct link *link, const struct format_input *input, bool succeeded)
{
    if (succeeded)
        *input->error = (struct format_error){0};
    else
        format_report(input->error, "it cannot be read");
    return transmit(link, input->error, sizeof *input->error) && succeeded;
}

static bool transmit_description(const struct link *link, const struct format_input *input)
{
    const struct metadata *metadata = &input->array.metadata;
    const char *path = input->path ? input->path : "";
    bool sent = transmit(link, &input->array, sizeof input->array) &&
                transmit_sized(link, path, strlen(path));
    for (size_t i = 0; sent && i < metadata->count; i++) {
        const sruar_attribute *item = &metadata->items[i];
        sent = transmit(link, item, sizeof *item) &&
               transmit_sized(link, item->key, strlen(item->key)) &&
               transmit_sized(link, item->values, metadata_value_bytes(item));
    }
    return sent;
}

static _Noreturn void serve(const struct link *link, struct format_input *input, const char *pick)
{
    int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    restart_clock(link);
    bool going =
        answer(link, input, isolate_open_here(input, pick)) && transmit_description(link, input);
    void *cells = going ? malloc(cells_in_part(input) * input->array.type.bytes) : NULL;
    for (size_t count; going && receive(link, &count, sizeof count);) {
        restart_clock(link);
        bool done = !cells  ? format_no_memory(input->error)
                    : count ? input->format->read(input, cells, count)
                            : !input->format->finish || input->format->finish(input);
        going = answer(link, input, done) && transmit(link, cells, count * input->array.type.bytes);
    }
    _exit(0);
}

/* ---- The parent ---- */

static bool report_loss(struct format_input *input)
{
    return format_fail(input->error,
                       "the %s library gave up on it; it is corrupt, or too large for memory",
                       input->format->title);
}

static bool receive_answer(struct format_input *input)
{
    struct format_error error;
    if (!receive(input->state, &error, sizeof error))
        return report_loss(input);
    error.message[sizeof error.message - 1] = 0;
    return !error.message[0] || format_fail(input->error, "%s", error.message);
}

static bool request(struct format_input *input, void *cells, size_t count)
{
    if (!transmit(input->state, &count, sizeof count))
        return report_loss(input);
    return receive_answer(input) &&
           (receive(input->state, cells, count * input->array.type.bytes) || report_loss(input));
}

static bool read_from_child(struct format_input *input, void *cells, size_t count)
{
    for (size_t done = 0, part; done < count; done += part) {
        part = count - done < cells_in_part(input) ? count - done : cells_in_part(input);
        if (!request(input, (char *)cells + done * input->array.type.bytes, part))
            return false;
    }
    return true;
}

static bool finish_child(struct format_input *input)
{
    return request(input, NULL, 0);
}

static void close_child(struct format_input *input)
{
    struct link *link = input->state;
    close(link->socket);
    kill(link->child, SIGKILL);
    while (waitpid(link->child, NULL, 0) < 0 && errno == EINTR)
        continue;
}

static bool receive_description(const struct link *link, struct format_input *input)
{
    struct format_array array;
    if (!receive(link, &array, sizeof array) || !receive_sized(link, &input->path))
        return false;
    input->array = array;
    input->array.metadata = (struct metadata){.failed = array.metadata.failed};
    bool received = true;
    for (size_t i = 0; received && i < array.metadata.count; i++) {
        sruar_attribute item;
        char *key = NULL, *values = NULL;
        received = receive(link, &item, sizeof item) && receive_sized(link, &key) &&
                   receive_sized(link, &values);
        item.key = key;
        item.values = values;
        if (received)
            metadata_set(&input->array.metadata, &item);
        free(key);
        free(values);
    }
    return received;
}

bool isolate_open(struct format_input *input, const char *pick)
{
    struct stream_file file;
    int ends[2];
    if (!stream_to_file(input->stream, &file))
        return false;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return format_fail(input->error, "cannot start a reader: %s", strerror(errno));
    struct link *link = malloc(sizeof *link);
    pid_t child = link ? fork() : -1;
    if (child < 0) {
        format_report(input->error, "cannot start a reader: %s", strerror(errno));
        free(link);
        close(ends[0]);
        close(ends[1]);
        return false;
    }
    close(ends[child != 0]);
    *link = (struct link){*input->format, ends[child == 0], child, file.bytes};
    if (child == 0)
        serve(link, input, pick);
    link->stand_in.reader_bytes = sizeof *link;
    link->stand_in.read = read_from_child;
    link->stand_in.finish = finish_child;
    link->stand_in.close = close_child;
    input->format = &link->stand_in;
    input->state = link;
    return receive_answer(input) && (receive_description(link, input) || report_loss(input));
}
