/* Many threads use the library at once, from its very first call. CI runs this under
 * ThreadSanitizer. */
#include "gdtool/libdeflate.h"
#include <pthread.h>

#include "api/fixtures.h"

enum {
    NTHREADS = 6
};

static struct blob plain;

static void use_pages(int level)
{
    struct libdeflate_gdeflate_compressor *compressor = libdeflate_alloc_gdeflate_compressor(level);
    struct libdeflate_gdeflate_decompressor *decompressor =
        libdeflate_alloc_gdeflate_decompressor();
    uint8_t tile[5000], back[4000];
    struct libdeflate_gdeflate_out_page out = {tile, sizeof tile};
    CHECK(libdeflate_gdeflate_compress(compressor, plain.bytes, sizeof back, &out, 1));
    struct libdeflate_gdeflate_in_page in = {tile, out.nbytes};
    CHECK(libdeflate_gdeflate_decompress(decompressor, &in, 1, back, sizeof back, NULL) == 0);
    CHECK(memcmp(back, plain.bytes, sizeof back) == 0);
    libdeflate_free_gdeflate_compressor(compressor);
    libdeflate_free_gdeflate_decompressor(decompressor);
}

static void *use_everything(void *argument)
{
    int number = *(const int *)argument;
    use_pages(2 * number + 2);

    struct gdtool_options options =
        options_for(number % 2 ? GDTOOL_FORMAT_DSTORAGE : GDTOOL_FORMAT_GDT, number % 3);
    options.flags = number == 2 ? GDTOOL_FILTER : 0;
    struct device device = device_on(blob_new(0));
    struct gdtool_writer *writer;
    CHECK_OK(gdtool_writer_new(&writer, device_write, &device, &options, NULL));
    CHECK_OK(gdtool_writer_write(writer, plain.bytes, plain.nbytes, NULL));
    CHECK_OK(gdtool_writer_finish(writer, NULL, NULL));
    gdtool_writer_free(writer);

    struct blob packed = pack(plain, options), back = unpack(packed, options);
    CHECK(blob_equal(packed, device.blob) && blob_equal(back, plain));

    struct gdtool_reader *reader;
    CHECK_OK(gdtool_reader_new(&reader, device_read, &device, packed.nbytes, &options, NULL));
    CHECK_OK(gdtool_reader_read(reader, 1, back.bytes, plain.nbytes, &back.nbytes, NULL));
    CHECK(blob_equal(back, (struct blob){plain.bytes + 1, plain.nbytes - 1}));
    gdtool_reader_free(reader);
    free(device.blob.bytes);
    free(packed.bytes);
    free(back.bytes);
    return NULL;
}

static void objects_are_independent(void)
{
    pthread_t threads[NTHREADS];
    int numbers[NTHREADS];
    for (int i = 0; i < NTHREADS; i++) {
        numbers[i] = i;
        CHECK(pthread_create(&threads[i], NULL, use_everything, &numbers[i]) == 0);
    }
    for (int i = 0; i < NTHREADS; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
}

int main(void)
{
    plain = blob_sample(18 * TILE + 5, 1);
    RUN(objects_are_independent);
    free(plain.bytes);
    return 0;
}
