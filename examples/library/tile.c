/* Encodes one tile and decodes it again, as an engine with its own archive format would. */
#include <gdtool.h>
#include <stdio.h>
#include <string.h>

int main(void)
{
    static unsigned char plain[GDTOOL_TILE_NBYTES], tile[GDTOOL_TILE_BOUND], back[sizeof plain];
    size_t nbytes = fread(plain, 1, sizeof plain, stdin), tile_nbytes = 0, back_nbytes = 0;

    /* Make these once for each thread, and keep them. */
    struct gdtool_encoder *encoder = NULL;
    struct gdtool_decoder *decoder = NULL;
    struct gdtool_error error;
    int failed =
        gdtool_encoder_new(&encoder, 9, &error) || gdtool_decoder_new(&decoder, &error) ||
        gdtool_encode_tile(encoder, plain, nbytes, tile, sizeof tile, &tile_nbytes, &error) ||
        gdtool_decode_tile(decoder, tile, tile_nbytes, back, sizeof back, &back_nbytes, &error);
    gdtool_encoder_free(encoder);
    gdtool_decoder_free(decoder);

    if (failed) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    printf("%zu bytes make a tile of %zu\n", nbytes, tile_nbytes);
    return back_nbytes != nbytes || memcmp(back, plain, nbytes) != 0;
}
