/* Files, the reference library and timing for the benchmarks. */
#include "support.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#include "base/bytes.h"

void bench_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("benchmark: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(1);
}

void *bench_allocate(size_t nbytes)
{
    void *memory = aligned_alloc(64, round_up(nbytes, 64));
    if (!memory)
        bench_fail("out of memory");
    return memset(memory, 0, nbytes);
}

struct bench_file bench_load(const char *path)
{
    struct stat status;
    FILE *stream = fopen(path, "rb");
    if (!stream || fstat(fileno(stream), &status) != 0)
        bench_fail("%s: %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode) || status.st_size == 0)
        bench_fail("%s: empty, or not a regular file", path);

    struct bench_file file = {.nbytes = (size_t)status.st_size};
    file.ntiles = divide_up(file.nbytes, TILE_NBYTES);
    file.bytes = bench_allocate(file.nbytes + REFERENCE_SLACK_NBYTES);
    if (fread(file.bytes, 1, file.nbytes, stream) != file.nbytes)
        bench_fail("%s: cannot read it all", path);
    fclose(stream);

    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    snprintf(file.name, sizeof file.name, "%.*s", (int)strcspn(name + 1, ".") + 1, name);
    return file;
}

struct bench_tile bench_tile(const struct bench_file *file, size_t index)
{
    size_t at = index * TILE_NBYTES;
    return (struct bench_tile){file->bytes + at, min_u64(TILE_NBYTES, file->nbytes - at)};
}

/* The library calls a tile a page. */
struct page {
    void *bytes;
    size_t nbytes;
};

struct reference {
    void *library;
    void *(*new_encoder)(int level);
    size_t (*encode)(void *encoder, const void *in, size_t in_nbytes, struct page *pages,
                     size_t npages);
    void (*free_encoder)(void *encoder);
    void *(*new_decoder)(void);
    int (*decode)(void *decoder, struct page *pages, size_t npages, void *out, size_t out_capacity,
                  size_t *out_nbytes);
    void (*free_decoder)(void *decoder);
    void *encoders[13]; /* one for each level, made when first needed */
    void *decoder;
};

void *bench_find_function(void *library, const char *name)
{
    void *function = dlsym(library, name);
    if (!function)
        bench_fail("%s", dlerror());
    return function;
}

struct reference *reference_open(void)
{
    const char *path = getenv("GDTOOL_REFERENCE_LIB");
    if (!path || !*path) {
        puts("No comparison with NVIDIA's reference: GDTOOL_REFERENCE_LIB names no library.");
        return NULL;
    }

    /* It is a fork of libdeflate, and must call its own functions, not those that we link. */
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
    if (!library)
        bench_fail("GDTOOL_REFERENCE_LIB: %s", dlerror());
    struct reference *reference = bench_allocate(sizeof *reference);
    *reference = (struct reference){
        .library = library,
        .new_encoder = bench_find_function(library, "libdeflate_alloc_gdeflate_compressor"),
        .encode = bench_find_function(library, "libdeflate_gdeflate_compress"),
        .free_encoder = bench_find_function(library, "libdeflate_free_gdeflate_compressor"),
        .new_decoder = bench_find_function(library, "libdeflate_alloc_gdeflate_decompressor"),
        .decode = bench_find_function(library, "libdeflate_gdeflate_decompress"),
        .free_decoder = bench_find_function(library, "libdeflate_free_gdeflate_decompressor"),
    };
    reference->decoder = reference->new_decoder();
    if (!reference->decoder)
        bench_fail("out of memory");
    return reference;
}

void reference_close(struct reference *reference)
{
    if (!reference)
        return;
    for (size_t level = 0; level < ARRAY_LENGTH(reference->encoders); level++)
        reference->free_encoder(reference->encoders[level]);
    reference->free_decoder(reference->decoder);
    dlclose(reference->library);
    free(reference);
}

size_t reference_encode(struct reference *reference, int level, struct bench_tile plain,
                        uint8_t *out)
{
    void **encoder = &reference->encoders[level];
    if (!*encoder)
        *encoder = reference->new_encoder(level);
    struct page page = {.nbytes = REFERENCE_MAX_ENCODED_NBYTES - REFERENCE_SLACK_NBYTES};
    page.bytes = out;
    if (!*encoder || reference->encode(*encoder, plain.bytes, plain.nbytes, &page, 1) == 0)
        bench_fail("the reference encoder failed at level %d", level);
    return page.nbytes;
}

bool reference_decode(struct reference *reference, struct bench_tile tile, uint8_t *out,
                      size_t out_nbytes)
{
    struct page page = {(void *)tile.bytes, tile.nbytes};
    return reference->decode(reference->decoder, &page, 1, out, out_nbytes, NULL) == 0;
}

static double thread_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static int compare_seconds(const void *a, const void *b)
{
    double first = *(const double *)a;
    double second = *(const double *)b;
    return (first > second) - (first < second);
}

void bench_time(struct contender *contenders, size_t ncontenders, size_t nruns)
{
    double *seconds = bench_allocate(ncontenders * nruns * sizeof *seconds);
    for (size_t run = 0; run < nruns; run++) {
        for (size_t i = 0; i < ncontenders; i++) {
            double start = thread_seconds();
            contenders[i].run(contenders[i].context);
            seconds[i * nruns + run] = thread_seconds() - start;
        }
    }
    for (size_t i = 0; i < ncontenders; i++) {
        double *own = seconds + i * nruns;
        qsort(own, nruns, sizeof *own, compare_seconds);
        contenders[i].seconds = (own[(nruns - 1) / 2] + own[nruns / 2]) / 2;
    }
    free(seconds);
}
