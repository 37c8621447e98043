/* A libFuzzer target for the library's entry points, and through them the pipeline; see
 * format/fuzz_input.h. Whatever one of them decodes, the others must decode to the same bytes. */
#include "base/bytes.h"
#include "format/fuzz_input.h"
#include "gdtool.h"
#include "gdtool/libdeflate.h"
#include "support/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes);

enum {
    MAX_PLAIN_NBYTES = 5 << 20
};

#define UNDECODED SIZE_MAX /* in place of the plain size of a file that is refused */

static uint8_t plain[MAX_PLAIN_NBYTES], other[MAX_PLAIN_NBYTES];

static struct gdtool_options options_of(struct fuzz_input input)
{
    struct gdtool_options options = GDTOOL_DEFAULT_OPTIONS;
    options.max_plain_nbytes = MAX_PLAIN_NBYTES;
    options.format = input.is_raw ? GDTOOL_FORMAT_RAW : GDTOOL_FORMAT_GDT;
    options.flags = input.variant % 8 == 7 ? GDTOOL_EMBEDDED : 0;
    options.nthreads = 1;
    return options;
}

static int read_piece(void *context, uint64_t offset, void *to, size_t nbytes, size_t *nread)
{
    const struct view *file = context;
    CHECK(offset <= file->nbytes);
    *nread = min_u64(min_u64(nbytes, 301), file->nbytes - offset);
    memcpy(to, file->bytes + offset, *nread);
    return 0;
}

static void check_regions(struct gdtool_reader *reader, struct view file, size_t plain_nbytes)
{
    struct gdtool_sizes sizes;
    struct gdtool_region regions[3];
    uint32_t filters[ARRAY_LENGTH(regions)];
    size_t nregions;
    if (gdtool_reader_sizes(reader, &sizes, NULL) != GDTOOL_OK) {
        CHECK(plain_nbytes == UNDECODED);
        return;
    }
    CHECK(sizes.compressed_nbytes <= file.nbytes);
    CHECK(plain_nbytes == UNDECODED || sizes.plain_nbytes == plain_nbytes);
    if (gdtool_reader_regions(reader, sizes.plain_nbytes / 2, regions,
                              file.nbytes % 8 ? filters : NULL, ARRAY_LENGTH(regions), &nregions,
                              NULL) != GDTOOL_OK)
        return;
    for (size_t i = 0; i < nregions; i++) {
        struct gdtool_region region = regions[i];
        CHECK(region.src_offset % 4 == 0 && region.dst_offset % 4 == 0);
        CHECK(region.src_offset + region.compressed_nbytes <= sizes.compressed_nbytes);
        CHECK(region.dst_offset + region.plain_nbytes <= sizes.plain_nbytes);
    }
}

static void check_read(struct gdtool_reader *reader, size_t offset, size_t nbytes,
                       size_t plain_nbytes)
{
    size_t nread;
    struct gdtool_error error = {""};
    enum gdtool_result result = gdtool_reader_read(reader, offset, other, nbytes, &nread, &error);
    CHECK(result == GDTOOL_OK || (error.text[0] && *gdtool_result_text(result)));
    if (plain_nbytes == UNDECODED)
        return;
    CHECK_THAT(result == GDTOOL_OK && nread == min_u64(nbytes, plain_nbytes - offset), "%s",
               error.text);
    CHECK(memcmp(other, plain + offset, nread) == 0);
}

static size_t decompress(struct view file, const struct gdtool_options *options)
{
    size_t nbytes;
    enum gdtool_result result =
        gdtool_decompress(file.bytes, file.nbytes, plain, sizeof plain, &nbytes, options, NULL);
    return result == GDTOOL_OK ? nbytes : UNDECODED;
}

static void read_at_random(struct fuzz_input input)
{
    struct gdtool_options options = options_of(input);
    size_t nbytes = decompress(input.file, &options), span = nbytes == UNDECODED ? 70000 : nbytes;
    struct gdtool_reader *reader;
    if (gdtool_reader_new_memory(&reader, input.file.bytes, input.file.nbytes, &options, NULL) !=
        GDTOOL_OK) {
        CHECK(nbytes == UNDECODED && !reader);
        return;
    }
    check_read(reader, span * input.variant / 15, 100, nbytes);
    check_regions(reader, input.file, nbytes);
    check_read(reader, span / 3, 7, nbytes);
    gdtool_reader_free(reader);
}

static void read_in_order(struct fuzz_input input)
{
    struct gdtool_options options = options_of(input);
    size_t nbytes = decompress(input.file, &options), half = nbytes == UNDECODED ? 20 : nbytes / 2;
    uint64_t stated;
    enum gdtool_result result =
        gdtool_plain_size(input.file.bytes, input.file.nbytes, &stated, &options, NULL);
    CHECK(nbytes == UNDECODED || (result == GDTOOL_OK && stated == nbytes));

    struct gdtool_reader *reader;
    if (gdtool_reader_new(&reader, read_piece, &input.file,
                          input.variant % 2 ? GDTOOL_UNKNOWN_NBYTES : input.file.nbytes, &options,
                          NULL) != GDTOOL_OK) {
        CHECK(nbytes == UNDECODED);
        return;
    }
    check_read(reader, 0, half, nbytes);
    check_read(reader, half, half + 2, nbytes);
    gdtool_reader_free(reader);
}

static void decode_tile(struct fuzz_input input)
{
    static struct gdtool_decoder *decoder;
    static struct libdeflate_gdeflate_decompressor *decompressor;
    if (!decoder) {
        decompressor = libdeflate_alloc_gdeflate_decompressor();
        CHECK(decompressor && gdtool_decoder_new(&decoder, NULL) == GDTOOL_OK);
    }
    size_t capacity = input.variant % 2 ? GDTOOL_TILE_NBYTES : 1U << input.variant, nbytes;
    enum gdtool_result result = gdtool_decode_tile(decoder, input.file.bytes, input.file.nbytes,
                                                   plain, capacity, &nbytes, NULL);

    /* The fork's callers claim more room than a short tile has. */
    uint8_t *out = malloc(result == GDTOOL_OK ? max_u64(nbytes, 1) : capacity);
    struct libdeflate_gdeflate_in_page page = {input.file.bytes, input.file.nbytes};
    size_t nwritten = 0;
    CHECK(out);
    bool ok = libdeflate_gdeflate_decompress(decompressor, &page, 1, out, capacity, &nwritten) ==
              LIBDEFLATE_SUCCESS;
    CHECK(ok == (result == GDTOOL_OK));
    CHECK(!ok || (nwritten == nbytes && memcmp(out, plain, nbytes) == 0));
    free(out);
}

/* The file is the plain data here. The last variants have too little room. */
static void compress(struct fuzz_input input)
{
    struct gdtool_options options = GDTOOL_DEFAULT_OPTIONS;
    struct view in = input.file;
    options.format = input.variant % 4;
    options.flags = input.variant == 8 ? GDTOOL_FILTER : 0;
    options.level = (int32_t)(in.nbytes % 3);
    options.nthreads = 1;
    size_t capacity = input.variant < 12 ? gdtool_compress_bound(in.nbytes) : in.nbytes, nbytes;
    uint8_t *packed = malloc(max_u64(capacity, 1));
    CHECK(packed);
    if (gdtool_compress(in.bytes, in.nbytes, packed, capacity, &nbytes, &options, NULL) ==
        GDTOOL_OK) {
        struct gdtool_writer *writer;
        uint64_t nwritten;
        size_t half = in.nbytes / 2;
        CHECK(!gdtool_writer_new_memory(&writer, other, capacity, &options, NULL) &&
              !gdtool_writer_write(writer, in.bytes, half, NULL) &&
              !gdtool_writer_write(writer, in.bytes + half, in.nbytes - half, NULL) &&
              !gdtool_writer_finish(writer, &nwritten, NULL));
        gdtool_writer_free(writer);
        CHECK(nwritten == nbytes && memcmp(other, packed, nbytes) == 0);
        CHECK(decompress((struct view){packed, nbytes}, &options) == in.nbytes);
        CHECK(memcmp(plain, in.bytes, in.nbytes) == 0);
    } else {
        bool is_not_one_tile = !in.nbytes || in.nbytes > GDTOOL_TILE_NBYTES;
        CHECK(input.variant >= 12 || (options.format == GDTOOL_FORMAT_RAW && is_not_one_tile));
    }
    free(packed);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes)
{
    static void (*const actions[])(struct fuzz_input) = {read_at_random, read_in_order, decode_tile,
                                                         compress};
    if (!nbytes)
        return 0;
    struct fuzz_input input = fuzz_input_new(data, nbytes);
    actions[input.action](input);
    fuzz_input_free(input);
    return 0;
}
