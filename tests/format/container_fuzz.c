/* A libFuzzer target for reading, writing, converting, salvaging and scanning; see
 * format/fuzz_input.h. A file and a pipe must give the same answer, and so must all the ways to
 * read a sound file. */
#include "format/fuzz_input.h"
#include "format/reading.h"
#include "format/specimen.h"
#include "recover/resync.h"
#include "support/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes);

static struct reading read_input(struct fuzz_input input, enum way way, enum medium medium,
                                 uint64_t start)
{
    return read_file(input.file, (struct reading){way, medium, input.is_raw, .start = start});
}

/* The advice, after a semicolon, may differ. */
static void expect_same(struct reading a, struct reading b)
{
    CHECK_THAT(a.ok == b.ok && strncmp(a.error.text, b.error.text, strcspn(a.error.text, ";")) == 0,
               "'%s' and '%s'", a.error.text, b.error.text);
    CHECK(a.digest == b.digest && a.may_be_more == b.may_be_more);
    CHECK(!a.ok || (a.totals.compressed_nbytes == b.totals.compressed_nbytes &&
                    a.totals.ntiles == b.totals.ntiles));
}

static void read_whole_and_part(struct fuzz_input input)
{
    bool checks = input.variant % 2;
    struct reading file = read_input(input, checks ? WAY_DEFERRED : WAY_UNCHECKED, MEDIUM_FILE, 0);
    expect_same(file, read_input(input, checks ? WAY_CHECKED : WAY_UNCHECKED, MEDIUM_PIPE, 0));
    expect_same(file, read_input(input, checks ? WAY_CHECKED : WAY_UNCHECKED, MEDIUM_MEMORY, 0));
    if (input.variant < 8)
        return;
    uint64_t start = file.end - (file.ok && file.end);
    struct reading part = read_input(input, WAY_CHECKED, MEDIUM_FILE, start);
    expect_same(part, read_input(input, WAY_CHECKED, MEDIUM_MEMORY, start));
    CHECK(!file.ok || !checks || (part.ok && part.end == file.end));
}

static bool add_stream(void *context, const struct stream_info *stream, struct error *error)
{
    (void)error;
    struct stream_info *sum = context;
    CHECK(stream->offset >= sum->offset && stream->plain_offset == sum->plain_nbytes);
    sum->offset = stream->offset + stream->compressed_nbytes;
    sum->plain_nbytes += stream->plain_nbytes;
    return true;
}

/* The streams add up to the file; and a file that is not ours passes through whole. */
static void list_streams(struct fuzz_input input)
{
    static struct reader *reader;
    struct error error;
    if (!reader)
        reader = reader_new(&(struct reader_options){.check = true, .range = RANGE_ALL}, &error);
    CHECK(reader);
    struct memory_cursor cursor = {input.file.bytes, input.file.nbytes, 0};
    struct stream_info sum = {0};
    reader_watch_streams(reader, add_stream, &sum);
    enum reader_hint hint = input.variant / 2 % 2 ? READER_MAY_BE_PLAIN : READER_DETECT;
    bool ok = reader_start(reader, input_of(&cursor, input.variant % 2),
                           input.is_raw ? READER_RAW : hint, &error);
    if (!ok && reader_found_nothing(reader)) {
        uint8_t *copy = malloc(input.file.nbytes + 1);
        size_t nread;
        CHECK(copy && reader_copy(reader, copy, input.file.nbytes + 1, &nread, &error));
        CHECK(views_are_equal((struct view){copy, nread}, input.file));
        free(copy);
    }
    for (struct tile_entry tile; ok && !reader_is_done(reader);)
        ok = reader_next(reader, &tile, &error);
    CHECK(sum.offset <= input.file.nbytes);
    CHECK(!ok || sum.plain_nbytes == reader_get_totals(reader).plain_nbytes);
}

static struct buffer plain_of(struct view file)
{
    size_t mark_nbytes = strlen(FUZZ_LONG_MARK);
    bool is_long = file.nbytes >= mark_nbytes && !memcmp(file.bytes, FUZZ_LONG_MARK, mark_nbytes);
    struct buffer plain = {0};
    put_bytes(&plain, file.bytes, file.nbytes);
    while (is_long && plain.nbytes < 9 << 20)
        put_bytes(&plain, file.bytes, file.nbytes);
    return plain;
}

/* Takes the file as plain bytes. What is written to a file and to a pipe must be the same, and give
 * them back. */
static void write_and_read(struct fuzz_input input)
{
    struct buffer plain = plain_of(input.file), back = {0};
    struct transfer_options options = default_options(TRANSFER_COMPRESS);
    enum format format = input.variant % FORMAT_NWRITABLE;
    options.nthreads = 0;
    options.backend.level = 0;
    options.writer.format = format;
    if (format == FORMAT_DSTORAGE && input.variant >= 8)
        options.writer.chunk_nbytes = 1 + plain.nbytes / 3;
    struct outcome file = transfer_in_memory(&options, view_of(plain), MEDIUM_FILE, false);
    struct outcome pipe = transfer_in_memory(&options, view_of(plain), MEDIUM_PIPE, false);
    bool fits = format != FORMAT_RAW || (plain.nbytes && plain.nbytes <= TILE_NBYTES);
    CHECK_THAT(file.ok == fits && pipe.ok == fits, "%s", format_name(format));
    if (fits) {
        CHECK(views_are_equal(view_of(file.out), view_of(pipe.out)));
        struct reading reading = {WAY_SALVAGE, MEDIUM_PIPE, format == FORMAT_RAW, .plain = &back};
        reading = read_file(view_of(file.out), reading);
        CHECK(reading.ok && !reading.nlosses && views_are_equal(view_of(back), view_of(plain)));
    }
    if (format == FORMAT_DSTORAGE && plain.nbytes) {
        struct findings found = scan_file(view_of(file.out), MEDIUM_PIPE);
        CHECK(found.nstreams && found.streams[0].offset == 0);
    }
    buffer_release(&file.out);
    buffer_release(&pipe.out);
    buffer_release(&back);
    buffer_release(&plain);
}

static void list_and_convert(struct fuzz_input input)
{
    if (input.is_raw)
        write_and_read(input);
    list_streams(input);
    struct outcome listed = skim_in_memory(input.file, MEDIUM_FILE);
    struct transfer_options options = default_options(TRANSFER_CONVERT);
    options.nthreads = 0;
    options.batch_ntiles = 1;
    options.writer.format = input.variant % FORMAT_NWRITABLE;
    struct outcome converted =
        transfer_in_memory(&options, input.file, input.variant / 8, input.is_raw);
    if (converted.ok) {
        struct reading before = read_input(input, WAY_CHECKED, MEDIUM_FILE, 0);
        bool is_raw = options.writer.format == FORMAT_RAW;
        struct reading after =
            read_file(view_of(converted.out), (struct reading){.is_raw = is_raw});
        CHECK(before.ok && after.ok && before.digest == after.digest);
        CHECK(input.is_raw || (listed.ok && listed.totals.plain_nbytes == before.end));
    }
    buffer_release(&converted.out);
}

static void salvage(struct fuzz_input input)
{
    enum way way = input.variant % 4 ? WAY_SALVAGE : WAY_LIGHT_SALVAGE;
    struct reading file = read_input(input, way, MEDIUM_FILE, 0);
    struct reading pipe = read_input(input, way, MEDIUM_PIPE, 0);
    if (way == WAY_SALVAGE)
        expect_same(file, pipe);

    /* Damage is always told, and only damage. */
    struct reading strict = read_input(input, WAY_CHECKED, MEDIUM_FILE, 0);
    CHECK_THAT(strict.ok == (file.ok && !file.nlosses), "%s", strict.error.text);
    CHECK(!strict.ok || strict.digest == file.digest);
}

static void scan(struct fuzz_input input)
{
    struct findings file = scan_file(input.file, MEDIUM_FILE);
    struct findings pipe = scan_file(input.file, MEDIUM_PIPE);
    struct findings checked = scan_file(input.file, MEDIUM_MEMORY);
    CHECK(file.nstreams == pipe.nstreams && file.nstreams == checked.nstreams);
    struct magic_pairs best = magic_pairs_for(SIMD_AUTO), portable = magic_pairs_for(SIMD_NONE);
    for (size_t at = 0; at + 1 < input.file.nbytes; at++) {
        size_t count = input.file.nbytes - 1 - at;
        size_t nskipped = magic_search(&portable, input.file.bytes + at, count);
        CHECK(nskipped == magic_search(&best, input.file.bytes + at, count));
        at += nskipped;
    }
    for (size_t i = 0; i < min_u64(file.nstreams, FINDINGS_MAX_NSTREAMS); i++) {
        struct stream_info stream = file.streams[i];
        CHECK(streams_are_equal(stream, pipe.streams[i]) &&
              streams_are_equal(stream, checked.streams[i]));
        struct view bytes = {input.file.bytes + stream.offset, stream.compressed_nbytes};
        struct reading reading = read_file(bytes, (struct reading){0});
        CHECK_THAT(reading.ok && reading.end == stream.plain_nbytes, "%s", reading.error.text);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes)
{
    static void (*const actions[])(struct fuzz_input) = {read_whole_and_part, list_and_convert,
                                                         salvage, scan};
    if (!nbytes)
        return 0;
    struct fuzz_input input = fuzz_input_new(data, nbytes);
    actions[input.action](input);
    if (input.variant % 2) {
        size_t bad_offset = libdeflate_crc32(0, data, nbytes) % nbytes;
        check_read_error(input.file, input.variant / 2 % 2, input.is_raw, bad_offset);
    }
    fuzz_input_free(input);
    return 0;
}
