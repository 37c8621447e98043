#include "cli/files/up_to_date.h"

#include <stdlib.h>

#include "base/bytes.h"
#include "cli/files/input_file.h"
#include "cli/files/plan.h"
#include "cli/files/suffix.h"

/* One file goes through a transfer, and what comes out is compared with another. */
struct comparison {
    struct input_file source, expected;
    uint64_t offset; /* of the next byte that comes in order */
};

struct checker {
    const struct file_options *options;
    const struct transfer_options *transfer; /* of the run that would follow */
    const struct listener *listener;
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
    return checker->transfer->mode == TRANSFER_COMPRESS;
}

static bool open_task(void *context, size_t index, struct task *task)
{
    const struct checker *checker = context;
    const struct item *item = checker->items[index];
    struct comparison *comparison = comparison_of(checker, index);
    bool is_backwards = runs_backwards(checker);
    struct input_file *input = is_backwards ? &comparison->expected : &comparison->source;
    struct input_file *output = is_backwards ? &comparison->source : &comparison->expected;

    task->has_failed = true;
    if (!input_file_open(input, item->input, item->links, &task->error))
        return false;
    if (!input_file_open(output, item->output, OS_FOLLOW_LINKS, &task->error)) {
        input_file_close(input, &task->error);
        return false;
    }
    comparison->offset = 0;
    task->has_failed = false;
    task->input = comparison->source.input;
    task->output = (struct output){comparison, compare_next,
                                   .write_at = OS_HAS_SHARED_FILES ? compare_at : NULL};
    task->is_raw = is_backwards ? format_info(checker->options->format)->is_bare
                                : suffix_means_raw(checker->options, item->input);
    return true;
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

static bool has_form(const struct reader_totals *totals, const struct writer_options *wanted)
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

static bool judge(void *context, size_t index, const struct task *task)
{
    struct checker *checker = context;
    struct item *item = checker->items[index];
    const struct file_status *expected = &comparison_of(checker, index)->expected.status;
    if (!task->has_failed && task->out_nbytes == expected->nbytes &&
        (!runs_backwards(checker) || has_form(&task->totals, &checker->transfer->writer)))
        plan_keep_output(item, checker->options, &checker->tree, checker->listener);
    if (item->destination != DESTINATION_NONE && item->is_output_spared)
        plan_spare_output(item, checker->listener);
    return true;
}

bool up_to_date_drop(struct items *items, const struct file_options *options,
                     const struct transfer_options *transfer, const struct listener *listener,
                     struct error *error)
{
    struct checker checker = {options, transfer, listener,
                              .items = malloc((items->count + 1) * sizeof(struct item *))};
    size_t nitems = 0;
    for (size_t i = 0; checker.items && i < items->count; i++)
        if (items->at[i].may_be_current)
            checker.items[nitems++] = &items->at[i];

    struct transfer_options check = *transfer;
    if (runs_backwards(&checker)) {
        check.mode = TRANSFER_DECOMPRESS;
        check.backend.check = check.reader.check = true;
    }
    output_tree_init(&checker.tree, options->output_dir);
    checker.nopen = transfer_max_nopen(&check, nitems);
    checker.open = calloc(checker.nopen, sizeof *checker.open);
    struct transfer_client client = {&checker,     nitems,         open_task,
                                     close_source, close_expected, .report = judge};
    bool ok = checker.items && checker.open ? transfer_run(&check, &client, error)
                                            : error_no_memory(error);
    output_tree_release(&checker.tree);
    free(checker.items);
    free(checker.open);
    items_drop_undestined(items);
    return ok;
}
