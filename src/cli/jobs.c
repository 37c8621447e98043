#include "cli/jobs.h"

#include "cli/commands/devices.h"
#include "cli/files/file_options.h"
#include "os/process.h"

/* A crafted tile can carry right checksums, and the drivers' commands trust it. So they run only if
 * they are named, or if the user trusts the input and has not set the shader's width. */
static enum gpu_method method_of(const struct options *options)
{
    bool needs_shader = options->reader.check || options->width;
    return options->method == GPU_FIRST_THAT_WORKS && needs_shader ? GPU_COMPUTE : options->method;
}

/* A test has no use for the plain bytes, so they stay on the device. */
static enum gpu_output output_of(const struct options *options)
{
    if (options->action != ACTION_TEST)
        return GPU_RETURNS;
    return options->reader.check ? GPU_VERIFIES : GPU_KEEPS;
}

static bool open_backend(struct jobs *jobs, struct error *error)
{
    const struct options *options = jobs->options;
    struct backend *backend = &jobs->backend;
    *backend = (struct backend){.simd = options->reader.simd,
                                .check = options->reader.check,
                                .level = (int)options->levels.values[0]};
    if (file_options_write_tiles(&options->files))
        stream_writer_set_backend(&jobs->writer, backend);
    if (!options->use_gpu) {
        enum simd simd = backend->simd == SIMD_AUTO ? simd_best() : backend->simd;
        if (jobs->console && options->action != ACTION_COMPRESS)
            console_print(jobs->console, MESSAGE_DETAIL, NULL, "backend cpu, SIMD %s",
                          backend_simd_name(simd));
        return true;
    }
    backend->gpu = gpu_open(&(struct gpu_options){.method = method_of(options),
                                                  .device = options->device,
                                                  .indirect = options->indirect,
                                                  .width = options->width,
                                                  .output = output_of(options),
                                                  .batch_ntiles = options->batches.values[0]},
                            error);
    if (backend->gpu)
        devices_announce(jobs->console, backend->gpu, options->indirect);
    return backend->gpu;
}

static bool open_container(struct jobs *jobs, struct error *error)
{
    const struct options *options = jobs->options;
    struct reader_options reader = options->reader;
    reader.defers_tiles = true;
    jobs->container = reader_new(&reader, error);
    bool names_every_bad_tile = options->action == ACTION_TEST && !options->scan;
    if (!jobs->container || !(options->salvage || names_every_bad_tile))
        return jobs->container;
    jobs->salvage =
        salvage_new(jobs->container, options->salvage ? SALVAGE_FULL : SALVAGE_LIGHT, error);
    return jobs->salvage;
}

bool jobs_open(struct jobs *jobs, const struct options *options, size_t njobs,
               struct console *console, struct error *error)
{
    *jobs = (struct jobs){options, console,
                          .writer = {options->format, options->chunk_nbytes, options->filter}};
    if (!open_backend(jobs, error))
        return false;
    struct os_limits limits = os_get_limits(); /* now that the driver has taken its share */
    struct pool_options pool = {
        .backend = jobs->backend,
        .encodes = options->action == ACTION_COMPRESS,
        .nthreads = options_nthreads(options),
        .batch_ntiles = options->batches.values[0],
        .max_njobs = options->passes_through ? 1 : njobs, /* a copy takes a whole batch */
        .writes_nothing = options->action == ACTION_TEST,
        .max_nbytes = limits.nbytes,
        .max_nfiles = limits.nfiles,
    };
    if (pool.backend.gpu)
        pool.nthreads = gpu_nthreads(gpu_get_info(pool.backend.gpu), pool.nthreads);
    jobs->pool = pool_new(&pool, error);
    return jobs->pool && (pool.encodes || open_container(jobs, error));
}

void jobs_close(struct jobs *jobs)
{
    salvage_free(jobs->salvage);
    reader_free(jobs->container);
    pool_free(jobs->pool);
    if (jobs->backend.gpu)
        devices_note_cpu_tiles(jobs->console, jobs->backend.gpu);
    gpu_close(jobs->backend.gpu);
}

const char *jobs_backend_name(const struct jobs *jobs)
{
    return jobs->options->action == ACTION_COMPRESS ? NULL : backend_type_of(&jobs->backend)->name;
}

enum reader_hint jobs_hint(const struct options *options, const char *input)
{
    if (suffix_means_raw(&options->files, input))
        return READER_RAW;
    bool names_unmarked = format_info(options->format)->is_unmarked ||
                          (input && format_info(format_of_path(input))->is_unmarked);
    return options->passes_through && !names_unmarked ? READER_MAY_BE_PLAIN : READER_DETECT;
}

struct job *jobs_start(const struct jobs *jobs, struct file_job *file, struct input input,
                       enum reader_hint hint, struct output output)
{
    const struct options *options = jobs->options;
    if (options->action == ACTION_COMPRESS) {
        stream_writer_init(&file->writer, &jobs->writer, output, input.nbytes);
        return stream_writer_feed(&file->writer, input, true);
    }
    struct stream_reader *reader = &file->reader;
    reader->container = jobs->container;
    reader->salvage = jobs->salvage;
    reader->passes_through = options->passes_through;
    reader->is_timed = options->verbosity >= MESSAGE_DEBUG;
    if (options->action == ACTION_CONVERT) {
        stream_writer_init(&file->writer, &jobs->writer, output, SIZE_UNKNOWN);
        reader->converter = &file->writer.container;
    }
    struct job *job =
        stream_reader_decode(reader, options->reader.range,
                             options->action == ACTION_DECOMPRESS ? output : (struct output){0});
    job->has_failed = !stream_reader_start(reader, jobs->pool, input, hint, &job->error);
    return job;
}

void file_job_release(struct file_job *file)
{
    stream_reader_release(&file->reader);
    stream_writer_release(&file->writer);
}
