/* A libFuzzer target. The input is a bare tile, on which all kernels must agree. */
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "decode/harness.h"
#include "support/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t nbytes)
{
    static struct harness *harness;
    if (!harness)
        harness = harness_new();
    nbytes = min_u64(nbytes, TILE_MAX_COMPRESSED_NBYTES);

    struct decode_result roomy = harness_decode(harness, "full room", data, nbytes, TILE_NBYTES);
    if (roomy.status != TILE_OK) {
        harness_decode(harness, "less room", data, nbytes, nbytes % TILE_NBYTES);
        return 0;
    }

    /* Exact buffers put the guard pages right where the tile ends. */
    struct decode_result exact =
        harness_decode(harness, "exact room", data, roomy.in_nbytes, roomy.out_nbytes);
    CHECK(exact.status == TILE_OK && exact.out_nbytes == roomy.out_nbytes);
    return 0;
}
