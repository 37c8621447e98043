/* gdtool.h, for one tile. */
#include <stdlib.h>

#include "api/result.h"
#include "api/settings.h"
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/decoder.h"
#include "codec/encoder.h"

_Static_assert(GDTOOL_TILE_NBYTES == TILE_NBYTES && GDTOOL_TILE_BOUND >= TILE_MAX_ENCODED_NBYTES,
               "programs have these sizes built in");

struct gdtool_encoder {
    struct encoder *encoder;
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
    *encoder = made;
    return GDTOOL_OK;
}

void gdtool_encoder_free(struct gdtool_encoder *encoder)
{
    if (encoder)
        encoder_free(encoder->encoder);
    free(encoder);
}

enum gdtool_result gdtool_encode_tile(struct gdtool_encoder *encoder, const void *in,
                                      size_t in_nbytes, void *out, size_t out_capacity,
                                      size_t *out_nbytes, struct gdtool_error *error)
{
    struct error cause;
    *out_nbytes = 0;
    if (in_nbytes == 0 || in_nbytes > TILE_NBYTES) {
        error_format_kind(&cause, ERROR_ARGUMENT, "a tile holds 1 to %d bytes", TILE_NBYTES);
        return result_of(false, &cause, error);
    }
    bool has_room = out_capacity >= TILE_MAX_ENCODED_NBYTES;
    size_t nbytes =
        encoder_encode(encoder->encoder, in, in_nbytes, has_room ? out : encoder->spare);
    if (nbytes > out_capacity)
        return result_plain(GDTOOL_NO_ROOM, error);
    if (!has_room)
        memcpy(out, encoder->spare, nbytes);
    *out_nbytes = nbytes;
    return GDTOOL_OK;
}

/* A gdtool_decoder is a struct decoder. */

enum gdtool_result gdtool_decoder_new(struct gdtool_decoder **decoder, struct gdtool_error *error)
{
    *decoder = (struct gdtool_decoder *)decoder_new(SIMD_AUTO);
    return *decoder ? GDTOOL_OK : result_plain(GDTOOL_NO_MEMORY, error);
}

void gdtool_decoder_free(struct gdtool_decoder *decoder)
{
    decoder_free((struct decoder *)decoder);
}

enum gdtool_result gdtool_decode_tile(struct gdtool_decoder *decoder, const void *in,
                                      size_t in_nbytes, void *out, size_t out_capacity,
                                      size_t *out_nbytes, struct gdtool_error *error)
{
    uint8_t nowhere;
    struct decode_result result =
        decoder_decode((struct decoder *)decoder, in, in_nbytes, out_capacity ? out : &nowhere,
                       min_u64(out_capacity, TILE_NBYTES));
    *out_nbytes = result.status == TILE_OK ? result.out_nbytes : 0;
    if (result.status == TILE_OK)
        return GDTOOL_OK;
    if (result.status == TILE_TOO_LONG && out_capacity < TILE_NBYTES)
        return result_plain(GDTOOL_NO_ROOM, error);
    struct error cause;
    error_format(&cause, "%s", tile_status_text(result.status));
    return result_of(false, &cause, error);
}
