/* cts [TILE]...: the 72 cases of Vulkan's conformance suite, on its six tiles or six like them. */
#include "codec/decoder.h"
#include "layer/job.h"

enum {
    NTILES = 6,
};

static const struct {
    uint32_t nregions, count, stride;
} shapes[] = {{1, 1, 0}, {32, 32, 0}, {64, 64, 0}, {128, 128, 0}, {20, 12, 0}, {30, 30, 96}};

static void load_tile(struct tile *tile, const char *path)
{
    FILE *file = fopen(path, "rb");
    CHECK_THAT(file, "%s", path);
    tile->nbytes = fread(tile->bytes, 1, sizeof tile->bytes, file);
    fclose(file);
    struct decoder *decoder = decoder_new(SIMD_AUTO);
    CHECK(decoder);
    struct decode_result result =
        decoder_decode(decoder, tile->bytes, tile->nbytes, tile->plain, sizeof tile->plain);
    CHECK_THAT(result.status == TILE_OK, "%s", path);
    tile->plain_nbytes = result.out_nbytes;
    decoder_free(decoder);
}

int main(int argc, char **argv)
{
    CHECK(argc == 1 || argc == 1 + NTILES);
    struct app app = {0};
    app_open(&app);
    int ncases = 0;
    for (int i = 0; i < NTILES; i++) {
        static struct tile tile;
        if (argc > 1)
            load_tile(&tile, argv[1 + i]);
        else
            tile_make(&tile, i < 3 ? 17001 : TILE_NBYTES, i % 3 * 6, i);
        for (enum form form = EXT_DIRECT; form <= EXT_INDIRECT; form++) {
            for (size_t j = 0; j < ARRAY_LENGTH(shapes); j++, ncases++) {
                struct job job = {.form = form,
                                  .tiles = &tile,
                                  .ntiles = 1,
                                  .nregions = shapes[j].nregions,
                                  .stride = shapes[j].stride};
                app.ntaken = 0;
                job_place(&job, &app);
                store_le32(job.count.bytes, shapes[j].count);
                job_run(&job, &app, shapes[j].count);
            }
        }
    }
    app_close(&app);
    printf("%d cases\n", ncases);
    return 0;
}
