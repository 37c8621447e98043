/* The writer makes what gdtool_compress does, however its input is cut. */
#include "api/fixtures.h"
#include "cli/self_test/random.h"

static void check_pieces(struct blob plain, struct gdtool_options options, uint32_t max_nbytes)
{
    struct device device = device_on(blob_new(0));
    struct gdtool_writer *writer;
    struct random random = {max_nbytes};
    CHECK_OK(gdtool_writer_new(&writer, device_write, &device, &options, NULL));
    for (size_t offset = 0, nbytes; offset < plain.nbytes; offset += nbytes) {
        nbytes = random_below(&random, max_nbytes);
        nbytes = nbytes < plain.nbytes - offset ? nbytes : plain.nbytes - offset;
        CHECK_OK(gdtool_writer_write(writer, plain.bytes + offset, nbytes, NULL));
    }
    uint64_t nbytes;
    CHECK_OK(gdtool_writer_finish(writer, &nbytes, NULL));
    CHECK_RESULT(gdtool_writer_write(writer, "a", 1, NULL), GDTOOL_BAD_ARGUMENT);
    gdtool_writer_free(writer);

    struct blob whole = pack(plain, options);
    CHECK(nbytes == whole.nbytes && blob_equal(device.blob, whole));
    free(whole.bytes);
    free(device.blob.bytes);
}

static void pieces_of_any_size(void)
{
    static const size_t sizes[] = {0, 100, 32 * TILE, 70 * TILE + 1};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        struct blob plain = blob_sample(sizes[i], i);
        check_pieces(plain, options_for(GDTOOL_FORMAT_GDT, 1), 3000);
        check_pieces(plain, options_for(GDTOOL_FORMAT_GDT, 2), UINT32_MAX);
        check_pieces(plain, options_for(GDTOOL_FORMAT_DSTORAGE, 2), 9 * TILE);
        check_pieces(plain, options_for(GDTOOL_FORMAT_ZARR, 1), 50 * TILE);
        free(plain.bytes);
    }
    struct blob ramp = blob_ramp(TILE);
    struct gdtool_options options = options_for(GDTOOL_FORMAT_GDT, 1);
    options.flags = GDTOOL_FILTER;
    check_pieces(ramp, options, 1000);
    check_pieces(ramp, options_for(GDTOOL_FORMAT_RAW, 1), 1000);
    free(ramp.bytes);
}

/* Each flush adds what gdtool_compress makes of the bytes since the last one. */
static void a_flush_ends_a_gdt_stream(void)
{
    static const size_t sizes[] = {0, 100, 0, 2 * TILE, 64 * TILE, 1, 0};
    struct gdtool_options options = options_for(GDTOOL_FORMAT_GDT, 2);
    struct device device = device_on(blob_new(0));
    struct blob joined = blob_new(0);
    struct gdtool_writer *writer;
    CHECK_OK(gdtool_writer_new(&writer, device_write, &device, &options, NULL));
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        struct blob plain = blob_sample(sizes[i], i), stream = pack(plain, options);
        if (plain.nbytes || !i)
            blob_append(&joined, stream.bytes, stream.nbytes);
        CHECK_OK(gdtool_writer_write(writer, plain.bytes, plain.nbytes, NULL));
        CHECK_OK(gdtool_writer_flush(writer, NULL));
        CHECK(blob_equal(device.blob, joined));
        free(plain.bytes);
        free(stream.bytes);
    }
    CHECK_OK(gdtool_writer_finish(writer, NULL, NULL));
    CHECK_RESULT(gdtool_writer_flush(writer, NULL), GDTOOL_BAD_ARGUMENT);
    gdtool_writer_free(writer);

    options.format = GDTOOL_FORMAT_DSTORAGE;
    CHECK_OK(gdtool_writer_new(&writer, device_write, &device, &options, NULL));
    CHECK_OK(gdtool_writer_write(writer, "a", 1, NULL));
    CHECK_OK(gdtool_writer_flush(writer, NULL));
    gdtool_writer_free(writer);
    CHECK(blob_equal(device.blob, joined));
    free(joined.bytes);
    free(device.blob.bytes);
}

static void memory_must_have_room(void)
{
    struct gdtool_options options = options_for(GDTOOL_FORMAT_GDT, 2);
    struct blob plain = blob_sample(9 * TILE + 1, 1), whole = pack(plain, options);
    for (size_t lack = 0; lack <= 1; lack++) {
        struct blob out = blob_new(whole.nbytes - lack);
        struct gdtool_writer *writer;
        CHECK_OK(gdtool_writer_new_memory(&writer, out.bytes, out.nbytes, &options, NULL));
        CHECK_OK(gdtool_writer_write(writer, plain.bytes, plain.nbytes, NULL));
        CHECK_RESULT(gdtool_writer_finish(writer, NULL, NULL), lack ? GDTOOL_NO_ROOM : GDTOOL_OK);
        CHECK(lack || blob_equal(out, whole));
        gdtool_writer_free(writer);
        free(out.bytes);
    }
    free(plain.bytes);
    free(whole.bytes);
}

static void a_failure_lasts(void)
{
    struct gdtool_options options = options_for(GDTOOL_FORMAT_GDT, 2);
    options.level = 0;
    struct blob plain = blob_ramp(70 * TILE);
    struct device device = device_on(blob_new(0));
    device.failing_call = 1;
    struct gdtool_writer *writer;
    struct gdtool_error error;
    CHECK_OK(gdtool_writer_new(&writer, device_write, &device, &options, NULL));
    CHECK_RESULT(gdtool_writer_write(writer, plain.bytes, plain.nbytes, NULL), GDTOOL_IO_FAILED);
    CHECK_RESULT(gdtool_writer_write(writer, plain.bytes, 1, NULL), GDTOOL_IO_FAILED);
    CHECK_RESULT(gdtool_writer_finish(writer, NULL, &error), GDTOOL_IO_FAILED);
    CHECK(device.ncalls == 1 && strstr(error.text, "write function"));
    gdtool_writer_free(writer);

    options.format = GDTOOL_FORMAT_RAW;
    CHECK_OK(gdtool_writer_new(&writer, device_write, &device, &options, NULL));
    gdtool_writer_write(writer, plain.bytes, TILE + 1, NULL);
    CHECK_RESULT(gdtool_writer_finish(writer, NULL, NULL), GDTOOL_BAD_ARGUMENT);
    gdtool_writer_free(writer);
    free(plain.bytes);
    free(device.blob.bytes);
}

int main(void)
{
    RUN(pieces_of_any_size);
    RUN(a_flush_ends_a_gdt_stream);
    RUN(memory_must_have_room);
    RUN(a_failure_lasts);
    return 0;
}
