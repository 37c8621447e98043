/* write_filtered WORD...: compresses standard input to a .gdt stream of version 2, with these
 * filters for its tiles and none for the rest. A word that is not valid is recorded all the same.
 */
#include <libdeflate.h>

#include "codec/encoder.h"
#include "container/writer.h"
#include "filter/model.h"
#include "support/check.h"

static bool write_out(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    return fwrite(from, 1, nbytes, context) == nbytes || error_set(error, "cannot write");
}

int main(int argc, char **argv)
{
    static uint8_t plain[TILE_NBYTES], filtered[TILE_NBYTES], tile[TILE_MAX_ENCODED_NBYTES];
    struct encoder *encoder = encoder_new(ENCODER_DEFAULT_LEVEL, SIMD_AUTO);
    CHECK(encoder);
    struct output output = {.context = stdout, .write = write_out};
    struct writer writer;
    writer_init(&writer, &(struct writer_options){.filter = true}, output, SIZE_UNKNOWN);
    struct error error;
    size_t nbytes;
    for (int i = 1; (nbytes = fread(plain, 1, sizeof plain, stdin)) > 0; i++) {
        uint32_t filter = i < argc ? (uint32_t)strtoul(argv[i], NULL, 16) : 0;
        model_apply(model_is_valid(filter) ? filter : 0, plain, nbytes, filtered);
        struct region region = {
            .compressed_size = encoder_encode(encoder, filtered, nbytes, tile),
            .decompressed_size = nbytes,
        };
        struct tile_origin origin = {
            .filter = filter,
            .compressed_crc = libdeflate_crc32(0, tile, region.compressed_size),
            .plain_crc = libdeflate_crc32(0, plain, nbytes),
        };
        struct batch batch = {.ntiles = 1, &region, &origin, .compressed = tile};
        CHECK(writer_add(&writer, &batch, &error));
    }
    CHECK(writer_finish(&writer, &error));
    writer_release(&writer);
    encoder_free(encoder);
    return 0;
}
