#include "backend/vulkan/known_tiles.h"

#include <stdlib.h>

#include "backend/vulkan/state.h"
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/encoder.h"

/* A linear congruential generator, of which only the top bits are any good. */
static uint32_t draw(uint32_t *seed, unsigned nbits)
{
    *seed = *seed * 1664525 + 1013904223;
    return *seed >> (32 - nbits);
}

/* The encoder takes the smallest type of block, so the plain bytes choose the type. */

static void fill_for_stored(uint8_t *plain, size_t nbytes)
{
    uint32_t seed = 1;
    for (size_t i = 0; i < nbytes; i++)
        plain[i] = draw(&seed, 8);
}

static void fill_for_fixed(uint8_t *plain, size_t nbytes)
{
    static const char phrase[] = "Too few symbols to pay for a code. ";
    for (size_t i = 0; i < nbytes; i++)
        plain[i] = phrase[i % (sizeof phrase - 1)];
}

/* Letters of very unequal frequency, for codewords of many lengths, between copies of every size
 * from every distance. Each half has its own alphabet, to call for a block of its own. */
static void fill_for_dynamic(uint8_t *plain, size_t nbytes)
{
    uint32_t seed = 2;
    for (size_t at = 0; at < nbytes;) {
        uint8_t first_letter = at < nbytes / 2 ? 0 : 128;
        for (uint32_t n = 1 + draw(&seed, 5); n > 0 && at < nbytes; n--)
            plain[at++] = first_letter + draw(&seed, 1 + draw(&seed, 3) % 7);
        size_t distance = 1 + draw(&seed, 1 + draw(&seed, 4)) % at;
        for (uint32_t n = 3 + draw(&seed, 1 + draw(&seed, 4) % 9); n > 0 && at < nbytes; n--, at++)
            plain[at] = plain[at - distance];
    }
}

static const struct {
    void (*fill)(uint8_t *plain, size_t nbytes);
    size_t nbytes;
} recipes[] = {
    {fill_for_stored, 1001},
    {fill_for_fixed, 150},
    {fill_for_dynamic, TILE_NBYTES},
};

bool known_tiles_build(struct batch *tiles, struct error *error)
{
    if (!batch_init(tiles, batch_limits_for(ARRAY_LENGTH(recipes))))
        return error_no_memory(error);
    struct encoder *encoder = encoder_new(ENCODER_DEFAULT_LEVEL, SIMD_AUTO);
    if (!encoder)
        return error_no_memory(error);
    for (size_t i = 0; i < ARRAY_LENGTH(recipes); i++) {
        uint8_t *plain = tiles->plain + tiles->plain_nbytes;
        recipes[i].fill(plain, recipes[i].nbytes);
        size_t nbytes = encoder_encode(encoder, plain, recipes[i].nbytes,
                                       tiles->compressed + tiles->compressed_nbytes);
        batch_add(tiles, nbytes, recipes[i].nbytes,
                  (struct tile_origin){.index = i, .file_offset = tiles->compressed_nbytes});
    }
    encoder_free(encoder);
    return true;
}

static bool decode_and_compare(struct gpu_slot *slot, enum gpu_method method,
                               const struct batch *tiles, struct error *error)
{
    struct batch trial = *tiles;
    trial.plain = calloc(1, tiles->plain_nbytes);
    bool ok =
        (trial.plain || error_no_memory(error)) && slot_decode(slot, method, &trial, NULL, error);
    for (size_t i = 0; ok && i < tiles->ntiles; i++) {
        const struct region *region = &tiles->regions[i];
        if (tiles->faults[i])
            ok = error_set(error, "the device refused a known tile: %s",
                           tile_status_text(tiles->faults[i]));
        else if (memcmp(trial.plain + region->dst_offset, tiles->plain + region->dst_offset,
                        region->decompressed_size) != 0)
            ok = error_set(error, "the device decoded a known tile wrongly");
    }
    free(trial.plain);
    return ok;
}

bool known_tiles_try(struct gpu *gpu, enum gpu_method method, struct error *error)
{
    struct batch tiles;
    struct gpu_slot *slot = known_tiles_build(&tiles, error) ? gpu_slot_new(gpu, error) : NULL;
    bool ok = slot && decode_and_compare(slot, method, &tiles, error);
    if (!ok)
        error_prefix(error, "self-test failed");
    gpu_slot_free(slot);
    batch_release(&tiles);
    return ok;
}
