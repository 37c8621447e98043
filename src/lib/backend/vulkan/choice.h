/* Which device to use. */
#ifndef GDTOOL_BACKEND_VULKAN_CHOICE_H
#define GDTOOL_BACKEND_VULKAN_CHOICE_H

#include "backend/vulkan/adapter.h"

/* The best device that offers any method: discrete, then integrated, and software last. Of equals
 * it takes the first. There is at least one device. */
size_t choice_default(const struct adapter *adapters, size_t nadapters);

/* `wanted` is an index, or part of a name in any case, or NULL for the default. Of several
 * devices with such a name it takes the best. A number is a name if it is too large for an index
 * and has three digits or more, as in "4080". */
bool choice_find(const struct adapter *adapters, size_t nadapters, const char *wanted,
                 size_t *index, struct error *error);

#endif
