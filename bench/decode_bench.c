/* decode_bench FILE...: our kernels against other decoders, on the same tiles of plain files, in
 * memory and on one thread. Each folder's files get their own total.
 *
 * Each codec compresses 64 KiB tiles at its own level 9. A run decodes all of a file's tiles into
 * one buffer, with no checksum. Each decoder's output is first compared with the file. The decoders
 * then take turns, and each gets the median of its CPU time. A total is total bytes over total
 * time. Even ratios move on a shared machine, since a busy sibling hyperthread slows vector code
 * more than scalar code. */
#include <libdeflate.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zstd.h>

#include "base/bytes.h"
#include "codec/decoder.h"
#include "codec/filter.h"
#include "support.h"

enum {
    LEVEL = 9, /* for every compressor */
    NRUNS = 15,
    MAX_NRATIOS = 6,
};

/* The ways to compress a tile. */
enum form {
    OUR_TILES,
    OUR_FILTERED_TILES,
    REFERENCE_TILES,
    OUR_STORED_TILES,
    DEFLATE,
    ZSTD,
    PLAIN,
    NFORMS,
};

enum tool {
    BEST_KERNEL,
    AVX2_KERNEL, /* where it is not the best */
    PORTABLE_KERNEL,
    REFERENCE,
    LIBDEFLATE,
    LIBZSTD,
    MEMCPY,
    NTOOLS,
};

static const char *const tool_names[NTOOLS] = {"SIMD",       "AVX2", "portable", "reference",
                                               "libdeflate", "zstd", "memcpy"};

static const enum simd kernel_simds[NTOOLS] = {
    [BEST_KERNEL] = SIMD_AUTO, [AVX2_KERNEL] = SIMD_AVX2, [PORTABLE_KERNEL] = SIMD_NONE};

struct codecs {
    struct encoder *encoder, *storer;
    struct filter_encoder *filter_encoder;
    struct decoder *decoders[PORTABLE_KERNEL + 1]; /* NULL for a kernel that is left out */
    struct reference *reference;                   /* may be NULL */
    struct libdeflate_compressor *deflater;
    struct libdeflate_decompressor *inflater;
    ZSTD_DCtx *zstd;
};

/* A file's tiles in one form, back to back. */
struct packed {
    uint8_t *bytes;
    size_t *offsets; /* one more than there are tiles */
    uint32_t *filters;
};

struct input {
    const char *path;
    struct bench_file file;
    struct packed forms[NFORMS];
};

struct job {
    const struct codecs *codecs;
    const struct bench_file *file;
    const struct packed *packed;
    enum tool tool;
    uint8_t *out;
};

struct ratio {
    enum tool tool, against;
};

/* One table of the report. */
struct race {
    const char *title;
    enum form tiles;
    enum tool tools[NTOOLS];
    size_t ntools;
    struct ratio ratios[MAX_NRATIOS];
    size_t nratios;
};

static size_t encode_tile(const struct codecs *codecs, enum form form, struct bench_tile plain,
                          uint8_t *out, uint32_t *filter)
{
    switch (form) {
    case OUR_FILTERED_TILES:
        return filter_encoder_encode(codecs->filter_encoder, plain.bytes, plain.nbytes, out,
                                     filter);
    case OUR_TILES:
        return encoder_encode(codecs->encoder, plain.bytes, plain.nbytes, out);
    case OUR_STORED_TILES:
        return encoder_encode(codecs->storer, plain.bytes, plain.nbytes, out);
    case REFERENCE_TILES:
        return codecs->reference ? reference_encode(codecs->reference, LEVEL, plain, out) : 0;
    case DEFLATE:
        return libdeflate_deflate_compress(codecs->deflater, plain.bytes, plain.nbytes, out,
                                           REFERENCE_MAX_ENCODED_NBYTES);
    case ZSTD:
        return ZSTD_compress(out, REFERENCE_MAX_ENCODED_NBYTES, plain.bytes, plain.nbytes, LEVEL);
    default:
        memcpy(out, plain.bytes, plain.nbytes);
        return plain.nbytes;
    }
}

static struct packed pack(const struct codecs *codecs, enum form form,
                          const struct bench_file *file)
{
    struct packed packed = {
        bench_allocate(file->ntiles * REFERENCE_MAX_ENCODED_NBYTES),
        bench_allocate((file->ntiles + 1) * sizeof(size_t)),
        bench_allocate(file->ntiles * sizeof(uint32_t)),
    };
    for (size_t i = 0; i < file->ntiles; i++) {
        size_t nbytes = encode_tile(codecs, form, bench_tile(file, i),
                                    packed.bytes + packed.offsets[i], &packed.filters[i]);
        if (nbytes > REFERENCE_MAX_ENCODED_NBYTES)
            bench_fail("%s: cannot compress tile %zu", file->name, i);
        packed.offsets[i + 1] = packed.offsets[i] + nbytes;
    }
    return packed;
}

static bool decode_tile(const struct codecs *codecs, enum tool tool, struct bench_tile tile,
                        uint8_t *out, size_t out_nbytes)
{
    switch (tool) {
    case BEST_KERNEL:
    case AVX2_KERNEL:
    case PORTABLE_KERNEL:
        return decoder_decode(codecs->decoders[tool], tile.bytes, tile.nbytes, out, out_nbytes)
                   .status == TILE_OK;
    case REFERENCE:
        return reference_decode(codecs->reference, tile, out, out_nbytes);
    case LIBDEFLATE:
        return libdeflate_deflate_decompress(codecs->inflater, tile.bytes, tile.nbytes, out,
                                             out_nbytes, NULL) == LIBDEFLATE_SUCCESS;
    case LIBZSTD:
        return ZSTD_decompressDCtx(codecs->zstd, out, out_nbytes, tile.bytes, tile.nbytes) ==
               out_nbytes;
    default:
        memcpy(out, tile.bytes, out_nbytes);
        return true;
    }
}

static void run_job(void *context)
{
    const struct job *job = context;
    const size_t *offsets = job->packed->offsets;
    static uint8_t filtered[TILE_NBYTES];
    for (size_t i = 0; i < job->file->ntiles; i++) {
        struct bench_tile tile = {job->packed->bytes + offsets[i], offsets[i + 1] - offsets[i]};
        uint32_t filter = job->packed->filters[i];
        uint8_t *out = job->out + i * TILE_NBYTES;
        size_t nbytes = bench_tile(job->file, i).nbytes;
        if (!decode_tile(job->codecs, job->tool, tile, filter ? filtered : out, nbytes))
            bench_fail("%s: %s refused tile %zu", job->file->name, tool_names[job->tool], i);
        if (filter)
            filter_undo(kernel_simds[job->tool], filter, filtered, nbytes, out);
    }
}

static void check_job(struct job *job)
{
    for (size_t i = 0; i < job->file->nbytes; i++)
        job->out[i] = (uint8_t)~job->file->bytes[i];
    run_job(job);
    if (memcmp(job->out, job->file->bytes, job->file->nbytes) != 0)
        bench_fail("%s: %s gave the wrong bytes", job->file->name, tool_names[job->tool]);
}

static enum form form_for(const struct race *race, enum tool tool)
{
    if (tool == LIBDEFLATE)
        return DEFLATE;
    if (tool == LIBZSTD)
        return ZSTD;
    return tool == MEMCPY ? PLAIN : race->tiles;
}

/* Sets `seconds` for each of the race's tools that there is. */
static void time_file(const struct codecs *codecs, const struct race *race,
                      const struct input *input, double seconds[NTOOLS])
{
    uint8_t *out = bench_allocate(input->file.nbytes + REFERENCE_SLACK_NBYTES);
    struct job jobs[NTOOLS];
    struct contender contenders[NTOOLS];
    size_t njobs = 0;
    for (size_t i = 0; i < race->ntools; i++) {
        enum tool tool = race->tools[i];
        if ((tool == REFERENCE && !codecs->reference) ||
            (tool == AVX2_KERNEL && !codecs->decoders[tool]))
            continue;
        jobs[njobs] =
            (struct job){codecs, &input->file, &input->forms[form_for(race, tool)], tool, out};
        check_job(&jobs[njobs]);
        contenders[njobs] = (struct contender){.run = run_job, .context = &jobs[njobs]};
        njobs++;
    }
    bench_time(contenders, njobs, NRUNS);
    for (size_t i = 0; i < njobs; i++)
        seconds[jobs[i].tool] = contenders[i].seconds;
    free(out);
}

static void print_heading(const struct race *race)
{
    printf("\n%s\n%-12s", race->title, "");
    for (size_t i = 0; i < race->ntools; i++)
        printf("%11s", tool_names[race->tools[i]]);
    for (size_t i = 0; i < race->nratios; i++)
        printf("%11s/", tool_names[race->ratios[i].tool]);
    printf("\n%-12s", "");
    for (size_t i = 0; i < race->ntools; i++)
        printf("%11s", "MB/s");
    for (size_t i = 0; i < race->nratios; i++)
        printf("%12s", tool_names[race->ratios[i].against]);
    putchar('\n');
}

/* Zero if either tool did not run. */
static double speed_ratio(struct ratio ratio, const double seconds[NTOOLS])
{
    return seconds[ratio.tool] > 0 ? seconds[ratio.against] / seconds[ratio.tool] : 0;
}

static void print_ratio(double ratio)
{
    if (ratio > 0)
        printf("%12.2f", ratio);
    else
        printf("%12s", "-");
}

static void print_row(const struct race *race, const char *name, size_t nbytes,
                      const double seconds[NTOOLS])
{
    printf("%-12.12s", name);
    for (size_t i = 0; i < race->ntools; i++) {
        if (seconds[race->tools[i]] > 0)
            printf("%11.0f", megabytes_per_second(nbytes, seconds[race->tools[i]]));
        else
            printf("%11s", "-");
    }
    for (size_t i = 0; i < race->nratios; i++)
        print_ratio(speed_ratio(race->ratios[i], seconds));
    putchar('\n');
    fflush(stdout);
}

static size_t folder_nbytes(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash - path) + 1 : 0;
}

static bool share_folder(const char *a, const char *b)
{
    return folder_nbytes(a) == folder_nbytes(b) && memcmp(a, b, folder_nbytes(a)) == 0;
}

static void print_worst(const struct race *race, const double worst[MAX_NRATIOS])
{
    printf("%-*s", (int)(12 + 11 * race->ntools), "worst file");
    for (size_t i = 0; i < race->nratios; i++)
        print_ratio(worst[i]);
    putchar('\n');
}

/* Races the inputs that share the first one's folder. Returns how many those are. */
static size_t race_folder(const struct codecs *codecs, const struct race *race,
                          const struct input *inputs, size_t ninputs)
{
    size_t nfiles = 0, total_nbytes = 0;
    double total_seconds[NTOOLS] = {0}, worst[MAX_NRATIOS] = {0};
    for (; nfiles < ninputs && share_folder(inputs[0].path, inputs[nfiles].path); nfiles++) {
        const struct input *input = &inputs[nfiles];
        double seconds[NTOOLS] = {0};
        time_file(codecs, race, input, seconds);
        print_row(race, input->file.name, input->file.nbytes, seconds);
        total_nbytes += input->file.nbytes;
        for (size_t tool = 0; tool < NTOOLS; tool++)
            total_seconds[tool] += seconds[tool];
        for (size_t i = 0; i < race->nratios; i++) {
            double ratio = speed_ratio(race->ratios[i], seconds);
            if (nfiles == 0 || ratio < worst[i])
                worst[i] = ratio;
        }
    }
    print_row(race, "total", total_nbytes, total_seconds);
    print_worst(race, worst);
    return nfiles;
}

static void run_race(const struct codecs *codecs, const struct race *race,
                     const struct input *inputs, size_t ninputs)
{
    print_heading(race);
    for (size_t i = 0; i < ninputs;) {
        if (i > 0)
            putchar('\n');
        i += race_folder(codecs, race, inputs + i, ninputs - i);
    }
}

static void run_races(const struct codecs *codecs, const struct input *inputs, size_t ninputs)
{
    struct race compressed = {
        .title = "Tiles from gdtool at level 9",
        .tiles = OUR_TILES,
        .tools = {BEST_KERNEL, AVX2_KERNEL, PORTABLE_KERNEL, REFERENCE, LIBDEFLATE, LIBZSTD},
        .ntools = 6,
        .ratios = {{BEST_KERNEL, LIBDEFLATE},
                   {BEST_KERNEL, LIBZSTD},
                   {BEST_KERNEL, REFERENCE},
                   {AVX2_KERNEL, LIBDEFLATE},
                   {AVX2_KERNEL, LIBZSTD},
                   {PORTABLE_KERNEL, LIBDEFLATE}},
        .nratios = 6,
    };
    run_race(codecs, &compressed, inputs, ninputs);

    struct race filtered = {
        .title = "Tiles with filters, and undoing them; zstd has no filter",
        .tiles = OUR_FILTERED_TILES,
        .tools = {BEST_KERNEL, AVX2_KERNEL, LIBZSTD},
        .ntools = 3,
        .ratios = {{BEST_KERNEL, LIBZSTD}, {AVX2_KERNEL, LIBZSTD}},
        .nratios = 2,
    };
    run_race(codecs, &filtered, inputs, ninputs);

    compressed.title = "Tiles from the reference encoder at level 9";
    compressed.tiles = REFERENCE_TILES;
    if (codecs->reference)
        run_race(codecs, &compressed, inputs, ninputs);

    struct race stored = {
        .title = "Stored tiles",
        .tiles = OUR_STORED_TILES,
        .tools = {BEST_KERNEL, PORTABLE_KERNEL, MEMCPY},
        .ntools = 3,
        .ratios = {{BEST_KERNEL, MEMCPY}, {PORTABLE_KERNEL, MEMCPY}},
        .nratios = 2,
    };
    run_race(codecs, &stored, inputs, ninputs);
}

static struct decoder *open_decoder(enum tool tool)
{
    struct decoder *decoder = decoder_new(kernel_simds[tool]);
    if (!decoder)
        bench_fail("out of memory");
    return decoder;
}

static struct codecs open_codecs(void)
{
    struct codecs codecs = {
        .encoder = encoder_new(LEVEL, SIMD_AUTO),
        .storer = encoder_new(0, SIMD_AUTO),
        .filter_encoder = filter_encoder_new(LEVEL, SIMD_AUTO),
        .decoders = {[BEST_KERNEL] = open_decoder(BEST_KERNEL),
                     [AVX2_KERNEL] = simd_best() == SIMD_AVX512 ? open_decoder(AVX2_KERNEL) : NULL,
                     [PORTABLE_KERNEL] = open_decoder(PORTABLE_KERNEL)},
        .reference = reference_open(),
        .deflater = libdeflate_alloc_compressor(LEVEL),
        .inflater = libdeflate_alloc_decompressor(),
        .zstd = ZSTD_createDCtx(),
    };
    if (!codecs.encoder || !codecs.storer || !codecs.filter_encoder || !codecs.deflater ||
        !codecs.inflater || !codecs.zstd)
        bench_fail("out of memory");
    return codecs;
}

static void close_codecs(struct codecs *codecs)
{
    encoder_free(codecs->encoder);
    encoder_free(codecs->storer);
    filter_encoder_free(codecs->filter_encoder);
    for (size_t i = 0; i < ARRAY_LENGTH(codecs->decoders); i++)
        decoder_free(codecs->decoders[i]);
    reference_close(codecs->reference);
    libdeflate_free_compressor(codecs->deflater);
    libdeflate_free_decompressor(codecs->inflater);
    ZSTD_freeDCtx(codecs->zstd);
}

int main(int argc, char **argv)
{
    if (argc < 2)
        bench_fail("usage: decode_bench FILE...");
    static const char *const simd_names[] = {[SIMD_NONE] = "none",
                                             [SIMD_AVX2] = "AVX2",
                                             [SIMD_AVX512] = "AVX-512",
                                             [SIMD_NEON] = "NEON"};
    printf("Decoding on one thread, median of %d runs. SIMD: %s. libdeflate and zstd %s decode\n"
           "their own level %d of the same 64 KiB tiles.\n",
           NRUNS, simd_names[simd_best()], ZSTD_versionString(), LEVEL);
    struct codecs codecs = open_codecs();

    size_t ninputs = (size_t)argc - 1;
    struct input *inputs = bench_allocate(ninputs * sizeof *inputs);
    for (size_t i = 0; i < ninputs; i++) {
        inputs[i].path = argv[i + 1];
        inputs[i].file = bench_load(argv[i + 1]);
        for (enum form form = 0; form < NFORMS; form++)
            inputs[i].forms[form] = pack(&codecs, form, &inputs[i].file);
    }

    run_races(&codecs, inputs, ninputs);

    for (size_t i = 0; i < ninputs; i++) {
        free(inputs[i].file.bytes);
        for (enum form form = 0; form < NFORMS; form++) {
            free(inputs[i].forms[form].bytes);
            free(inputs[i].forms[form].offsets);
            free(inputs[i].forms[form].filters);
        }
    }
    free(inputs);
    close_codecs(&codecs);
    return 0;
}
