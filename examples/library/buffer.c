/* Compresses a buffer on all cores, and decompresses it as if it came from a stranger. */
#include <gdtool.h>
#include <stdio.h>
#include <stdlib.h>

/* Returns the plain bytes, for the caller to free, or NULL. */
static char *unpack(const void *packed, size_t packed_nbytes, size_t *nbytes)
{
    struct gdtool_options options = GDTOOL_DEFAULT_OPTIONS;
    options.max_plain_nbytes = 100 << 20;
    struct gdtool_error error = {"out of memory"};
    uint64_t size;
    char *plain = NULL;
    if (gdtool_plain_size(packed, packed_nbytes, &size, &options, &error) == GDTOOL_OK &&
        (plain = (char *)malloc(size + 1)) != NULL &&
        gdtool_decompress(packed, packed_nbytes, plain, size, nbytes, &options, &error) ==
            GDTOOL_OK)
        return plain;
    fprintf(stderr, "%s\n", error.text);
    free(plain);
    return NULL;
}

int main(void)
{
    static const char text[] = "To be, or not to be, that is the question.\n";
    struct gdtool_options options = GDTOOL_DEFAULT_OPTIONS;
    options.format = GDTOOL_FORMAT_DSTORAGE;
    options.level = 10;

    size_t room = gdtool_compress_bound(sizeof text - 1), packed_nbytes, nbytes;
    char *packed = (char *)malloc(room), *plain = NULL;
    struct gdtool_error error = {"out of memory"};
    if (packed && gdtool_compress(text, sizeof text - 1, packed, room, &packed_nbytes, &options,
                                  &error) == GDTOOL_OK)
        plain = unpack(packed, packed_nbytes, &nbytes);
    else
        fprintf(stderr, "%s\n", error.text);

    int ok = plain && fwrite(plain, 1, nbytes, stdout) == nbytes;
    free(packed);
    free(plain);
    return !ok;
}
