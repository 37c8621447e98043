/* -d and -t on packs. A job decodes one stream, for one entry or for several. */
#include "cli/commands/commands.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cli/files/path.h"
#include "cli/files/plan.h"
#include "cli/pack/case_clash.h"
#include "cli/pack/pack_file.h"
#include "cli/report.h"
#include "cli/text.h"

struct entry_output {
    struct item item;
    struct output_file file;
    struct output output;
};

struct open_stream {
    struct pack_job job;
    const uint32_t *entries; /* their indexes */
    size_t nentries;
    struct entry_output out; /* of the only one, or of each in turn */
    uint8_t *tile;           /* the plain bytes, if several entries are written from them */
    bool is_closed;
};

struct extractor {
    const struct options *options;
    struct console *console;
    struct jobs jobs;
    struct file_set inputs;
    struct temporaries *temporaries;
    size_t nopen;
    struct open_stream *open; /* job n is at n % nopen */
    pthread_mutex_t mutex;    /* for the console and `nfailed`, since workers write entries */

    /* For the present pack. */
    const struct item *item;
    struct pack_file file;
    bool to_stdout;
    char *stem; /* with a slash and an entry's name after it, a made-up input for the tree */
    size_t base_length;
    struct output_tree tree;
    uint32_t *entries; /* those that are wanted, by stream unless --entry names them */
    size_t nentries, nstarted, nfailed;
    struct tally done;
};

static bool writes(const struct extractor *extractor)
{
    return extractor->options->action == ACTION_DECOMPRESS;
}

static struct pack_entry entry_at(const struct extractor *extractor, const uint32_t *index)
{
    return pack_entry(&extractor->file.pack, *index);
}

/* ---- One entry ---- */

static void blame_entry(struct extractor *extractor, const char *name, const char *culprit,
                        const struct error *cause)
{
    pthread_mutex_lock(&extractor->mutex);
    if (!extractor->to_stdout || !extractor->nfailed)
        report_entry_failure(extractor->console, extractor->item->input, name, culprit,
                             text_error(cause).text);
    extractor->nfailed++;
    pthread_mutex_unlock(&extractor->mutex);
}

static const char *culprit_of(const struct entry_output *out)
{
    return out->file.is_to_blame ? output_file_name(&out->file) : NULL;
}

static void forget_output(struct entry_output *out)
{
    free(out->item.input);
    free(out->item.output);
    *out = (struct entry_output){0};
}

static bool name_output(const struct extractor *extractor, const char *name,
                        struct entry_output *out, struct error *error)
{
    const struct file_options *options = &extractor->options->files;
    struct item *item = &out->item;
    *item = (struct item){path_splice(extractor->stem, strlen(extractor->stem), name),
                          extractor->base_length, .status = extractor->file.input.status,
                          .is_from_folder = true};
    if (item->input)
        item->output = options->output ? path_copy(options->output)
                                       : output_tree_path(extractor->tree.root,
                                                          item->input + item->base_length);
    if (!item->output)
        return error_no_memory(error);
    struct file_status existing;
    const char *cause = plan_overwrite(item, options, &extractor->inputs, &existing);
    out->file.is_to_blame = cause != NULL;
    return !cause || error_set(error, "%s", cause);
}

static bool open_output(struct extractor *extractor, struct open_stream *open, const char *name,
                        struct error *error)
{
    struct entry_output *out = &open->out;
    forget_output(out);
    out->item.destination = DESTINATION_STDOUT;
    out->file = (struct output_file){
        .options = &extractor->options->files,
        .item = &out->item,
        .source = &extractor->file.input,
        .tree = &extractor->tree,
        .temporaries = extractor->temporaries,
        .slot = (size_t)(open - extractor->open),
    };
    return (extractor->to_stdout || name_output(extractor, name, out, error)) &&
           output_file_open(&out->file, &out->output, error);
}

static bool write_from_tile(struct extractor *extractor, struct open_stream *open,
                            struct pack_entry entry, struct error *error)
{
    if (!open_output(extractor, open, entry.name, error))
        return false;
    if (output_write(&open->out.output, open->tile + entry.offset, entry.nbytes, error))
        return output_file_keep(&open->out.file, error);
    output_file_discard(&open->out.file);
    return false;
}

/* ---- One stream ---- */

static bool keep_tile(void *context, uint64_t offset, const uint8_t *from, size_t nbytes,
                      struct error *error)
{
    (void)error;
    memcpy((uint8_t *)context + offset, from, nbytes);
    return true;
}

/* How many entries from this one on make a job. A large stream is decoded for each copy of it that
 * is written, so that any number of copies need only one open file. */
static size_t count_together(const struct extractor *extractor, size_t first)
{
    uint32_t stream = entry_at(extractor, extractor->entries + first).stream;
    bool is_large = extractor->file.pack.streams[stream].footer.plain_nbytes > TILE_NBYTES;
    if (extractor->options->files.nentries || (is_large && writes(extractor)))
        return 1;
    size_t end = first + 1;
    while (end < extractor->nentries &&
           entry_at(extractor, extractor->entries + end).stream == stream)
        end++;
    return end - first;
}

/* Sets up where the job's bytes go, and says which of the stream's it needs. */
static bool open_sink(struct extractor *extractor, struct open_stream *open, struct range *range,
                      struct output *sink, struct error *error)
{
    struct pack_entry entry = entry_at(extractor, open->entries);
    if (open->nentries > 1) {
        *range = (struct range){0, extractor->file.pack.streams[entry.stream].footer.plain_nbytes};
        if (!writes(extractor))
            return true;
        open->tile = calloc(range->end + 1, 1);
        *sink = (struct output){open->tile, .write_at = keep_tile};
        return open->tile || error_no_memory(error);
    }
    struct range wanted = extractor->options->reader.range;
    if (wanted.start > entry.nbytes)
        return error_set(error, "the range starts at %" PRIu64 ", past its %" PRIu64 " bytes",
                         wanted.start, entry.nbytes);
    *range = (struct range){entry.offset + wanted.start,
                            entry.offset + min_u64(wanted.end, entry.nbytes)};
    if (writes(extractor) && !open_output(extractor, open, entry.name, error))
        return false;
    *sink = open->out.output;
    return true;
}

static struct job *open_job(void *context, size_t index)
{
    struct extractor *extractor = context;
    struct open_stream *open = &extractor->open[index % extractor->nopen];
    *open = (struct open_stream){
        .job.file.reader.job.has_failed = true,
        .entries = extractor->entries + extractor->nstarted,
        .nentries = count_together(extractor, extractor->nstarted),
    };
    extractor->nstarted += open->nentries;
    struct job *job = &open->job.file.reader.job;
    struct range range;
    struct output sink = {0};
    if (!open_sink(extractor, open, &range, &sink, &job->error))
        return job;
    pack_job_start(&open->job, &extractor->jobs, &extractor->file,
                   entry_at(extractor, open->entries).stream, range, sink);
    job->shares_output = extractor->to_stdout;
    return job;
}

/* Keeps the job's entries, or names them. With --salvage it may do both. */
static bool close_job(void *context, size_t index, bool has_failed, struct error *job_error)
{
    struct extractor *extractor = context;
    struct open_stream *open = &extractor->open[index % extractor->nopen];
    struct error fault = *job_error, error;
    bool is_sound =
        open->job.stream && !culprit_of(&open->out) && pack_job_check(&open->job, &fault);
    bool keeps = writes(extractor) && !has_failed && (is_sound || extractor->options->salvage);
    if (keeps && !is_sound)
        error_prefix(&fault, "salvaged, with zeros for what is lost");
    if (!keeps && open->job.stream && open->out.output.write)
        output_file_discard(&open->out.file);
    for (size_t i = 0; i < open->nentries; i++) {
        struct pack_entry entry = entry_at(extractor, open->entries + i);
        if (keeps && !(open->tile ? write_from_tile(extractor, open, entry, &error)
                                  : output_file_keep(&open->out.file, &error)))
            blame_entry(extractor, entry.name, culprit_of(&open->out), &error);
        else if (!is_sound)
            blame_entry(extractor, entry.name, culprit_of(&open->out), &fault);
    }
    open->is_closed = true;
    return true;
}

static void show_progress(void *context, const struct reader_totals *totals)
{
    struct extractor *extractor = context;
    struct tally tally = extractor->done;
    tally.in_nbytes = tally.compressed_nbytes += totals->compressed_nbytes;
    tally.plain_nbytes += totals->plain_nbytes;
    pthread_mutex_lock(&extractor->mutex);
    progress_update(&extractor->console->progress, tally);
    pthread_mutex_unlock(&extractor->mutex);
}

/* What follows a gap in standard output would be taken for the missing bytes. */
static bool end_job(void *context, size_t index, const struct job *job)
{
    struct extractor *extractor = context;
    struct open_stream *open = &extractor->open[index % extractor->nopen];
    if (!open->is_closed)
        close_job(extractor, index, true, &open->job.file.reader.job.error);
    show_progress(extractor, &job->totals);
    extractor->done.compressed_nbytes += job->totals.compressed_nbytes;
    extractor->done.plain_nbytes += job->totals.plain_nbytes;
    file_job_release(&open->job.file);
    forget_output(&open->out);
    free(open->tile);
    return !extractor->to_stdout || !extractor->nfailed;
}

/* ---- One pack ---- */

static int compare_keys(const void *a, const void *b)
{
    return ORDER_OF(*(const uint64_t *)a, *(const uint64_t *)b);
}

static bool sort_by_stream(struct extractor *extractor, struct error *error)
{
    uint64_t *keys = malloc((extractor->nentries + 1) * sizeof *keys);
    if (!keys)
        return error_no_memory(error);
    for (size_t i = 0; i < extractor->nentries; i++)
        keys[i] = (uint64_t)pack_entry(&extractor->file.pack, i).stream << 32 | i;
    qsort(keys, extractor->nentries, sizeof *keys, compare_keys);
    for (size_t i = 0; i < extractor->nentries; i++)
        extractor->entries[i] = (uint32_t)keys[i];
    free(keys);
    return true;
}

static const char *entry_name(const void *pack, size_t index)
{
    return pack_entry(pack, index).name;
}

static bool choose_entries(struct extractor *extractor, struct error *error)
{
    const struct pack *pack = &extractor->file.pack;
    return pack_file_select(&extractor->file, extractor->options, &extractor->entries,
                            &extractor->nentries, error) &&
           (extractor->options->files.nentries ||
            (case_clash_check(entry_name, pack, pack->nentries, error) &&
             sort_by_stream(extractor, error)));
}

static void report_done(const struct extractor *extractor)
{
    const struct options *options = extractor->options;
    const struct pack *pack = &extractor->file.pack;
    struct success success = {
        .input = extractor->item->input,
        .backend = jobs_backend_name(&extractor->jobs),
        .totals = {.compressed_nbytes = extractor->file.input.input.nbytes,
                   .plain_nbytes = pack->plain_nbytes},
        .in_nbytes = extractor->file.input.input.nbytes,
        .unchecked = options->reader.check ? NULL : CAUSE_NO_CHECK,
        .is_pack = true,
        .nentries = extractor->nentries,
    };
    for (size_t i = 0; i < pack->nstreams; i++)
        success.totals.ntiles += divide_up(pack->streams[i].footer.plain_nbytes, TILE_NBYTES);
    for (size_t i = 0; writes(extractor) && i < extractor->nentries; i++) {
        uint64_t nbytes = entry_at(extractor, extractor->entries + i).nbytes;
        success.out_nbytes +=
            min_u64(options->reader.range.end, nbytes) - options->reader.range.start;
    }
    if (writes(extractor))
        success.output = extractor->to_stdout        ? "-"
                         : options->files.output     ? options->files.output
                         : options->files.output_dir ? options->files.output_dir
                                                     : extractor->stem;
    report_success(extractor->console, &success);
}

static void run_jobs(struct extractor *extractor)
{
    size_t njobs = 0;
    uint64_t nbytes = 0;
    for (size_t i = 0; i < extractor->nentries; i += count_together(extractor, i), njobs++)
        nbytes += extractor->file.pack.streams[entry_at(extractor, extractor->entries + i).stream]
                      .footer.stream_nbytes;
    pack_start_progress(nbytes, extractor->options, extractor->console, extractor->to_stdout);
    pool_run_all(extractor->jobs.pool,
                 &(struct job_queue){extractor, njobs, open_job, .close_output = close_job,
                                     .progress = show_progress, .report = end_job});
    progress_erase(&extractor->console->progress);
    if (!extractor->nfailed)
        report_done(extractor);
}

static bool extract(struct extractor *extractor, struct error *error)
{
    if (!pack_file_open(&extractor->file, extractor->item->input, extractor->options->reader.check,
                        error))
        return false;
    extractor->entries = NULL;
    extractor->nstarted = extractor->nfailed = 0;
    extractor->done = (struct tally){0};
    bool ok = choose_entries(extractor, error);
    if (ok)
        run_jobs(extractor);
    free(extractor->entries);
    return pack_file_close(&extractor->file, error) && ok;
}

/* Less its suffix, "...gdp" would be "..". */
static bool names_folder(const char *path)
{
    const char *name = last_component(path);
    return suffix_matches(name, PACK_SUFFIX) && strspn(name, ".") + strlen("gdp") < strlen(name);
}

static const char *find_conflict(const struct extractor *extractor)
{
    const struct options *options = extractor->options;
    const struct file_options *files = &options->files;
    const char *input = extractor->item->input;
    if (options->has_range && !files->nentries)
        return "it is a pack, so --range needs --entry";
    if (!writes(extractor))
        return NULL;
    if (files->update || files->remove)
        return "it is a pack, which is not extracted with -u or --rm";
    if (extractor->to_stdout && plan_is_stdout_own(extractor->item))
        return CAUSE_OWN_OUTPUT;
    if ((extractor->to_stdout || files->output) && !files->nentries)
        return "it is a pack; choose a file in it with --entry, or a folder for all with -O";
    if (!extractor->to_stdout && !files->output && !files->output_dir && !names_folder(input))
        return "it is a pack whose name gives no folder for its files; name one with -O";
    return NULL;
}

/* With no -O, NAME.gdp goes to the folder NAME. The user has not named that, so it is made within
 * the tree, where no symlink is followed. */
static bool place_and_extract(struct extractor *extractor, struct error *error)
{
    const struct file_options *files = &extractor->options->files;
    const char *input = extractor->item->input, *name = report_name(input);
    extractor->to_stdout = writes(extractor) && !files->output_dir &&
                           (files->output ? plan_uses_stdout(files) : files->to_stdout || !input);
    const char *conflict = find_conflict(extractor);
    if (conflict)
        return error_set(error, "%s", conflict);

    bool is_beside =
        writes(extractor) && !extractor->to_stdout && !files->output && !files->output_dir;
    size_t length = strlen(name) - (is_beside ? strlen(PACK_SUFFIX) : 0);
    char *folder = path_beside(name, ".");
    extractor->stem = path_splice(name, length, "/");
    extractor->base_length = is_beside ? (size_t)(last_component(name) - name) : length + 1;
    output_tree_init(&extractor->tree, is_beside ? folder : files->output_dir);
    bool ok = folder && extractor->stem ? extract(extractor, error) : error_no_memory(error);
    output_tree_release(&extractor->tree);
    free(extractor->stem);
    free(folder);
    return ok;
}

static bool extract_each(struct extractor *extractor, const struct items *items,
                         struct error *error)
{
    extractor->nopen = pool_max_nopen(extractor->jobs.pool, SIZE_MAX);
    extractor->open = calloc(extractor->nopen, sizeof *extractor->open);
    extractor->temporaries = temporaries_new(extractor->nopen);
    if (!extractor->open || !extractor->temporaries || !plan_add_inputs(&extractor->inputs, items))
        return error_no_memory(error);
    for (size_t i = 0; i < items->count; i++) {
        struct error cause;
        extractor->item = &items->at[i];
        if (extractor->item->is_pack && !place_and_extract(extractor, &cause))
            report_failure(extractor->console, extractor->item->input, NULL,
                           text_error(&cause).text);
    }
    return true;
}

bool extract_packs(const struct items *items, const struct options *options,
                   struct console *console, struct error *error)
{
    if (options->files.output && (items->count > 1 || options->files.nentries > 1))
        return error_set(error, "-o names one output, but there are several; use -O or -c");
    struct extractor extractor = {options, console, .mutex = PTHREAD_MUTEX_INITIALIZER};
    bool ok = jobs_open(&extractor.jobs, options, SIZE_MAX, console, error) &&
              extract_each(&extractor, items, error);
    file_set_release(&extractor.inputs);
    temporaries_free(extractor.temporaries);
    free(extractor.open);
    jobs_close(&extractor.jobs);
    return ok;
}
