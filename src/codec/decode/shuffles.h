/* Shuffle controls for the vector kernels. */
#ifndef GDTOOL_CODEC_DECODE_SHUFFLES_H
#define GDTOOL_CODEC_DECODE_SHUFFLES_H

#include <stdalign.h>
#include <stdint.h>

enum {
    GROUP_NLANES = 8,
    GROUP_NMASKS = 1 << GROUP_NLANES,
};

struct shuffles {
    alignas(32) uint32_t rank[GROUP_NMASKS][GROUP_NLANES];
    uint32_t select[GROUP_NMASKS][GROUP_NLANES];
    uint8_t select_bytes[GROUP_NMASKS + 1][GROUP_NLANES];
    alignas(32) uint8_t period[17][32];
    uint8_t period_step[32];
};

extern const struct shuffles shuffles;

#endif
