/* Each level writes the same bytes on every CPU and with every kernel. A change to the encoder that
 * alters them is allowed, but must be meant: the failure gives the new hash. */
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/encoder.h"
#include "encode/inputs.h"
#include "support/check.h"

static const uint32_t pinned_hashes[ENCODER_MAX_LEVEL + 1] = {
    0xBCC21708, 0x6868FF98, 0x907507C6, 0x380979D1, 0x8E64A52A, 0x8776ED0D, 0x9F2441D8,
    0x35C36CE0, 0x9E380611, 0x4C971F75, 0x3A74BD6E, 0xF8B8EC34, 0xF80BF001,
};

/* FNV-1a. */
static uint32_t add_to_hash(uint32_t hash, const uint8_t *bytes, size_t nbytes)
{
    for (size_t i = 0; i < nbytes; i++)
        hash = (hash ^ bytes[i]) * 16777619;
    return hash;
}

static uint32_t hash_tiles(int level, enum simd simd)
{
    static uint8_t plain[TILE_NBYTES], tile[TILE_MAX_ENCODED_NBYTES];
    struct encoder *encoder = encoder_new(level, simd);
    CHECK(encoder);
    uint32_t hash = 2166136261;
    for (enum input_kind kind = 0; kind < INPUT_NKINDS; kind++) {
        size_t sizes[] = {TILE_NBYTES, 3001 + kind, 50 + kind};
        for (size_t i = 0; i < ARRAY_LENGTH(sizes); i++) {
            input_fill(kind, plain, sizes[i], i);
            hash = add_to_hash(hash, tile, encoder_encode(encoder, plain, sizes[i], tile));
        }
    }
    encoder_free(encoder);
    return hash;
}

int main(void)
{
    bool all_agree = true;
    for (enum simd simd = SIMD_NONE; simd <= SIMD_NEON; simd++) {
        for (int level = 0; simd_is_available(simd) && level <= ENCODER_MAX_LEVEL; level++) {
            uint32_t hash = hash_tiles(level, simd);
            bool agrees = hash == pinned_hashes[level];
            printf("%s kernel %d, level %d: 0x%08X\n", agrees ? "ok" : "CHANGED", simd, level,
                   (unsigned)hash);
            all_agree &= agrees;
        }
    }
    return !all_agree;
}
