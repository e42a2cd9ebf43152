/* The sruar command: finds the command asked for, runs it, and ends as scripts expect. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "commands.h"
#include "shell/interrupt.h"
#include "shell/json.h"

static const command *const commands[] = {
    &create_command,
    &append_command,
    &add_command,
    &list_command,
    &extract_command,
    &verify_command,
    &repair_command,
    &protect_command,
    &index_command,
    &inspect_command,
    NULL, /* one to a line, in the order of --help */
};

static void print_overview(FILE *stream)
{
    fputs("Usage: sruar COMMAND [OPTION...] ARCHIVE [OPERAND...]\n\n"
          "Keeps growing arrays and ordinary files in one append-only archive.\n\nCommands:\n",
          stream);
    for (size_t i = 0; commands[i]; i++)
        fprintf(stream, "  %-9s%s\n", commands[i]->name, commands[i]->summary);
    fputs("\nExample:\n"
          "  sruar create  radar.sru --name rain --stack day1/*.npy\n"
          "  sruar append  radar.sru 0605.npy\n"
          "  sruar extract radar.sru rain --region=-12:,300:400,300:400 -o storm.npy\n\n"
          "'sruar COMMAND --help' lists a command's options; 'sruar --version' gives the version.\n"
          "Exit status: 0 done, 1 the archive is damaged, 2 wrong usage, 3 anything else.\n",
          stream);
}

static const command *find_command(const char *name)
{
    for (size_t i = 0; commands[i]; i++) {
        if (strcmp(commands[i]->name, name) == 0)
            return commands[i];
    }
    return NULL;
}

/* The place of the command's name: the first word that is not a common option or its value. */
static int command_place(int count, char **words)
{
    int at = 0;
    while (at < count && words[at][0] == '-') {
        bool has_value = strcmp(words[at], "--threads") == 0 || strcmp(words[at], "-m") == 0 ||
                         strcmp(words[at], "--message") == 0;
        at += has_value ? 2 : 1;
    }
    return at;
}

static int flush_output(int status)
{
    report_progress_end();
    if ((fflush(stdout) == 0 && !ferror(stdout)) || status)
        return status;
    return interrupted() ? EXIT_FAILED
                         : fail("standard output", "cannot write: %s", strerror(errno));
}

static void print_stats(const sruar_stats *stats)
{
    json_t *line = json_pack("{sI sI sI sI sI}", "bytes_read", (json_int_t)stats->bytes_read,
                             "bytes_written", (json_int_t)stats->bytes_written, "cells_decoded",
                             (json_int_t)stats->cells_decoded, "cells_encoded",
                             (json_int_t)stats->cells_encoded, "reads", (json_int_t)stats->reads);
    json_dumpf(line, stderr, 0);
    fputc('\n', stderr);
    json_decref(line);
}

static int run(invocation *call)
{
    if (option_given(call, "help")) {
        command_print_help(call->command);
        return flush_output(EXIT_DONE);
    }
    report_set_quiet(option_given(call, "quiet"));
    call->archive = sruar_new();
    if (!call->archive)
        return fail_memory();
    interrupt_catch();
    int status = flush_output(call->command->run(call));
    sruar_stats stats = *sruar_get_stats(call->archive);
    sruar_free(call->archive);
    /* A signal that came too late to stop the work must not make it look undone. */
    if (status)
        interrupt_pass_on();
    if (option_given(call, "stats"))
        print_stats(&stats);
    return status;
}

static int run_without_command(int count, char **words)
{
    if (count == 0) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    const char *word = words[0];
    if (strcmp(word, "--version") == 0 || strcmp(word, "-V") == 0)
        printf("sruar %s\n", sruar_version());
    else if (strcmp(word, "help") == 0 && count > 1 && find_command(words[1]))
        command_print_help(find_command(words[1]));
    else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0)
        print_overview(stdout);
    else
        return fail_usage("'%s' is no command; see 'sruar --help'", word);
    return flush_output(EXIT_DONE);
}

/* With a standard stream closed, the archive could get its number, and messages would land in it.
 * Each stand-in is opened the wrong way round, so that using it still fails. */
static void occupy_standard_streams(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", fd ? O_RDONLY : O_WRONLY) != fd)
            _exit(EXIT_FAILED);
    }
}

int main(int argc, char **argv)
{
    occupy_standard_streams();
    /* Each message is then one write, whole even in a log that several processes share. */
    setvbuf(stderr, NULL, _IOLBF, 0);
    int count = argc - 1;
    char **words = argv + 1;
    int place = command_place(count, words);
    if (place >= count)
        return run_without_command(count, words);
    const command *which = find_command(words[place]);
    if (!which)
        return run_without_command(count - place, words + place);
    memmove(words + 1, words, (size_t)place * sizeof *words);
    invocation call;
    int status = invocation_parse(&call, which, count - 1, words + 1);
    if (!status)
        status = run(&call);
    invocation_free(&call);
    return status;
}
