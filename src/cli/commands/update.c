/* -u: tells by content alone which outputs need no work. */
#include "cli/commands/commands.h"

#include <stdlib.h>

#include "base/bytes.h"
#include "cli/files/input_file.h"
#include "cli/files/plan.h"
#include "cli/jobs.h"

/* One file goes through a job, and what comes out is compared with another. */
struct comparison {
    struct input_file source, expected;
    uint64_t offset; /* of the next byte that comes in order */
    struct file_job job;
};

struct checker {
    const struct options *options; /* of the run that would follow */
    const struct listener *listener;
    struct jobs jobs;
    struct output_tree tree;
    struct item **items;
    size_t nopen;
    struct comparison *open; /* item n is at n % nopen */
};

static bool compare_at(void *context, uint64_t offset, const uint8_t *from, size_t nbytes,
                       struct error *error)
{
    const struct comparison *comparison = context;
    uint8_t expected[TILE_NBYTES];
    for (size_t ndone = 0, nread; ndone < nbytes; ndone += nread)
        if (!os_read_at(comparison->expected.file, offset + ndone, expected,
                        min_u64(sizeof expected, nbytes - ndone), &nread) ||
            !nread || memcmp(expected, from + ndone, nread) != 0)
            return error_set(error, "the files differ");
    return true;
}

static bool compare_next(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    struct comparison *comparison = context;
    comparison->offset += nbytes;
    return compare_at(comparison, comparison->offset - nbytes, from, nbytes, error);
}

static struct comparison *comparison_of(const struct checker *checker, size_t index)
{
    return &checker->open[index % checker->nopen];
}

/* Decoding the output is far quicker than compressing the input, and works for any level. */
static bool runs_backwards(const struct checker *checker)
{
    return checker->options->action == ACTION_COMPRESS;
}

static struct job *open_job(void *context, size_t index)
{
    const struct checker *checker = context;
    const struct item *item = checker->items[index];
    struct comparison *comparison = comparison_of(checker, index);
    bool is_backwards = runs_backwards(checker);
    struct input_file *input = is_backwards ? &comparison->expected : &comparison->source;
    struct input_file *output = is_backwards ? &comparison->source : &comparison->expected;

    *comparison = (struct comparison){.job.reader.job.has_failed = true};
    struct job *job = &comparison->job.reader.job;
    if (!input_file_open(input, item->input, item->links, &job->error))
        return job;
    if (input_file_open(output, item->output, OS_FOLLOW_LINKS, &job->error)) {
        struct output sink = {comparison, compare_next,
                              .write_at = OS_HAS_SHARED_FILES ? compare_at : NULL};
        jobs_start(&checker->jobs, &comparison->job, comparison->source.input,
                   jobs_hint(checker->options, is_backwards ? NULL : item->input), sink);
        if (!job->has_failed)
            return job;
        input_file_close(output, &job->error);
    }
    input_file_close(input, &job->error);
    return job;
}

static bool close_source(void *context, size_t index, struct error *error)
{
    return input_file_close(&comparison_of(context, index)->source, error);
}

static bool close_expected(void *context, size_t index, bool has_failed, struct error *error)
{
    /* Its size cannot tell where it ends: a file in /proc states 0, whatever it holds. */
    struct input_file *expected = &comparison_of(context, index)->expected;
    uint8_t next;
    size_t nread;
    bool has_ended =
        os_read_at(expected->file, expected->status.nbytes, &next, 1, &nread) && !nread;
    return input_file_close(expected, error) && has_ended && !has_failed;
}

static bool has_form(const struct reader_totals *totals, const struct options *wanted)
{
    if (totals->format != wanted->format || totals->allows_filters != wanted->filter)
        return false;
    if (format_info(wanted->format)->has_index)
        return true;
    if (format_info(wanted->format)->is_bare)
        return totals->ntiles == 1;
    uint64_t chunk_nbytes = wanted->chunk_nbytes;
    if (!chunk_nbytes || chunk_nbytes >= totals->plain_nbytes)
        return totals->nstreams == 1;
    return totals->nstreams == divide_up(totals->plain_nbytes, chunk_nbytes) &&
           totals->first_stream_plain_nbytes == chunk_nbytes;
}

static bool judge(void *context, size_t index, const struct job *job)
{
    struct checker *checker = context;
    struct item *item = checker->items[index];
    struct comparison *comparison = comparison_of(checker, index);
    if (!job->has_failed &&
        file_job_out_nbytes(&comparison->job) == comparison->expected.status.nbytes &&
        (!runs_backwards(checker) || has_form(&job->totals, checker->options)))
        plan_keep_output(item, &checker->options->files, &checker->tree, checker->listener);
    if (item->destination != DESTINATION_NONE && item->is_output_spared)
        plan_spare_output(item, checker->listener);
    file_job_release(&comparison->job);
    return true;
}

static bool compare_all(struct checker *checker, size_t nitems, struct error *error)
{
    struct options check = *checker->options;
    check.use_gpu = false;
    if (runs_backwards(checker)) {
        check.action = ACTION_DECOMPRESS;
        check.files.purpose = PURPOSE_DECOMPRESS;
        check.reader.check = true;
    }
    bool ok = jobs_open(&checker->jobs, &check, nitems, NULL, error);
    if (ok) {
        checker->nopen = pool_max_nopen(checker->jobs.pool, nitems);
        checker->open = calloc(checker->nopen, sizeof *checker->open);
        ok = checker->open || error_no_memory(error);
    }
    output_tree_init(&checker->tree, check.files.output_dir);
    if (ok)
        pool_run_all(checker->jobs.pool,
                     &(struct job_queue){checker, nitems, open_job, close_source, close_expected,
                                         .report = judge});
    output_tree_release(&checker->tree);
    free(checker->open);
    jobs_close(&checker->jobs);
    return ok;
}

bool update_drop_current(struct items *items, const struct options *options,
                         const struct listener *listener, struct error *error)
{
    struct checker checker = {options, listener,
                              .items = malloc((items->count + 1) * sizeof(struct item *))};
    if (!checker.items)
        return error_no_memory(error);
    size_t nitems = 0;
    for (size_t i = 0; i < items->count; i++)
        if (items->at[i].may_be_current)
            checker.items[nitems++] = &items->at[i];
    bool ok = !nitems || compare_all(&checker, nitems, error);
    free(checker.items);
    items_drop_undestined(items);
    return ok;
}
