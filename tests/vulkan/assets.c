#include "vulkan/assets.h"

#include <string.h>

#include "base/bytes.h"
#include "cli/self_test/builder.h"
#include "container/gdef.h"

enum {
    SLACK_NBYTES = 1 << 20
};

/* Rising numbers, which a filter shrinks, or else phrases, which a software device is quick at. */
static void make_plain(uint8_t *plain, size_t nbytes, bool is_numbers, uint32_t seed)
{
    for (size_t i = 0; i < nbytes; i++) {
        seed = seed * 1664525 + 1013904223;
        if (is_numbers)
            plain[i] = (uint32_t)(i / 4 * 77773) >> i % 4 * 8;
        else
            plain[i] = i < 1001 || seed >> 24 < 4 ? seed >> 16 : plain[i - 1001];
    }
}

static void append(struct asset *asset, const void *bytes, size_t nbytes)
{
    memcpy(asset->file + asset->file_nbytes, bytes, nbytes);
    asset->file_nbytes += nbytes;
}

static void append_stream(struct asset *asset, size_t start, size_t nbytes, uint32_t format,
                          uint32_t flags)
{
    struct gdtool_options writing = {sizeof writing, UINT64_MAX, format, flags, 1, 1};
    size_t nwritten;
    EXPECT(gdtool_compress(asset->plain + start, nbytes, asset->file + asset->file_nbytes,
                           gdtool_compress_bound(nbytes), &nwritten, &writing, &error),
           GDTOOL_OK);
    asset->file_nbytes += nwritten;
}

static void end_gdef(struct asset *asset, size_t start, size_t nbytes)
{
    struct gdef_trailer trailer = {GDEF_TRAILER_MARK,
                                   .last_plain_nbytes = nbytes % GDTOOL_TILE_NBYTES,
                                   .plain_crc = gdtool_crc32(0, asset->plain + start, nbytes)};
    append(asset, &trailer, sizeof trailer);
}

static void append_gdef(struct asset *asset, size_t start, size_t nbytes)
{
    append(asset, "GDEF", 4);
    for (size_t at = 0; at < nbytes; at += GDTOOL_TILE_NBYTES) {
        size_t size_offset = asset->file_nbytes;
        asset->file_nbytes += 4;
        append_stream(asset, start + at, min_u64(nbytes - at, GDTOOL_TILE_NBYTES),
                      GDTOOL_FORMAT_RAW, 0);
        store_le32(asset->file + size_offset, asset->file_nbytes - size_offset - 4);
    }
    end_gdef(asset, start, nbytes);
}

static void append_heavy(struct asset *asset, size_t start, size_t nbytes, unsigned nblocks)
{
    struct built_tile *tile = malloc(sizeof *tile);
    struct builder builder;
    CHECK(tile);
    builder_start(&builder, tile);
    for (unsigned i = 0; i < nblocks; i++) {
        builder_begin_fixed(&builder, MORE_BLOCKS);
        builder_end_block(&builder);
    }
    builder_stored(&builder, FINAL_BLOCK, asset->plain + start, nbytes);
    append(asset, "GDEF", 4);
    append(asset, &(uint32_t){tile->nbytes}, 4);
    append(asset, tile->bytes, tile->nbytes);
    end_gdef(asset, start, nbytes);
    free(tile);
}

static void append_joined(struct asset *asset)
{
    for (size_t i = 0, at = 0, nbytes; at < asset->plain_nbytes; i++, at += nbytes) {
        nbytes = min_u64(asset->plain_nbytes - at, i % 7 == 6 ? 70001 : 1 + i * i * 331 % 9000);
        if (i % 3 == 2)
            append_gdef(asset, at, nbytes);
        else
            append_stream(asset, at, nbytes, i % 3 ? GDTOOL_FORMAT_DSTORAGE : GDTOOL_FORMAT_GDT, 0);
    }
}

void asset_init(struct asset *asset, enum asset_kind kind, size_t plain_nbytes, unsigned seed)
{
    size_t nbytes = kind == ASSET_HEAVY ? 3001 + 70000 + 2002 : plain_nbytes;
    *asset = (struct asset){malloc(nbytes), malloc(nbytes + SLACK_NBYTES), .plain_nbytes = nbytes};
    CHECK(asset->plain && asset->file);
    make_plain(asset->plain, nbytes, kind == ASSET_FILTERED, seed);
    if (kind == ASSET_JOINED) {
        append_joined(asset);
    } else if (kind == ASSET_HEAVY) {
        append_heavy(asset, 0, 3001, 3000);
        append_gdef(asset, 3001, 70000);
        append_heavy(asset, 73001, 2002, 150000);
    } else if (kind == ASSET_GDEF) {
        append_gdef(asset, 0, nbytes / 2);
        append_gdef(asset, nbytes / 2, nbytes - nbytes / 2);
    } else {
        append_stream(asset, 0, nbytes,
                      kind == ASSET_DSTORAGE ? GDTOOL_FORMAT_DSTORAGE : GDTOOL_FORMAT_GDT,
                      kind == ASSET_FILTERED ? GDTOOL_FILTER : 0);
    }
    asset_open(asset, 0);
}

void asset_release(struct asset *asset)
{
    gdtool_reader_free(asset->reader);
    free(asset->plain);
    free(asset->file);
}

static int read_asset(void *context, uint64_t offset, void *to, size_t nbytes, size_t *nread)
{
    struct asset *asset = context;
    CHECK(pthread_equal(asset->thread, pthread_self()));
    memcpy(to, asset->file + offset, nbytes);
    asset->nread += *nread = nbytes;
    return asset->is_unreadable;
}

void asset_open(struct asset *asset, uint32_t flags)
{
    struct gdtool_options reading = GDTOOL_DEFAULT_OPTIONS;
    reading.flags = flags;
    gdtool_reader_free(asset->reader);
    asset->thread = pthread_self();
    asset->nread = 0;
    EXPECT(
        gdtool_reader_new(&asset->reader, read_asset, asset, asset->file_nbytes, &reading, &error),
        GDTOOL_OK);
}

struct gdtool_vulkan_loader_options loader_options(void)
{
    struct gdtool_vulkan_loader_options given = GDTOOL_VULKAN_DEFAULT_LOADER_OPTIONS;
    given.budget_nbytes = 0;
    given.queue = options.queue;
    given.transfer_queue = transfer_queue;
    given.transfer_family = transfer_queue ? 1 : VK_QUEUE_FAMILY_IGNORED;
    return given;
}

struct gdtool_vulkan_loader *loader_new(struct gdtool_vulkan_loader_options given)
{
    struct gdtool_vulkan_loader *loader;
    EXPECT(gdtool_vulkan_loader_new(&loader, decoder, &given, &error), GDTOOL_OK);
    return loader;
}

void loader_expect(struct gdtool_vulkan_loader *loader, uint64_t tag, enum gdtool_result result)
{
    struct gdtool_vulkan_outcome outcome;
    CHECK(gdtool_vulkan_loader_wait(loader, &outcome, &error));
    CHECK_THAT(outcome.tag == tag && outcome.result == result, "request %u has result %d: %s",
               (unsigned)outcome.tag, outcome.result, error.text);
}
