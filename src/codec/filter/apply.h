/* Applying a filter to a part of a tile, for those who want only a sample. */
#ifndef GDTOOL_CODEC_FILTER_APPLY_H
#define GDTOOL_CODEC_FILTER_APPLY_H

#include "codec/filter/steps.h"

/* Writes what the deltas make of `nbytes` bytes from body[start] on. The body is what follows the
 * skipped bytes, and both numbers are multiples of a word. */
void apply_deltas(const struct steps *steps, const uint8_t *body, size_t start, size_t nbytes,
                  uint8_t *to);

#endif
