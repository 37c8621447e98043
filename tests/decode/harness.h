/* Runs a tile through every kernel that this CPU has, and holds each to the portable one. */
#ifndef GDTOOL_TESTS_DECODE_HARNESS_H
#define GDTOOL_TESTS_DECODE_HARNESS_H

#include "codec/decoder.h"

struct harness;

struct harness *harness_new(void);
void harness_free(struct harness *harness);

/* Decodes with both buffers against a guard page, first at their ends and then at their starts.
 * A valid tile with room to spare is also decoded with a guard page right after its plain bytes.
 * Aborts, naming `label`, unless all runs agree on the status, the sizes and the bytes. */
struct decode_result harness_decode(struct harness *harness, const char *label, const uint8_t *in,
                                    size_t in_nbytes, size_t out_capacity);

/* The plain bytes of the last tile, if it decoded. */
const uint8_t *harness_plain(const struct harness *harness);

#endif
