/* encode_bench [--hard] FILE...: every level against other encoders, on the same tiles of plain
 * files, in memory and on one thread. plot.py draws the first table. --hard adds one for made-up
 * data.
 *
 * Every tool gets the same 64 KiB tiles, and is charged for the table of a DirectStorage tile
 * stream. Tools take turns at each MiB, so all meet the same noise, and the time is the thread's
 * CPU time. Every GDeflate tile is decoded by gdtool, timed and checked. */
#include <dlfcn.h>
#include <isa-l/igzip_lib.h>
#include <libdeflate.h>
#include <lz4.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zstd.h>

#include "base/bytes.h"
#include "codec/decoder.h"
#include "codec/encoder.h"
#include "codec/filter.h"
#include "encode/inputs.h"
#include "support.h"

enum {
    PIECE_NTILES = 16, /* in one turn */
    DECODE_NRUNS = 5,
    HARD_NTILES = 4,
    HARD_NRUNS = 3,
    MAX_NENTRANTS = 64,

    /* A tile stream's overhead, which every tool is charged. */
    STREAM_HEADER_NBYTES = 8,
    STREAM_ENTRY_NBYTES = 4,
    FILTER_NBYTES = 4, /* more for each tile, where it may have a filter */
};

enum tool {
    GDTOOL,
    FILTERED, /* gdtool --filter */
    REFERENCE,
    LIBDEFLATE,
    LIBZSTD,
    ISA_L,
    LZ4,
    BLOSC2, /* with shuffle and zstd 1; its "level" is the size of a number */
    NTOOLS,
};

static const struct {
    const char *name;
    int levels[ENCODER_MAX_LEVEL + 1]; /* ends with 0 */
} tools[NTOOLS] = {
    [GDTOOL] = {"gdtool", {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}},
    [FILTERED] = {"filtered", {1, 2, 6, 9, 12}},
    [REFERENCE] = {"reference", {1, 2, 3, 4, 5, 6, 7, 8, 9, 12}},
    [LIBDEFLATE] = {"libdeflate", {1, 3, 6, 8, 9, 10, 12}},
    [LIBZSTD] = {"zstd", {1, 3, 6, 9, 13, 16, 19}},
    [ISA_L] = {"ISA-L", {1, 3}},
    [LZ4] = {"LZ4", {1}},
    [BLOSC2] = {"Blosc2", {2, 4}},
};

/* Up to PIECE_NTILES tiles of a file. */
struct piece {
    const struct bench_file *file;
    size_t first, ntiles;
};

/* One tool at one level. */
struct entrant {
    enum tool tool;
    int level;
    void *encoder;
    struct decoder *decoder; /* if it writes GDeflate */

    struct piece piece;
    uint8_t *encoded, *decoded; /* a slot for each tile of the piece */
    size_t tile_nbytes[PIECE_NTILES];
    uint32_t filters[PIECE_NTILES];

    size_t nbytes, *file_nbytes;
    double encode_seconds, decode_seconds;
};

struct race {
    struct entrant entrants[MAX_NENTRANTS];
    size_t nentrants, nfiles, plain_nbytes;
};

/* Debian 12 has no Blosc2, so it is loaded if it is there. */
static int (*blosc_compress)(int level, int shuffles, size_t type_nbytes, size_t in_nbytes,
                             const void *in, void *out, size_t capacity);

static void load_blosc2(void)
{
    void *library = dlopen("libblosc2.so", RTLD_NOW);
    if (!library) {
        printf("No comparison with Blosc2: %s\n", dlerror());
        return;
    }
    void (*init)(void) = bench_find_function(library, "blosc2_init");
    int (*set_compressor)(const char *) = bench_find_function(library, "blosc1_set_compressor");
    init();
    if (set_compressor("zstd") < 0)
        bench_fail("Blosc2 has no zstd");
    blosc_compress = bench_find_function(library, "blosc1_compress");
}

struct isa_l {
    struct isal_zstream stream;
    uint8_t scratch[ISAL_DEF_LVL3_DEFAULT];
};

static size_t isa_l_encode(struct isa_l *encoder, int level, struct bench_tile plain, uint8_t *out)
{
    struct isal_zstream *stream = &encoder->stream;
    isal_deflate_stateless_init(stream);
    stream->level = (uint32_t)level;
    stream->level_buf = encoder->scratch;
    stream->level_buf_size = sizeof encoder->scratch;
    stream->next_in = (uint8_t *)plain.bytes;
    stream->avail_in = (uint32_t)plain.nbytes;
    stream->next_out = out;
    stream->avail_out = REFERENCE_MAX_ENCODED_NBYTES;
    return isal_deflate_stateless(stream) == COMP_OK ? stream->total_out : 0;
}

static void *new_encoder(enum tool tool, int level, struct reference *reference)
{
    switch (tool) {
    case GDTOOL:
        return encoder_new(level, SIMD_AUTO);
    case FILTERED:
        return filter_encoder_new(level, SIMD_AUTO);
    case REFERENCE:
        return reference;
    case LIBDEFLATE:
        return libdeflate_alloc_compressor(level);
    case LIBZSTD:
        return ZSTD_createCCtx();
    case ISA_L:
        return bench_allocate(sizeof(struct isa_l));
    default: /* Blosc2 keeps its own state */
        return bench_allocate(sizeof(LZ4_stream_t));
    }
}

static void enter(struct race *race, enum tool tool, int level, struct reference *reference)
{
    bool is_gdeflate = tool == GDTOOL || tool == FILTERED || tool == REFERENCE;
    struct entrant *entrant = &race->entrants[race->nentrants++];
    *entrant = (struct entrant){
        .tool = tool,
        .level = level,
        .encoder = new_encoder(tool, level, reference),
        .decoder = is_gdeflate ? decoder_new(SIMD_AUTO) : NULL,
        .encoded = bench_allocate(PIECE_NTILES * REFERENCE_MAX_ENCODED_NBYTES),
        .decoded = bench_allocate(PIECE_NTILES * TILE_NBYTES),
        .file_nbytes = bench_allocate(race->nfiles * sizeof(size_t)),
    };
    if (!entrant->encoder || (is_gdeflate && !entrant->decoder))
        bench_fail("out of memory");
}

static void leave(struct entrant *entrant)
{
    if (entrant->tool == GDTOOL)
        encoder_free(entrant->encoder);
    else if (entrant->tool == FILTERED)
        filter_encoder_free(entrant->encoder);
    else if (entrant->tool == LIBDEFLATE)
        libdeflate_free_compressor(entrant->encoder);
    else if (entrant->tool == LIBZSTD)
        ZSTD_freeCCtx(entrant->encoder);
    else if (entrant->tool != REFERENCE)
        free(entrant->encoder);
    decoder_free(entrant->decoder);
    free(entrant->encoded);
    free(entrant->decoded);
    free(entrant->file_nbytes);
}

static struct entrant *find(struct race *race, enum tool tool, int level)
{
    struct entrant *entrant = race->entrants;
    while (entrant->tool != tool || entrant->level != level)
        entrant++;
    return entrant;
}

static size_t encode_tile(const struct entrant *entrant, struct bench_tile plain, uint8_t *out,
                          uint32_t *filter)
{
    switch (entrant->tool) {
    case GDTOOL:
        return encoder_encode(entrant->encoder, plain.bytes, plain.nbytes, out);
    case FILTERED:
        return filter_encoder_encode(entrant->encoder, plain.bytes, plain.nbytes, out, filter);
    case REFERENCE:
        return reference_encode(entrant->encoder, entrant->level, plain, out);
    case LIBDEFLATE:
        return libdeflate_deflate_compress(entrant->encoder, plain.bytes, plain.nbytes, out,
                                           REFERENCE_MAX_ENCODED_NBYTES);
    case ISA_L:
        return isa_l_encode(entrant->encoder, entrant->level, plain, out);
    case LZ4:
        return (size_t)LZ4_compress_fast_extState(entrant->encoder, (const char *)plain.bytes,
                                                  (char *)out, (int)plain.nbytes,
                                                  REFERENCE_MAX_ENCODED_NBYTES, 1);
    case BLOSC2:
        return (size_t)blosc_compress(1, true, (size_t)entrant->level, plain.nbytes, plain.bytes,
                                      out, REFERENCE_MAX_ENCODED_NBYTES);
    default:
        return ZSTD_compressCCtx(entrant->encoder, out, REFERENCE_MAX_ENCODED_NBYTES, plain.bytes,
                                 plain.nbytes, entrant->level);
    }
}

static void encode_piece(void *context)
{
    struct entrant *entrant = context;
    struct piece piece = entrant->piece;
    for (size_t i = 0; i < piece.ntiles; i++) {
        size_t nbytes =
            encode_tile(entrant, bench_tile(piece.file, piece.first + i),
                        entrant->encoded + i * REFERENCE_MAX_ENCODED_NBYTES, &entrant->filters[i]);
        if (nbytes == 0 || nbytes > REFERENCE_MAX_ENCODED_NBYTES)
            bench_fail("%s: %s failed", piece.file->name, tools[entrant->tool].name);
        entrant->tile_nbytes[i] = nbytes;
    }
}

static void decode_piece(void *context)
{
    const struct entrant *entrant = context;
    for (size_t i = 0; entrant->decoder && i < entrant->piece.ntiles; i++) {
        static uint8_t filtered[TILE_NBYTES];
        uint32_t filter = entrant->filters[i];
        uint8_t *plain = entrant->decoded + i * TILE_NBYTES;
        struct decode_result result = decoder_decode(
            entrant->decoder, entrant->encoded + i * REFERENCE_MAX_ENCODED_NBYTES,
            entrant->tile_nbytes[i], filter == FILTER_NONE ? plain : filtered, TILE_NBYTES);
        if (result.status != TILE_OK)
            bench_fail("%s: a tile from %s is invalid", entrant->piece.file->name,
                       tools[entrant->tool].name);
        if (filter != FILTER_NONE)
            filter_undo(SIMD_AUTO, filter, filtered, result.out_nbytes, plain);
    }
}

static void check_piece(const struct entrant *entrant)
{
    struct piece piece = entrant->piece;
    for (size_t i = 0; entrant->decoder && i < piece.ntiles; i++) {
        struct bench_tile plain = bench_tile(piece.file, piece.first + i);
        if (memcmp(entrant->decoded + i * TILE_NBYTES, plain.bytes, plain.nbytes) != 0)
            bench_fail("%s: %s changed the data", piece.file->name, tools[entrant->tool].name);
    }
}

static void race_piece(struct race *race, size_t file_index, struct piece piece)
{
    struct contender encoders[MAX_NENTRANTS], decoders[MAX_NENTRANTS];
    for (size_t i = 0; i < race->nentrants; i++) {
        struct entrant *entrant = &race->entrants[i];
        entrant->piece = piece;
        encoders[i] = (struct contender){.run = encode_piece, .context = entrant};
        decoders[i] = (struct contender){.run = decode_piece, .context = entrant};

        /* Warms up: the first tile pays for an encoder's pages. */
        if (entrant->nbytes == 0)
            encode_tile(entrant, bench_tile(piece.file, 0), entrant->encoded, entrant->filters);
    }
    bench_time(encoders, race->nentrants, 1);
    bench_time(decoders, race->nentrants, DECODE_NRUNS);

    for (size_t i = 0; i < race->nentrants; i++) {
        struct entrant *entrant = &race->entrants[i];
        check_piece(entrant);
        entrant->encode_seconds += encoders[i].seconds;
        entrant->decode_seconds += decoders[i].seconds;
        size_t nbytes = piece.first == 0 ? STREAM_HEADER_NBYTES : 0;
        for (size_t tile = 0; tile < piece.ntiles; tile++)
            nbytes += STREAM_ENTRY_NBYTES + entrant->tile_nbytes[tile];
        if (entrant->tool == FILTERED)
            nbytes += FILTER_NBYTES * piece.ntiles;
        entrant->nbytes += nbytes;
        entrant->file_nbytes[file_index] += nbytes;
    }
}

static void race_file(struct race *race, size_t file_index, const char *path)
{
    struct bench_file file = bench_load(path);
    for (size_t first = 0; first < file.ntiles; first += PIECE_NTILES) {
        race_piece(race, file_index,
                   (struct piece){&file, first, min_u64(PIECE_NTILES, file.ntiles - first)});
    }
    race->plain_nbytes += file.nbytes;
    free(file.bytes);
}

static void print_totals(const struct race *race)
{
    printf("\n%-11s%6s%12s%9s%13s%13s\n", "tool", "level", "bytes", "percent", "encode MB/s",
           "decode MB/s");
    for (size_t i = 0; i < race->nentrants; i++) {
        const struct entrant *entrant = &race->entrants[i];
        printf("%-11s%6d%12zu%9.2f%13.1f", tools[entrant->tool].name, entrant->level,
               entrant->nbytes, 100.0 * (double)entrant->nbytes / (double)race->plain_nbytes,
               megabytes_per_second(race->plain_nbytes, entrant->encode_seconds));
        if (entrant->decoder)
            printf("%13.0f", megabytes_per_second(race->plain_nbytes, entrant->decode_seconds));
        putchar('\n');
    }
}

static double percent_above(size_t nbytes, size_t base_nbytes)
{
    return 100 * ((double)nbytes / (double)base_nbytes - 1);
}

static void print_against_reference(struct race *race)
{
    static const struct {
        int ours, theirs;
    } pairs[] = {{3, 1}, {4, 3}, {6, 6}, {9, 9}, {10, 12}, {12, 12}, {12, 9}};
    printf("\n%6s%11s%9s%12s%10s%10s\n", "gdtool", "reference", "size", "worst file", "encoding",
           "decoding");
    for (size_t i = 0; i < ARRAY_LENGTH(pairs); i++) {
        const struct entrant *ours = find(race, GDTOOL, pairs[i].ours);
        const struct entrant *theirs = find(race, REFERENCE, pairs[i].theirs);
        double worst = -100;
        for (size_t file = 0; file < race->nfiles; file++) {
            double percent = percent_above(ours->file_nbytes[file], theirs->file_nbytes[file]);
            worst = percent > worst ? percent : worst;
        }
        printf("%6d%11d%+8.2f%%%+11.2f%%%9.2fx%9.2fx\n", ours->level, theirs->level,
               percent_above(ours->nbytes, theirs->nbytes), worst,
               theirs->encode_seconds / ours->encode_seconds,
               theirs->decode_seconds / ours->decode_seconds);
    }
}

static void print_hard_inputs(struct race *race)
{
    printf("\nTime per byte on made-up data, over that of the same level on the files\n%-13s", "");
    for (int level = 1; level <= ENCODER_MAX_LEVEL; level++)
        printf("%5d", level);
    struct bench_file file = {.nbytes = HARD_NTILES * TILE_NBYTES, .ntiles = HARD_NTILES};
    file.bytes = bench_allocate(file.nbytes);
    for (enum input_kind kind = 0; kind < INPUT_NKINDS; kind++) {
        printf("\n%-13s", input_name(kind));
        for (size_t tile = 0; tile < file.ntiles; tile++)
            input_fill(kind, file.bytes + tile * TILE_NBYTES, TILE_NBYTES, tile);
        for (int level = 1; level <= ENCODER_MAX_LEVEL; level++) {
            struct entrant *entrant = find(race, GDTOOL, level);
            entrant->piece = (struct piece){&file, 0, file.ntiles};
            struct contender contender = {.run = encode_piece, .context = entrant};
            bench_time(&contender, 1, HARD_NRUNS);
            printf("%5.1f", megabytes_per_second(race->plain_nbytes, entrant->encode_seconds) /
                                megabytes_per_second(file.nbytes, contender.seconds));
        }
    }
    putchar('\n');
    free(file.bytes);
}

int main(int argc, char **argv)
{
    bool tries_hard_inputs = argc > 1 && strcmp(argv[1], "--hard") == 0;
    argc -= tries_hard_inputs;
    argv += tries_hard_inputs;
    if (argc < 2)
        bench_fail("usage: encode_bench [--hard] FILE...");
    printf("Encoding 64 KiB tiles on one thread, beside zstd %s and LZ4 %s.\n"
           "gdtool decodes both its own tiles and the reference's.\n",
           ZSTD_versionString(), LZ4_versionString());
    struct reference *reference = reference_open();
    load_blosc2();
    fflush(stdout);
    struct race race = {.nfiles = (size_t)argc - 1};
    for (enum tool tool = 0; tool < NTOOLS; tool++) {
        for (const int *level = tools[tool].levels; *level; level++) {
            if ((tool != REFERENCE || reference) && (tool != BLOSC2 || blosc_compress))
                enter(&race, tool, *level, reference);
        }
    }

    for (size_t file = 0; file < race.nfiles; file++)
        race_file(&race, file, argv[file + 1]);
    print_totals(&race);
    if (reference)
        print_against_reference(&race);
    if (tries_hard_inputs)
        print_hard_inputs(&race);

    for (size_t i = 0; i < race.nentrants; i++)
        leave(&race.entrants[i]);
    reference_close(reference);
    return 0;
}
