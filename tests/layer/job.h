/* Regions to decode, by any of the four commands, and the check of what came out. */
#ifndef GDTOOL_TESTS_LAYER_JOB_H
#define GDTOOL_TESTS_LAYER_JOB_H

#include "base/gdeflate.h"
#include "layer/app.h"

enum form {
    EXT_DIRECT,
    EXT_INDIRECT,
    NV_DIRECT,
    NV_INDIRECT,
    NFORMS,
};

struct tile {
    uint8_t bytes[2 * TILE_NBYTES], plain[TILE_NBYTES];
    size_t nbytes, plain_nbytes;
};

void tile_make(struct tile *tile, size_t plain_nbytes, int level, uint64_t seed);

/* Region i holds tile i modulo `ntiles`. */
struct job {
    enum form form;
    const struct tile *tiles;
    uint32_t ntiles, nregions;
    uint32_t stride;       /* for the indirect forms; 0 for the least */
    uint32_t max_count;    /* for EXT_INDIRECT; 0 for nregions */
    uint32_t slack_nbytes; /* by which decompressedSize exceeds the tile's */

    /* Set by job_place. The count starts as nregions, and the direct forms read it too. */
    struct span table, count, output;
    size_t pitch;
};

void job_place(struct job *job, struct app *app);
void job_record(const struct job *job, const struct app *app, VkCommandBuffer commands);

/* Just the first `ndecoded` regions must hold their plain bytes, with all else untouched. Then all
 * is made untouched again. */
void job_check(const struct job *job, uint32_t ndecoded);

/* Records it alone, runs it and checks it. */
void job_run(const struct job *job, const struct app *app, uint32_t ndecoded);

#endif
