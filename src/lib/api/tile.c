/* gdtool.h, for one tile. */
#include <stdlib.h>

#include "api/result.h"
#include "api/settings.h"
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/decoder.h"
#include "codec/filter.h"

_Static_assert(GDTOOL_TILE_NBYTES == TILE_NBYTES && GDTOOL_TILE_BOUND >= TILE_MAX_ENCODED_NBYTES,
               "programs have these sizes built in");

struct gdtool_encoder {
    int level;
    struct encoder *encoder;
    struct filter_encoder *filter_encoder;  /* made at its first use */
    uint8_t spare[TILE_MAX_ENCODED_NBYTES]; /* for a caller with less room than the encoder needs */
};

enum gdtool_result gdtool_encoder_new(struct gdtool_encoder **encoder, int level,
                                      struct gdtool_error *error)
{
    struct error cause;
    *encoder = NULL;
    if (!settings_check_level(level, &cause))
        return result_of(false, &cause, error);
    struct gdtool_encoder *made = malloc(sizeof *made);
    if (!made || !(made->encoder = encoder_new(level, SIMD_AUTO))) {
        free(made);
        return result_plain(GDTOOL_NO_MEMORY, error);
    }
    made->level = level;
    made->filter_encoder = NULL;
    *encoder = made;
    return GDTOOL_OK;
}

void gdtool_encoder_free(struct gdtool_encoder *encoder)
{
    if (!encoder)
        return;
    encoder_free(encoder->encoder);
    filter_encoder_free(encoder->filter_encoder);
    free(encoder);
}

/* Chooses a filter unless `filter` is NULL. */
static enum gdtool_result encode(struct gdtool_encoder *encoder, const void *in, size_t in_nbytes,
                                 void *out, size_t out_capacity, size_t *out_nbytes,
                                 uint32_t *filter, struct gdtool_error *error)
{
    struct error cause;
    *out_nbytes = 0;
    if (in_nbytes == 0 || in_nbytes > TILE_NBYTES) {
        error_format_kind(&cause, ERROR_ARGUMENT, "a tile holds 1 to %d bytes", TILE_NBYTES);
        return result_of(false, &cause, error);
    }
    if (filter && !encoder->filter_encoder &&
        !(encoder->filter_encoder = filter_encoder_new(encoder->level, SIMD_AUTO)))
        return result_plain(GDTOOL_NO_MEMORY, error);
    bool has_room = out_capacity >= TILE_MAX_ENCODED_NBYTES;
    uint8_t *to = has_room ? out : encoder->spare;
    size_t nbytes = filter
                        ? filter_encoder_encode(encoder->filter_encoder, in, in_nbytes, to, filter)
                        : encoder_encode(encoder->encoder, in, in_nbytes, to);
    if (nbytes > out_capacity)
        return result_plain(GDTOOL_NO_ROOM, error);
    if (!has_room)
        memcpy(out, encoder->spare, nbytes);
    *out_nbytes = nbytes;
    return GDTOOL_OK;
}

enum gdtool_result gdtool_encode_tile(struct gdtool_encoder *encoder, const void *in,
                                      size_t in_nbytes, void *out, size_t out_capacity,
                                      size_t *out_nbytes, struct gdtool_error *error)
{
    return encode(encoder, in, in_nbytes, out, out_capacity, out_nbytes, NULL, error);
}

enum gdtool_result gdtool_encode_filtered_tile(struct gdtool_encoder *encoder, const void *in,
                                               size_t in_nbytes, void *out, size_t out_capacity,
                                               size_t *out_nbytes, uint32_t *filter,
                                               struct gdtool_error *error)
{
    *filter = FILTER_NONE;
    return encode(encoder, in, in_nbytes, out, out_capacity, out_nbytes, filter, error);
}

struct gdtool_decoder {
    struct decoder *decoder;
    enum simd simd; /* MSVC's way to find it is slow */
    uint8_t filtered[TILE_NBYTES];
};

enum gdtool_result gdtool_decoder_new(struct gdtool_decoder **decoder, struct gdtool_error *error)
{
    *decoder = NULL;
    struct gdtool_decoder *made = (struct gdtool_decoder *)malloc(sizeof *made);
    if (!made)
        return result_plain(GDTOOL_NO_MEMORY, error);
    made->simd = simd_best();
    made->decoder = decoder_new(made->simd);
    if (!made->decoder) {
        free(made);
        return result_plain(GDTOOL_NO_MEMORY, error);
    }
    *decoder = made;
    return GDTOOL_OK;
}

void gdtool_decoder_free(struct gdtool_decoder *decoder)
{
    if (!decoder)
        return;
    decoder_free(decoder->decoder);
    free(decoder);
}

enum gdtool_result gdtool_decode_filtered_tile(struct gdtool_decoder *decoder, const void *in,
                                               size_t in_nbytes, void *out, size_t out_capacity,
                                               size_t *out_nbytes, uint32_t filter,
                                               struct gdtool_error *error)
{
    struct decode_result result = {.status = TILE_UNKNOWN_FILTER};
    if (filter_is_valid(filter))
        result = decoder_decode(decoder->decoder, (const uint8_t *)in, in_nbytes,
                                filter || !out_capacity ? decoder->filtered : (uint8_t *)out,
                                min_u64(out_capacity, TILE_NBYTES));
    *out_nbytes = result.status == TILE_OK ? result.out_nbytes : 0;
    if (filter && *out_nbytes)
        filter_undo(decoder->simd, filter, decoder->filtered, *out_nbytes, (uint8_t *)out);
    if (result.status == TILE_OK)
        return GDTOOL_OK;
    if (result.status == TILE_TOO_LONG && out_capacity < TILE_NBYTES)
        return result_plain(GDTOOL_NO_ROOM, error);
    struct error cause;
    error_format(&cause, "%s", tile_status_text(result.status));
    return result_of(false, &cause, error);
}

enum gdtool_result gdtool_decode_tile(struct gdtool_decoder *decoder, const void *in,
                                      size_t in_nbytes, void *out, size_t out_capacity,
                                      size_t *out_nbytes, struct gdtool_error *error)
{
    return gdtool_decode_filtered_tile(decoder, in, in_nbytes, out, out_capacity, out_nbytes,
                                       FILTER_NONE, error);
}
