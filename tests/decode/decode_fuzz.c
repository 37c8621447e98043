/* A libFuzzer target for the kernels, which must all agree. The input is a bare tile; or, if its
 * length is odd, a filter, a 16-bit length, and bytes that are repeated to that length. */
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/filter.h"
#include "decode/harness.h"
#include "support/check.h"
#include "support/guarded.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes);

enum {
    FILTER_HEAD_NBYTES = 6
};

static void decode(const uint8_t *data, size_t nbytes)
{
    static struct harness *harness;
    if (!harness)
        harness = harness_new();
    struct decode_result roomy = harness_decode(harness, "full room", data, nbytes, TILE_NBYTES);
    if (roomy.status != TILE_OK) {
        CHECK(*tile_status_text(roomy.status));
        harness_decode(harness, "less room", data, nbytes, nbytes % TILE_NBYTES);
        return;
    }

    /* Exact buffers put the guard pages right where the tile ends. */
    struct decode_result exact =
        harness_decode(harness, "exact room", data, roomy.in_nbytes, roomy.out_nbytes);
    CHECK(exact.status == TILE_OK && exact.out_nbytes == roomy.out_nbytes);
}

static void undo_filter(uint32_t filter, size_t nbytes, const uint8_t *pattern,
                        size_t pattern_nbytes)
{
    static struct guarded buffers[2];
    static uint8_t want[TILE_NBYTES];
    char name[FILTER_NAME_NBYTES];
    CHECK(*filter_name(filter, name));
    if (!filter_is_valid(filter))
        return;
    for (size_t i = 0; i < 2 && !buffers[1].start; i++)
        buffers[i] = guarded_new(TILE_NBYTES);

    bool is_at_end = pattern[0] % 2;
    uint8_t *in = is_at_end ? buffers[0].end - nbytes : buffers[0].start;
    uint8_t *out = is_at_end ? buffers[1].end - nbytes : buffers[1].start;
    for (size_t at = 0; at < nbytes; at += pattern_nbytes)
        memcpy(in + at, pattern, min_u64(pattern_nbytes, nbytes - at));
    filter_undo(SIMD_NONE, filter, in, nbytes, want);
    memset(out, 0xA5, nbytes);
    filter_undo(SIMD_AUTO, filter, in, nbytes, out);
    CHECK_THAT(memcmp(out, want, nbytes) == 0, "undoing %s, %zu bytes", name, nbytes);

    filter_apply(pattern[0] & 2 ? SIMD_AUTO : SIMD_NONE, filter, out, nbytes, want);
    CHECK_THAT(memcmp(in, want, nbytes) == 0, "applying %s, %zu bytes", name, nbytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes)
{
    if (nbytes % 2 && nbytes > FILTER_HEAD_NBYTES)
        undo_filter(load_le32(data), load_le16(data + 4) + 1U, data + FILTER_HEAD_NBYTES,
                    nbytes - FILTER_HEAD_NBYTES);
    else
        decode(data, min_u64(nbytes, TILE_MAX_COMPRESSED_NBYTES));
    return 0;
}
