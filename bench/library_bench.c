/* library_bench FILE...: tiles through the shared library's drop-in, against the decoder that the
 * program has linked in. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "codec/decoder.h"
#include "gdtool/libdeflate.h"
#include "support.h"

enum {
    LEVEL = 6,
    NRUNS = 31,
};

struct work {
    struct decoder *decoder;
    struct libdeflate_gdeflate_decompressor *decompressor;
    struct libdeflate_gdeflate_out_page *pages;
    size_t npages;
    uint8_t *out;
};

static void run_internal(void *context)
{
    const struct work *work = context;
    for (size_t i = 0; i < work->npages; i++)
        decoder_decode(work->decoder, work->pages[i].data, work->pages[i].nbytes,
                       work->out + i * TILE_NBYTES, TILE_NBYTES);
}

static void run_drop_in(void *context)
{
    const struct work *work = context;
    for (size_t i = 0; i < work->npages; i++) {
        struct libdeflate_gdeflate_in_page page = {work->pages[i].data, work->pages[i].nbytes};
        libdeflate_gdeflate_decompress(work->decompressor, &page, 1, work->out + i * TILE_NBYTES,
                                       TILE_NBYTES, NULL);
    }
}

/* Returns the pages' memory. */
static uint8_t *compress(const struct bench_file *file, struct work *work)
{
    size_t bound = libdeflate_gdeflate_compress_bound(NULL, file->nbytes, &work->npages);
    size_t page_nbytes = bound / file->ntiles;
    uint8_t *room = bench_allocate(bound);
    work->pages = bench_allocate(work->npages * sizeof *work->pages);
    for (size_t i = 0; i < work->npages; i++)
        work->pages[i] = (struct libdeflate_gdeflate_out_page){room + i * page_nbytes, page_nbytes};

    struct libdeflate_gdeflate_compressor *compressor = libdeflate_alloc_gdeflate_compressor(LEVEL);
    if (!compressor || !libdeflate_gdeflate_compress(compressor, file->bytes, file->nbytes,
                                                     work->pages, work->npages))
        bench_fail("cannot compress %s", file->name);
    libdeflate_free_gdeflate_compressor(compressor);
    return room;
}

int main(int argc, char **argv)
{
    struct work work = {.decoder = decoder_new(SIMD_AUTO),
                        .decompressor = libdeflate_alloc_gdeflate_decompressor()};
    if (argc < 2 || !work.decoder || !work.decompressor)
        bench_fail("usage: library_bench FILE...");

    size_t nbytes = 0;
    double internal_seconds = 0, drop_in_seconds = 0;
    for (int i = 1; i < argc; i++) {
        struct bench_file file = bench_load(argv[i]);
        uint8_t *room = compress(&file, &work);
        work.out = bench_allocate(file.ntiles * TILE_NBYTES);
        struct contender contenders[] = {{.run = run_internal, .context = &work},
                                         {.run = run_drop_in, .context = &work}};
        for (size_t j = 0; j < ARRAY_LENGTH(contenders); j++) {
            memset(work.out, 0, file.nbytes);
            contenders[j].run(&work);
            if (memcmp(work.out, file.bytes, file.nbytes) != 0)
                bench_fail("%s did not come back", file.name);
        }
        bench_time(contenders, ARRAY_LENGTH(contenders), NRUNS);
        nbytes += file.nbytes;
        internal_seconds += contenders[0].seconds;
        drop_in_seconds += contenders[1].seconds;
        free(work.out);
        free(work.pages);
        free(room);
        free(file.bytes);
    }
    printf("Decoding tiles, one thread: internal %.0f MB/s, drop-in %.0f MB/s, %.3f times\n",
           megabytes_per_second(nbytes, internal_seconds),
           megabytes_per_second(nbytes, drop_in_seconds), internal_seconds / drop_in_seconds);
    decoder_free(work.decoder);
    libdeflate_free_gdeflate_decompressor(work.decompressor);
    return 0;
}
