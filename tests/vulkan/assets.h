/* Compressed files in memory, and loaders for them, for the loader's tests. */
#ifndef GDTOOL_TESTS_VULKAN_ASSETS_H
#define GDTOOL_TESTS_VULKAN_ASSETS_H

#include <pthread.h>
#include <stdbool.h>

#include "vulkan/engine.h"

enum asset_kind {
    ASSET_GDT,
    ASSET_FILTERED,
    ASSET_DSTORAGE, /* which has no checksums */
    ASSET_GDEF,     /* which has one for each stream; two streams */
    ASSET_JOINED,   /* short streams of odd sizes, in several containers */
    ASSET_HEAVY,    /* GDEF's, of tiles that the device declines, one of them over 128 KiB */
    NASSET_KINDS,
};

struct asset {
    uint8_t *plain, *file;
    size_t plain_nbytes, file_nbytes;
    struct gdtool_reader *reader;
    pthread_t thread; /* the only one that may read it */
    size_t nread;     /* bytes, so far */
    bool is_unreadable;
};

/* An ASSET_HEAVY has a size of its own. The asset must not be moved. */
void asset_init(struct asset *asset, enum asset_kind kind, size_t plain_nbytes, unsigned seed);
void asset_release(struct asset *asset);

/* Gives it a new reader, as after a change to its file. */
void asset_open(struct asset *asset, uint32_t flags);

/* On the engine's queues, with the least budget. */
struct gdtool_vulkan_loader_options loader_options(void);
struct gdtool_vulkan_loader *loader_new(struct gdtool_vulkan_loader_options given);

/* Waits for the next outcome, which must be this. */
void loader_expect(struct gdtool_vulkan_loader *loader, uint64_t tag, enum gdtool_result result);

#endif
