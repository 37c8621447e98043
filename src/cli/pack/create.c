/* --pack: writes a pack, with a job for each stream. */
#include "cli/commands/commands.h"

#include <stdlib.h>

#include "cli/files/path.h"
#include "cli/files/plan.h"
#include "cli/pack/reuse.h"
#include "cli/report.h"
#include "cli/text.h"

enum {
    COPY_NBYTES = 4 * TILE_NBYTES
};

struct stream_job {
    struct job job;
    struct packer *packer;
    const struct planned_stream *stream;
    uint64_t offset; /* of the next tile to be read */
};

struct packer {
    const struct options *options;
    struct console *console;
    const struct item *target; /* names the output */
    char encoder[PACK_ENCODER_NBYTES];
    struct layout layout;
    struct access limit; /* on who may read the pack */
    bool has_old;
    struct pack_file old;

    struct jobs jobs;
    size_t nopen;
    struct stream_job *open; /* stream n is at n % nopen */
    struct output_file file;
    struct output output;

    /* The writing thread's. */
    struct writer writer;
    uint8_t *copied;
    struct gdt_footer tail; /* the last bytes that were written */
    struct gdt_footer *footers;
    struct tally done;
    bool has_failed;
    struct error failure;
};

/* ---- Writing ---- */

static bool write_bytes(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    struct packer *packer = context;
    uint8_t *tail = (uint8_t *)&packer->tail;
    size_t nnew = min_u64(nbytes, sizeof packer->tail), nkept = sizeof packer->tail - nnew;
    memmove(tail, tail + nnew, nkept);
    memcpy(tail + nkept, from + nbytes - nnew, nnew);
    packer->done.compressed_nbytes += nbytes;
    return output_write(&packer->output, from, nbytes, error);
}

static bool copy_stream(struct packer *packer, const struct pack_stream *stream,
                        struct error *error)
{
    for (uint64_t offset = 0; offset < stream->footer.stream_nbytes; offset += COPY_NBYTES) {
        size_t nbytes = min_u64(COPY_NBYTES, stream->footer.stream_nbytes - offset);
        if (!input_read_at(&packer->old.input.input, stream->offset + offset, packer->copied,
                           nbytes, error) ||
            !write_bytes(packer, packer->copied, nbytes, error))
            return false;
    }
    return true;
}

/* The workers read the files, since opening many small ones would hold up the caller's thread. */
static bool plan_tiles(struct chunk *chunk, struct batch *batch)
{
    struct stream_job *job = (struct stream_job *)chunk->job;
    uint64_t end = job->stream->nbytes;
    if (job->stream->reused)
        job->offset = end;
    chunk->plain_offset = job->offset;
    while (job->offset < end && batch->ntiles < batch->limits.ntiles) {
        size_t nbytes = min_u64(TILE_NBYTES, end - job->offset);
        batch_add(batch, TILE_MAX_ENCODED_NBYTES, nbytes, (struct tile_origin){0});
        job->offset += nbytes;
    }
    chunk->totals.plain_nbytes = job->offset;
    chunk->is_last = job->offset == end;
    return true;
}

static bool load_tiles(struct chunk *chunk, struct batch *batch)
{
    return layout_read(((struct stream_job *)chunk->job)->stream, chunk->plain_offset, batch->plain,
                       chunk->totals.plain_nbytes - chunk->plain_offset, &chunk->error);
}

static bool write_tiles(struct chunk *chunk, const struct batch *tiles)
{
    struct stream_job *job = (struct stream_job *)chunk->job;
    struct packer *packer = job->packer;
    struct error *error = &job->job.error;
    if (chunk->has_failed)
        return true;
    if (job->stream->reused)
        return copy_stream(packer, job->stream->reused, error);
    if (chunk->is_first) {
        writer_release(&packer->writer);
        writer_init(&packer->writer, &packer->jobs.writer,
                    (struct output){packer, .write = write_bytes}, job->stream->nbytes);
    }
    return writer_add(&packer->writer, tiles, error) &&
           (!chunk->is_last || writer_finish(&packer->writer, error));
}

static struct job *open_job(void *context, size_t index)
{
    static const struct job_stages stages = {plan_tiles, load_tiles, .write = write_tiles};
    struct packer *packer = context;
    struct stream_job *job = &packer->open[index % packer->nopen];
    *job = (struct stream_job){{&stages, .is_loaded = true, .shares_output = true},
                               packer,
                               .stream = &packer->layout.streams[index]};
    return &job->job;
}

static void show_progress(void *context, const struct reader_totals *totals)
{
    struct packer *packer = context;
    struct tally tally = packer->done;
    tally.in_nbytes = tally.plain_nbytes += totals->plain_nbytes;
    progress_update(&packer->console->progress, tally);
}

static bool end_job(void *context, size_t index, const struct job *job)
{
    struct packer *packer = context;
    if (job->has_failed && !packer->has_failed)
        packer->failure = job->error;
    packer->has_failed |= job->has_failed;
    packer->footers[index] = packer->tail;
    show_progress(packer, &job->totals);
    packer->done.plain_nbytes += job->totals.plain_nbytes;
    return !packer->has_failed;
}

static bool write_streams(struct packer *packer, struct error *error)
{
    const struct layout *layout = &packer->layout;
    uint64_t nbytes = 0;
    for (size_t i = 0; i < layout->nstreams; i++)
        nbytes += layout->streams[i].nbytes;
    pack_start_progress(nbytes, packer->options, packer->console,
                        packer->target->destination == DESTINATION_STDOUT);
    pool_run_all(packer->jobs.pool,
                 &(struct job_queue){packer, layout->nstreams, open_job, .progress = show_progress,
                                     .report = end_job});
    progress_erase(&packer->console->progress);
    writer_release(&packer->writer);
    if (packer->has_failed)
        *error = packer->failure;
    return !packer->has_failed;
}

static bool build_directory(const struct packer *packer, struct buffer *directory,
                            struct error *error)
{
    const struct layout *layout = &packer->layout;
    struct pack_entry *entries = malloc((layout->nmembers + 1) * sizeof *entries);
    if (!entries)
        return error_no_memory(error);
    for (size_t i = 0; i < layout->nmembers; i++)
        entries[i] = layout->members[i].entry;
    bool ok = pack_build_directory(directory, packer->encoder, entries, layout->nmembers,
                                   packer->footers, layout->nstreams, error);
    free(entries);
    return ok;
}

static bool write_directory(struct packer *packer, struct error *error)
{
    struct buffer directory = {0};
    struct file_job job = {0};
    bool ok = build_directory(packer, &directory, error);
    struct memory_cursor cursor = {directory.bytes, directory.nbytes, 0};
    ok = ok && pool_run(packer->jobs.pool,
                        jobs_start(&packer->jobs, &job, memory_input(&cursor), READER_DETECT,
                                   (struct output){packer, .write = write_bytes}),
                        false, error);
    file_job_release(&job);
    buffer_release(&directory);
    return ok;
}

static bool close_old(struct packer *packer, struct error *error)
{
    bool had_old = packer->has_old;
    packer->has_old = false;
    return !had_old || pack_file_close(&packer->old, error);
}

static bool write_file(struct packer *packer, struct error *error)
{
    struct gdt_header header = pack_header();
    if (!output_file_open(&packer->file, &packer->output, error))
        return false;
    packer->file.source_access = packer->limit;
    /* Windows cannot replace a file that is open. */
    if (write_bytes(packer, (const uint8_t *)&header, sizeof header, error) &&
        write_streams(packer, error) && close_old(packer, error) && write_directory(packer, error))
        return output_file_keep(&packer->file, error);
    output_file_discard(&packer->file);
    return false;
}

static void report_written(const struct packer *packer)
{
    const struct layout *layout = &packer->layout;
    const char *output = packer->target->output ? packer->target->output : "-";
    struct success success = {packer->target->input, output, .is_pack = true,
                              .nentries = layout->nmembers};
    for (size_t i = 0; i < layout->nmembers; i++)
        success.in_nbytes += layout->members[i].entry.nbytes;
    size_t nreused = 0;
    for (size_t i = 0; i < layout->nstreams; i++) {
        success.totals.ntiles += divide_up(layout->streams[i].nbytes, TILE_NBYTES);
        nreused += layout->streams[i].reused != NULL;
    }
    success.totals.plain_nbytes = success.in_nbytes;
    success.totals.compressed_nbytes = success.out_nbytes = packer->done.compressed_nbytes;
    if (packer->target->may_be_current)
        console_print(packer->console, MESSAGE_DETAIL, output, "%zu of %zu streams reused", nreused,
                      layout->nstreams);
    report_success(packer->console, &success);
}

static bool write_pack(struct packer *packer, struct error *error)
{
    bool ok =
        jobs_open(&packer->jobs, packer->options, packer->layout.nstreams, packer->console, error);
    if (ok) {
        packer->nopen = pool_max_nopen(packer->jobs.pool, packer->layout.nstreams);
        packer->open = calloc(packer->nopen, sizeof *packer->open);
        packer->copied = malloc(COPY_NBYTES);
        packer->file = (struct output_file){&packer->options->files, packer->target,
                                            .temporaries = temporaries_new(1)};
        ok = ((packer->open && packer->copied && packer->file.temporaries) ||
              error_no_memory(error)) &&
             write_file(packer, error);
    }
    if (ok)
        report_written(packer);
    temporaries_free(packer->file.temporaries);
    free(packer->copied);
    free(packer->open);
    jobs_close(&packer->jobs);
    return ok;
}

/* ---- Deciding what to write ---- */

/* An old pack that cannot be read, or is from another encoder, has nothing to reuse. */
static bool compare_with_old(struct packer *packer, bool *is_current, struct error *error)
{
    const struct layout *layout = &packer->layout;
    const struct pack *old = &packer->old.pack;
    struct error ignored;
    packer->has_old = pack_file_open(&packer->old, packer->target->output, true, &ignored);
    if (!packer->has_old || strcmp(old->encoder, packer->encoder) != 0)
        return true;
    if (!reuse_find(&packer->layout, &packer->old, packer->options, error))
        return false;
    for (size_t i = 0; i < layout->nstreams; i++) {
        if (i >= old->nstreams || layout->streams[i].reused != &old->streams[i])
            return true;
        packer->footers[i] = old->streams[i].footer;
    }
    struct buffer directory = {0};
    bool ok = build_directory(packer, &directory, error);
    *is_current = ok && directory.nbytes == old->directory.nbytes &&
                  memcmp(directory.bytes, old->directory.bytes, directory.nbytes) == 0;
    buffer_release(&directory);
    return ok;
}

static void narrow_limit(struct access *limit, const char *path)
{
    struct access access;
    if (!os_get_access(path, &access))
        return; /* and reading it will fail */
    if (access_is_public(limit))
        *limit = access;
    else
        access_narrow(limit, &access);
}

/* A pack is no more readable than any file in it, or than a folder in one's name or in -C. */
static bool find_limit(struct access *limit, const struct items *items, struct error *error)
{
    const char *last = "";
    *limit = ACCESS_PUBLIC;
    for (size_t i = 0; i < items->count; last = items->at[i++].input) {
        const struct item *item = &items->at[i];
        narrow_limit(limit, item->input);
        for (size_t end = max_u64(item->base_length, 1); item->input[end - 1]; end++) {
            if (!ISSLASH(item->input[end - 1]) || strncmp(item->input, last, end) == 0)
                continue;
            char *folder = path_splice(item->input, end, "");
            if (!folder)
                return error_no_memory(error);
            narrow_limit(limit, folder);
            free(folder);
        }
    }
    return true;
}

/* An earlier run's pack may lie in the tree. Any other input must not be replaced. */
static bool drop_own_output(struct items *items, const struct item *target,
                            const struct listener *listener, struct error *error)
{
    struct file_status output = {0};
    bool exists = target->output ? os_status(target->output, OS_FOLLOW_LINKS, &output)
                                 : os_status_of(OS_STDOUT, &output);
    for (size_t i = 0; i < items->count; i++) {
        struct item *item = &items->at[i];
        item->destination = DESTINATION_FILE;
        if (!exists || !file_is_same(&item->status, &output))
            continue;
        if (output.nbytes && !input_file_is_pack(item->input))
            return error_set(error, "not replaced: it is an input of this run");
        item->destination = DESTINATION_NONE;
        listener_tell(listener, NOTICE_WARNING, item->input, NULL,
                      "left out: it is the pack itself");
    }
    items_drop_undestined(items);
    return true;
}

static bool make_pack(struct packer *packer, struct items *items, struct item *target,
                      struct error *error)
{
    struct listener listener = report_listener(packer->console);
    if (!drop_own_output(items, target, &listener, error) ||
        !layout_name(&packer->layout, items, &listener, error))
        return false;
    if (packer->console->status == STATUS_ERROR)
        return error_set(error, "not written, since it would lack files");
    if (!find_limit(&packer->limit, items, error) || !layout_place(&packer->layout, error))
        return false;
    packer->footers = calloc(packer->layout.nstreams + 1, sizeof *packer->footers);
    if (!packer->footers)
        return error_no_memory(error);

    bool is_current = false;
    if (target->may_be_current && !compare_with_old(packer, &is_current, error))
        return false;
    if (is_current && os_narrow_access(target->output, &packer->limit))
        plan_keep_output(target, &packer->options->files, &(struct output_tree){0}, &listener);
    return target->destination == DESTINATION_NONE || write_pack(packer, error);
}

static void pack_to(struct item *target, struct items *items, const struct options *options,
                    struct console *console)
{
    struct packer packer = {options, console, .target = target};
    struct error error;
    snprintf(packer.encoder, sizeof packer.encoder, "gdtool " PACKAGE_VERSION " -%u%s",
             options->levels.values[0], options->filter ? " --filter" : "");
    if (!make_pack(&packer, items, target, &error))
        report_failure(console, target->input, NULL, text_error(&error).text);
    close_old(&packer, &error);
    free(packer.footers);
    layout_release(&packer.layout);
}

/* The plan is asked about one made-up input, which has the pack's name. */
bool pack_items(struct items *items, const struct options *options, struct console *console,
                struct error *error)
{
    const char *name = options->files.output ? options->files.output : STDOUT_NAME;
    struct listener listener = report_listener(console);
    struct items targets = {calloc(1, sizeof *targets.at), .count = 1};
    if (!targets.at)
        return error_no_memory(error);
    targets.at->input = path_copy(name);
    bool ok = targets.at->input ? plan_outputs(&targets, &options->files, &listener, error)
                                : error_no_memory(error);
    if (ok && targets.count)
        pack_to(targets.at, items, options, console);
    items_release(&targets);
    return ok;
}
