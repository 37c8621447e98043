/* Each allocation and each start of a thread fails in turn. Every call must then give the right
 * bytes or GDTOOL_NO_MEMORY, and leak nothing. */
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>

#include "api/fixtures.h"

static atomic_long ncalls, nlive, nthreads_started, nbytes_asked;
static long failing_call;
static struct blob plain, packed, room;
static struct gdtool_options options;

static bool fails(void)
{
    return ++ncalls == failing_call;
}

static void *counted(void *block)
{
    nlive += block != NULL;
    return block;
}

/* The linker's --wrap sends calls of NAME to __wrap_NAME. */
/* NOLINTBEGIN(bugprone-reserved-identifier) */
__typeof__(malloc) __real_malloc, __wrap_malloc;
__typeof__(calloc) __real_calloc, __wrap_calloc;
__typeof__(realloc) __real_realloc, __wrap_realloc;
__typeof__(free) __real_free, __wrap_free;
__typeof__(pthread_create) __real_pthread_create, __wrap_pthread_create;

void *__wrap_malloc(size_t nbytes)
{
    nbytes_asked += (long)nbytes;
    return fails() ? NULL : counted(__real_malloc(nbytes));
}

void *__wrap_calloc(size_t count, size_t nbytes)
{
    nbytes_asked += (long)(count * nbytes);
    return fails() ? NULL : counted(__real_calloc(count, nbytes));
}

void *__wrap_realloc(void *old, size_t nbytes)
{
    if (!old)
        return __wrap_malloc(nbytes);
    nbytes_asked += (long)nbytes;
    return fails() ? NULL : __real_realloc(old, nbytes);
}

void __wrap_free(void *block)
{
    nlive -= block != NULL;
    __real_free(block);
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                          void *argument)
{
    nthreads_started++;
    return fails() ? EAGAIN : __real_pthread_create(thread, attributes, run, argument);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static enum gdtool_result use_tiles(struct gdtool_error *error)
{
    struct gdtool_encoder *encoder;
    struct gdtool_decoder *decoder = NULL;
    enum gdtool_result result = gdtool_encoder_new(&encoder, 12, error);
    if (result == GDTOOL_OK)
        result = gdtool_decoder_new(&decoder, error);
    if (result == GDTOOL_OK) {
        long before = ncalls;
        size_t nbytes;
        CHECK_OK(gdtool_encode_tile(encoder, plain.bytes, 999, room.bytes, 2000, &nbytes, NULL));
        CHECK_OK(
            gdtool_decode_tile(decoder, room.bytes, 2000, room.bytes + 2000, 999, &nbytes, NULL));
        CHECK(ncalls == before);
    }
    gdtool_encoder_free(encoder);
    gdtool_decoder_free(decoder);
    return result;
}

static enum gdtool_result compress(struct gdtool_error *error)
{
    struct blob out = room;
    enum gdtool_result result = gdtool_compress(plain.bytes, plain.nbytes, out.bytes, out.nbytes,
                                                &out.nbytes, &options, error);
    CHECK(result != GDTOOL_OK || blob_equal(out, packed));
    return result;
}

static enum gdtool_result decompress(struct gdtool_error *error)
{
    struct blob out = room;
    enum gdtool_result result = gdtool_decompress(packed.bytes, packed.nbytes, out.bytes,
                                                  out.nbytes, &out.nbytes, &options, error);
    CHECK(result != GDTOOL_OK || blob_equal(out, plain));
    return result;
}

static int store(void *context, const void *from, size_t nbytes)
{
    struct blob *out = context;
    memcpy(out->bytes + out->nbytes, from, nbytes);
    out->nbytes += nbytes;
    return 0;
}

static enum gdtool_result use_writer(struct gdtool_error *error)
{
    struct gdtool_writer *writer;
    struct blob out = {room.bytes, 0};
    enum gdtool_result result = gdtool_writer_new(&writer, store, &out, &options, error);
    if (result == GDTOOL_OK)
        result = gdtool_writer_write(writer, plain.bytes, plain.nbytes, error);
    if (result == GDTOOL_OK)
        result = gdtool_writer_finish(writer, NULL, error);
    gdtool_writer_free(writer);
    CHECK(result != GDTOOL_OK || blob_equal(out, packed));
    return result;
}

static enum gdtool_result list_regions(struct gdtool_error *error)
{
    struct gdtool_reader *reader;
    struct gdtool_region regions[32];
    uint32_t filters[32];
    size_t count;
    enum gdtool_result result =
        gdtool_reader_new_memory(&reader, packed.bytes, packed.nbytes, &options, error);
    if (result == GDTOOL_OK)
        result = gdtool_reader_regions(reader, 0, regions, filters, 32, &count, error);
    gdtool_reader_free(reader);
    CHECK(result != GDTOOL_OK || count == plain.nbytes / TILE + 1);
    return result;
}

static void fail_each_call(enum gdtool_result (*use)(struct gdtool_error *error))
{
    long nlive_before = nlive, nrefused = 0;
    nthreads_started = 0;
    for (failing_call = 1;; failing_call++) {
        struct gdtool_error error = {""};
        ncalls = 0;
        enum gdtool_result result = use(&error);
        CHECK_THAT(nlive == nlive_before, "a leak after call %ld failed", failing_call);
        if (result == GDTOOL_OK && ncalls < failing_call)
            break;
        CHECK_THAT(result == GDTOOL_OK ||
                       (result == GDTOOL_NO_MEMORY && strstr(error.text, "out of memory")),
                   "call %ld: result %d: %s", failing_call, result, error.text);
        nrefused += result != GDTOOL_OK;
    }
    failing_call = 0;
    CHECK(nrefused > 0);
    CHECK(options.nthreads != 1 || nthreads_started == 0);
}

static void fail_everything(enum gdtool_format format, unsigned nthreads, uint32_t flags,
                            size_t ntiles)
{
    options = options_for(format, nthreads);
    options.flags = flags;
    options.level = flags & GDTOOL_FILTER ? 1 : 0;
    plain = blob_ramp(ntiles * TILE + 4);
    packed = pack(plain, options);
    room = blob_new(2 * plain.nbytes);
    fail_each_call(compress);
    fail_each_call(use_writer);
    fail_each_call(decompress);
    CHECK(nthreads == 1 || nthreads_started > 0);
    fail_each_call(list_regions);
    fail_each_call(use_tiles);
    free(plain.bytes);
    free(packed.bytes);
    free(room.bytes);
}

static void on_the_callers_thread(void)
{
    fail_everything(GDTOOL_FORMAT_GDT, 1, GDTOOL_FILTER, 1);
    fail_everything(GDTOOL_FORMAT_DSTORAGE, 1, 0, 17);
    fail_everything(GDTOOL_FORMAT_ZARR, 1, 0, 2);
}

static void on_threads(void)
{
    fail_everything(GDTOOL_FORMAT_GDT, 2, 0, 17);
}

/* However much room it is given. */
static void a_small_asset_takes_little_memory_and_no_thread(void)
{
    static const size_t sizes[] = {1300, 3 * TILE};
    room = blob_new(4 << 20);
    for (size_t i = 0; i < 4; i++) {
        options = options_for(i % 2 ? GDTOOL_FORMAT_GDT : GDTOOL_FORMAT_DSTORAGE, 8);
        plain = blob_sample(sizes[i / 2], 1);
        packed = pack(plain, options);
        nbytes_asked = nthreads_started = 0;
        CHECK_OK(decompress(NULL));
        CHECK_THAT(nbytes_asked < 256 << 10, "%ld bytes", nbytes_asked);
        CHECK(nthreads_started == 0);
        free(plain.bytes);
        free(packed.bytes);
    }
    free(room.bytes);
}

int main(void)
{
    RUN(a_small_asset_takes_little_memory_and_no_thread);
    RUN(on_the_callers_thread);
    RUN(on_threads);
    return 0;
}
