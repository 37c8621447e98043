/* Uses the system's libdeflate and the fork's functions in one program. installed.sh builds it. */
#include <gdtool/libdeflate.h>
#include <string.h>

static const char text[] = "one page, one stream, one process";

static int round_trips_deflate(void)
{
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(6);
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    char packed[200], back[sizeof text] = "";
    size_t nbytes = libdeflate_deflate_compress(compressor, text, sizeof text, packed, 200);
    libdeflate_deflate_decompress(decompressor, packed, nbytes, back, sizeof back, NULL);
    libdeflate_free_compressor(compressor);
    libdeflate_free_decompressor(decompressor);
    return memcmp(back, text, sizeof text) == 0;
}

static int round_trips_gdeflate(void)
{
    struct libdeflate_gdeflate_compressor *compressor = libdeflate_alloc_gdeflate_compressor(6);
    struct libdeflate_gdeflate_decompressor *decompressor =
        libdeflate_alloc_gdeflate_decompressor();
    char packed[400], back[sizeof text] = "";
    struct libdeflate_gdeflate_out_page out = {packed, sizeof packed};
    struct libdeflate_gdeflate_in_page in = {packed, 0};
    in.nbytes = libdeflate_gdeflate_compress(compressor, text, sizeof text, &out, 1);
    enum libdeflate_result result =
        libdeflate_gdeflate_decompress(decompressor, &in, 1, back, sizeof back, NULL);
    libdeflate_free_gdeflate_compressor(compressor);
    libdeflate_free_gdeflate_decompressor(decompressor);
    return result == LIBDEFLATE_SUCCESS && memcmp(back, text, sizeof text) == 0;
}

int main(void)
{
    return !round_trips_deflate() || !round_trips_gdeflate();
}
