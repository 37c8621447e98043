/* One tile, through gdtool.h and through the fork's functions. */
#include "gdtool/libdeflate.h"

#include "api/fixtures.h"
#include "support/guarded.h"

static uint8_t tile[GDTOOL_TILE_BOUND], back[3 * TILE];

static void a_tile_needs_exactly_its_room(void)
{
    struct gdtool_encoder *encoder;
    struct gdtool_decoder *decoder;
    CHECK_OK(gdtool_encoder_new(&encoder, 6, NULL));
    CHECK_OK(gdtool_decoder_new(&decoder, NULL));
    struct guarded guarded = guarded_new(sizeof tile);
    static const size_t sizes[] = {1, 1000, TILE - 1, TILE};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        struct blob plain = blob_sample(sizes[i], i);
        size_t size = plain.nbytes, room, nbytes;
        CHECK_OK(gdtool_encode_tile(encoder, plain.bytes, size, tile, sizeof tile, &room, NULL));
        uint8_t *end = guarded.end;
        CHECK_OK(gdtool_encode_tile(encoder, plain.bytes, size, end - room, room, &nbytes, NULL));
        CHECK(nbytes == room && room % 4 == 0 && memcmp(end - room, tile, room) == 0);
        CHECK_RESULT(
            gdtool_encode_tile(encoder, plain.bytes, size, end - room + 1, room - 1, &nbytes, NULL),
            GDTOOL_NO_ROOM);

        CHECK_OK(gdtool_decode_tile(decoder, tile, sizeof tile, end - size, size, &nbytes, NULL));
        CHECK(blob_equal((struct blob){end - size, nbytes}, plain));
        CHECK_RESULT(
            gdtool_decode_tile(decoder, tile, room, end - size + 1, size - 1, &nbytes, NULL),
            GDTOOL_NO_ROOM);
        free(plain.bytes);
    }
    guarded_free(guarded);
    gdtool_encoder_free(encoder);
    gdtool_decoder_free(decoder);
}

static void a_filter_shrinks_numbers_and_is_undone(void)
{
    struct gdtool_encoder *encoder;
    struct gdtool_decoder *decoder;
    CHECK_OK(gdtool_encoder_new(&encoder, 6, NULL));
    CHECK_OK(gdtool_decoder_new(&decoder, NULL));
    struct guarded guarded = guarded_new(TILE);
    struct blob inputs[] = {blob_ramp(TILE), blob_ramp(20000), blob_noise(TILE)};
    for (size_t i = 0; i < 3; i++) {
        struct blob plain = inputs[i];
        size_t size = plain.nbytes, unfiltered_nbytes, tile_nbytes, nbytes;
        uint32_t filter;
        CHECK_OK(gdtool_encode_tile(encoder, plain.bytes, size, tile, sizeof tile,
                                    &unfiltered_nbytes, NULL));
        CHECK_OK(gdtool_encode_filtered_tile(encoder, plain.bytes, size, tile, sizeof tile,
                                             &tile_nbytes, &filter, NULL));
        CHECK(i < 2 ? filter && tile_nbytes < unfiltered_nbytes / 2
                    : !filter && tile_nbytes == unfiltered_nbytes);

        uint8_t *to = guarded.end - size;
        CHECK_OK(gdtool_decode_filtered_tile(decoder, tile, tile_nbytes, to, TILE, &nbytes, filter,
                                             NULL));
        CHECK(blob_equal((struct blob){to, nbytes}, plain));
        CHECK_RESULT(gdtool_decode_filtered_tile(decoder, tile, tile_nbytes, to + 1, size - 1,
                                                 &nbytes, filter, NULL),
                     GDTOOL_NO_ROOM);
        struct gdtool_error error;
        CHECK_RESULT(gdtool_decode_filtered_tile(decoder, tile, tile_nbytes, to, size, &nbytes,
                                                 UINT32_MAX, &error),
                     GDTOOL_BAD_DATA);
        CHECK(strstr(error.text, "unknown filter"));
        free(plain.bytes);
    }
    guarded_free(guarded);
    gdtool_encoder_free(encoder);
    gdtool_decoder_free(decoder);
}

static void misuse_and_bad_tiles_are_named(void)
{
    struct gdtool_encoder *encoder;
    struct gdtool_decoder *decoder;
    struct gdtool_error error;
    size_t nbytes;
    CHECK_RESULT(gdtool_encoder_new(&encoder, 13, &error), GDTOOL_BAD_ARGUMENT);
    CHECK(!encoder && strstr(error.text, "0 to 12"));
    CHECK_RESULT(gdtool_encoder_new(&encoder, -1, NULL), GDTOOL_BAD_ARGUMENT);
    CHECK_OK(gdtool_encoder_new(&encoder, 0, NULL));
    CHECK_RESULT(gdtool_encode_tile(encoder, back, 0, tile, sizeof tile, &nbytes, NULL),
                 GDTOOL_BAD_ARGUMENT);
    CHECK_RESULT(gdtool_encode_tile(encoder, back, TILE + 1, tile, sizeof tile, &nbytes, NULL),
                 GDTOOL_BAD_ARGUMENT);

    CHECK_OK(gdtool_decoder_new(&decoder, NULL));
    CHECK_RESULT(gdtool_decode_tile(decoder, NULL, 0, NULL, 0, &nbytes, NULL), GDTOOL_BAD_DATA);
    memset(tile, 0xFF, 256);
    CHECK_RESULT(gdtool_decode_tile(decoder, tile, 256, back, TILE, &nbytes, &error),
                 GDTOOL_BAD_DATA);
    CHECK_THAT(strstr(error.text, "block type"), "%s", error.text);
    gdtool_encoder_free(encoder);
    gdtool_decoder_free(decoder);
    gdtool_encoder_free(NULL);
    gdtool_decoder_free(NULL);
}

static void the_forks_bound_is_enough_and_no_larger(void)
{
    size_t npages, bound = libdeflate_gdeflate_compress_bound(NULL, TILE, NULL);
    CHECK(bound <= 65678);
    CHECK(libdeflate_gdeflate_compress_bound(NULL, 2 * TILE + 1, &npages) == 3 * bound);
    CHECK(npages == 3);
    CHECK(libdeflate_gdeflate_compress_bound(NULL, 0, &npages) == 0 && npages == 0);
    CHECK(!libdeflate_alloc_gdeflate_compressor(-1) && !libdeflate_alloc_gdeflate_compressor(13));

    struct blob noise = blob_noise(TILE);
    for (int level = 0; level <= 12; level++) {
        struct libdeflate_gdeflate_compressor *compressor =
            libdeflate_alloc_gdeflate_compressor(level);
        for (size_t nbytes = TILE - 1; nbytes <= TILE; nbytes++) {
            struct libdeflate_gdeflate_out_page page = {tile, bound};
            size_t total = libdeflate_gdeflate_compress(compressor, noise.bytes, nbytes, &page, 1);
            CHECK_THAT(total > nbytes && total == page.nbytes, "level %d", level);
        }
        libdeflate_free_gdeflate_compressor(compressor);
    }
    free(noise.bytes);
}

static void the_forks_pages_follow_its_contract(void)
{
    struct libdeflate_gdeflate_compressor *compressor = libdeflate_alloc_gdeflate_compressor(6);
    struct libdeflate_gdeflate_decompressor *decompressor =
        libdeflate_alloc_gdeflate_decompressor();
    struct blob plain = blob_sample(TILE + 777, 1);
    static uint8_t room[2][GDTOOL_TILE_BOUND];
    struct libdeflate_gdeflate_out_page out[3] = {{room[0], sizeof *room}, {room[1], 8}};
    CHECK(libdeflate_gdeflate_compress(compressor, plain.bytes, plain.nbytes, out, 1) == 0);
    CHECK(libdeflate_gdeflate_compress(compressor, plain.bytes, plain.nbytes, out, 3) == 0);
    CHECK(libdeflate_gdeflate_compress(compressor, plain.bytes, plain.nbytes, out, 2) == 0);
    CHECK(libdeflate_gdeflate_compress(compressor, plain.bytes, 0, out, 0) == 0);
    out[1].nbytes = sizeof *room;
    size_t total = libdeflate_gdeflate_compress(compressor, plain.bytes, plain.nbytes, out, 2);
    CHECK(total == out[0].nbytes + out[1].nbytes);

    struct libdeflate_gdeflate_in_page in[2] = {{room[0], out[0].nbytes}, {room[1], out[1].nbytes}};
    size_t nbytes = 5;
    CHECK(libdeflate_gdeflate_decompress(decompressor, in, 2, back, sizeof back, &nbytes) == 0);
    CHECK(blob_equal((struct blob){back, nbytes - 5}, plain));
    CHECK(libdeflate_gdeflate_decompress(decompressor, in, 2, back, plain.nbytes - 1, NULL) == 3);
    CHECK(libdeflate_gdeflate_decompress(decompressor, in, 0, back, sizeof back, NULL) == 1);

    /* Microsoft's sample claims a whole tile of room for a short last one. */
    struct guarded guarded = guarded_new(777);
    uint8_t *last = guarded.end - 777;
    CHECK(libdeflate_gdeflate_decompress(decompressor, &in[1], 1, last, TILE, NULL) == 0);
    CHECK(memcmp(last, plain.bytes + TILE, 777) == 0);

    in[0].nbytes /= 2;
    CHECK(libdeflate_gdeflate_decompress(decompressor, in, 2, back, sizeof back, NULL) == 1);
    guarded_free(guarded);
    free(plain.bytes);
    libdeflate_free_gdeflate_compressor(compressor);
    libdeflate_free_gdeflate_decompressor(decompressor);
    libdeflate_free_gdeflate_compressor(NULL);
    libdeflate_free_gdeflate_decompressor(NULL);
}

int main(void)
{
    RUN(a_tile_needs_exactly_its_room);
    RUN(a_filter_shrinks_numbers_and_is_undone);
    RUN(misuse_and_bad_tiles_are_named);
    RUN(the_forks_bound_is_enough_and_no_larger);
    RUN(the_forks_pages_follow_its_contract);
    return 0;
}
