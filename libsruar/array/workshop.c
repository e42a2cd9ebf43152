/* The working memory of the threads that code tiles. */
#include "array/workshop.h"

#include "archive/archive.h"

#include <stdlib.h>

struct workshop *workshop_of(sruar_archive *archive)
{
    if (archive->workshop)
        return archive->workshop;
    unsigned threads = archive->options.threads;
    struct workshop *workshop = malloc(sizeof *workshop);
    struct bench *benches = calloc(threads, sizeof *benches);
    struct tray *trays = calloc(pool_slots(threads), sizeof *trays);
    if (workshop && benches && trays) {
        *workshop = (struct workshop){threads, benches, trays};
        return archive->workshop = workshop;
    }
    free(workshop);
    free(benches);
    free(trays);
    fail_memory(&archive->error);
    return NULL;
}

void workshop_free(struct workshop *workshop)
{
    if (!workshop)
        return;
    for (unsigned i = 0; i < workshop->threads; i++) {
        struct bench *bench = &workshop->benches[i];
        piece_coder_free(bench->coder);
        buffer_free(&bench->cells);
        buffer_free(&bench->body);
        buffer_free(&bench->state);
    }
    for (size_t i = 0; i < pool_slots(workshop->threads); i++) {
        buffer_free(&workshop->trays[i].bytes);
        buffer_free(&workshop->trays[i].lost.boxes);
    }
    free(workshop->benches);
    free(workshop->trays);
    free(workshop);
}

struct piece_coder *bench_coder(struct bench *bench)
{
    if (!bench->coder)
        bench->coder = piece_coder_new();
    return bench->coder;
}
