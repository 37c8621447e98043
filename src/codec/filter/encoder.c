/* Encodes a tile as it is and under the filters that promise most, and keeps the smallest. */
#include <stdlib.h>

#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/filter/steps.h"

struct filter_encoder {
    struct encoder *encoder;
    enum simd simd;
    uint8_t filtered[TILE_NBYTES];
    uint8_t rival[TILE_MAX_ENCODED_NBYTES];
};

struct filter_encoder *filter_encoder_new(int level, enum simd simd)
{
    struct filter_encoder *encoder = malloc(sizeof *encoder);
    if (!encoder)
        return NULL;
    encoder->simd = simd;
    encoder->encoder = encoder_new(level, simd);
    if (!encoder->encoder) {
        free(encoder);
        return NULL;
    }
    return encoder;
}

void filter_encoder_free(struct filter_encoder *encoder)
{
    if (!encoder)
        return;
    encoder_free(encoder->encoder);
    free(encoder);
}

size_t filter_encoder_encode(struct filter_encoder *encoder, const uint8_t *in, size_t in_nbytes,
                             uint8_t *out, uint32_t *filter)
{
    const uint32_t candidates[] = {
        filter_of_numbers((struct numbers){.word_nbytes = 1, .nplanes = 1, .near_nwords = 1}),
        filter_of_numbers((struct numbers){.word_nbytes = 2, .nplanes = 2, .near_nwords = 1}),
        filter_of_numbers((struct numbers){.word_nbytes = 4, .nplanes = 4, .near_nwords = 1}),
        filter_of_fields(0, 0x88),
    };
    size_t nbytes = encoder_encode(encoder->encoder, in, in_nbytes, out);
    *filter = FILTER_NONE;
    for (size_t i = 0; i < ARRAY_LENGTH(candidates); i++) {
        filter_apply(encoder->simd, candidates[i], in, in_nbytes, encoder->filtered);
        size_t rival_nbytes =
            encoder_encode(encoder->encoder, encoder->filtered, in_nbytes, encoder->rival);
        if (rival_nbytes < nbytes) {
            nbytes = rival_nbytes;
            memcpy(out, encoder->rival, nbytes);
            *filter = candidates[i];
        }
    }
    return nbytes;
}
