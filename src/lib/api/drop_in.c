/* The functions of NVIDIA's fork, on top of our own for a tile. */
#include "api/result.h"
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/encoder.h"

enum {
    /* A full tile in two stored blocks, which the encoder never exceeds. Callers have buffers sized
     * for the fork's bound, 65678 at the least, so this must not be larger. */
    PAGE_BOUND_NBYTES = TILE_NBYTES + 4 * TILE_NLANES + 8
};

struct libdeflate_gdeflate_compressor *libdeflate_alloc_gdeflate_compressor(int level)
{
    struct gdtool_encoder *encoder;
    gdtool_encoder_new(&encoder, encoder_level_for_reference(level), NULL);
    return (struct libdeflate_gdeflate_compressor *)encoder;
}

void libdeflate_free_gdeflate_compressor(struct libdeflate_gdeflate_compressor *compressor)
{
    gdtool_encoder_free((struct gdtool_encoder *)compressor);
}

size_t libdeflate_gdeflate_compress_bound(struct libdeflate_gdeflate_compressor *compressor,
                                          size_t in_nbytes, size_t *npages)
{
    (void)compressor;
    size_t ntiles = divide_up(in_nbytes, TILE_NBYTES);
    if (npages)
        *npages = ntiles;
    return ntiles * PAGE_BOUND_NBYTES;
}

size_t libdeflate_gdeflate_compress(struct libdeflate_gdeflate_compressor *compressor,
                                    const void *in, size_t in_nbytes,
                                    struct libdeflate_gdeflate_out_page *pages, size_t npages)
{
    if (!pages || npages != divide_up(in_nbytes, TILE_NBYTES))
        return 0;
    size_t total = 0;
    for (size_t i = 0; i < npages; i++) {
        size_t start = i * TILE_NBYTES, nbytes;
        if (gdtool_encode_tile((struct gdtool_encoder *)compressor, (const uint8_t *)in + start,
                               min_u64(in_nbytes - start, TILE_NBYTES), pages[i].data,
                               pages[i].nbytes, &nbytes, NULL) != GDTOOL_OK)
            return 0;
        pages[i].nbytes = nbytes;
        total += nbytes;
    }
    return total;
}

struct libdeflate_gdeflate_decompressor *libdeflate_alloc_gdeflate_decompressor(void)
{
    struct gdtool_decoder *decoder;
    gdtool_decoder_new(&decoder, NULL);
    return (struct libdeflate_gdeflate_decompressor *)decoder;
}

void libdeflate_free_gdeflate_decompressor(struct libdeflate_gdeflate_decompressor *decompressor)
{
    gdtool_decoder_free((struct gdtool_decoder *)decompressor);
}

enum libdeflate_result
libdeflate_gdeflate_decompress(struct libdeflate_gdeflate_decompressor *decompressor,
                               struct libdeflate_gdeflate_in_page *pages, size_t npages, void *out,
                               size_t out_capacity, size_t *out_nbytes)
{
    if (!pages || !npages)
        return LIBDEFLATE_BAD_DATA;
    for (size_t i = 0, nbytes; i < npages; i++) {
        enum gdtool_result result =
            gdtool_decode_tile((struct gdtool_decoder *)decompressor, pages[i].data,
                               pages[i].nbytes, out, out_capacity, &nbytes, NULL);
        if (result != GDTOOL_OK)
            return result == GDTOOL_NO_ROOM ? LIBDEFLATE_INSUFFICIENT_SPACE : LIBDEFLATE_BAD_DATA;
        if (!nbytes)
            continue;
        out = (uint8_t *)out + nbytes;
        out_capacity -= nbytes;
        if (out_nbytes)
            *out_nbytes += nbytes;
    }
    return LIBDEFLATE_SUCCESS;
}
