#include "api/fixtures.h"

#include "cli/self_test/random.h"
#include "support/sample.h"

static _Thread_local char this_thread;

struct blob blob_new(size_t nbytes)
{
    struct blob blob = {malloc(nbytes + !nbytes), nbytes};
    CHECK(blob.bytes);
    return blob;
}

struct blob blob_sample(size_t nbytes, uint64_t seed)
{
    struct blob blob = blob_new(nbytes);
    sample_fill(blob.bytes, nbytes, seed);
    return blob;
}

struct blob blob_noise(size_t nbytes)
{
    struct blob blob = blob_new(nbytes);
    struct random random = {1};
    for (size_t i = 0; i < nbytes; i++)
        blob.bytes[i] = (uint8_t)random_below(&random, 256);
    return blob;
}

struct blob blob_ramp(size_t nbytes)
{
    struct blob blob = blob_new(nbytes);
    for (size_t i = 0; i < nbytes; i++)
        blob.bytes[i] = (uint8_t)(i / 4 * 1237 >> i % 4 * 8);
    return blob;
}

void blob_append(struct blob *blob, const void *from, size_t nbytes)
{
    uint8_t *bytes = realloc(blob->bytes, blob->nbytes + nbytes + 1);
    CHECK(bytes);
    memcpy(bytes + blob->nbytes, from, nbytes);
    *blob = (struct blob){bytes, blob->nbytes + nbytes};
}

bool blob_equal(struct blob a, struct blob b)
{
    return a.nbytes == b.nbytes && memcmp(a.bytes, b.bytes, a.nbytes) == 0;
}

struct gdtool_options options_for(enum gdtool_format format, unsigned nthreads)
{
    struct gdtool_options options = GDTOOL_DEFAULT_OPTIONS;
    options.format = format;
    options.nthreads = nthreads;
    options.level = 1;
    return options;
}

struct blob pack(struct blob plain, struct gdtool_options options)
{
    struct blob packed = blob_new(gdtool_compress_bound(plain.nbytes));
    CHECK_OK(gdtool_compress(plain.bytes, plain.nbytes, packed.bytes, packed.nbytes, &packed.nbytes,
                             &options, NULL));
    return packed;
}

struct blob unpack(struct blob packed, struct gdtool_options options)
{
    uint64_t size;
    CHECK_OK(gdtool_plain_size(packed.bytes, packed.nbytes, &size, &options, NULL));
    struct blob plain = blob_new(size);
    CHECK_OK(gdtool_decompress(packed.bytes, packed.nbytes, plain.bytes, size, &plain.nbytes,
                               &options, NULL));
    CHECK(plain.nbytes == size);
    return plain;
}

struct device device_on(struct blob blob)
{
    return (struct device){.blob = blob, .thread = &this_thread};
}

static bool fails(struct device *device)
{
    CHECK(device->thread == &this_thread);
    return ++device->ncalls == device->failing_call;
}

int device_read(void *context, uint64_t offset, void *to, size_t nbytes, size_t *nread)
{
    struct device *device = context;
    if (fails(device))
        return -1;
    CHECK(nbytes > 0);
    CHECK(device->is_pipe ? offset == device->nbytes_read : offset + nbytes <= device->blob.nbytes);
    if (nbytes > device->blob.nbytes - offset)
        nbytes = device->blob.nbytes - offset;
    if (device->max_read_nbytes && nbytes > device->max_read_nbytes)
        nbytes = device->max_read_nbytes;
    memcpy(to, device->blob.bytes + offset, nbytes);
    device->nbytes_read += *nread = nbytes;
    return 0;
}

int device_write(void *context, const void *from, size_t nbytes)
{
    struct device *device = context;
    if (fails(device))
        return 1;
    blob_append(&device->blob, from, nbytes);
    return 0;
}
