/* One round trip through the encoder, with every check that holds for any input. */
#ifndef GDTOOL_TESTS_ENCODE_TRIP_H
#define GDTOOL_TESTS_ENCODE_TRIP_H

#include "encode/inspect.h"

struct trip {
    const uint8_t *tile; /* until the next trip */
    size_t tile_nbytes;
    struct inspection inspection;
};

/* Encodes 1 to TILE_NBYTES bytes between guard pages, with an encoder that every trip at this level
 * shares. Ends the program, naming `what`, unless the tile decodes to them, keeps our rules and is
 * no larger than they are stored. */
struct trip trip_take(const char *what, int level, const uint8_t *plain, size_t nbytes);

/* The size of a tile of stored blocks, worked out from the format. */
size_t trip_stored_nbytes(size_t plain_nbytes);

#endif
