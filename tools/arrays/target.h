/* The array that inputs go into: whether an input fits it, and what each input was. It is a copy,
 * so that inputs can be checked on another thread than the archive's. */
#ifndef SRUAR_TOOLS_TARGET_H
#define SRUAR_TOOLS_TARGET_H

#include "arrays/inputs.h"

struct source_note {
    struct source_note *next;
    char *name;
    int64_t time;
    uint8_t sha256[SRUAR_SHA256_BYTES];
    struct metadata differences;
};

struct target {
    sruar_array_info array; /* its shape takes in the inputs admitted so far */
    struct metadata metadata;
    unsigned axis;
    struct source_note *first_note, *last_note;
};

/* Where an input's cells go. */
struct placement {
    uint64_t start[SRUAR_MAX_AXES];
    uint64_t count[SRUAR_MAX_AXES];
};

/* Sets the axis to grow along, from --axis. Failures go to the inputs' error, here and below. */
bool target_choose_axis(struct target *target, struct inputs *inputs);

/* Gives a new target the type, shape and metadata that the present input alone would make. */
bool target_from_input(struct target *target, struct inputs *inputs);

/* Refuses the present input where its type, shape or meaning does not fit. Otherwise it says where
 * its cells go, and enlarges the shape. */
bool target_admit(struct target *target, struct inputs *inputs, struct placement *placement);

/* After the present input's last cell: checks its end, and notes it as a source. */
bool target_note_source(struct target *target, struct inputs *inputs,
                        const struct placement *placement);

void target_free(struct target *target);

#endif
