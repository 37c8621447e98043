/* A libFuzzer target. The first byte gives the level, and says whether the rest is the plain data
 * or a recipe for it: a short recipe reaches what only a large tile can. */
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/encoder.h"
#include "encode/inputs.h"
#include "encode/trip.h"
#include "support/check.h"

enum {
    IS_RECIPE = 0x80,
    PART_NBYTES = 5, /* kind, 16-bit size, 16-bit seed or distance */
};

/* Each part adds data of some kind, or a copy of earlier data. */
static size_t cook(uint8_t *plain, const uint8_t *recipe, size_t recipe_nbytes)
{
    size_t at = 0;
    for (; recipe_nbytes >= PART_NBYTES; recipe += PART_NBYTES, recipe_nbytes -= PART_NBYTES) {
        unsigned kind = recipe[0] % 16, shift = recipe[0] / 16, number = load_le16(recipe + 3);
        size_t nbytes = min_u64((load_le16(recipe + 1) >> shift) + 1, TILE_NBYTES - at);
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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes)
{
    static uint8_t cooked[TILE_NBYTES], fresh_tile[TILE_MAX_ENCODED_NBYTES];
    if (nbytes < 2)
        return 0;
    int level = (data[0] & ~IS_RECIPE) % (ENCODER_MAX_LEVEL + 1);
    const uint8_t *plain = data[0] & IS_RECIPE ? cooked : data + 1;
    nbytes =
        plain == cooked ? cook(cooked, data + 1, nbytes - 1) : min_u64(nbytes - 1, TILE_NBYTES);
    if (nbytes == 0)
        return 0;
    struct trip trip = trip_take("fuzzed data", level, plain, nbytes);

    /* The trip's encoder has seen all the earlier inputs. */
    struct encoder *fresh = encoder_new(level, SIMD_AUTO);
    CHECK(fresh && encoder_encode(fresh, plain, nbytes, fresh_tile) == trip.tile_nbytes);
    CHECK(memcmp(fresh_tile, trip.tile, trip.tile_nbytes) == 0);
    encoder_free(fresh);
    return 0;
}
