/* Starts a decoder by proving it on tiles whose bytes are known. Drivers have miscompiled such
 * work, and have run subgroups of another size than they report. */
#ifndef GDTOOL_VULKAN_KNOWN_TILES_H
#define GDTOOL_VULKAN_KNOWN_TILES_H

#include "vulkan/decoder.h"

/* For both, the queue can compute, and nobody else uses it during the call. */

/* Compiles the shaders, and submits the known tiles and waits for them. If the decoder has no width
 * yet, wrong bytes make it try again at half the width. vulkan_decoder_release must follow. */
bool vulkan_decoder_start(struct vulkan_decoder *decoder, struct vulkan_queue queue,
                          struct error *error);

/* For a caller that will read no statuses: fails if the driver cuts the shader's loops short. */
bool vulkan_decoder_runs_long_loops(const struct vulkan_decoder *decoder, struct vulkan_queue queue,
                                    struct error *error);

/* The tests hold these to the CPU's decoder. */
struct known_tile {
    const uint32_t *words;
    uint32_t nbytes, plain_nbytes, filter;
    uint32_t hash; /* of the plain bytes */
    uint32_t compressed_crc, plain_crc;
};

enum {
    NUNFILTERED_KNOWN_TILES = 3, /* which come first: a stored, a fixed and a dynamic one */
    NKNOWN_TILES = 5,
};

extern const struct known_tile known_tiles[NKNOWN_TILES];
uint32_t known_tile_hash(const uint8_t *bytes, size_t nbytes);

#endif
