/* Prints errors, notes and progress on standard error. */
#include "shell/report.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "shell/text.h"

enum { FIRST_PROGRESS_MS = 500, NEXT_PROGRESS_MS = 100 };

static struct {
    pthread_mutex_t lock;
    bool quiet;
    bool showing;
    int64_t due_ms; /* 0 before the first progress, INT64_MAX where none is ever shown */
} screen = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void erase_progress(void)
{
    if (screen.showing)
        fputs("\r\033[K", stderr);
    screen.showing = false;
}

static PRINTF_LIKE(3, 0) void print_line(const char *label, const char *file, const char *format,
                                         va_list arguments)
{
    char *text = NULL;
    if (vasprintf(&text, format, arguments) < 0)
        text = NULL;
    pthread_mutex_lock(&screen.lock);
    erase_progress();
    fprintf(stderr, "sruar: %s", label);
    if (file) {
        print_one_line(stderr, file);
        fputs(": ", stderr);
    }
    print_one_line(stderr, text ? text : "out of memory");
    fputc('\n', stderr);
    pthread_mutex_unlock(&screen.lock);
    free(text);
}

void report_error(const char *file, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line("", file, format, arguments);
    va_end(arguments);
}

void report_warning(const char *file, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line("warning: ", file, format, arguments);
    va_end(arguments);
}

void report_note(const char *file, const char *format, ...)
{
    if (screen.quiet)
        return;
    va_list arguments;
    va_start(arguments, format);
    print_line("note: ", file, format, arguments);
    va_end(arguments);
}

void report_set_quiet(bool quiet)
{
    screen.quiet = quiet;
}

static int64_t now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

void report_progress(const char *doing, uint64_t done, uint64_t total)
{
    int64_t now = now_ms();
    pthread_mutex_lock(&screen.lock);
    if (screen.due_ms == 0)
        screen.due_ms =
            !screen.quiet && isatty(STDERR_FILENO) ? now + FIRST_PROGRESS_MS : INT64_MAX;
    if (now >= screen.due_ms) {
        char size[SIZE_TEXT_BYTES];
        if (total)
            fprintf(stderr, "\r\033[K%s %.0f%%", doing, 100.0 * (double)done / (double)total);
        else
            fprintf(stderr, "\r\033[K%s %s", doing, size_text(done, size));
        fflush(stderr);
        screen.showing = true;
        screen.due_ms = now + NEXT_PROGRESS_MS;
    }
    pthread_mutex_unlock(&screen.lock);
}

void report_progress_end(void)
{
    pthread_mutex_lock(&screen.lock);
    erase_progress();
    fflush(stderr);
    pthread_mutex_unlock(&screen.lock);
}
