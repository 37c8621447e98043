/* The reader: ranges, pipes, failures, sizes and regions. */
#include "api/fixtures.h"
#include "cli/self_test/random.h"

static struct blob plain, room;

static struct gdtool_reader *open_device(struct device *device, struct gdtool_options options)
{
    struct gdtool_reader *reader;
    uint64_t nbytes = device->is_pipe ? GDTOOL_UNKNOWN_NBYTES : device->blob.nbytes;
    CHECK_OK(gdtool_reader_new(&reader, device_read, device, nbytes, &options, NULL));
    return reader;
}

static void check_range(struct gdtool_reader *reader, uint64_t offset, size_t nbytes)
{
    size_t left = offset < plain.nbytes ? plain.nbytes - offset : 0, nread;
    CHECK_OK(gdtool_reader_read(reader, offset, room.bytes, nbytes, &nread, NULL));
    CHECK_THAT(nread == (nbytes < left ? nbytes : left) &&
                   (!nread || memcmp(room.bytes, plain.bytes + offset, nread) == 0),
               "%zu bytes at %zu", nbytes, (size_t)offset);
}

static enum gdtool_result try_range(struct gdtool_reader *reader, uint64_t offset, size_t nbytes)
{
    return gdtool_reader_read(reader, offset, room.bytes, nbytes, &nbytes, NULL);
}

/* Streams of two formats, with short tiles among the full ones. */
static struct blob pack_joined(size_t first_nbytes)
{
    struct blob joined =
        pack((struct blob){plain.bytes, first_nbytes}, options_for(GDTOOL_FORMAT_GDT, 0));
    struct blob rest = pack((struct blob){plain.bytes + first_nbytes, plain.nbytes - first_nbytes},
                            options_for(GDTOOL_FORMAT_DSTORAGE, 0));
    blob_append(&joined, rest.bytes, rest.nbytes);
    free(rest.bytes);
    return joined;
}

static size_t random_length(struct random *random)
{
    static const uint32_t limits[] = {100, 3 * TILE, 3 * TILE, 24 * TILE};
    return random_below(random, limits[random_below(random, 4)]);
}

static void any_range_in_any_order(void)
{
    struct blob inputs[] = {pack(plain, options_for(GDTOOL_FORMAT_GDT, 0)),
                            pack(plain, options_for(GDTOOL_FORMAT_ZARR, 0)),
                            pack_joined(5 * TILE + 3)};
    struct random random = {1};
    for (unsigned i = 0; i < 6; i++) {
        struct device device = device_on(inputs[i / 2]);
        struct gdtool_reader *reader = open_device(&device, options_for(0, 1 + i % 2));
        for (size_t turn = 0, offset = 0; turn < 40; turn++) {
            size_t nbytes = random_length(&random);
            if (random_below(&random, 2))
                offset = random_below(&random, plain.nbytes + TILE);
            check_range(reader, offset, nbytes);
            offset += nbytes;
        }
        check_range(reader, UINT64_MAX - 1, 100);
        check_range(reader, 0, room.nbytes);
        gdtool_reader_free(reader);
    }
    for (size_t i = 0; i < 3; i++)
        free(inputs[i].bytes);
}

static void a_far_range_reads_little(void)
{
    struct blob zeros = blob_new(2000 * TILE);
    memset(zeros.bytes, 0, zeros.nbytes);
    struct device device = device_on(pack(zeros, options_for(GDTOOL_FORMAT_GDT, 0)));
    struct gdtool_reader *reader = open_device(&device, options_for(0, 1));
    CHECK_OK(try_range(reader, zeros.nbytes - 10, 5));
    CHECK_THAT(device.nbytes_read < 80000, "%zu bytes", device.nbytes_read);

    /* Later ones, back or forth, need only a segment's table and the tile. */
    for (size_t i = 1; i < 30; i++) {
        device.ncalls = 0;
        CHECK_OK(try_range(reader, i * 777 % 2000 * TILE, 5));
        CHECK_THAT(device.ncalls <= 2, "%zu calls", device.ncalls);
    }
    gdtool_reader_free(reader);
    free(zeros.bytes);
    free(device.blob.bytes);
}

static void a_pipe_goes_forward_only(void)
{
    struct blob packed = pack_joined(5 * TILE + 3);
    struct random random = {2};
    for (unsigned nthreads = 1; nthreads <= 2; nthreads++) {
        struct device device = device_on(packed);
        device.is_pipe = true;
        device.max_read_nbytes = 999;
        struct gdtool_reader *reader = open_device(&device, options_for(0, nthreads));
        struct gdtool_sizes sizes;
        CHECK_RESULT(gdtool_reader_sizes(reader, &sizes, NULL), GDTOOL_BAD_ARGUMENT);
        for (size_t offset = 0, nbytes; offset <= plain.nbytes; offset += nbytes) {
            offset += random_below(&random, 4) ? 0 : random_below(&random, 2 * TILE);
            nbytes = random_length(&random);
            check_range(reader, offset, nbytes);
            if (offset > 2 * TILE)
                CHECK_RESULT(try_range(reader, 0, 1), GDTOOL_BAD_ARGUMENT);
        }
        gdtool_reader_free(reader);
    }
    free(packed.bytes);
}

static void damage_fails_only_the_reads_that_meet_it(void)
{
    struct device device = device_on(pack(plain, options_for(GDTOOL_FORMAT_GDT, 0)));
    struct gdtool_reader *reader = open_device(&device, options_for(0, 2));
    struct gdtool_region region;
    size_t count;
    CHECK_OK(gdtool_reader_regions(reader, 30 * TILE, &region, NULL, 1, &count, NULL));
    gdtool_reader_free(reader);
    device.blob.bytes[region.src_offset + 200] ^= 1;

    reader = open_device(&device, options_for(0, 2));
    check_range(reader, 0, 30 * TILE);
    CHECK_RESULT(try_range(reader, 30 * TILE, 1), GDTOOL_BAD_DATA);
    check_range(reader, 31 * TILE, room.nbytes);
    CHECK_RESULT(try_range(reader, 0, room.nbytes), GDTOOL_BAD_DATA);
    CHECK_RESULT(gdtool_reader_regions(reader, 30 * TILE, &region, NULL, 1, &count, NULL),
                 GDTOOL_BAD_DATA);
    CHECK_OK(gdtool_reader_regions(reader, 31 * TILE, &region, NULL, 1, &count, NULL));
    gdtool_reader_free(reader);

    device.is_pipe = true;
    device.nbytes_read = 0;
    reader = open_device(&device, options_for(0, 1));
    CHECK_RESULT(try_range(reader, 0, room.nbytes), GDTOOL_BAD_DATA);
    CHECK_RESULT(try_range(reader, 40 * TILE, 1), GDTOOL_BAD_DATA);
    gdtool_reader_free(reader);
    free(device.blob.bytes);
}

static void a_failed_read_can_be_tried_again(void)
{
    struct device device = device_on(pack(plain, options_for(GDTOOL_FORMAT_GDT, 0)));
    struct gdtool_reader *reader;
    device.failing_call = 1;
    CHECK_RESULT(gdtool_reader_new(&reader, device_read, &device, device.blob.nbytes, NULL, NULL),
                 GDTOOL_IO_FAILED);
    CHECK(!reader);
    for (unsigned nthreads = 1; nthreads <= 2; nthreads++) {
        reader = open_device(&device, options_for(0, nthreads));
        for (size_t ncalls = 1; ncalls < 12; ncalls++) {
            device.failing_call = device.ncalls + ncalls;
            CHECK_RESULT(try_range(reader, 10, 20 * TILE), GDTOOL_IO_FAILED);
            check_range(reader, 10, 2 * TILE);
        }
        gdtool_reader_free(reader);
    }
    free(device.blob.bytes);
}

/* Decodes as a GPU would, from the regions alone. */
static void regions_describe_the_data(void)
{
    struct device device = device_on(pack_joined(5 * TILE + 4));
    size_t stream_nbytes = device.blob.nbytes, count, nbytes, ntiles = 0;
    struct gdtool_reader *reader = open_device(&device, options_for(0, 1));
    struct gdtool_decoder *decoder;
    CHECK_OK(gdtool_decoder_new(&decoder, NULL));
    memset(room.bytes, 0, room.nbytes);
    for (uint64_t offset = 1; offset < plain.nbytes; ntiles += count) {
        struct gdtool_region regions[7];
        CHECK_OK(gdtool_reader_regions(reader, offset, regions, NULL, 7, &count, NULL));
        for (const struct gdtool_region *at = regions; at < regions + count; at++) {
            CHECK_OK(gdtool_decode_tile(decoder, device.blob.bytes + at->src_offset,
                                        at->compressed_nbytes, room.bytes + at->dst_offset,
                                        at->plain_nbytes, &nbytes, NULL));
            offset = at->dst_offset + nbytes;
        }
        CHECK(count == 7 || offset == plain.nbytes);
    }
    CHECK(memcmp(room.bytes, plain.bytes, plain.nbytes) == 0);
    CHECK_OK(gdtool_reader_regions(reader, plain.nbytes, NULL, NULL, 0, &count, NULL));
    struct gdtool_sizes sizes;
    CHECK_OK(gdtool_reader_sizes(reader, &sizes, NULL));
    CHECK(sizes.compressed_nbytes == stream_nbytes && sizes.plain_nbytes == plain.nbytes &&
          sizes.ntiles == ntiles);
    gdtool_decoder_free(decoder);
    gdtool_reader_free(reader);
    free(device.blob.bytes);
}

static void an_embedded_stream_tells_its_end(void)
{
    struct gdtool_options options = options_for(GDTOOL_FORMAT_DSTORAGE, 0);
    struct blob packed = pack((struct blob){plain.bytes, TILE + 1}, options);
    size_t stream_nbytes = packed.nbytes;
    blob_append(&packed, plain.bytes, 1000);
    options.flags = GDTOOL_EMBEDDED;
    struct gdtool_reader *reader;
    struct gdtool_sizes sizes;
    CHECK_OK(gdtool_reader_new_memory(&reader, packed.bytes, packed.nbytes, &options, NULL));
    CHECK_OK(gdtool_reader_sizes(reader, &sizes, NULL));
    CHECK(sizes.compressed_nbytes == stream_nbytes && sizes.plain_nbytes == TILE + 1);
    gdtool_reader_free(reader);
    free(packed.bytes);
}

static void regions_that_a_gpu_would_get_wrong_are_refused(void)
{
    struct gdtool_region regions[8];
    uint32_t filters[8];
    size_t count;
    struct device device = device_on(pack_joined(TILE + 1));
    struct gdtool_options options = options_for(GDTOOL_FORMAT_GDT, 1);
    struct gdtool_reader *reader = open_device(&device, options);
    CHECK_OK(gdtool_reader_regions(reader, 0, regions, filters, 2, &count, NULL));
    CHECK(count == 2 && !filters[0] && !filters[1]);
    CHECK_RESULT(gdtool_reader_regions(reader, 0, regions, NULL, 3, &count, NULL),
                 GDTOOL_UNALIGNED);
    check_range(reader, TILE, 100);
    gdtool_reader_free(reader);
    free(device.blob.bytes);

    struct blob ramp = blob_ramp(2 * TILE);
    options.flags = GDTOOL_FILTER;
    device = device_on(pack(ramp, options));
    reader = open_device(&device, options);
    CHECK_RESULT(gdtool_reader_regions(reader, 0, regions, NULL, 8, &count, NULL), GDTOOL_FILTERED);
    CHECK(count == 0);
    CHECK_OK(gdtool_reader_regions(reader, 0, regions, filters, 8, &count, NULL));
    CHECK(count == 2 && filters[0] && filters[1]);
    gdtool_reader_free(reader);
    free(device.blob.bytes);
    free(ramp.bytes);
}

static void joined_streams_are_walked_once(void)
{
    enum {
        NSTREAMS = 2000,
        STREAM_NBYTES = 300,
    };
    for (unsigned format = GDTOOL_FORMAT_GDT; format <= GDTOOL_FORMAT_ZARR; format++) {
        struct blob joined = {0};
        for (size_t i = 0; i < NSTREAMS; i++) {
            struct blob part = {plain.bytes + i * STREAM_NBYTES, STREAM_NBYTES};
            struct blob stream = pack(part, options_for(format, 1));
            blob_append(&joined, stream.bytes, stream.nbytes);
            free(stream.bytes);
        }
        struct device device = device_on(joined);
        struct gdtool_reader *reader = open_device(&device, options_for(format, 1));
        check_range(reader, (NSTREAMS - 1) * STREAM_NBYTES, 16);
        CHECK(device.nbytes_read < joined.nbytes * (format == GDTOOL_FORMAT_GDT ? 3 : 11) / 10);
        for (size_t i = NSTREAMS - 2; i > 100; i -= 99) {
            device.nbytes_read = 0;
            check_range(reader, i * STREAM_NBYTES + 295, 16);
            /* A bare tile has no stated size, so the longest is read for it. */
            CHECK(device.nbytes_read < (format == GDTOOL_FORMAT_RAW ? 600000 : 20000));
        }
        gdtool_reader_free(reader);
        free(joined.bytes);
    }
}

static void a_segment_of_another_file_is_refused(void)
{
    struct gdtool_options options = options_for(GDTOOL_FORMAT_GDT, 1);
    options.level = 0;
    struct blob other = blob_sample(plain.nbytes, 99);
    struct blob ours = pack(plain, options), theirs = pack(other, options);
    struct device device = device_on(ours);
    struct gdtool_reader *reader = open_device(&device, options);
    struct gdtool_region last;
    size_t count;
    CHECK_OK(gdtool_reader_regions(reader, 63 * TILE, &last, NULL, 1, &count, NULL));
    gdtool_reader_free(reader);

    memcpy(ours.bytes, theirs.bytes, last.src_offset + last.compressed_nbytes);
    for (; options.flags <= GDTOOL_EMBEDDED; options.flags += GDTOOL_EMBEDDED) {
        reader = open_device(&device, options);
        CHECK_RESULT(try_range(reader, 0, 10), GDTOOL_BAD_DATA);
        check_range(reader, 64 * TILE, 10);
        CHECK_RESULT(try_range(reader, 5 * TILE, 10), GDTOOL_BAD_DATA);
        gdtool_reader_free(reader);
    }
    free(other.bytes);
    free(ours.bytes);
    free(theirs.bytes);
}

static void checksums_come_without_reading_the_tiles(void)
{
    CHECK(gdtool_crc32(gdtool_crc32(0, "1234", 4), "56789", 5) == 0xCBF43926);
    CHECK(gdtool_crc32(7, NULL, 0) == 7);
    struct device device = device_on(pack_joined(8 * TILE));
    struct gdtool_reader *reader = open_device(&device, options_for(0, 1));
    struct gdtool_region regions[9];
    struct gdtool_checksums sums[9];
    size_t count;
    CHECK_OK(gdtool_reader_regions_and_checksums(reader, 0, regions, NULL, sums, 9, &count, NULL));
    CHECK(count == 9 && !sums[8].are_known);
    for (size_t i = 0; i < 8; i++) {
        const uint8_t *tile = device.blob.bytes + regions[i].src_offset;
        CHECK(sums[i].are_known);
        CHECK(sums[i].compressed_crc == gdtool_crc32(0, tile, regions[i].compressed_nbytes));
        CHECK(sums[i].plain_crc == gdtool_crc32(0, plain.bytes + i * TILE, TILE));
    }

    /* So damage is the caller's to find. */
    device.blob.bytes[regions[3].src_offset + 100] ^= 1;
    CHECK_OK(gdtool_reader_regions_and_checksums(reader, 0, regions, NULL, sums, 9, &count, NULL));
    CHECK_RESULT(gdtool_reader_regions(reader, 0, regions, NULL, 9, &count, NULL), GDTOOL_BAD_DATA);
    gdtool_reader_free(reader);
    free(device.blob.bytes);
}

int main(void)
{
    plain = blob_sample(70 * TILE + 12345, 1);
    room = blob_new(plain.nbytes + 1);
    RUN(any_range_in_any_order);
    RUN(joined_streams_are_walked_once);
    RUN(a_segment_of_another_file_is_refused);
    RUN(checksums_come_without_reading_the_tiles);
    RUN(a_far_range_reads_little);
    RUN(a_pipe_goes_forward_only);
    RUN(damage_fails_only_the_reads_that_meet_it);
    RUN(a_failed_read_can_be_tried_again);
    RUN(regions_describe_the_data);
    RUN(an_embedded_stream_tells_its_end);
    RUN(regions_that_a_gpu_would_get_wrong_are_refused);
    free(plain.bytes);
    free(room.bytes);
    return 0;
}
