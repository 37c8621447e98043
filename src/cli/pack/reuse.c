#include "cli/pack/reuse.h"

#include <stdlib.h>

struct checker {
    struct layout *layout;
    const struct pack_file *old;
    struct jobs jobs;
    size_t nopen;
    struct pack_job *open; /* stream n is at n % nopen */
};

static bool compare_at(void *context, uint64_t offset, const uint8_t *from, size_t nbytes,
                       struct error *error)
{
    uint8_t *wanted = malloc(nbytes);
    if (!wanted)
        return error_no_memory(error);
    bool ok = layout_read(context, offset, wanted, nbytes, error) &&
              (memcmp(wanted, from, nbytes) == 0 || error_set(error, "the bytes differ"));
    free(wanted);
    return ok;
}

/* The one old stream that is worth a look has the same first file, and the same size. */
static struct job *open_job(void *context, size_t index)
{
    const struct checker *checker = context;
    const struct pack *old = &checker->old->pack;
    struct planned_stream *stream = &checker->layout->streams[index];
    struct pack_job *job = &checker->open[index % checker->nopen];
    size_t found = pack_find(old, stream->members[0]->entry.name);
    size_t number = found < old->nentries ? pack_entry(old, found).stream : 0;
    if (found < old->nentries && old->streams[number].footer.plain_nbytes == stream->nbytes)
        return pack_job_start(job, &checker->jobs, checker->old, number,
                              (struct range){0, stream->nbytes},
                              (struct output){stream, .write_at = compare_at});
    *job = (struct pack_job){.file.reader.job.has_failed = true};
    return &job->file.reader.job;
}

static bool judge(void *context, size_t index, const struct job *done)
{
    const struct checker *checker = context;
    struct pack_job *job = &checker->open[index % checker->nopen];
    struct error ignored;
    if (!done->has_failed && pack_job_check(job, &ignored))
        checker->layout->streams[index].reused = job->stream;
    file_job_release(&job->file);
    return true;
}

bool reuse_find(struct layout *layout, const struct pack_file *old, const struct options *options,
                struct error *error)
{
    struct options decoding = *options;
    decoding.action = ACTION_DECOMPRESS;
    decoding.files.purpose = PURPOSE_DECOMPRESS;
    decoding.reader.check = true;
    struct checker checker = {layout, .old = old};
    bool ok = jobs_open(&checker.jobs, &decoding, layout->nstreams, NULL, error);
    if (ok) {
        checker.nopen = pool_max_nopen(checker.jobs.pool, layout->nstreams);
        checker.open = calloc(checker.nopen, sizeof *checker.open);
        ok = checker.open || error_no_memory(error);
    }
    if (ok)
        pool_run_all(checker.jobs.pool,
                     &(struct job_queue){&checker, layout->nstreams, open_job, .report = judge});
    free(checker.open);
    jobs_close(&checker.jobs);
    return ok;
}
