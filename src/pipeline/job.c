#include "pipeline/job.h"

#include "backend/checksum.h"
#include "base/bytes.h"

enum {
    /* A batch should stay in a core's cache, and be long enough to hide the hand-over. */
    COMPRESS_BATCH_NTILES = 4,
    DECODE_BATCH_NTILES = 8,
};

void job_source_release(struct job_source *source)
{
    reader_free(source->reader);
}

void job_worker_release(struct job_worker *worker)
{
    backend_worker_release(&worker->backend);
}

static struct batch_limits limits_of(const struct transfer_options *options)
{
    if (options->mode == TRANSFER_COMPRESS)
        return batch_limits_for(COMPRESS_BATCH_NTILES);
    if (options->backend.gpu)
        return gpu_get_info(options->backend.gpu)->limits;
    return batch_limits_for(options->batch_ntiles ? options->batch_ntiles : DECODE_BATCH_NTILES);
}

static bool read_fully(const struct input *input, uint8_t *to, size_t nbytes, size_t *nread,
                       struct error *error)
{
    size_t more = 1;
    for (*nread = 0; *nread < nbytes && more; *nread += more)
        if (!input->read(input->context, to + *nread, nbytes - *nread, &more, error))
            return false;
    return true;
}

static bool read_plain(struct job *job, const struct transfer_options *options,
                       struct reader_totals *totals, const struct input *input)
{
    struct batch *batch = &job->batch;
    if (job->is_first) {
        *totals = (struct reader_totals){.format = options->writer.format};
        if (input->nbytes != SIZE_UNKNOWN &&
            !writer_accepts(&options->writer, input->nbytes, &job->error))
            return false;
    }
    while (!job->is_last && batch->ntiles < batch->limits.ntiles) {
        size_t nbytes = writer_tile_nbytes(&options->writer, totals->plain_nbytes), nread;
        if (!read_fully(input, batch->plain + batch->plain_nbytes, nbytes, &nread, &job->error))
            return false;
        if (nread)
            batch_add(batch, TILE_MAX_ENCODED_NBYTES, nread,
                      (struct tile_origin){.index = totals->ntiles++});
        totals->plain_nbytes += nread;
        job->is_last = nread < nbytes;
    }
    job->totals = *totals;
    if (writer_accepts(&options->writer, totals->plain_nbytes, &job->error))
        return true;
    batch_clear(batch);
    return false;
}

static bool read_tiles(struct job *job, const struct transfer_options *options,
                       struct job_source *source, const struct task *task)
{
    if (!source->reader)
        source->reader = reader_new(&options->reader, &job->error);
    if (!source->reader ||
        (job->is_first && !reader_start(source->reader, task->input, task->is_raw, &job->error)))
        return false;
    bool ok = reader_fill(source->reader, &job->batch, &job->plain_offset, &job->error);
    job->is_last = reader_is_done(source->reader);
    job->totals = reader_get_totals(source->reader);
    return ok;
}

void job_read(struct job *job, const struct transfer_options *options, struct job_source *source,
              const struct task *task)
{
    batch_clear(&job->batch);
    job->totals = (struct reader_totals){0};
    job->is_last = false;
    if (!job->batch.regions && !batch_init(&job->batch, limits_of(options)))
        job->has_failed = !error_no_memory(&job->error);
    else if (options->mode == TRANSFER_COMPRESS)
        job->has_failed = !read_plain(job, options, &source->plain_totals, &task->input);
    else
        job->has_failed = !read_tiles(job, options, source, task);
    job->is_last |= job->has_failed;
}

static bool writes_tiles(const struct transfer_options *options)
{
    return options->mode == TRANSFER_COMPRESS || options->mode == TRANSFER_CONVERT;
}

void job_work(struct job *job, const struct transfer_options *options, struct job_worker *worker)
{
    struct batch *batch = &job->batch;
    if (!batch->ntiles)
        return;
    struct backend backend = options->backend;
    backend.level = options->level;
    backend.stamp = writes_tiles(options) && options->writer.format == FORMAT_GDT;
    /* Converting decodes too, so that it never gives a bad tile a good checksum. */
    bool ok = options->mode == TRANSFER_COMPRESS
                  ? backend_encode(&backend, &worker->backend, batch, &job->error)
                  : backend_decode(&backend, &worker->backend, batch, &job->error);
    if (!ok) {
        job->has_failed = true;
        batch_clear(batch);
    }
}

/* Writes the part that is in the range, in as few pieces as the gaps after short tiles allow. */
static bool write_plain(const struct job *job, struct range range, struct task *task)
{
    const struct batch *batch = &job->batch;
    uint64_t offset = job->plain_offset;
    for (size_t i = 0; i < batch->ntiles;) {
        uint64_t start = batch->regions[i].dst_offset, nbytes = 0;
        for (; i < batch->ntiles && batch->regions[i].dst_offset == start + nbytes; i++)
            nbytes += batch->regions[i].decompressed_size;

        uint64_t from = max_u64(offset, range.start), to = min_u64(offset + nbytes, range.end);
        if (!output_write(&task->output, batch->plain + start + (from - offset), to - from,
                          &task->error))
            return false;
        task->out_nbytes += to - from;
        offset += nbytes;
    }
    return true;
}

static bool write_tiles(const struct job *job, const struct transfer_options *options,
                        struct task *task)
{
    if (job->is_first)
        writer_init(&task->writer, &options->writer, task->output,
                    options->mode == TRANSFER_COMPRESS ? task->input.nbytes : SIZE_UNKNOWN);
    if (!writer_add(&task->writer, &job->batch, &task->error) ||
        (job->is_last && !job->has_failed && !writer_finish(&task->writer, &task->error)))
        return false;
    task->out_nbytes = task->writer.out_nbytes;
    return true;
}

bool job_write(struct job *job, const struct transfer_options *options, struct task *task)
{
    if (!checksum_verify_streams(&job->batch, &task->running_crc, &task->error) ||
        (writes_tiles(options) && !write_tiles(job, options, task)) ||
        (options->mode == TRANSFER_DECOMPRESS && !write_plain(job, options->reader.range, task)))
        return false;
    if (job->has_failed) {
        task->error = job->error;
        return false;
    }
    task->totals = job->totals;
    if (options->mode == TRANSFER_COMPRESS)
        task->totals.compressed_nbytes = max_u64(task->out_nbytes, task->writer.tiles_nbytes);
    return true;
}
