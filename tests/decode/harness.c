/* Compares the kernels between guard pages. */
#include "decode/harness.h"

#include <string.h>

#include "base/bytes.h"
#include "base/gdeflate.h"
#include "support/check.h"
#include "support/guarded.h"

static const enum simd kernels[] = {SIMD_NONE, SIMD_AVX2, SIMD_AVX512, SIMD_NEON};

struct harness {
    struct decoder *decoders[ARRAY_LENGTH(kernels)]; /* NULL where not available */
    struct guarded in, out;
    uint8_t plain[TILE_NBYTES];
};

struct harness *harness_new(void)
{
    struct harness *harness = calloc(1, sizeof *harness);
    CHECK(harness);
    for (size_t i = 0; i < ARRAY_LENGTH(kernels); i++) {
        if (simd_is_available(kernels[i])) {
            harness->decoders[i] = decoder_new(kernels[i]);
            CHECK(harness->decoders[i]);
        }
    }
    harness->in = guarded_new(TILE_MAX_COMPRESSED_NBYTES);
    harness->out = guarded_new(TILE_NBYTES);
    return harness;
}

void harness_free(struct harness *harness)
{
    for (size_t i = 0; i < ARRAY_LENGTH(kernels); i++)
        decoder_free(harness->decoders[i]);
    guarded_free(harness->in);
    guarded_free(harness->out);
    free(harness);
}

/* The buffer ends with the plain bytes, though room for a whole tile is claimed. */
static void check_false_room(struct harness *harness, const char *label, const uint8_t *in,
                             struct decode_result want)
{
    for (size_t i = 0; i < ARRAY_LENGTH(kernels); i++) {
        if (!harness->decoders[i])
            continue;
        uint8_t *out = harness->out.end - want.out_nbytes;
        memset(out, 0xB0 + (int)i, want.out_nbytes);
        struct decode_result got =
            decoder_decode(harness->decoders[i], in, want.in_nbytes, out, TILE_NBYTES);
        CHECK_THAT(got.status == TILE_OK && got.out_nbytes == want.out_nbytes &&
                       memcmp(out, harness->plain, got.out_nbytes) == 0,
                   "%s, kernel %zu with false room", label, i);
    }
}

struct decode_result harness_decode(struct harness *harness, const char *label, const uint8_t *in,
                                    size_t in_nbytes, size_t out_capacity)
{
    CHECK(in_nbytes <= TILE_MAX_COMPRESSED_NBYTES && out_capacity <= TILE_NBYTES);
    struct decode_result want = {0};
    for (unsigned run = 0; run < 2 * ARRAY_LENGTH(kernels); run++) {
        struct decoder *decoder = harness->decoders[run / 2];
        if (!decoder)
            continue;
        uint8_t *guarded_in = run % 2 ? harness->in.start : harness->in.end - in_nbytes;
        uint8_t *out = run % 2 ? harness->out.start : harness->out.end - out_capacity;
        memcpy(guarded_in, in, in_nbytes);

        /* A byte that is left unwritten differs from run to run. */
        memset(out, 0xA0 + (int)run, out_capacity);
        struct decode_result got =
            decoder_decode(decoder, guarded_in, in_nbytes, out, out_capacity);
        if (run == 0) {
            want = got;
            memcpy(harness->plain, out, out_capacity);
        }
        CHECK_THAT(got.status == want.status, "%s, run %u: '%s', not '%s'", label, run,
                   tile_status_text(got.status), tile_status_text(want.status));
        if (got.status != TILE_OK)
            continue;
        CHECK_THAT(got.in_nbytes == want.in_nbytes && got.in_nbytes <= in_nbytes &&
                       got.out_nbytes == want.out_nbytes && got.out_nbytes <= out_capacity &&
                       memcmp(out, harness->plain, got.out_nbytes) == 0,
                   "%s, run %u", label, run);
    }
    if (want.status == TILE_OK && want.out_nbytes < out_capacity)
        check_false_room(harness, label, in, want);
    return want;
}

const uint8_t *harness_plain(const struct harness *harness)
{
    return harness->plain;
}
