#include "encode/trip.h"

#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/decoder.h"
#include "codec/encoder.h"
#include "support/check.h"
#include "support/guarded.h"

static struct encoder *encoders[ENCODER_MAX_LEVEL + 1];
static struct decoder *decoder;
static struct guarded plain_buffer, tile_buffer;

static void set_up(int level)
{
    if (!decoder) {
        decoder = decoder_new(SIMD_AUTO);
        plain_buffer = guarded_new(TILE_NBYTES);
        tile_buffer = guarded_new(TILE_MAX_ENCODED_NBYTES);
    }
    if (!encoders[level])
        encoders[level] = encoder_new(level, SIMD_AUTO);
    CHECK(decoder && encoders[level]);
}

size_t trip_stored_nbytes(size_t plain_nbytes)
{
    size_t nwords = 0;
    for (size_t lane = 0; lane < TILE_NLANES; lane++) {
        size_t nbits = 8 * ((plain_nbytes + TILE_NLANES - 1 - lane) / TILE_NLANES);
        if (lane == 0)
            nbits += (3 + 16) * divide_up(plain_nbytes, STORED_MAX_NBYTES);
        nwords += 1 + divide_up(nbits, 32);
    }
    return 4 * nwords;
}

struct trip trip_take(const char *what, int level, const uint8_t *plain, size_t nbytes)
{
    set_up(level);
    /* Odd sizes look for a read before the input, and even ones for a read after it. */
    uint8_t *in = nbytes % 2 ? plain_buffer.start : plain_buffer.end - nbytes;
    uint8_t *tile = nbytes % 2 ? tile_buffer.start : tile_buffer.end - TILE_MAX_ENCODED_NBYTES;
    memcpy(in, plain, nbytes);
    size_t tile_nbytes = encoder_encode(encoders[level], in, nbytes, tile);
    CHECK_THAT(tile_nbytes <= trip_stored_nbytes(nbytes), "%s, level %d", what, level);

    static uint8_t back[TILE_NBYTES];
    struct decode_result result = decoder_decode(decoder, tile, tile_nbytes, back, nbytes);
    CHECK_THAT(result.status == TILE_OK, "%s, level %d: %s", what, level,
               tile_status_text(result.status));
    CHECK_THAT(result.out_nbytes == nbytes && memcmp(back, plain, nbytes) == 0, "%s, level %d",
               what, level);

    struct inspection inspection = inspect_tile(tile, tile_nbytes);
    CHECK_THAT(!inspection.broken_rule, "%s, level %d: %s", what, level, inspection.broken_rule);
    return (struct trip){tile, tile_nbytes, inspection};
}
