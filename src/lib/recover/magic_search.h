/* Finds where a magic number may start, faster than a file can be read. */
#ifndef GDTOOL_RECOVER_MAGIC_SEARCH_H
#define GDTOOL_RECOVER_MAGIC_SEARCH_H

#include "codec/decoder.h"

/* The first index below `count` whose two bytes begin one that detect_magic knows, or `count`.
 * There must be `count` + 1 bytes. The kernel is available, and not SIMD_AUTO. */
size_t magic_search(enum simd simd, const uint8_t *bytes, size_t count);

#endif
