/* vulkan_bench LAYER_FOLDER FILE...: our shader, directly and through our layer, against Khronos's
 * layer on the same tiles of plain files; and our shader on the reference encoder's tiles. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "backend/gpu.h"
#include "base/bytes.h"
#include "base/clock.h"
#include "codec/encoder.h"
#include "support.h"

#define OURS "VK_LAYER_GDTOOL_memory_decompression"
#define THEIRS "VK_LAYER_KHRONOS_memory_decompression"

enum {
    OUR_LEVEL = 12,
    REFERENCE_LEVEL = 9,
    NRUNS = 3,
    SOFTWARE_STEP = 4, /* a software device gets one tile in so many */
};

enum {
    COMPUTE,
    KHRONOS = 5,
    ON_REFERENCE_TILES,
    NPATHS,
};

static struct path {
    const char *name, *layer;
    struct gpu_options options;
    struct gpu *gpu; /* NULL for a path that is left out */
    struct gpu_slot *slot;
    double seconds;
} paths[NPATHS] = {
    [COMPUTE] = {.name = "compute", .layer = "", .options.method = GPU_COMPUTE},
    {.name = "our layer, ext", .layer = OURS, .options.method = GPU_EXT},
    {.name = "our layer, ext indirect",
     .layer = OURS,
     .options = {.method = GPU_EXT, .indirect = true}},
    {.name = "our layer, nv", .layer = OURS, .options.method = GPU_NV},
    {.name = "our layer, nv indirect",
     .layer = OURS,
     .options = {.method = GPU_NV, .indirect = true}},
    [KHRONOS] = {.name = "Khronos's layer, nv", .layer = THEIRS, .options.method = GPU_NV},
    [ON_REFERENCE_TILES] = {.name = "compute, reference -9",
                            .layer = "",
                            .options.method = GPU_COMPUTE},
};

struct bench {
    const struct gpu_info *info;
    struct encoder *encoder;
    struct reference *reference; /* may be NULL */
    struct batch our_tiles, reference_tiles;
    size_t step, plain_nbytes;
};

static void open_path(struct path *path)
{
    struct error error;
    path->gpu = gpu_open(&path->options, &error);
    if (!path->gpu || !(path->slot = gpu_slot_new(path->gpu, &error)))
        bench_fail("%s: %s", path->name, error.text);
    /* The loader passes over a missing layer, which could leave a driver's own commands. */
    if (strcmp(gpu_get_info(path->gpu)->device.methods[path->options.method].layer, path->layer) !=
        0)
        bench_fail("%s: the commands do not come from that layer", path->name);
}

static void open_khronos(void)
{
    const char *folder = getenv("GDTOOL_KHRONOS_LAYER");
    if (!folder || !*folder) {
        puts("No comparison with Khronos's layer: GDTOOL_KHRONOS_LAYER names no folder.");
        return;
    }
    setenv("VK_LAYER_PATH", folder, 1);
    setenv("VK_INSTANCE_LAYERS", THEIRS, 1);
    setenv("VK_MEMORY_DECOMPRESSION_FORCE_ENABLE", "true", 1);
    open_path(&paths[KHRONOS]);
}

static void open_bench(struct bench *bench, const char *layer_folder)
{
    /* So that lavapipe's figures do not depend on the number of cores. */
    setenv("LP_NUM_THREADS", "1", 0);
    setenv("VK_LAYER_PATH", layer_folder, 1);
    setenv("GDTOOL_LAYER_FORCE", "1", 1);
    for (int i = 0; i < KHRONOS; i++)
        open_path(&paths[i]);
    *bench = (struct bench){
        .info = gpu_get_info(paths[COMPUTE].gpu),
        .encoder = encoder_new(OUR_LEVEL, SIMD_AUTO),
        .reference = reference_open(),
    };
    if (bench->reference)
        open_path(&paths[ON_REFERENCE_TILES]);
    open_khronos();

    bench->step = bench->info->device.is_software ? SOFTWARE_STEP : 1;
    if (!bench->encoder || !batch_init(&bench->our_tiles, bench->info->limits) ||
        !batch_init(&bench->reference_tiles, bench->info->limits))
        bench_fail("out of memory");
}

static void close_bench(struct bench *bench)
{
    batch_release(&bench->our_tiles);
    batch_release(&bench->reference_tiles);
    encoder_free(bench->encoder);
    reference_close(bench->reference);
    for (struct path *path = paths; path < paths + NPATHS; path++) {
        gpu_slot_free(path->slot);
        gpu_close(path->gpu);
    }
}

static void add_tile(struct batch *batch, const uint8_t *tile, size_t nbytes, size_t plain_nbytes,
                     size_t index)
{
    if (!batch_has_room(batch, nbytes))
        bench_fail("the tiles up to %zu are too large for a batch", index);
    const struct region *region =
        batch_add(batch, nbytes, plain_nbytes, (struct tile_origin){.index = index});
    memcpy(batch->compressed + region->src_offset, tile, nbytes);
}

/* Returns the first tile that is left. */
static size_t encode_batches(struct bench *bench, const struct bench_file *file, size_t first)
{
    static uint8_t tile[REFERENCE_MAX_ENCODED_NBYTES];
    batch_clear(&bench->our_tiles);
    batch_clear(&bench->reference_tiles);
    size_t i = first;
    for (; i < file->ntiles && bench->our_tiles.ntiles < bench->info->limits.ntiles;
         i += bench->step) {
        struct bench_tile plain = bench_tile(file, i);
        size_t nbytes = encoder_encode(bench->encoder, plain.bytes, plain.nbytes, tile);
        add_tile(&bench->our_tiles, tile, nbytes, plain.nbytes, i);
        if (bench->reference) {
            nbytes = reference_encode(bench->reference, REFERENCE_LEVEL, plain, tile);
            add_tile(&bench->reference_tiles, tile, nbytes, plain.nbytes, i);
        }
        bench->plain_nbytes += plain.nbytes;
    }
    return i;
}

/* A software device works in our process, whose CPU time is steadier than the clock. */
static double now(const struct bench *bench)
{
    return bench->info->device.is_software ? (double)clock() / CLOCKS_PER_SEC : clock_seconds();
}

static double time_batch(struct bench *bench, const struct path *path,
                         const struct bench_file *file)
{
    struct batch *batch =
        path == &paths[ON_REFERENCE_TILES] ? &bench->reference_tiles : &bench->our_tiles;
    memset(batch->plain, 0, batch->plain_nbytes);
    struct error error;
    double start = now(bench);
    if (!gpu_decode_each(path->slot, batch, NULL, &error) || !batch_check_faults(batch, &error))
        bench_fail("%s: %s: %s", file->name, path->name, error.text);
    double seconds = now(bench) - start;

    for (size_t i = 0; i < batch->ntiles; i++) {
        size_t index = batch->origins[i].index;
        struct bench_tile plain = bench_tile(file, index);
        if (memcmp(batch->plain + batch->regions[i].dst_offset, plain.bytes, plain.nbytes) != 0)
            bench_fail("%s: %s gave the wrong bytes for tile %zu", file->name, path->name, index);
    }
    return seconds;
}

/* The paths take turns at each batch, so that all meet the same noise. */
static void time_file(struct bench *bench, const struct bench_file *file)
{
    for (size_t first = 0; first < file->ntiles;) {
        first = encode_batches(bench, file, first);
        double best[NPATHS] = {0};
        for (int run = 0; run < NRUNS; run++) {
            for (int i = 0; i < NPATHS; i++) {
                double seconds = paths[i].gpu ? time_batch(bench, &paths[i], file) : 0;
                if (run == 0 || seconds < best[i])
                    best[i] = seconds;
            }
        }
        for (int i = 0; i < NPATHS; i++)
            paths[i].seconds += best[i];
    }
}

static void print_table(const struct bench *bench)
{
    const struct gpu_device *device = &bench->info->device;
    printf("%s%s, %s, width %u.\n", device->name,
           device->is_software ? " (software device, not a GPU)" : "", device->driver,
           bench->info->shader_width);
    printf(
        "%.1f MB of our level %d tiles, a batch at a time, copies included. Best of %d runs.\n\n",
        bench->plain_nbytes * 1e-6, OUR_LEVEL, NRUNS);
    printf("%-26s%10s%12s%12s\n", "", "MB/s", "x compute", "x Khronos");
    for (const struct path *path = paths; path < paths + NPATHS; path++) {
        if (!path->gpu)
            continue;
        printf("%-26s%10.2f%12.2f", path->name,
               megabytes_per_second(bench->plain_nbytes, path->seconds),
               paths[COMPUTE].seconds / path->seconds);
        if (paths[KHRONOS].gpu)
            printf("%12.1f", paths[KHRONOS].seconds / path->seconds);
        putchar('\n');
    }
}

int main(int argc, char **argv)
{
    if (argc < 3)
        bench_fail("usage: vulkan_bench LAYER_FOLDER FILE...");
    struct bench bench;
    open_bench(&bench, argv[1]);
    for (int i = 2; i < argc; i++) {
        struct bench_file file = bench_load(argv[i]);
        time_file(&bench, &file);
        free(file.bytes);
    }
    print_table(&bench);
    close_bench(&bench);
    return 0;
}
