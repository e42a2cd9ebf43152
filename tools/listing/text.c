/* Arrays and commits, listed for people. */
#include "listing/listing.h"

#include <inttypes.h>
#include <string.h>

#include "arrays/attributes.h"
#include "arrays/layout.h"
#include "arrays/sources.h"
#include "shell/archive.h"
#include "shell/interrupt.h"
#include "shell/text.h"

struct widths {
    int name, shape, type;
};

static void widen(int *width, size_t needed)
{
    *width = (int)needed > *width ? (int)needed : *width;
}

static void print_attributes(const char *indent, const sruar_attribute *attributes, size_t count)
{
    char text[ATTRIBUTE_TEXT_BYTES];
    for (size_t i = 0; i < count; i++) {
        if (strcmp(attributes[i].key, SOURCE_BOX) == 0)
            continue;
        fputs(indent, stdout);
        print_name(stdout, attributes[i].key);
        fputs(" = ", stdout);
        print_one_line(stdout, attribute_text(&attributes[i], text));
        putchar('\n');
    }
}

static int print_attributes_of(invocation *call, const char *name)
{
    const sruar_attribute *attributes;
    size_t count;
    int status =
        archive_check(call, sruar_get_attributes(call->archive, name, &attributes, &count));
    if (!status)
        print_attributes(name ? "  " : "", attributes, count);
    return status;
}

static int print_stages(invocation *call, const sruar_array_info *array)
{
    const sruar_stage *stages;
    size_t count;
    char extent[SHAPE_TEXT_BYTES];
    double cells = (double)shape_cells(array->rank, array->shape);
    int status = archive_check(call, sruar_get_stages(call->archive, array->name, &stages, &count));
    for (size_t i = 0; !status && i < count; i++) {
        double share = cells > 0 ? (double)shape_cells(array->rank, stages[i].extent) / cells : 1;
        printf("  stage %" PRIu64 " ends at %s, %.3g%% of the cells\n", stages[i].k,
               shape_text(array->rank, stages[i].extent, extent), 100 * share);
    }
    return status;
}

static int print_array(invocation *call, const sruar_array_info *array, const struct widths *widths)
{
    char shape[SHAPE_TEXT_BYTES], type[SRUAR_TYPE_NAME_BYTES];
    char size[SIZE_TEXT_BYTES], stored[SIZE_TEXT_BYTES];
    uint64_t bytes = shape_cells(array->rank, array->shape) * array->type.bytes;
    int used = (int)print_name(stdout, array->name);
    printf("%*s  %-*s  %-*s  %8s  %8s  %7.2f\n", widths->name - used, "", widths->shape,
           shape_text(array->rank, array->shape, shape), widths->type,
           sruar_type_name(&array->type, type), size_text(bytes, size),
           size_text(array->stored_bytes, stored),
           array->stored_bytes ? (double)bytes / (double)array->stored_bytes : 1);
    int status = option_given(call, "attrs") ? print_attributes_of(call, array->name) : EXIT_DONE;
    return !status && option_given(call, "stages") ? print_stages(call, array) : status;
}

int arrays_print(invocation *call, const selection *chosen)
{
    struct widths widths = {sizeof "array" - 1, sizeof "shape" - 1, sizeof "type" - 1};
    const sruar_array_info *array;
    char shape[SHAPE_TEXT_BYTES], type[SRUAR_TYPE_NAME_BYTES];
    int status = EXIT_DONE;
    if (option_given(call, "attrs") && call->operand_count == 0)
        status = print_attributes_of(call, NULL);
    for (size_t i = 0; i < chosen->array_count; i++) {
        if (status || (status = archive_check(
                           call, sruar_find_array(call->archive, chosen->arrays[i], &array))))
            return status;
        widen(&widths.name, print_name(NULL, array->name));
        widen(&widths.shape, strlen(shape_text(array->rank, array->shape, shape)));
        widen(&widths.type, strlen(sruar_type_name(&array->type, type)));
    }
    if (chosen->array_count)
        printf("%-*s  %-*s  %-*s  %8s  %8s  %7s\n", widths.name, "array", widths.shape, "shape",
               widths.type, "type", "size", "stored", "ratio");
    for (size_t i = 0; !status && i < chosen->array_count; i++) {
        status = archive_check(call, sruar_find_array(call->archive, chosen->arrays[i], &array));
        if (!status)
            status = print_array(call, array, &widths);
    }
    return status;
}

bool source_is_chosen(const invocation *call, const selection *chosen, const sruar_source *source)
{
    for (size_t i = 0; i < chosen->array_count; i++) {
        if (strcmp(chosen->arrays[i], source->member) == 0)
            return true;
    }
    return call->operand_count == 0;
}

static void print_source(const sruar_source *source)
{
    char time[TIME_TEXT_BYTES], sha256[SHA256_TEXT_BYTES];
    fputs("  ", stdout);
    if (source->member[0]) {
        print_name(stdout, source->member);
        putchar(' ');
    }
    fputs("from ", stdout);
    print_name(stdout, source->name);
    printf("  %s  %s\n", time_text(source->time, time),
           source_has_hash(source) ? sha256_text(source->sha256, sha256)
                                   : "(as extracted from this commit)");
    print_attributes("    ", source->attributes, source->attribute_count);
}

int commits_print(invocation *call, const selection *chosen)
{
    char time[TIME_TEXT_BYTES], sha256[SHA256_TEXT_BYTES];
    for (uint64_t number = 1; number <= sruar_commit_count(call->archive); number++) {
        const sruar_commit_info *commit;
        int status = archive_check(call, sruar_get_commit(call->archive, number, &commit));
        if (status || interrupted())
            return status ? status : EXIT_FAILED;
        printf("commit %" PRIu64 "  %s  %s%s", number, time_text(commit->time, time),
               sha256_text(commit->sha256, sha256), commit->message[0] ? "  " : "");
        print_name(stdout, commit->message);
        putchar('\n');
        for (size_t i = 0; i < commit->source_count; i++) {
            if (source_is_chosen(call, chosen, commit->sources[i]))
                print_source(commit->sources[i]);
        }
    }
    return EXIT_DONE;
}
