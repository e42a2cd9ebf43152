/* sruar verify: checks every byte and cell, and says what to do about any damage. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "commands.h"
#include "shell/archive.h"
#include "shell/faults.h"
#include "shell/json.h"
#include "shell/text.h"

static const option options[] = {
    {"quick", 0, NULL, "check every byte, but decode nothing", false},
    {"head", 0, "SHA256", "also prove that the commit with this hash is there", false},
    {"json", 0, NULL, "print the result as JSON", false},
    MEMORY_LIMIT_OPTION,
    {0},
};

static const char *const kind_names[] = {
    [SRUAR_FAULT_BYTES] = "bytes",   [SRUAR_FAULT_TAIL] = "tail",
    [SRUAR_FAULT_COMMIT] = "commit", [SRUAR_FAULT_PARITY] = "parity",
    [SRUAR_FAULT_MEMBER] = "member", [SRUAR_FAULT_TRUNCATED] = "truncated",
    [SRUAR_FAULT_HEAD] = "head",
};
static const char *const mendable_names[] = {"needless", "all", "not all", "untried"};
static const char *const sidecar_names[] = {"missing", "current", "unusable", "ahead"};

static int read_head(const char *text, uint8_t sha256[SRUAR_SHA256_BYTES])
{
    size_t digits = strspn(text, "0123456789abcdefABCDEF");
    if (digits != SHA256_TEXT_BYTES - 1 || text[digits])
        return fail_usage(
            "--head takes 64 hexadecimal digits, as 'sruar list --log --json' prints");
    for (size_t i = 0; i < SRUAR_SHA256_BYTES; i++)
        sha256[i] = (uint8_t)strtoul((char[]){text[2 * i], text[2 * i + 1], '\0'}, NULL, 16);
    return EXIT_DONE;
}

/* `context` points to the list, which becomes NULL for lack of memory. */
static void collect_fault(void *context, const sruar_fault *fault)
{
    json_t **list = context;
    json_t *item =
        json_pack("{ss so}", "kind", kind_names[fault->kind], "message", name_json(fault->message));
    int failed = 0;
    if (fault->bytes) {
        failed |= json_object_set_new(item, "offset", json_integer((json_int_t)fault->offset));
        failed |= json_object_set_new(item, "bytes", json_integer((json_int_t)fault->bytes));
    }
    if (fault->member)
        failed |= json_object_set_new(item, "member", name_json(fault->member));
    if (fault->start) {
        failed |= json_object_set_new(item, "start", shape_json(fault->rank, fault->start));
        failed |= json_object_set_new(item, "count", shape_json(fault->rank, fault->count));
    }
    if (json_array_append_new(*list, item) || failed) {
        json_decref(*list);
        *list = NULL;
    }
}

static int print_report_json(const sruar_check_report *report, json_t *faults)
{
    char head[SHA256_TEXT_BYTES];
    return print_json(
        json_pack("{sb sI sI ss? so sI ss ss sO}", "ok", !report->faults, "bytes",
                  (json_int_t)report->bytes, "commits", (json_int_t)report->commits, "head",
                  report->commits ? sha256_text(report->head, head) : NULL, "head_commit",
                  report->head_commit ? json_integer((json_int_t)report->head_commit) : json_null(),
                  "unprotected_bytes", (json_int_t)report->unprotected_bytes, "mendable",
                  mendable_names[report->mendable], "sidecar", sidecar_names[report->sidecar],
                  "faults", faults));
}

static void print_report(const invocation *call, const sruar_check_report *report)
{
    char size[SIZE_TEXT_BYTES];
    char head[SHA256_TEXT_BYTES];
    report_progress_end();
    print_name(stdout, call->path);
    printf(": %s, %" PRIu64 " commit%s, %s%s\n", report->faults ? "FAILED" : "OK", report->commits,
           report->commits == 1 ? "" : "s", size_text(report->bytes, size),
           option_given(call, "quick") ? ", cells not decoded" : "");
    if (report->commits)
        printf("head:    %s\n", sha256_text(report->head, head));
    if (report->head_commit)
        printf("--head:  is commit %" PRIu64 "%s\n", report->head_commit,
               report->faults ? "" : ", unchanged");
    if (report->commits)
        printf("parity:  %" PRIu64 " bytes have no parity yet\n", report->unprotected_bytes);
    if (report->sidecar == SRUAR_SIDECAR_UNUSABLE)
        printf("sidecar: does not match; it is ignored, and 'sruar index' rebuilds it\n");
}

static const char *advice(const sruar_check_report *report)
{
    if (report->mendable == SRUAR_MEND_UNTRIED)
        return "damaged in many places; 'sruar repair' tells whether parity can mend it";
    if (report->mendable == SRUAR_MEND_NOT_ALL)
        return "damaged, and parity cannot mend it all; restore a backup, or save what survives "
               "with 'sruar repair' or 'sruar extract --salvage'";
    if (report->mendable == SRUAR_MEND_ALL && !report->dropped_bytes)
        return "damaged, but parity and spare copies can mend it; run 'sruar repair'";
    if (report->sidecar == SRUAR_SIDECAR_AHEAD)
        return "commits are missing from its end, which parity cannot mend; copy it again, or "
               "accept that with 'sruar index'";
    if (report->mendable == SRUAR_MEND_ALL)
        return "damaged; 'sruar repair' can mend the commits, but not the bytes after them";
    if (report->dropped_bytes)
        return "its commits are sound, but other bytes follow them; the next command that writes "
               "moves those to a side file";
    return "sound, but not the archive that --head names; look for a later copy";
}

static int run(invocation *call)
{
    uint8_t head[SRUAR_SHA256_BYTES];
    sruar_open_options open;
    sruar_check_options check = fault_options(call);
    check.quick = option_given(call, "quick");
    check.head = option_given(call, "head") ? head : NULL;
    int status = check.head ? read_head(option_value(call, "head"), head) : EXIT_DONE;
    if (status || (status = archive_options(call, SRUAR_READ, &open)))
        return status;
    json_t *faults = NULL;
    if (option_given(call, "json")) {
        faults = json_array();
        check.context = &faults;
        check.fault = collect_fault;
    }
    sruar_check_report report = {.size = sizeof report};
    sruar_status result = sruar_verify(call->archive, call->path, &open, &check, &report);
    if (result && result != SRUAR_DAMAGED)
        status = archive_check(call, result);
    else if (option_given(call, "json"))
        status = print_report_json(&report, faults);
    else if (!option_given(call, "quiet"))
        print_report(call, &report);
    json_decref(faults);
    if (status || !result)
        return status;
    fflush(stdout);
    report_error(call->path, "%s", advice(&report));
    return EXIT_DAMAGED;
}

const command verify_command = {
    .name = "verify",
    .operands = "ARCHIVE",
    .summary = "Check every byte and decode every cell.",
    .details =
        "Names what is damaged and says whether 'sruar repair' can mend it. Changes nothing.\n"
        "Note the head that it prints: --head later proves that nothing up to it was lost.",
    .example = "sruar verify radar.sru",
    .options = {options},
    .run = run,
};
