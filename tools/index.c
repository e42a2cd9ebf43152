/* sruar index: rebuilds the sidecar. */
#include "commands.h"
#include "shell/archive.h"

static const option options[] = {
    MEMORY_LIMIT_OPTION,
    {0},
};

static int run(invocation *call)
{
    int status = archive_open(call, SRUAR_READ);
    return status ? status : archive_check(call, sruar_rebuild_index(call->archive));
}

const command index_command = {
    .name = "index",
    .operands = "ARCHIVE",
    .summary = "Rebuild the sidecar, ARCHIVE.idx.",
    .details = "The sidecar is a cache that makes appends quick. The archive is not changed.",
    .example = "sruar index radar.sru",
    .options = {options},
    .run = run,
};
