/* Sorts a command line into options and operands, and prints a command's help. */
#include "shell/command.h"

#include <limits.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_THREADS = 1024, ALL_LISTS = MAX_OPTION_LISTS + 2, HELP_COLUMN = 26 };

static const option commit_options[] = {
    {"message", 'm', "MESSAGE", "keep this note with the commit", false},
    {0},
};

static const option common_options[] = {
    {"threads", 0, "N", "work on N threads (default: the cores available)", false},
    {"quiet", 'q', NULL, "show no progress and no notes", false},
    {"stats", 0, NULL, "end standard error with a JSON line of bytes and cells", false},
    {"help", 'h', NULL, "show this help", false},
    {0},
};

/* The command's option number `index`, or NULL past the last. */
static const option *option_at(const command *which, size_t index)
{
    const option *lists[ALL_LISTS] = {0};
    memcpy(lists, which->options, sizeof which->options);
    lists[ALL_LISTS - 2] = which->commits ? commit_options : NULL;
    lists[ALL_LISTS - 1] = common_options;
    for (size_t list = 0; list < ALL_LISTS; list++) {
        for (const option *each = lists[list]; each && each->name; each++) {
            if (index-- == 0)
                return each;
        }
    }
    return NULL;
}

/* The option that a word spells as --NAME or --NAME=VALUE, or NULL. */
static const option *find_long(const command *which, const char *word)
{
    if (strncmp(word, "--", 2) != 0)
        return NULL;
    size_t length = strcspn(word + 2, "=");
    const option *each;
    for (size_t i = 0; (each = option_at(which, i)) != NULL; i++) {
        if (strlen(each->name) == length && strncmp(each->name, word + 2, length) == 0)
            break;
    }
    return each;
}

static const option *find_letter(const command *which, char letter)
{
    const option *each;
    for (size_t i = 0; (each = option_at(which, i)) != NULL; i++) {
        if (each->letter == letter)
            break;
    }
    return each;
}

/* Takes the option at `words[*at]`; `joined` is what follows it in that word. Its value may be the
 * next word, even one that starts with a dash, unless that is another option. */
static int take_option(invocation *call, const option *found, const char *joined, char **words,
                       int *at)
{
    const char *word = words[*at], *value = *joined ? joined + (*joined == '=') : NULL;
    if (!found)
        return fail_usage("%s has no option %s; see 'sruar %s --help'", call->command->name, word,
                          call->command->name);
    if (value && !found->value)
        return fail_usage("--%s takes no value", found->name);
    if (found->value && !value) {
        value = words[++*at];
        if (!value || find_long(call->command, value))
            return fail_usage("%s needs a value, as in %s %s", word, word, found->value);
    }
    if (option_given(call, found->name) && !found->repeats)
        return found->value ? fail_usage("--%s is given twice; keep one", found->name) : EXIT_DONE;
    call->given[call->given_count++] = (given_option){found, value ? value : ""};
    return EXIT_DONE;
}

/* Takes one long option, or a run of letters of which the last may have a value. */
static int take_options(invocation *call, char **words, int *at)
{
    const char *word = words[*at];
    if (word[1] == '-')
        return take_option(call, find_long(call->command, word), word + strcspn(word, "="), words,
                           at);
    int status = EXIT_DONE;
    for (const char *letter = word + 1; *letter && !status; letter++) {
        const option *found = find_letter(call->command, *letter);
        if (found && found->value)
            return take_option(call, found, letter + 1, words, at);
        status = take_option(call, found, "", words, at);
    }
    return status;
}

static unsigned cores_available(void)
{
    cpu_set_t set;
    long cores = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set)
                                                             : sysconf(_SC_NPROCESSORS_ONLN);
    return cores < 1 ? 1 : cores > MAX_THREADS ? MAX_THREADS : (unsigned)cores;
}

static int check_invocation(invocation *call)
{
    const command *which = call->command;
    if (!call->path || !call->path[0] || call->operand_count < which->fewest_operands)
        return fail_usage("%s needs %s; see 'sruar %s --help'", which->name, which->operands,
                          which->name);
    if (call->operand_count > which->most_operands)
        return fail_usage("%s takes only %s, so '%s' is one too many", which->name, which->operands,
                          call->operands[which->most_operands]);
    if (strcmp(call->path, "-") == 0)
        return fail_usage("an archive must be a file, not standard input or output");
    uint64_t threads = 0;
    int status = option_number(call, "threads", 0, MAX_THREADS, &threads);
    call->threads = threads ? (unsigned)threads : cores_available();
    return status;
}

int invocation_parse(invocation *call, const command *which, int count, char **words)
{
    *call = (invocation){.command = which};
    call->operands = calloc((size_t)count + 1, sizeof *call->operands);
    /* A word gives one option with a value at most, and each letter counts once. */
    call->given = calloc((size_t)count + UCHAR_MAX, sizeof *call->given);
    if (!call->operands || !call->given)
        return fail_memory();
    bool options_ended = false;
    for (int at = 0; at < count; at++) {
        const char *word = words[at];
        if (!options_ended && strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (!options_ended && word[0] == '-' && word[1]) {
            int status = take_options(call, words, &at);
            if (status != EXIT_DONE || option_given(call, "help"))
                return status;
        } else if (!call->path) {
            call->path = word;
        } else {
            call->operands[call->operand_count++] = word;
        }
    }
    return check_invocation(call);
}

void invocation_free(invocation *call)
{
    free(call->operands);
    free(call->given);
}

static void print_option(const option *each)
{
    int width = each->letter ? printf("  -%c, ", each->letter) : printf("      ");
    width += printf("--%s", each->name);
    if (each->value)
        width += printf(" %s", each->value);
    if (width >= HELP_COLUMN - 1) {
        putchar('\n');
        width = 0;
    }
    printf("%*s%s\n", HELP_COLUMN - width, "", each->help);
}

void command_print_help(const command *which)
{
    printf("Usage: sruar %s [OPTION...] %s\n\n%s\n", which->name, which->operands, which->summary);
    if (which->details)
        printf("%s\n", which->details);
    puts("\nOptions:");
    const option *each;
    for (size_t i = 0; (each = option_at(which, i)) != NULL; i++)
        print_option(each);
    puts("\nExample:");
    for (const char *line = which->example; *line;) {
        size_t length = strcspn(line, "\n");
        printf("  %.*s\n", (int)length, line);
        line += length + (line[length] != '\0');
    }
}
