/* The layout of a Zarr chunk of the zarrs.gdeflate codec: a header, each tile's compressed size
 * in 64 bits, the tiles. There is no magic number. */
#ifndef GDTOOL_CONTAINER_ZARR_H
#define GDTOOL_CONTAINER_ZARR_H

#include <stdint.h>

struct zarr_header {
    uint64_t plain_nbytes;
    uint64_t ntiles;
};

#endif
