/* vulkan_bench FILE...: our shader against Khronos's on the same tiles of plain files, and our
 * shader on our tiles against the reference encoder's. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "backend/gpu.h"
#include "base/bytes.h"
#include "base/clock.h"
#include "codec/encoder.h"
#include "support.h"

enum {
    OUR_LEVEL = 12,
    REFERENCE_LEVEL = 9,
    NRUNS = 3,
};

enum column {
    OURS,
    KHRONOS,
    ON_REFERENCE_TILES,
    NCOLUMNS,
};

struct shader {
    struct gpu *gpu;
    struct gpu_slot *slot;
};

struct rig {
    struct shader ours, khronos; /* the second may be zeroed */
    struct encoder *encoder;
    struct reference *reference; /* may be NULL */
    struct batch our_tiles, reference_tiles;
    size_t batch_ntiles;
};

static struct shader open_shader(enum gpu_method method)
{
    struct error error;
    struct shader shader = {.gpu = gpu_open(&(struct gpu_options){.method = method}, &error)};
    if (!shader.gpu || !(shader.slot = gpu_slot_new(shader.gpu, &error)))
        bench_fail("%s", error.text);
    return shader;
}

static void close_shader(struct shader shader)
{
    gpu_slot_free(shader.slot);
    gpu_close(shader.gpu);
}

/* Khronos's layer runs its shader for the NV commands. */
static struct shader open_khronos(void)
{
    const char *folder = getenv("GDTOOL_KHRONOS_LAYER");
    if (!folder || !*folder) {
        puts("No comparison with Khronos's shader: GDTOOL_KHRONOS_LAYER names no folder.");
        return (struct shader){0};
    }
    /* The loader passes over a missing layer, which could leave a driver's own commands. */
    char manifest[4096];
    snprintf(manifest, sizeof manifest, "%s/VkLayer_khronos_memory_decompression.json", folder);
    if (access(manifest, R_OK) != 0)
        bench_fail("GDTOOL_KHRONOS_LAYER: cannot read %s", manifest);
    setenv("VK_LAYER_PATH", folder, 1);
    setenv("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_memory_decompression", 1);
    setenv("VK_MEMORY_DECOMPRESSION_FORCE_ENABLE", "true", 1);
    return open_shader(GPU_NV);
}

static void open_rig(struct rig *rig)
{
    /* So that lavapipe's figures do not depend on the number of cores. */
    setenv("LP_NUM_THREADS", "1", 0);
    rig->ours = open_shader(GPU_COMPUTE);
    rig->khronos = open_khronos();
    rig->reference = reference_open();
    rig->encoder = encoder_new(OUR_LEVEL, SIMD_AUTO);

    struct batch_limits limits = gpu_get_info(rig->ours.gpu)->limits;
    rig->batch_ntiles = limits.ntiles;
    if (!rig->encoder || !batch_init(&rig->our_tiles, limits) ||
        !batch_init(&rig->reference_tiles, limits))
        bench_fail("out of memory");
}

static void close_rig(struct rig *rig)
{
    batch_release(&rig->our_tiles);
    batch_release(&rig->reference_tiles);
    encoder_free(rig->encoder);
    reference_close(rig->reference);
    close_shader(rig->khronos);
    close_shader(rig->ours);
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

static void encode_batches(struct rig *rig, const struct bench_file *file, size_t first)
{
    static uint8_t tile[REFERENCE_MAX_ENCODED_NBYTES];
    batch_clear(&rig->our_tiles);
    batch_clear(&rig->reference_tiles);
    for (size_t i = first; i < min_u64(first + rig->batch_ntiles, file->ntiles); i++) {
        struct bench_tile plain = bench_tile(file, i);
        size_t nbytes = encoder_encode(rig->encoder, plain.bytes, plain.nbytes, tile);
        add_tile(&rig->our_tiles, tile, nbytes, plain.nbytes, i);
        if (rig->reference) {
            nbytes = reference_encode(rig->reference, REFERENCE_LEVEL, plain, tile);
            add_tile(&rig->reference_tiles, tile, nbytes, plain.nbytes, i);
        }
    }
}

/* Checks the bytes, and keeps the least time in `best_seconds`, which starts as 0. */
static void time_batch(struct shader shader, struct batch *batch, const struct bench_file *file,
                       double *best_seconds)
{
    struct error error;
    double start = clock_seconds();
    if (!gpu_decode(shader.slot, batch, NULL, &error))
        bench_fail("%s: %s", file->name, error.text);
    double seconds = clock_seconds() - start;
    if (*best_seconds == 0 || seconds < *best_seconds)
        *best_seconds = seconds;

    for (size_t i = 0; i < batch->ntiles; i++) {
        size_t index = batch->origins[i].index;
        struct bench_tile plain = bench_tile(file, index);
        if (memcmp(batch->plain + batch->regions[i].dst_offset, plain.bytes, plain.nbytes) != 0)
            bench_fail("%s: %s gave the wrong bytes for tile %zu", file->name,
                       gpu_method_name(gpu_get_info(shader.gpu)->method), index);
    }
}

/* The columns take turns at each batch, so that all meet the same noise. */
static void time_file(struct rig *rig, const struct bench_file *file, double seconds[NCOLUMNS])
{
    for (size_t first = 0; first < file->ntiles; first += rig->batch_ntiles) {
        encode_batches(rig, file, first);
        double best[NCOLUMNS] = {0};
        for (int run = 0; run < NRUNS; run++) {
            time_batch(rig->ours, &rig->our_tiles, file, &best[OURS]);
            if (rig->reference)
                time_batch(rig->ours, &rig->reference_tiles, file, &best[ON_REFERENCE_TILES]);
        }
        if (rig->khronos.gpu)
            time_batch(rig->khronos, &rig->our_tiles, file, &best[KHRONOS]);
        for (int column = 0; column < NCOLUMNS; column++)
            seconds[column] += best[column];
    }
}

static void print_heading(const struct gpu_info *info)
{
    printf("%s%s, %s, width %u.\n", info->device.name,
           info->device.is_software ? " (software device, not a GPU)" : "", info->device.driver,
           info->shader_width);
    printf("Batches of %zu tiles, one at a time, copies included. Our shader: best of %d runs.\n"
           "Khronos's: one run. Each ratio is the first column over the one to its left.\n\n",
           info->limits.ntiles, NRUNS);
    printf("%-12s%14s%14s%8s%14s\n", "shader", "ours", "Khronos's", "", "ours");
    printf("%-12s%11s%3d%11s%3d%8s%12s%2d\n", "tiles", "gdtool", OUR_LEVEL, "gdtool", OUR_LEVEL, "",
           "reference", REFERENCE_LEVEL);
    printf("%-12s%14s%14s%8s%14s%8s\n", "", "MB/s", "MB/s", "ratio", "MB/s", "ratio");
}

static void print_row(const char *name, size_t nbytes, const double seconds[NCOLUMNS])
{
    printf("%-12.12s%14.2f", name, megabytes_per_second(nbytes, seconds[OURS]));
    for (int column = OURS + 1; column < NCOLUMNS; column++) {
        if (seconds[column] > 0)
            printf("%14.2f%8.2f", megabytes_per_second(nbytes, seconds[column]),
                   seconds[column] / seconds[OURS]);
        else
            printf("%14s%8s", "-", "-");
    }
    putchar('\n');
    fflush(stdout);
}

int main(int argc, char **argv)
{
    if (argc < 2)
        bench_fail("usage: vulkan_bench FILE...");
    struct rig rig;
    open_rig(&rig);
    print_heading(gpu_get_info(rig.ours.gpu));

    size_t total_nbytes = 0;
    double total_seconds[NCOLUMNS] = {0};
    for (int i = 1; i < argc; i++) {
        struct bench_file file = bench_load(argv[i]);
        double seconds[NCOLUMNS] = {0};
        time_file(&rig, &file, seconds);
        print_row(file.name, file.nbytes, seconds);
        total_nbytes += file.nbytes;
        for (int column = 0; column < NCOLUMNS; column++)
            total_seconds[column] += seconds[column];
        free(file.bytes);
    }
    print_row("total", total_nbytes, total_seconds);
    close_rig(&rig);
    return 0;
}
