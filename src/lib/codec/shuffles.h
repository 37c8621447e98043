/* Shuffle controls for the vector kernels. They take the lanes a group at a time, and bit i of a
 * mask stands for the group's lane i. */
#ifndef GDTOOL_CODEC_SHUFFLES_H
#define GDTOOL_CODEC_SHUFFLES_H

#include <stdint.h>

#include "base/gdeflate.h"

enum {
    GROUP_NLANES = 8,
    GROUP_NMASKS = 1 << GROUP_NLANES,
    NGROUPS = TILE_NLANES / GROUP_NLANES,
};

/* Each row is eight bytes, which keeps the tables small beside a block's own. */
struct shuffles {
    /* Byte i counts the mask's lanes below i. It deals packed items out to those lanes. */
    uint64_t deal[GROUP_NMASKS];

    /* Byte i is the mask's ith lane. It packs the items of those lanes together. */
    uint64_t pack[GROUP_NMASKS];

    /* The other lanes in order from byte 0 up, and the mask's lanes in order from byte 7 down. */
    uint64_t part[GROUP_NMASKS];

    /* Byte i counts the lanes below i that are on its side of the mask, and has its sign set if
     * that is the inside. It deals from two packed sources at once. */
    uint64_t signed_deal[GROUP_NMASKS];

    /* As `pack`, but the mask's lanes end at the last byte. */
    uint64_t pack_last[GROUP_NMASKS];
};

extern const struct shuffles shuffles;

#endif
