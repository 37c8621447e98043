/* filter_bench LEVEL FILE...: what --filter saves and costs, with a total for each folder.
 *
 * Tiles are encoded and decoded in memory on one thread, with filters and without by turns at each
 * MiB, and the time is the thread's CPU time. Sizes with filters include 4 bytes a tile for the
 * filter, and decoding includes undoing it. Every tile is checked. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "codec/decoder.h"
#include "codec/filter.h"
#include "support.h"

enum {
    TURN_NTILES = 16,
    FILTER_FIELD_NBYTES = 4,
};

struct coders {
    int level;
    struct encoder *encoder;
    struct filter_encoder *filter_encoder;
    struct decoder *decoder;
};

/* Some tiles of a file, with filters or without. */
struct turn {
    const struct coders *coders;
    bool has_filters;
    const struct bench_file *file;
    size_t first, ntiles;
    size_t sizes[TURN_NTILES];
    uint32_t filters[TURN_NTILES];
    uint8_t tiles[TURN_NTILES][TILE_MAX_ENCODED_NBYTES];
    uint8_t filtered[TILE_NBYTES];
    uint8_t plain[TURN_NTILES][TILE_NBYTES];
};

/* Each pair is without filters, then with. */
struct figures {
    size_t plain_nbytes;
    size_t nbytes[2];
    double encode_seconds[2], decode_seconds[2];
};

static void encode_turn(void *context)
{
    struct turn *turn = context;
    for (size_t i = 0; i < turn->ntiles; i++) {
        struct bench_tile plain = bench_tile(turn->file, turn->first + i);
        turn->sizes[i] =
            turn->has_filters
                ? filter_encoder_encode(turn->coders->filter_encoder, plain.bytes, plain.nbytes,
                                        turn->tiles[i], &turn->filters[i])
                : encoder_encode(turn->coders->encoder, plain.bytes, plain.nbytes, turn->tiles[i]);
    }
}

static void decode_turn(void *context)
{
    struct turn *turn = context;
    for (size_t i = 0; i < turn->ntiles; i++) {
        struct decode_result result =
            decoder_decode(turn->coders->decoder, turn->tiles[i], turn->sizes[i],
                           turn->filters[i] ? turn->filtered : turn->plain[i], TILE_NBYTES);
        if (result.status != TILE_OK)
            bench_fail("%s: %s", turn->file->name, tile_status_text(result.status));
        if (turn->filters[i])
            filter_undo(SIMD_AUTO, turn->filters[i], turn->filtered, result.out_nbytes,
                        turn->plain[i]);
    }
}

static size_t check_turn(struct turn *turn)
{
    decode_turn(turn);
    size_t nbytes = 0;
    for (size_t i = 0; i < turn->ntiles; i++) {
        struct bench_tile plain = bench_tile(turn->file, turn->first + i);
        if (memcmp(turn->plain[i], plain.bytes, plain.nbytes) != 0)
            bench_fail("%s: tile %zu decodes wrongly", turn->file->name, turn->first + i);
        nbytes += turn->sizes[i] + (turn->has_filters ? FILTER_FIELD_NBYTES : 0);
    }
    return nbytes;
}

static void measure_turns(struct turn turns[2], struct figures *figures)
{
    int level = turns[0].coders->level;
    struct contender encoders[2] = {{encode_turn, &turns[0], 0}, {encode_turn, &turns[1], 0}};
    struct contender decoders[2] = {{decode_turn, &turns[0], 0}, {decode_turn, &turns[1], 0}};
    bench_time(encoders, 2, level <= ENCODER_DEFAULT_LEVEL ? 3 : 1);
    for (size_t i = 0; i < 2; i++)
        figures->nbytes[i] += check_turn(&turns[i]);
    for (size_t i = 0; i < turns[0].ntiles; i++) {
        if (turns[1].sizes[i] > turns[0].sizes[i])
            bench_fail("%s: a filter made tile %zu larger", turns->file->name, turns->first + i);
    }
    bench_time(decoders, 2, 7);
    for (size_t i = 0; i < 2; i++) {
        figures->encode_seconds[i] += encoders[i].seconds;
        figures->decode_seconds[i] += decoders[i].seconds;
    }
}

static struct figures measure_file(const struct coders *coders, const struct bench_file *file)
{
    struct figures figures = {.plain_nbytes = file->nbytes};
    struct turn *turns = bench_allocate(2 * sizeof *turns);
    for (size_t first = 0; first < file->ntiles; first += TURN_NTILES) {
        for (size_t i = 0; i < 2; i++) {
            turns[i].coders = coders;
            turns[i].has_filters = i == 1;
            turns[i].file = file;
            turns[i].first = first;
            turns[i].ntiles = min_u64(TURN_NTILES, file->ntiles - first);
        }
        measure_turns(turns, &figures);
    }
    free(turns);
    return figures;
}

static void add_figures(struct figures *total, const struct figures *part)
{
    total->plain_nbytes += part->plain_nbytes;
    for (size_t i = 0; i < 2; i++) {
        total->nbytes[i] += part->nbytes[i];
        total->encode_seconds[i] += part->encode_seconds[i];
        total->decode_seconds[i] += part->decode_seconds[i];
    }
}

static void print_row(const char *name, const struct figures *row)
{
    printf("| %-12s | %10zu | %10zu | %5.1f%% | %6.1f | %4.2f | %6.0f | %4.2f |\n", name,
           row->nbytes[0], row->nbytes[1],
           100 - 100 * (double)row->nbytes[1] / (double)row->nbytes[0],
           megabytes_per_second(row->plain_nbytes, row->encode_seconds[1]),
           row->encode_seconds[0] / row->encode_seconds[1],
           megabytes_per_second(row->plain_nbytes, row->decode_seconds[1]),
           row->decode_seconds[0] / row->decode_seconds[1]);
    fflush(stdout);
}

static bool share_folder(const char *a, const char *b)
{
    const char *slash = strrchr(a, '/');
    size_t nbytes = slash ? (size_t)(slash - a) + 1 : 0;
    return strncmp(a, b, nbytes) == 0 && !strchr(b + nbytes, '/');
}

int main(int argc, char **argv)
{
    int level = argc > 2 ? (int)strtol(argv[1], NULL, 10) : -1;
    if (level < 1 || level > ENCODER_MAX_LEVEL)
        bench_fail("usage: filter_bench LEVEL FILE...");
    struct coders coders = {level, encoder_new(level, SIMD_AUTO),
                            filter_encoder_new(level, SIMD_AUTO), decoder_new(SIMD_AUTO)};
    if (!coders.encoder || !coders.filter_encoder || !coders.decoder)
        bench_fail("out of memory");

    printf("\n--filter at level %d. Speeds are with it, in MB/s and over the speed without.\n\n"
           "| File | Bytes without | With | Saved | Encoding | Ratio | Decoding | Ratio |\n"
           "|---|--:|--:|--:|--:|--:|--:|--:|\n",
           level);
    struct figures total = {0};
    for (int i = 2; i < argc; i++) {
        struct bench_file file = bench_load(argv[i]);
        struct figures figures = measure_file(&coders, &file);
        print_row(file.name, &figures);
        free(file.bytes);
        add_figures(&total, &figures);
        if (i + 1 == argc || !share_folder(argv[i], argv[i + 1])) {
            print_row("**All**", &total);
            total = (struct figures){0};
        }
    }
    encoder_free(coders.encoder);
    filter_encoder_free(coders.filter_encoder);
    decoder_free(coders.decoder);
    return 0;
}
