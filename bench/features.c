/* The C library's side of features.py, which loads this and times `run`. Each way is a feature of
 * libgdtool, or zstd doing the like with a context that it reuses. */
#include <stdbool.h>
#include <stdlib.h>
#include <zstd.h>

#include "base/bytes.h"
#include "gdtool.h"
#include "gdtool/libdeflate.h"

enum {
    LEVEL = 1,
    STEP_NBYTES = 16384, /* of a stream's reads and writes */
    NRANGES = 64,
    RANGE_NBYTES = 4096,
    NREGIONS = 256,
};

#define FAILED SIZE_MAX

struct span {
    uint8_t *bytes;
    size_t nbytes;
};

/* Returns the size of what it wrote, or FAILED. */
typedef size_t way(struct span in, struct span out);

way compress, decompress, decompress_on_one_thread, plain_size, write_stream, read_stream,
    read_ranges, read_entry, list_regions, encode_tile, decode_tile, drop_in_decode;
way zstd_compress, zstd_decompress, zstd_plain_size, zstd_write_stream, zstd_read_stream;
bool start(int ncpus);
size_t run(way *convert, const struct span *inputs, size_t ninputs, struct span out);

static struct gdtool_options options = GDTOOL_DEFAULT_OPTIONS;
static struct gdtool_encoder *encoder;
static struct gdtool_decoder *decoder;
static struct libdeflate_gdeflate_decompressor *decompressor;
static ZSTD_CCtx *zstd_encoder;
static ZSTD_DCtx *zstd_decoder;

bool start(int ncpus)
{
    options.level = LEVEL;
    decompressor = libdeflate_alloc_gdeflate_decompressor();
    zstd_encoder = ZSTD_createCCtx();
    zstd_decoder = ZSTD_createDCtx();
    return !gdtool_encoder_new(&encoder, LEVEL, NULL) && !gdtool_decoder_new(&decoder, NULL) &&
           decompressor && zstd_encoder && zstd_decoder &&
           !ZSTD_isError(ZSTD_CCtx_setParameter(zstd_encoder, ZSTD_c_compressionLevel, LEVEL)) &&
           !ZSTD_isError(ZSTD_CCtx_setParameter(zstd_encoder, ZSTD_c_nbWorkers, ncpus));
}

/* Gives the last input's result. */
size_t run(way *convert, const struct span *inputs, size_t ninputs, struct span out)
{
    size_t nbytes = 0;
    for (size_t i = 0; i < ninputs && nbytes != FAILED; i++)
        nbytes = convert(inputs[i], out);
    return nbytes;
}

size_t compress(struct span in, struct span out)
{
    return gdtool_compress(in.bytes, in.nbytes, out.bytes, out.nbytes, &out.nbytes, &options, NULL)
               ? FAILED
               : out.nbytes;
}

static size_t decompress_on(uint32_t nthreads, struct span in, struct span out)
{
    struct gdtool_options mine = options;
    mine.nthreads = nthreads;
    return gdtool_decompress(in.bytes, in.nbytes, out.bytes, out.nbytes, &out.nbytes, &mine, NULL)
               ? FAILED
               : out.nbytes;
}

size_t decompress(struct span in, struct span out)
{
    return decompress_on(0, in, out);
}

size_t decompress_on_one_thread(struct span in, struct span out)
{
    return decompress_on(1, in, out);
}

size_t plain_size(struct span in, struct span out)
{
    (void)out;
    uint64_t nbytes;
    return gdtool_plain_size(in.bytes, in.nbytes, &nbytes, NULL, NULL) ? FAILED : 0;
}

size_t write_stream(struct span in, struct span out)
{
    struct gdtool_writer *writer;
    uint64_t nbytes;
    bool ok = !gdtool_writer_new_memory(&writer, out.bytes, out.nbytes, &options, NULL);
    for (size_t at = 0; ok && at < in.nbytes; at += STEP_NBYTES)
        ok =
            !gdtool_writer_write(writer, in.bytes + at, min_u64(STEP_NBYTES, in.nbytes - at), NULL);
    ok = ok && !gdtool_writer_finish(writer, &nbytes, NULL);
    gdtool_writer_free(writer);
    return ok ? nbytes : FAILED;
}

size_t read_stream(struct span in, struct span out)
{
    struct gdtool_reader *reader;
    size_t at = 0;
    bool ok = !gdtool_reader_new_memory(&reader, in.bytes, in.nbytes, NULL, NULL);
    for (size_t nread = STEP_NBYTES; ok && nread == STEP_NBYTES; at += nread)
        ok = !gdtool_reader_read(reader, at, out.bytes + at, STEP_NBYTES, &nread, NULL);
    gdtool_reader_free(reader);
    return ok ? at : FAILED;
}

size_t read_ranges(struct span in, struct span out)
{
    struct gdtool_reader *reader;
    struct gdtool_sizes sizes;
    bool ok = !gdtool_reader_new_memory(&reader, in.bytes, in.nbytes, NULL, NULL) &&
              !gdtool_reader_sizes(reader, &sizes, NULL);
    for (size_t i = 0, nread; ok && i < NRANGES; i++) {
        uint64_t offset = sizes.plain_nbytes * (i * 37 % NRANGES) / NRANGES;
        ok = !gdtool_reader_read(reader, offset, out.bytes, RANGE_NBYTES, &nread, NULL);
    }
    gdtool_reader_free(reader);
    return ok ? 0 : FAILED;
}

size_t read_entry(struct span in, struct span out)
{
    struct gdtool_pack *pack;
    struct gdtool_reader *reader = NULL;
    bool ok = !gdtool_pack_new_memory(&pack, in.bytes, in.nbytes, NULL, NULL) &&
              !gdtool_reader_new_entry(&reader, pack, "tree/z", NULL, NULL) &&
              !gdtool_reader_read(reader, 0, out.bytes, out.nbytes, &out.nbytes, NULL);
    gdtool_reader_free(reader);
    gdtool_pack_free(pack);
    return ok ? out.nbytes : FAILED;
}

size_t list_regions(struct span in, struct span out)
{
    (void)out;
    struct gdtool_reader *reader;
    struct gdtool_region regions[NREGIONS];
    struct gdtool_checksums checksums[NREGIONS];
    bool ok = !gdtool_reader_new_memory(&reader, in.bytes, in.nbytes, NULL, NULL);
    for (size_t at = 0, count = NREGIONS; ok && count == NREGIONS; at += count * GDTOOL_TILE_NBYTES)
        ok = !gdtool_reader_regions_and_checksums(reader, at, regions, NULL, checksums, NREGIONS,
                                                  &count, NULL);
    gdtool_reader_free(reader);
    return ok ? 0 : FAILED;
}

size_t encode_tile(struct span in, struct span out)
{
    return gdtool_encode_tile(encoder, in.bytes, in.nbytes, out.bytes, out.nbytes, &out.nbytes,
                              NULL)
               ? FAILED
               : out.nbytes;
}

size_t decode_tile(struct span in, struct span out)
{
    return gdtool_decode_tile(decoder, in.bytes, in.nbytes, out.bytes, out.nbytes, &out.nbytes,
                              NULL)
               ? FAILED
               : out.nbytes;
}

size_t drop_in_decode(struct span in, struct span out)
{
    struct libdeflate_gdeflate_in_page page = {in.bytes, in.nbytes};
    size_t nbytes = 0;
    return libdeflate_gdeflate_decompress(decompressor, &page, 1, out.bytes, out.nbytes, &nbytes)
               ? FAILED
               : nbytes;
}

static size_t zstd_result(size_t result)
{
    return ZSTD_isError(result) ? FAILED : result;
}

size_t zstd_compress(struct span in, struct span out)
{
    return zstd_result(ZSTD_compress2(zstd_encoder, out.bytes, out.nbytes, in.bytes, in.nbytes));
}

size_t zstd_decompress(struct span in, struct span out)
{
    return zstd_result(
        ZSTD_decompressDCtx(zstd_decoder, out.bytes, out.nbytes, in.bytes, in.nbytes));
}

size_t zstd_plain_size(struct span in, struct span out)
{
    (void)out;
    return ZSTD_getFrameContentSize(in.bytes, in.nbytes) >= ZSTD_CONTENTSIZE_ERROR ? FAILED : 0;
}

size_t zstd_write_stream(struct span in, struct span out)
{
    ZSTD_inBuffer from = {.src = in.bytes};
    ZSTD_outBuffer to = {out.bytes, out.nbytes, 0};
    for (size_t nleft = 1; nleft || from.pos < in.nbytes;) {
        from.size = min_u64(from.pos + STEP_NBYTES, in.nbytes);
        nleft = ZSTD_compressStream2(zstd_encoder, &to, &from,
                                     from.size < in.nbytes ? ZSTD_e_continue : ZSTD_e_end);
        if (ZSTD_isError(nleft))
            return FAILED;
    }
    return to.pos;
}

size_t zstd_read_stream(struct span in, struct span out)
{
    ZSTD_inBuffer from = {in.bytes, in.nbytes, 0};
    ZSTD_outBuffer to = {.dst = out.bytes};
    for (size_t nleft = 1; nleft;) {
        to.size = to.pos + STEP_NBYTES;
        nleft = ZSTD_decompressStream(zstd_decoder, &to, &from);
        if (ZSTD_isError(nleft))
            return FAILED;
    }
    return to.pos;
}
