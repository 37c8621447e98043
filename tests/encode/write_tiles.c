/* write_tiles <PLAIN: encodes every kind of input, and then standard input, at every level. For
 * each tile it writes the level, the plain size and the tile's size as 32 bits each, then the plain
 * bytes and the tile. */
#include "base/bytes.h"
#include "base/gdeflate.h"
#include "codec/encoder.h"
#include "encode/inputs.h"
#include "encode/trip.h"
#include "support/check.h"

static uint8_t plain[TILE_NBYTES];

static void write_tile(const char *what, int level, size_t nbytes)
{
    struct trip trip = trip_take(what, level, plain, nbytes);
    uint32_t fields[] = {(uint32_t)level, (uint32_t)nbytes, (uint32_t)trip.tile_nbytes};
    CHECK(fwrite(fields, sizeof fields, 1, stdout) == 1);
    CHECK(fwrite(plain, nbytes, 1, stdout) == 1);
    CHECK(fwrite(trip.tile, trip.tile_nbytes, 1, stdout) == 1);
}

int main(void)
{
    static const size_t sizes[] = {1, 40, 3000, STORED_MAX_NBYTES, TILE_NBYTES};
    for (int level = 0; level <= ENCODER_MAX_LEVEL; level++) {
        for (enum input_kind kind = 0; kind < INPUT_NKINDS; kind++) {
            size_t nbytes = sizes[(level + kind) % ARRAY_LENGTH(sizes)];
            input_fill(kind, plain, nbytes, level);
            write_tile(input_name(kind), level, nbytes);
        }
    }
    for (size_t nbytes; (nbytes = fread(plain, 1, sizeof plain, stdin)) > 0;) {
        for (int level = 0; level <= ENCODER_MAX_LEVEL; level++)
            write_tile("standard input", level, nbytes);
    }
    return 0;
}
