#include "cli/pack/pack_file.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cli/commands/commands.h"

bool pack_file_open(struct pack_file *file, const char *path, bool check, struct error *error)
{
    if (!input_file_open(&file->input, path, OS_FOLLOW_LINKS, error))
        return false;
    if (file->input.status.kind == FILE_REGULAR && !file->input.status.nbytes)
        file->input.input.nbytes = 0;
    if (pack_open(&file->pack, &file->input.input, check, error))
        return true;
    pack_file_close(file, error);
    return false;
}

bool pack_file_close(struct pack_file *file, struct error *error)
{
    pack_release(&file->pack);
    return input_file_close(&file->input, error);
}

bool pack_file_select(const struct pack_file *file, const struct options *options,
                      uint32_t **indexes, size_t *count, struct error *error)
{
    const struct file_options *files = &options->files;
    *count = files->nentries ? files->nentries : file->pack.nentries;
    *indexes = malloc((*count + 1) * sizeof **indexes);
    if (!*indexes)
        return error_no_memory(error);
    for (size_t i = 0; i < *count; i++) {
        (*indexes)[i] = files->nentries ? pack_find(&file->pack, files->entries[i]) : i;
        if ((*indexes)[i] == file->pack.nentries)
            return error_set(error, "it has no entry '%.400s'; -l lists them", files->entries[i]);
    }
    return true;
}

struct job *pack_job_start(struct pack_job *job, const struct jobs *jobs,
                           const struct pack_file *file, size_t stream, struct range range,
                           struct output output)
{
    const struct pack_stream *place = &file->pack.streams[stream];
    uint64_t nbytes = place->footer.plain_nbytes;
    *job = (struct pack_job){
        .stream = place,
        .window = {&file->input.input, place->offset, .nbytes = place->footer.stream_nbytes},
        .is_whole = nbytes <= TILE_NBYTES || range.end - range.start == nbytes,
    };
    job->is_foreign =
        jobs->options->reader.check && !pack_check_footer(place, &file->input.input, &job->fault);
    struct job *started = &job->file.reader.job;
    if (job->is_foreign && !jobs->options->salvage) {
        *started = (struct job){.has_failed = true, .error = job->fault};
        return started;
    }
    reader_set_range(jobs->container, job->is_whole ? RANGE_ALL : range);
    jobs_start(jobs, &job->file, window_input(&job->window), READER_DETECT, output);
    job->file.reader.range = range;
    return started;
}

static bool find_fault(const struct pack_job *job, struct error *error)
{
    const struct stream_reader *reader = &job->file.reader;
    if (reader->job.has_failed)
        *error = reader->job.error;
    else if (reader->losses.count)
        *error = ((const struct salvage_loss *)reader->losses.first.bytes)->cause;
    else if (job->is_foreign)
        *error = job->fault;
    else if (job->is_whole)
        return !pack_check_totals(job->stream, &reader->job.totals, error);
    else if (reader->job.totals.plain_nbytes < reader->range.end)
        error_format(error, "it is shorter than its footer states");
    else
        return false;
    return true;
}

bool pack_job_check(const struct pack_job *job, struct error *error)
{
    if (!find_fault(job, error))
        return true;
    error_prefix(error, "stream at byte %" PRIu64, job->stream->offset);
    return error_advise(error, error->advice == ADVICE_CPU ? ADVICE_CPU : ADVICE_NONE);
}

void pack_start_progress(uint64_t nbytes, const struct options *options, struct console *console,
                         bool uses_stdout)
{
    struct item all = {.status = {FILE_REGULAR, .nbytes = nbytes}};
    run_start_progress(&(struct items){&all, .count = 1}, options, console, uses_stdout);
}
