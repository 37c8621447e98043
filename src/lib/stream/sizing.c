#include "stream/sizing.h"

#include "base/bytes.h"
#include "stream/ring.h"

enum {
    /* A batch should stay in a core's cache, and be long enough to hide the hand-over. */
    COMPRESS_BATCH_NTILES = 4,
    DECODE_BATCH_NTILES = 8,

    MAX_NSLOTS = RING_MAX_NWORKERS + 128,
    MAX_NPIECES = 1024,

    /* The reader, a segment or a spool that waits to be written, and room for them to grow. */
    SHARED_NBYTES = 32 << 20,
    DECODER_NBYTES = 1 << 20,
    SHARED_NFILES = 8,
};

static struct batch_limits limits_of(const struct transfer_options *options)
{
    if (options->mode == TRANSFER_COMPRESS)
        return batch_limits_for(COMPRESS_BATCH_NTILES);
    if (options->backend.gpu)
        return gpu_get_info(options->backend.gpu)->limits;
    return batch_limits_for(options->batch_ntiles ? options->batch_ntiles : DECODE_BATCH_NTILES);
}

static size_t nslots_for(const struct transfer_options *options, size_t nworkers)
{
    if (!nworkers)
        return 1;
    /* Spare slots let workers run past a slow batch. Large batches cost too much for that. */
    return options->backend.gpu || options->batch_ntiles ? nworkers + 2
                                                         : min_u64(4 * nworkers, MAX_NSLOTS);
}

static bool fits_memory(const struct transfer_options *options, const struct sizing *sizing)
{
    uint64_t batch_nbytes = sizing->limits.compressed_nbytes + sizing->limits.ntiles * TILE_NBYTES;
    uint64_t worker_nbytes = RING_STACK_NBYTES + DECODER_NBYTES;
    if (options->mode == TRANSFER_COMPRESS)
        worker_nbytes += options->writer.filter ? filter_encoder_max_nbytes(options->backend.level)
                                                : encoder_max_nbytes(options->backend.level);
    if (options->backend.gpu)
        worker_nbytes += batch_nbytes; /* what the device sees of the host's memory */
    uint64_t nbytes = SHARED_NBYTES + sizing->nslots * batch_nbytes +
                      max_u64(sizing->nworkers, 1) * worker_nbytes;
    return !options->max_nbytes || nbytes <= options->max_nbytes;
}

/* A batch keeps one input and one output open, and where it spans files, two more inputs. */
static bool fits_files(const struct transfer_options *options, const struct sizing *sizing)
{
    uint64_t nfiles = SHARED_NFILES + sizing->nslots * (sizing->npieces > 1 ? 4 : 2);
    return !options->max_nfiles || nfiles <= options->max_nfiles;
}

static struct batch_limits halve(struct batch_limits limits)
{
    struct batch_limits half = batch_limits_for(limits.ntiles / 2);
    half.compressed_nbytes = min_u64(half.compressed_nbytes, limits.compressed_nbytes);
    return half;
}

struct sizing sizing_for(const struct transfer_options *options, size_t ntasks)
{
    struct sizing sizing = {
        .nworkers = options->nthreads,
        .nslots = nslots_for(options, options->nthreads),
        .npieces = 1,
        .limits = limits_of(options),
    };
    /* On the CPU, small files are better spread over the workers. */
    if (options->backend.gpu && !options->passes_through && ntasks > 1)
        sizing.npieces = min_u64(min_u64(ntasks, sizing.limits.ntiles), MAX_NPIECES);
    /* Large batches are missed less than threads. */
    while (sizing.limits.ntiles > DECODE_BATCH_NTILES && !fits_memory(options, &sizing))
        sizing.limits = halve(sizing.limits);
    while (sizing.nworkers && !(fits_memory(options, &sizing) && fits_files(options, &sizing)))
        sizing.nslots = nslots_for(options, --sizing.nworkers);
    return sizing;
}
