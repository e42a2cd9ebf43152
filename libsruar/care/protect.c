/* sruar_protect: asks the open transaction for wide parity, where that is needed and safe. */
#include "archive/archive.h"
#include "care/survey.h"

static bool is_covered(const sruar_archive *archive)
{
    const struct commit *head = spine_head(&archive->view.spine);
    return head && head->first_copy.offset &&
           head->coverage.wide_end == record_end(head->first_copy) &&
           head->coverage.wide_ppm >= parity_wide_ppm(archive->transaction.parity_ppm);
}

static sruar_status refuse_damage(sruar_archive *archive)
{
    struct check check = {.error = &archive->error, .open = archive->options};
    struct survey survey = {&check, &archive->store, archive->transaction.start, .tell = true};
    sruar_status status = survey.length ? survey_run(&survey) : SRUAR_OK;
    survey_free(&survey);
    if (status == SRUAR_NO_MEMORY)
        return fail_memory(&archive->error);
    return status ? status : error_adopt(&archive->error, &check.first_fault);
}

sruar_status sruar_protect(sruar_archive *archive, bool *needed)
{
    sruar_status status = archive_enter_change(archive);
    if (status)
        return status;
    status = refuse_damage(archive);
    archive->transaction.wide_parity = true;
    if (needed)
        *needed = !is_covered(archive);
    return archive_leave_change(archive, status);
}
