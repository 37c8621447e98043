#include "cli/commands/scan_output.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cli/files/path.h"
#include "cli/files/plan.h"

#define FOLDER_SUFFIX ".streams"

enum {
    /* A smaller stream is done before threads would have started. */
    MIN_THREADED_NBYTES = 1 << 20,

    /* Standard output cannot take back a bad stream, so a larger one is decoded twice. */
    MAX_HELD_NBYTES = 8 << 20,
};

/* The length of INPUT in INPUT.streams/OFFSET, or 0 for any other path. */
static size_t source_length(const char *path)
{
    const char *name = last_component(path);
    size_t length = (size_t)(name - path), tail_length = strlen(FOLDER_SUFFIX "/");
    while (length > 1 && ISSLASH(path[length - 2]))
        length--;
    bool matches = length > tail_length && !name[strspn(name, "0123456789")] &&
                   memcmp(path + length - tail_length, FOLDER_SUFFIX, tail_length - 1) == 0;
    return matches ? length - tail_length : 0;
}

static bool mark_unless_earlier(struct item *item, const struct file_set *inputs)
{
    item->destination = DESTINATION_FILE;
    size_t length = item->is_from_folder ? source_length(item->input) : 0;
    if (!length)
        return true;
    char *source = path_splice(item->input, length, "");
    if (!source)
        return false;
    struct file_status status;
    if (os_status(source, OS_FOLLOW_LINKS, &status) && file_set_has(inputs, status.id, source))
        item->destination = DESTINATION_NONE;
    free(source);
    return true;
}

bool scan_output_drop_earlier(struct items *items, const struct file_options *options,
                              struct error *error)
{
    if (options->to_stdout || options->output_dir)
        return true;
    struct file_set inputs = {0};
    bool ok = plan_add_inputs(&inputs, items);
    for (size_t i = 0; ok && i < items->count; i++)
        ok = mark_unless_earlier(&items->at[i], &inputs);
    file_set_release(&inputs);
    if (ok)
        items_drop_undestined(items);
    return ok || error_no_memory(error);
}

bool scan_output_open(struct scan_output *output, const struct items *items,
                      const struct options *options, struct console *console, struct error *error)
{
    *output = (struct scan_output){.options = &options->files};
    output_tree_init(&output->tree, NULL);
    if (!jobs_open(&output->jobs, options, 1, console, error))
        return false;
    output->backend = jobs_backend_name(&output->jobs);
    output->temporaries = temporaries_new(1);
    return (output->temporaries && plan_add_inputs(&output->inputs, items)) ||
           error_no_memory(error);
}

static void forget_stream(struct scan_output *output)
{
    free(output->item.input);
    free(output->item.output);
    output->item = (struct item){0};
    output->file = (struct output_file){0};
    output->is_refused = output->is_decoded = false;
}

static void forget_input(struct scan_output *output)
{
    forget_stream(output);
    output_tree_release(&output->tree);
    free(output->folder);
    output->folder = NULL;
}

void scan_output_close(struct scan_output *output)
{
    if (!output->options)
        return;
    forget_input(output);
    buffer_release(&output->held);
    temporaries_free(output->temporaries);
    file_set_release(&output->inputs);
    jobs_close(&output->jobs);
}

static bool goes_to_stdout(const struct scan_output *output)
{
    return output->options->to_stdout || !output->input->input;
}

bool scan_output_begin(struct scan_output *output, const struct item *input,
                       const struct input_file *source, struct error *error)
{
    forget_input(output);
    output->input = input;
    output->source = source->status.kind == FILE_REGULAR ? source : NULL;
    const char *root = output->options->output_dir;
    if (!goes_to_stdout(output) && !root)
        root = output->folder = path_beside(input->input, ".");
    output_tree_init(&output->tree, root);

    if (!goes_to_stdout(output))
        return root || error_no_memory(error);
    if (root)
        return error_set(error, "it has no name to put under -O; use -c");
    return !plan_is_stdout_own(input) || error_set(error, CAUSE_OWN_OUTPUT);
}

/* The tree is asked for the mirror of a made-up input, INPUT.streams/OFFSET. It then makes that
 * folder with the care that it takes for any other. */
static bool name_output(struct scan_output *output, uint64_t offset, struct error *error)
{
    const char *input = output->input->input;
    struct item *item = &output->item;
    char tail[48];
    snprintf(tail, sizeof tail, FOLDER_SUFFIX "/%" PRIu64, offset);
    item->is_from_folder = true; /* the user has not named it */
    item->input = path_splice(input, strlen(input), tail);
    item->base_length =
        output->folder ? (size_t)(last_component(input) - input) : output->input->base_length;
    if (item->input)
        item->output = output->folder
                           ? path_copy(item->input)
                           : output_tree_path(output->tree.root, item->input + item->base_length);
    return item->output || error_no_memory(error);
}

static bool may_write(struct scan_output *output, struct error *error)
{
    struct file_status existing;
    const char *cause = plan_overwrite(&output->item, output->options, &output->inputs, &existing);
    output->file.is_to_blame = output->is_refused = cause != NULL;
    return !cause || error_set(error, "%s", cause);
}

static bool open_stream(struct scan_output *output, const struct stream_info *stream,
                        struct output *sink, struct error *error)
{
    forget_stream(output);
    output->file = (struct output_file){
        .options = output->options,
        .item = &output->item,
        .source = output->source,
        .tree = &output->tree,
        .temporaries = output->temporaries,
    };
    if (goes_to_stdout(output))
        output->item.destination = DESTINATION_STDOUT;
    else if (!name_output(output, stream->offset, error) || !may_write(output, error))
        return false;
    return output_file_open(&output->file, sink, error);
}

static struct scanner_verdict decode(struct scan_output *output, const struct stream_info *stream,
                                     struct input bytes, struct output sink, struct error *error)
{
    struct file_job file = {0};
    bool ok =
        pool_run(output->jobs.pool, jobs_start(&output->jobs, &file, bytes, READER_DETECT, sink),
                 stream->plain_nbytes < MIN_THREADED_NBYTES, error);
    file_job_release(&file);
    return (struct scanner_verdict){ok, file.reader.max_spare_nbytes};
}

static bool hold(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    return buffer_append(context, from, nbytes, error);
}

bool scan_output_check(struct scan_output *output, const struct stream_info *stream,
                       struct input bytes, struct scanner_verdict *verdict, struct error *error)
{
    struct output sink = {0};
    bool has_file = false;
    output->held.nbytes = 0;
    if (output->input && !goes_to_stdout(output))
        has_file = open_stream(output, stream, &sink, error);
    else if (output->input && stream->plain_nbytes <= MAX_HELD_NBYTES)
        sink = (struct output){&output->held, .write = hold};
    /* A name that is taken matters only if the stream is sound, and writing will meet it again. */
    if (!has_file)
        forget_stream(output);

    *verdict = decode(output, stream, bytes, sink, error);
    output->is_decoded = verdict->is_sound && sink.write;
    if (has_file && !verdict->is_sound)
        output_file_discard(&output->file);
    return !output->file.is_to_blame;
}

bool scan_output_write(struct scan_output *output, const struct stream_info *stream,
                       struct input bytes, struct error *error)
{
    bool is_decoded = output->is_decoded;
    output->is_decoded = false;
    if (is_decoded && !goes_to_stdout(output))
        return output_file_keep(&output->file, error);

    struct output sink;
    if (!open_stream(output, stream, &sink, error))
        return false;
    if (is_decoded ? output_write(&sink, output->held.bytes, output->held.nbytes, error)
                   : decode(output, stream, bytes, sink, error).is_sound)
        return output_file_keep(&output->file, error);
    output_file_discard(&output->file);
    return false;
}

const char *scan_output_culprit(const struct scan_output *output)
{
    return output->file.is_to_blame ? output_file_name(&output->file) : NULL;
}
