#include "backend/vulkan/choice.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int merit(const struct adapter *adapter)
{
    bool is_usable = false;
    for (int method = 0; method < GPU_NMETHODS; method++)
        is_usable |= adapter->description.methods[method].offered;
    if (!is_usable)
        return 0;
    switch (adapter->properties.deviceType) {
    case VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU:
        return 4;
    case VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU:
        return 3;
    case VK_PHYSICAL_DEVICE_TYPE_CPU:
        return 1;
    default:
        return 2;
    }
}

static bool contains(const char *name, const char *part)
{
    size_t length = strlen(part);
    do {
        if (strncasecmp(name, part, length) == 0)
            return true;
    } while (*name++);
    return false;
}

/* Returns `nadapters` if no name contains `part`. */
static size_t best_named(const struct adapter *adapters, size_t nadapters, const char *part)
{
    size_t best = nadapters;
    for (size_t i = 0; i < nadapters; i++) {
        if (contains(adapters[i].description.name, part) &&
            (best == nadapters || merit(&adapters[i]) > merit(&adapters[best])))
            best = i;
    }
    return best;
}

size_t choice_default(const struct adapter *adapters, size_t nadapters)
{
    return best_named(adapters, nadapters, "");
}

bool choice_find(const struct adapter *adapters, size_t nadapters, const char *wanted,
                 size_t *index, struct error *error)
{
    if (!wanted)
        wanted = "";
    size_t ndigits = strspn(wanted, "0123456789");
    if (ndigits > 0 && !wanted[ndigits]) {
        unsigned long long number = strtoull(wanted, NULL, 10);
        if (number < nadapters) {
            *index = number;
            return true;
        }
        if (ndigits < 3)
            return error_set(error, "there is no Vulkan device %s: the last is %zu", wanted,
                             nadapters - 1);
    }
    *index = best_named(adapters, nadapters, wanted);
    return *index < nadapters || error_set(error, "no Vulkan device has '%s' in its name", wanted);
}
