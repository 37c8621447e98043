#include "cli/transfer_setup.h"

#include "cli/commands/devices.h"
#include "os/process.h"

static enum transfer_mode mode_of(enum action action)
{
    switch (action) {
    case ACTION_COMPRESS:
        return TRANSFER_COMPRESS;
    case ACTION_DECOMPRESS:
        return TRANSFER_DECOMPRESS;
    case ACTION_CONVERT:
        return TRANSFER_CONVERT;
    default:
        return TRANSFER_TEST;
    }
}

static void take_limits(struct transfer_options *transfer)
{
    struct os_limits limits = os_get_limits();
    transfer->max_nbytes = limits.nbytes;
    transfer->max_nfiles = limits.nfiles;
}

struct transfer_options transfer_setup_cpu(const struct options *options)
{
    struct transfer_options transfer = {
        .mode = mode_of(options->action),
        .nthreads = options_nthreads(options),
        .batch_ntiles = options->batches.values[0],
        .passes_through = options->passes_through,
        .backend = {.simd = options->reader.simd,
                    .check = options->reader.check,
                    .level = (int)options->levels.values[0]},
        .reader = options->reader,
        .writer = {.format = options->format,
                   .chunk_nbytes = options->chunk_nbytes,
                   .filter = options->filter},
    };
    /* A test names every bad tile, and not only the first. */
    if (transfer.mode == TRANSFER_TEST && !options->scan)
        transfer.salvage = SALVAGE_LIGHT;
    if (options->salvage)
        transfer.salvage = SALVAGE_FULL;
    take_limits(&transfer);
    return transfer;
}

/* A crafted tile can carry right checksums, and the drivers' commands trust it. So they run only if
 * they are named, or if the user trusts the input and has not set the shader's width. */
static enum gpu_method method_of(const struct options *options)
{
    bool needs_shader = options->reader.check || options->width;
    return options->method == GPU_FIRST_THAT_WORKS && needs_shader ? GPU_COMPUTE : options->method;
}

bool transfer_setup_open(struct transfer_setup *setup, const struct options *options,
                         struct console *console, struct error *error)
{
    *setup = (struct transfer_setup){transfer_setup_cpu(options), console};
    struct transfer_options *transfer = &setup->transfer;
    struct backend *backend = &transfer->backend;
    if (!options->use_gpu) {
        enum simd simd = backend->simd == SIMD_AUTO ? simd_best() : backend->simd;
        if (transfer->mode != TRANSFER_COMPRESS)
            console_print(console, MESSAGE_DETAIL, NULL, "backend cpu, SIMD %s",
                          backend_simd_name(simd));
        return true;
    }
    backend->gpu = gpu_open(&(struct gpu_options){.method = method_of(options),
                                                  .device = options->device,
                                                  .indirect = options->indirect,
                                                  .width = options->width,
                                                  .batch_ntiles = transfer->batch_ntiles},
                            error);
    if (!backend->gpu)
        return false;
    devices_announce(console, backend->gpu, options->indirect);
    transfer->nthreads = gpu_nthreads(gpu_get_info(backend->gpu), transfer->nthreads);
    take_limits(transfer); /* the driver has taken its share */
    return true;
}

void transfer_setup_close(struct transfer_setup *setup)
{
    struct gpu *gpu = setup->transfer.backend.gpu;
    if (!gpu)
        return;
    devices_note_cpu_tiles(setup->console, gpu);
    gpu_close(gpu);
}

const char *transfer_setup_backend(const struct transfer_setup *setup)
{
    const struct transfer_options *transfer = &setup->transfer;
    return transfer->mode == TRANSFER_COMPRESS ? NULL : backend_type_of(&transfer->backend)->name;
}
