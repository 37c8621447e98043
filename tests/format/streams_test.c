/* Seeded round trips through each container: whole, joined, in part, and rewrapped. */
#include "cli/self_test/random.h"
#include "format/in_memory.h"
#include "support/check.h"
#include "support/sample.h"

enum {
    SEGMENT = GDT_SEGMENT_PLAIN_NBYTES,
    PLAIN_NBYTES = 3 * SEGMENT,
};

static uint8_t plain[PLAIN_NBYTES];

static struct buffer pack(struct view in, struct writer_options writer, enum medium medium)
{
    struct transfer_options options = default_options(TRANSFER_COMPRESS);
    options.writer = writer;
    options.backend.level = in.nbytes > SEGMENT / 2 ? 0 : 1;
    options.nthreads = medium == MEDIUM_FILE ? 1 : 3;
    struct outcome packed = transfer_in_memory(&options, in, medium, false);
    CHECK_THAT(packed.ok, "%s", packed.error.text);
    return packed.out;
}

static void expect_range(struct view packed, struct view whole, struct range range,
                         enum medium medium)
{
    struct transfer_options options = default_options(TRANSFER_DECOMPRESS);
    options.reader.range = range;
    struct outcome part = transfer_in_memory(&options, packed, medium, false);
    CHECK_THAT(part.ok == (range.start <= whole.nbytes), "from %zu of %zu: %s", (size_t)range.start,
               whole.nbytes, part.error.text);
    if (part.ok) {
        struct view wanted = {whole.bytes + range.start,
                              min_u64(range.end, whole.nbytes) - range.start};
        CHECK_THAT(views_are_equal(view_of(part.out), wanted), "%zu bytes from %zu of %zu",
                   wanted.nbytes, (size_t)range.start, whole.nbytes);
    }
    buffer_release(&part.out);
}

static void expect_totals(struct view packed, size_t plain_nbytes, size_t ntiles)
{
    for (enum medium medium = MEDIUM_FILE; medium <= MEDIUM_PIPE; medium++) {
        struct outcome listed = skim_in_memory(packed, medium);
        CHECK(listed.ok && listed.totals.plain_nbytes == plain_nbytes &&
              listed.totals.ntiles == ntiles && listed.totals.compressed_nbytes == packed.nbytes);
    }
}

static void sizes_around_each_edge(void)
{
    static const size_t edges[] = {1, TILE_NBYTES, 4 * TILE_NBYTES, 16 * TILE_NBYTES, SEGMENT};
    static const enum format formats[] = {FORMAT_GDT, FORMAT_DSTORAGE, FORMAT_ZARR};
    for (size_t i = 0; i < 3 * ARRAY_LENGTH(edges); i++) {
        struct view in = {plain, edges[i / 3] + i % 3 - 1};
        for (size_t j = 0; j < ARRAY_LENGTH(formats); j++) {
            enum format format = formats[j];
            struct buffer file = pack(in, (struct writer_options){.format = format}, MEDIUM_FILE);
            struct buffer pipe = pack(in, (struct writer_options){.format = format}, MEDIUM_PIPE);
            CHECK_THAT(views_are_equal(view_of(file), view_of(pipe)), "%zu bytes", in.nbytes);
            expect_range(view_of(file), in, RANGE_ALL, i % 2 ? MEDIUM_FILE : MEDIUM_PIPE);
            expect_totals(view_of(file), in.nbytes, divide_up(in.nbytes, TILE_NBYTES));
            buffer_release(&file);
            buffer_release(&pipe);
        }
    }
}

static void container_costs_little(void)
{
    static const size_t sizes[] = {0, 1, TILE_NBYTES + 1, SEGMENT + 1, PLAIN_NBYTES};
    for (size_t i = 0; i < ARRAY_LENGTH(sizes); i++) {
        struct view in = {plain, sizes[i]};
        struct buffer gdt = pack(in, (struct writer_options){.format = FORMAT_GDT}, MEDIUM_FILE);
        struct buffer bare =
            pack(in, (struct writer_options){.format = FORMAT_DSTORAGE}, MEDIUM_PIPE);
        size_t tiles_nbytes = bare.nbytes - 8 - 4 * divide_up(in.nbytes, TILE_NBYTES);
        CHECK_THAT(gdt.nbytes - tiles_nbytes <= in.nbytes / 2000 + 160, "%zu bytes", in.nbytes);
        buffer_release(&gdt);
        buffer_release(&bare);
    }
}

/* Joins a few streams of the start of `plain`, with zeros here and there. */
static struct buffer join_streams(struct random *random, bool is_mixed, size_t *plain_nbytes,
                                  size_t *ntiles)
{
    static const uint32_t most_nbytes[] = {0, 100, 200000, SEGMENT + SEGMENT / 4};
    static const uint8_t zeros[5000];
    struct buffer joined = {0};
    struct error error;
    *plain_nbytes = *ntiles = 0;
    for (unsigned n = random_between(random, 1, 5); n; n--) {
        size_t nbytes = min_u64(random_between(random, 0, most_nbytes[random_below(random, 4)]),
                                PLAIN_NBYTES - *plain_nbytes);
        enum format format = is_mixed && random_below(random, 2) ? FORMAT_DSTORAGE : FORMAT_GDT;
        struct buffer stream = pack((struct view){plain + *plain_nbytes, nbytes},
                                    (struct writer_options){.format = format}, MEDIUM_FILE);
        size_t nzeros = random_below(random, 2) ? random_below(random, sizeof zeros) : 0;
        CHECK(buffer_append(&joined, stream.bytes, stream.nbytes, &error) &&
              buffer_append(&joined, zeros, nzeros, &error));
        buffer_release(&stream);
        *plain_nbytes += nbytes;
        *ntiles += divide_up(nbytes, TILE_NBYTES);
    }
    return joined;
}

static void joined_streams_list_and_seek(void)
{
    for (uint64_t seed = 0; seed < 16; seed++) {
        struct random random = {seed};
        size_t nbytes, ntiles;
        struct buffer joined = join_streams(&random, seed % 4 == 3, &nbytes, &ntiles);
        struct view whole = {plain, nbytes};
        expect_totals(view_of(joined), nbytes, ntiles);
        expect_range(view_of(joined), whole, RANGE_ALL, MEDIUM_PIPE);
        for (int i = 0; i < 12; i++) {
            uint64_t start = i < 2 ? nbytes + i : random_between(&random, 0, (uint32_t)nbytes);
            if (i % 3 == 2)
                start -= start % TILE_NBYTES;
            uint64_t length = random_below(&random, 4) ? random_below(&random, 150000) : 0;
            for (enum medium medium = MEDIUM_FILE; medium <= MEDIUM_PIPE; medium++)
                expect_range(view_of(joined), whole, (struct range){start, start + length}, medium);
        }
        buffer_release(&joined);
    }
}

static struct buffer convert(struct buffer in, enum format format)
{
    struct transfer_options options = default_options(TRANSFER_CONVERT);
    options.writer.format = format;
    struct outcome converted = transfer_in_memory(&options, view_of(in), MEDIUM_FILE, false);
    CHECK_THAT(converted.ok, "%s", converted.error.text);
    return converted.out;
}

static void chunks_survive_conversion(void)
{
    static const uint64_t chunks[] = {1000, TILE_NBYTES - 1, TILE_NBYTES + 1, 200001};
    for (size_t i = 0; i < ARRAY_LENGTH(chunks); i++) {
        struct view in = {plain, 3 * chunks[i] + i % 2};
        struct buffer chunked = pack(
            in, (struct writer_options){FORMAT_DSTORAGE, .chunk_nbytes = chunks[i]}, MEDIUM_FILE);
        struct buffer gdt = convert(chunked, FORMAT_GDT), back = convert(gdt, FORMAT_DSTORAGE);
        expect_totals(view_of(gdt), in.nbytes, 3 * divide_up(chunks[i], TILE_NBYTES) + i % 2);
        expect_range(view_of(gdt), in, RANGE_ALL, MEDIUM_FILE);
        CHECK(views_are_equal(view_of(chunked), view_of(back)));
        buffer_release(&chunked);
        buffer_release(&gdt);
        buffer_release(&back);
    }
}

int main(void)
{
    sample_fill(plain, sizeof plain, 1);
    RUN(sizes_around_each_edge);
    RUN(container_costs_little);
    RUN(joined_streams_list_and_seek);
    RUN(chunks_survive_conversion);
    return 0;
}
