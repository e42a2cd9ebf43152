/* Shows the faults and progress of verify and repair. */
#include "shell/faults.h"

static void print_fault(void *context, const sruar_fault *fault)
{
    report_error(((const invocation *)context)->path, "%s", fault->message);
}

static void show_progress(void *context, const char *doing, uint64_t done, uint64_t total)
{
    (void)context;
    report_progress(doing, done, total);
}

sruar_check_options fault_options(invocation *call)
{
    return (sruar_check_options){.size = sizeof(sruar_check_options),
                                 .context = call,
                                 .fault = print_fault,
                                 .progress = show_progress};
}
