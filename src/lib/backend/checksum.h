/* The CRC-32s of the tiles in a batch. */
#ifndef GDTOOL_BACKEND_CHECKSUM_H
#define GDTOOL_BACKEND_CHECKSUM_H

#include "base/batch.h"

uint32_t checksum_compressed(const struct batch *batch, size_t i);
uint32_t checksum_plain(const struct batch *batch, size_t i);

/* Both are true of a tile that has no checksums. */
bool checksum_compressed_holds(const struct batch *batch, size_t i);
bool checksum_plain_holds(const struct batch *batch, size_t i);

/* Records both in the tile's origin. */
void checksum_stamp(struct batch *batch, size_t i);

/* Verifies checksums that span a stream. `running` starts at 0, and batches come in order. In a
 * batch with no `plain`, it goes by the plain_crc that decoding has given each tile. */
bool checksum_verify_streams(const struct batch *batch, uint32_t *running, struct error *error);

#endif
