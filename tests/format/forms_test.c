/* Every format reads back, alone and joined, and what is wrong with one is named. */
#include "format/reading.h"
#include "format/specimen.h"
#include "support/check.h"

static void expect_plain(const struct specimen *specimen, bool is_raw)
{
    for (unsigned i = 0; i < 2 * NWAYS; i++) {
        struct buffer plain = {0};
        struct reading reading = read_file(view_of(specimen->file),
                                           (struct reading){i / 2, i % 2, is_raw, .plain = &plain});
        CHECK_THAT(reading.ok && !reading.nlosses, "way %u: %s", i, reading.error.text);
        CHECK(views_are_equal(view_of(plain), view_of(specimen->plain)));
        CHECK(reading.totals.compressed_nbytes == specimen->file.nbytes);
        CHECK(reading.totals.ntiles == specimen->ntiles);
        buffer_release(&plain);
    }
}

static void expect_refusal(struct view file, bool is_raw, const char *cause)
{
    for (unsigned i = 0; i < 4; i++) {
        struct reading reading =
            read_file(file, (struct reading){i / 2 ? WAY_DEFERRED : WAY_CHECKED, i % 2,
                                             .is_raw = is_raw, .error.kind = ERROR_IO});
        CHECK(reading.error.kind == (strstr(cause, "64 KiB") ? ERROR_UNSUPPORTED
                                     : strstr(reading.error.text, CAUSE_CUT_SHORT) ? ERROR_CUT_SHORT
                                                                                   : ERROR_DATA));
        CHECK_THAT(!reading.ok && strstr(reading.error.text, cause), "'%s', not '%s'",
                   reading.error.text, cause);
    }
}

static void each_kind_reads_back(void)
{
    /* As Zarr's first bytes, two of these are DirectStorage's magic numbers. */
    static const size_t sizes[] = {0, 1, 0x01FE, 0xFB04, TILE_NBYTES, 0x2FB04};
    for (unsigned kind = 0; kind < SPECIMEN_NKINDS; kind++) {
        for (size_t i = kind == SPECIMEN_RAW; i < ARRAY_LENGTH(sizes); i++) {
            struct specimen specimen = {0};
            struct stream_info stream = specimen_add(&specimen, kind, sizes[i]);
            expect_plain(&specimen, kind == SPECIMEN_RAW);
            struct outcome listed = skim_in_memory(view_of(specimen.file), MEDIUM_FILE);
            CHECK(kind == SPECIMEN_RAW || (listed.ok && listed.totals.format == stream.format));
            specimen_release(&specimen);
        }
    }
}

/* Zarr and nvCOMP 2 may start with zeros, which must not be taken for padding. */
static void streams_may_be_joined_and_padded(void)
{
    static const size_t paddings[] = {0, 1, 7, 8, 9, 5000};
    for (size_t i = 0; i < ARRAY_LENGTH(paddings); i++) {
        struct specimen specimen = {0};
        for (unsigned kind = 0; kind < 2 * SPECIMEN_RAW; kind++) {
            specimen_add(&specimen, kind / 2, kind % 2 ? TILE_NBYTES : 0x1FB04);
            put_bytes(&specimen.file, NULL, paddings[i]);
        }
        expect_plain(&specimen, false);
        specimen_release(&specimen);
    }
}

static void a_table_may_hold_the_last_plain_size(void)
{
    struct specimen specimen = {0};
    for (size_t nbytes = TILE_NBYTES; nbytes <= TILE_NBYTES + 900; nbytes += 900) {
        size_t offset = specimen_add(&specimen, SPECIMEN_DSTORAGE, nbytes).offset;
        store_le32(specimen.file.bytes + offset + 8, nbytes % TILE_NBYTES);
    }
    expect_plain(&specimen, false);
    specimen_release(&specimen);
}

static void bare_tiles_may_be_short_and_padded(void)
{
    struct specimen specimen = {0};
    for (size_t i = 0; i < 5; i++) {
        specimen_add(&specimen, SPECIMEN_RAW, 1 + i * 30000);
        put_bytes(&specimen.file, NULL, 4 * i * i);
    }
    put_bytes(&specimen.file, NULL, 3);
    expect_plain(&specimen, true);
    put_bytes(&specimen.file, "x", 1);
    expect_refusal(view_of(specimen.file), true, "trailing data");
    specimen_release(&specimen);
}

static void a_range_gives_the_tiles_that_hold_it(void)
{
    for (unsigned i = 0; i < 2 * SPECIMEN_NKINDS; i++) {
        struct specimen specimen = {0};
        struct buffer plain = {0};
        bool is_nvcomp = specimen_add(&specimen, i / 2, 200000).format == FORMAT_NVCOMP;
        size_t first = 2 * (size_t)(is_nvcomp ? SPECIMEN_CHUNK_NBYTES : TILE_NBYTES);
        CHECK(read_file(view_of(specimen.file),
                        (struct reading){WAY_CHECKED, i % 2, i / 2 == SPECIMEN_RAW, 140000,
                                         .plain = &plain})
                  .ok);
        CHECK(views_are_equal(view_of(plain),
                              (struct view){specimen.plain.bytes + first, 200000 - first}));
        buffer_release(&plain);
        specimen_release(&specimen);
    }
}

static void a_part_of_a_stream_is_not_verified_by_its_checksum(void)
{
    static const struct range ranges[] = {{0, UINT64_MAX}, {0, 70000}, {0, 10}, {69990, 70000}};
    struct specimen specimen = {0};
    specimen_add(&specimen, SPECIMEN_GDEF, 70000);
    for (size_t i = 0; i < ARRAY_LENGTH(ranges); i++) {
        struct transfer_options options = default_options(TRANSFER_TEST);
        options.reader.range = ranges[i];
        struct outcome tested =
            transfer_in_memory(&options, view_of(specimen.file), MEDIUM_FILE, false);
        CHECK_THAT(tested.ok && tested.totals.is_verified == (i < 2), "range %zu", i);
    }
    specimen_release(&specimen);
}

struct counted_input {
    struct memory_cursor cursor; /* first, so that memory_input's seek takes this too */
    size_t nread;
};

static bool read_counted(void *context, uint8_t *to, size_t nbytes, size_t *nread,
                         struct error *error)
{
    struct counted_input *counted = context;
    CHECK(memory_input(&counted->cursor).read(&counted->cursor, to, nbytes, nread, error));
    counted->nread += *nread;
    return true;
}

static void a_cursor_goes_back_without_starting_over(void)
{
    enum {
        NTILES = 300
    };
    for (unsigned kind = 0; kind < SPECIMEN_RAW; kind++) {
        struct specimen specimen = {0};
        specimen_add(&specimen, kind, 5);
        specimen_add(&specimen, kind, (size_t)NTILES * TILE_NBYTES);
        struct counted_input counted = {.cursor = {specimen.file.bytes, specimen.file.nbytes, 0}};
        struct input input = input_of(&counted.cursor, MEDIUM_FILE);
        input.read = read_counted;
        struct error error;
        struct reader *reader =
            reader_new(&(struct reader_options){.check = true, .is_cursor = true}, &error);
        CHECK(reader && reader_start(reader, input, READER_DETECT, &error));
        for (uint64_t i = NTILES - 1; i > 7; i -= 7) {
            struct tile_entry tile;
            counted.nread = 0;
            reader_set_range(reader, (struct range){i * TILE_NBYTES, i * TILE_NBYTES + 1});
            CHECK_THAT(reader_next(reader, &tile, &error), "%s", error.text);
            CHECK(i * TILE_NBYTES - tile.plain_offset < tile.plain_nbytes);
            CHECK(tile.origin.index == 1 + (tile.plain_offset - 5) / tile.plain_nbytes);
            CHECK_THAT(i == NTILES - 1 || counted.nread < 3 * 4096 + 100, "kind %u read %zu", kind,
                       counted.nread);
        }
        reader_free(reader);
        specimen_release(&specimen);
    }
}

static void every_cut_is_detected(void)
{
    for (unsigned kind = SPECIMEN_NVCOMP; kind <= SPECIMEN_ZARR; kind++) {
        struct specimen specimen = {0};
        specimen_add(&specimen, kind, TILE_NBYTES + 9);
        size_t known_nbytes = kind == SPECIMEN_ZARR ? 16 : kind == SPECIMEN_NVCOMP_2 ? 72 : 4;
        for (size_t nbytes = 1; nbytes < specimen.file.nbytes; nbytes++)
            expect_refusal((struct view){specimen.file.bytes, nbytes}, false,
                           nbytes < known_nbytes ? "not a GDeflate container" : "cut short");
        specimen_release(&specimen);
    }
}

static void expect_field_refusal(enum specimen_kind kind, size_t offset, uint64_t value,
                                 size_t nbytes, const char *cause)
{
    struct specimen specimen = {0};
    specimen_add(&specimen, kind, 70000);
    memcpy(specimen.file.bytes + offset, &value, nbytes);
    expect_refusal(view_of(specimen.file), false, cause);
    specimen_release(&specimen);
}

static void false_fields_are_named(void)
{
    expect_field_refusal(SPECIMEN_NVCOMP, 6, 0, 1, "the LZ4 codec");
    expect_field_refusal(SPECIMEN_NVCOMP, 6, 8, 1, "the Gzip codec");
    expect_field_refusal(SPECIMEN_NVCOMP_2, 6, 5, 1, "the Bitcomp codec");
    expect_field_refusal(SPECIMEN_NVCOMP, 6, 9, 1, "unknown codec (9)");
    expect_field_refusal(SPECIMEN_NVCOMP, 8, UINT64_MAX, 8, "do not fit");
    expect_field_refusal(SPECIMEN_NVCOMP, 16, 70001, 8, "shorter");
    expect_field_refusal(SPECIMEN_NVCOMP, 24, 3, 8, "do not fit");
    expect_field_refusal(SPECIMEN_NVCOMP, 48, 0, 8, "do not fit");
    expect_field_refusal(SPECIMEN_NVCOMP, 48, 65537, 8, "over 64 KiB");
    expect_field_refusal(SPECIMEN_NVCOMP_6, 32, 65537, 8, "over 64 KiB");
    expect_field_refusal(SPECIMEN_NVCOMP_6, 40, 95, 4, "do not fit");
    expect_field_refusal(SPECIMEN_GDF1, 4, 2, 2, "unknown kind of GDF1");
    expect_field_refusal(SPECIMEN_GDF1, 16, 69999, 8, "states 69999 plain bytes");
    expect_field_refusal(SPECIMEN_GDF1, 24, 99, 8, "states 99 compressed bytes");
    expect_field_refusal(SPECIMEN_NVCOMP, 56, 103, 4, "do not fit");
    expect_field_refusal(SPECIMEN_NVCOMP, 80, UINT64_MAX, 8, "chunk 1 is outside");
    expect_field_refusal(SPECIMEN_NVCOMP, 88, 1 << 20, 8, "chunk 0 is outside");
    expect_field_refusal(SPECIMEN_NVCOMP, 88, 4, 8, "truncated");
    expect_field_refusal(SPECIMEN_ZARR, 0, 69999, 8, "longer");
    expect_field_refusal(SPECIMEN_ZARR, 8, 3, 8, "not a GDeflate container");
    expect_field_refusal(SPECIMEN_ZARR, 24, UINT64_MAX, 8, "256 KiB");

    const uint64_t huge_zarr[] = {1ULL << 46, 1ULL << 30, 200};
    expect_refusal((struct view){(const uint8_t *)huge_zarr, sizeof huge_zarr}, false,
                   "the limit is 4194304");
}

static void nvcomps_checksums_are_refused(void)
{
    for (unsigned kind = SPECIMEN_NVCOMP; kind <= SPECIMEN_NVCOMP_2; kind++) {
        struct specimen specimen = {0};
        struct buffer *file = &specimen.file;
        specimen_add(&specimen, SPECIMEN_GDT, 10);
        size_t offset = specimen_add(&specimen, kind, 10).offset, area = offset + 64 + 16;
        if (kind == SPECIMEN_NVCOMP_6) {
            put_bytes(file, NULL, 8);
            memmove(file->bytes + area + 8, file->bytes + area, file->nbytes - area - 8);
            file->bytes[offset + 40] += 8;
        } else {
            file->bytes[offset + 45] = 1;
        }
        for (enum way way = 0; way < NWAYS; way++) {
            struct reading reading = read_file(view_of(*file), (struct reading){.way = way});
            CHECK(way == WAY_UNCHECKED ? reading.ok && reading.end == 20
                                       : !reading.ok && strstr(reading.error.text, "checks off"));
        }
        CHECK(scan_file(view_of(*file), MEDIUM_FILE).nstreams == 1);
        for (size_t at = offset; at < file->nbytes; at++)
            check_read_error(view_of(*file), at % 2, false, at);
        specimen_release(&specimen);
    }
}

int main(void)
{
    RUN(each_kind_reads_back);
    RUN(streams_may_be_joined_and_padded);
    RUN(a_table_may_hold_the_last_plain_size);
    RUN(bare_tiles_may_be_short_and_padded);
    RUN(a_range_gives_the_tiles_that_hold_it);
    RUN(a_part_of_a_stream_is_not_verified_by_its_checksum);
    RUN(a_cursor_goes_back_without_starting_over);
    RUN(every_cut_is_detected);
    RUN(false_fields_are_named);
    RUN(nvcomps_checksums_are_refused);
    return 0;
}
