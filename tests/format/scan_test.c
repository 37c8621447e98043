/* The scan finds every stream and nothing else, whatever lies around it. */
#include "cli/self_test/random.h"
#include "format/reading.h"
#include "format/specimen.h"
#include "recover/resync.h"
#include "support/check.h"
#include "support/guarded.h"

static void expect_streams(struct buffer file, const struct stream_info *streams, size_t nstreams)
{
    for (enum medium medium = MEDIUM_FILE; medium <= MEDIUM_MEMORY; medium++) {
        struct findings findings = scan_file(view_of(file), medium);
        CHECK_THAT(findings.nstreams == nstreams && !findings.nabandoned, "%zu found, not %zu",
                   findings.nstreams, nstreams);
        for (size_t i = 0; i < nstreams; i++)
            CHECK_THAT(streams_are_equal(findings.streams[i], streams[i]), "stream %zu", i);
    }
}

static void put_noise(struct buffer *file, struct random *random, size_t nbytes)
{
    while (nbytes--)
        put_integer(file, random_next(random), 1);
}

static void find_everywhere(const char *magic)
{
    enum {
        COUNT = 600
    };
    struct magic_pairs best = magic_pairs_for(SIMD_AUTO), portable = magic_pairs_for(SIMD_NONE);
    struct guarded buffer = guarded_new(COUNT + 1);
    uint8_t *bytes = buffer.end - (COUNT + 1);
    for (size_t at = 0; at < COUNT; at++) {
        memset(bytes, magic[0], COUNT + 1);
        CHECK(magic_search(&best, bytes, COUNT) == COUNT);
        /* The vector search stops at this near match too, and must go on. */
        memcpy(bytes + at / 2, (uint8_t[]){0x05, 0xFB}, 2);
        memcpy(bytes + at, magic, 2);
        CHECK(magic_search(&best, bytes, COUNT) == at);
        CHECK(magic_search(&portable, bytes, COUNT) == at);
    }
    guarded_free(buffer);
}

/* This fails if a new magic number does not fit the search's small tables. */
static void the_search_sees_every_place(void)
{
    size_t nmagics = 0;
    for (enum format format = 0; format < FORMAT_MIXED; format++) {
        const char *const *magics = format_info(format)->magics;
        for (size_t i = 0; i < FORMAT_MAX_NMAGICS && magics[i]; i++, nmagics++)
            find_everywhere(magics[i]);
    }
    CHECK(nmagics >= 8);
}

/* Each follows noise, and the first part of a stream whose table reaches over it. */
static void streams_are_found_behind_false_headers(void)
{
    for (uint64_t seed = 1; seed <= 12; seed++) {
        struct random random = {seed};
        struct specimen specimen = {0};
        struct stream_info streams[2 * SPECIMEN_NMARKED];
        for (size_t i = 0; i < ARRAY_LENGTH(streams); i++) {
            put_noise(&specimen.file, &random, random_below(&random, i % 2 ? 5 : 70000));
            struct specimen cut = {0};
            specimen_add(&cut, random_below(&random, SPECIMEN_NMARKED), 140000);
            put_bytes(&specimen.file, cut.file.bytes,
                      random_below(&random, (uint32_t)cut.file.nbytes - 160));
            specimen_release(&cut);
            streams[i] = specimen_add(&specimen, i / 2, random_between(&random, 1, 140000));
        }
        expect_streams(specimen.file, streams, ARRAY_LENGTH(streams));
        specimen_release(&specimen);
    }
}

static void a_magic_number_may_span_two_reads(void)
{
    for (size_t offset = 128 * 1024 - 9; offset <= 128 * 1024; offset++) {
        struct specimen specimen = {0};
        put_bytes(&specimen.file, NULL, offset);
        struct stream_info stream = specimen_add(&specimen, SPECIMEN_DEMO, 100);
        expect_streams(specimen.file, &stream, 1);
        specimen_release(&specimen);
    }
}

static void a_stream_is_found_in_anothers_padding(void)
{
    struct specimen specimen = {0};
    struct stream_info streams[2];
    streams[0] = specimen_add(&specimen, SPECIMEN_DEMO, 100);
    streams[1] = specimen_add(&specimen, SPECIMEN_DSTORAGE, 200);
    streams[0].compressed_nbytes = specimen.file.nbytes;
    store_le32(specimen.file.bytes + 24, (uint32_t)specimen.file.nbytes - 28);
    expect_streams(specimen.file, streams, 2);
    specimen_release(&specimen);
}

static void a_checksum_must_hold_and_a_header_is_not_enough(void)
{
    struct specimen specimen = {0};
    struct stream_info empty = specimen_add(&specimen, SPECIMEN_GDT, 0);
    for (unsigned kind = SPECIMEN_DSTORAGE; kind < SPECIMEN_NMARKED; kind++)
        specimen_add(&specimen, kind, 0);
    specimen_add(&specimen, SPECIMEN_GDEF, 70000);
    specimen.file.bytes[specimen.file.nbytes - 1] ^= 1;
    size_t offset = specimen_add(&specimen, SPECIMEN_GDT, 100).offset;
    specimen.file.bytes[offset + 70] ^= 1;
    expect_streams(specimen.file, &empty, 1);
    specimen_release(&specimen);
}

static void false_headers_are_not_read_twice(void)
{
    static const uint64_t headers[][9] = {
        {0x1FFFFFB04},         /* 65535 tiles */
        {0x10001FB04, 200000}, /* a tile that reaches far */
        {0x3000046454447},     /* the same for GDEF */
        {0x0003030552911326, 1 << 30, 1ULL << 32, 1 << 20, 0, 0, 4096, 1 << 25}, /* nvCOMP */
    };
    for (size_t i = 0; i < ARRAY_LENGTH(headers); i++) {
        struct specimen specimen = {0};
        while (specimen.file.nbytes < 600000)
            put_bytes(&specimen.file, headers[i], sizeof headers[i]);
        struct stream_info stream = specimen_add(&specimen, SPECIMEN_GDT, 100);
        expect_streams(specimen.file, &stream, 1);
        CHECK(scan_file(view_of(specimen.file), MEDIUM_FILE).nread < 2 * specimen.file.nbytes);
        specimen_release(&specimen);
    }
}

/* Each GDEF tile has a header in its padding, so that candidates join one chain all along it. */
static void a_shared_chain_is_given_up(void)
{
    struct specimen specimen = {0}, tile = {0};
    specimen_add(&tile, SPECIMEN_RAW, TILE_NBYTES);
    for (size_t i = 0; i < 200; i++) {
        put_integer(&specimen.file, 2 * tile.file.nbytes + 8, 4);
        put_bytes(&specimen.file, tile.file.bytes, tile.file.nbytes);
        put_bytes(&specimen.file, "GDEF", 4);
        put_integer(&specimen.file, tile.file.nbytes, 4);
        put_bytes(&specimen.file, tile.file.bytes, tile.file.nbytes);
    }
    put_bytes(&specimen.file, NULL, 20);
    struct stream_info stream = specimen_add(&specimen, SPECIMEN_DSTORAGE, 200000);
    struct findings findings = scan_file(view_of(specimen.file), MEDIUM_FILE);
    CHECK(findings.nabandoned > 150 && findings.nstreams == 1);
    CHECK(streams_are_equal(findings.streams[0], stream));
    specimen_release(&specimen);
    specimen_release(&tile);
}

int main(void)
{
    RUN(the_search_sees_every_place);
    RUN(streams_are_found_behind_false_headers);
    RUN(a_magic_number_may_span_two_reads);
    RUN(a_stream_is_found_in_anothers_padding);
    RUN(a_checksum_must_hold_and_a_header_is_not_enough);
    RUN(false_headers_are_not_read_twice);
    RUN(a_shared_chain_is_given_up);
    return 0;
}
