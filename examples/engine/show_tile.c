/* show_tile FILE: prints the text in a bare tile, such as `gdtool -F raw` writes. */
#include <gdtool_decode.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    static unsigned char tile[2 * GDTOOL_TILE_NBYTES], plain[GDTOOL_TILE_NBYTES];
    FILE *file = argc == 2 ? fopen(argv[1], "rb") : NULL;
    if (!file) {
        fputs("show_tile: name one file that can be read\n", stderr);
        return 1;
    }
    size_t tile_nbytes = fread(tile, 1, sizeof tile, file), nbytes = 0;
    fclose(file);

    /* Make one for each thread, and keep it. */
    struct gdtool_decoder *decoder;
    struct gdtool_error error;
    int failed =
        gdtool_decoder_new(&decoder, &error) ||
        gdtool_decode_tile(decoder, tile, tile_nbytes, plain, sizeof plain, &nbytes, &error);
    gdtool_decoder_free(decoder);

    if (failed) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    return fwrite(plain, 1, nbytes, stdout) != nbytes;
}
