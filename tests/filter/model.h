/* Filters as docs/container.md words them: slow, and sharing no code with the product. */
#ifndef GDTOOL_TESTS_FILTER_MODEL_H
#define GDTOOL_TESTS_FILTER_MODEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

bool model_is_valid(uint32_t filter);
void model_apply(uint32_t filter, const uint8_t *plain, size_t nbytes, uint8_t *filtered);

#endif
