/* Each level writes the same bytes on every CPU and with every kernel. A change to the encoder that
 * alters them is allowed, but must be meant: the failure gives the new hash. */
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/encoder.h"
#include "encode/inputs.h"
#include "support/check.h"

static const uint32_t pinned_hashes[ENCODER_MAX_LEVEL + 1] = {
    0xBCC21708, 0xEDEBAD0B, 0x13CD43EA, 0xC289DE95, 0x2C2FB33F, 0x4ABFCEF8, 0xB27E5672,
    0x8D8E889C, 0x7685471F, 0x7CC3E9D6, 0x93E3B766, 0xF0968F74, 0x5E9754C4,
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
