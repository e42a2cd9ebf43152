/* How a command describes itself, and how it reads its options. */
#ifndef SRUAR_TOOLS_COMMAND_H
#define SRUAR_TOOLS_COMMAND_H

#include <sruar.h>

#include "shell/report.h"

/* The fields are in the order in which a table reads well. */
typedef struct option { /* NOLINT(clang-analyzer-optin.performance.Padding) */
    const char *name;   /* without dashes; NULL ends a list */
    char letter;        /* or 0 */
    const char *value;  /* what --help calls it; NULL for a switch */
    const char *help;
    bool repeats; /* any other option with a value is refused when given twice */
} option;

/* Options that several commands list. */
// clang-format off
#define MEMORY_LIMIT_OPTION \
    {"memory-limit", 0, "SIZE", "for an exact array's dictionary (default: 2G)", false}
#define COMMIT_OPTION {"commit", 0, "N", "as the archive was after commit N, counted from 1", false}
// clang-format on

typedef struct invocation invocation;

enum { MAX_OPTION_LISTS = 4 };

typedef struct command {
    const char *name;
    const char *operands;   /* "ARCHIVE [NAME...]" */
    const char *summary;    /* a line for `sruar --help` */
    const char *details;    /* more lines for the command's own --help, or NULL */
    const char *example;    /* one or more lines */
    size_t fewest_operands; /* after ARCHIVE, as is the next */
    size_t most_operands;
    bool commits; /* takes -m */
    /* Besides --help, --threads, --quiet and --stats, which every command takes. */
    const option *options[MAX_OPTION_LISTS];
    int (*run)(invocation *call); /* returns the exit status */
} command;

typedef struct given_option {
    const option *option;
    const char *value; /* "" for a switch */
} given_option;

struct invocation {
    const command *command;
    const char *path;       /* ARCHIVE */
    sruar_archive *archive; /* not yet open; main frees it, which rolls back */
    const char **operands;  /* those after ARCHIVE */
    size_t operand_count;
    unsigned threads; /* at least 1 */
    bool warned;      /* the library has warned of something */
    given_option *given;
    size_t given_count;
};

/* Fills all of `call` but the archive. `words[count]` is NULL, as in argv. After --help, nothing
 * else is checked. */
int invocation_parse(invocation *call, const command *which, int count, char **words);
void invocation_free(invocation *call);

void command_print_help(const command *which);

/* NULL where the option was not given. */
const char *option_value(const invocation *call, const char *name);
bool option_given(const invocation *call, const char *name);

/* Each value of a repeated option in turn, then NULL. `*cursor` starts at 0. */
const char *option_next(const invocation *call, const char *name, size_t *cursor);

/* These leave the result alone where the option was not given, and fail with EXIT_USAGE. */
int option_number(const invocation *call, const char *name, uint64_t least, uint64_t most,
                  uint64_t *number);
int option_percent(const invocation *call, const char *name, double *percent);
int option_bytes(const invocation *call, const char *name, uint64_t *bytes); /* 4096, 512M, 8G */
int option_level(const invocation *call, sruar_level *level);

/* Reads an option that has one of `choices`, which ends in NULL, as its value. */
int option_choice(const invocation *call, const char *name, const char *const *choices,
                  unsigned *index);

/* The values of --level and --profile, by the library's numbers. */
extern const char *const level_names[];
extern const char *const profile_names[];

#endif
