/* A libFuzzer target. The first byte gives the level and the switches below. The rest is the plain
 * data or a recipe for it: a short recipe reaches what only a large tile can. */
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/decoder.h"
#include "codec/filter.h"
#include "encode/inputs.h"
#include "encode/trip.h"
#include "support/check.h"

enum {
    LEVEL_MASK = 0x0F,
    IS_FILTERED = 0x10,
    IS_REPEATED = 0x20, /* with the portable kernel and an encoder that has seen nothing */
    IS_LARGE = 0x40,
    IS_RECIPE = 0x80,

    SMALL_NBYTES = 4096,
    PART_NBYTES = 5, /* kind, 16-bit size, 16-bit seed or distance */
};

/* Each part adds data of some kind, or a copy of earlier data. */
static size_t cook(uint8_t *plain, size_t capacity, const uint8_t *recipe, size_t recipe_nbytes)
{
    size_t at = 0;
    for (; recipe_nbytes >= PART_NBYTES; recipe += PART_NBYTES, recipe_nbytes -= PART_NBYTES) {
        unsigned kind = recipe[0] % 16, shift = recipe[0] / 16, number = load_le16(recipe + 3);
        size_t nbytes = min_u64((load_le16(recipe + 1) >> shift) + 1, capacity - at);
        if (kind < INPUT_NKINDS || at == 0) {
            input_fill(kind % INPUT_NKINDS, plain + at, nbytes, number);
        } else {
            for (size_t i = at; i < at + nbytes; i++)
                plain[i] = plain[i - 1 - number % at];
        }
        at += nbytes;
    }
    return at;
}

static void check_repeat(int level, const uint8_t *plain, size_t nbytes, struct trip trip)
{
    static uint8_t tile[TILE_MAX_ENCODED_NBYTES];
    struct encoder *fresh = encoder_new(level, SIMD_NONE);
    CHECK(fresh && encoder_encode(fresh, plain, nbytes, tile) == trip.tile_nbytes);
    CHECK(memcmp(tile, trip.tile, trip.tile_nbytes) == 0);
    encoder_free(fresh);
}

static void check_filtered(int level, const uint8_t *plain, size_t nbytes, struct trip trip)
{
    static struct filter_encoder *encoders[ENCODER_MAX_LEVEL + 1];
    static struct decoder *decoder;
    static uint8_t tile[TILE_MAX_ENCODED_NBYTES], filtered[TILE_NBYTES], back[TILE_NBYTES];
    if (!encoders[level])
        encoders[level] = filter_encoder_new(level, SIMD_AUTO);
    if (!decoder)
        decoder = decoder_new(SIMD_AUTO);
    CHECK(encoders[level] && decoder);

    uint32_t filter;
    size_t tile_nbytes = filter_encoder_encode(encoders[level], plain, nbytes, tile, &filter);
    CHECK(filter_is_valid(filter) && tile_nbytes <= trip.tile_nbytes);
    struct decode_result result = decoder_decode(decoder, tile, tile_nbytes, filtered, nbytes);
    CHECK(result.status == TILE_OK && result.out_nbytes == nbytes);
    filter_undo(SIMD_AUTO, filter, filtered, nbytes, back);
    CHECK(memcmp(back, plain, nbytes) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes)
{
    static uint8_t cooked[TILE_NBYTES];
    if (nbytes < 2)
        return 0;
    int level = (data[0] & LEVEL_MASK) % (ENCODER_MAX_LEVEL + 1);
    size_t capacity = data[0] & IS_LARGE ? TILE_NBYTES : SMALL_NBYTES;
    const uint8_t *plain = data[0] & IS_RECIPE ? cooked : data + 1;
    nbytes = plain == cooked ? cook(cooked, capacity, data + 1, nbytes - 1)
                             : min_u64(nbytes - 1, capacity);
    if (nbytes == 0)
        return 0;
    struct trip trip = trip_take("fuzzed data", level, plain, nbytes);
    if (data[0] & IS_REPEATED)
        check_repeat(level, plain, nbytes, trip);
    if (data[0] & IS_FILTERED)
        check_filtered(level, plain, nbytes, trip);
    return 0;
}
