/* How a test steers the layer, and hears from it. A switch is an environment variable, and a list
 * is separated by spaces. Calls and submissions count from 1, over the whole process.
 *
 *   LAYER_LACKS      a list of extensions, and of memoryDecompression, GDeflate, maintenance5,
 *                    synchronization2, bufferDeviceAddress and timelineSemaphore
 *   LAYER_TYPES      for each device: discrete, integrated or software, which is also its name
 *   LAYER_MAX_COUNT  maxDecompressionIndirectCount
 *   LAYER_MEMORY     discrete: not shared with the host; noncoherent: shared, but needs flushing;
 *                    carved: one memory, of which only an uncached part is called local.
 *                    With discrete, windowed: the host can map only a part of the device's memory
 *   LAYER_TRANSFER   1 for a second queue family, which only copies
 *   LAYER_PORTABILITY  1 to offer VK_KHR_portability_subset
 *   LAYER_HEAP_MIB   the size of each heap, past which allocations fail
 *   LAYER_FAIL       calls that run out of memory, as vkCreateFence:2, or any:7 among them all
 *   LAYER_LOSE       submissions that lose the device
 *   LAYER_HANG       submissions that never end
 *   LAYER_CRASH      1 for the decompression commands to end the process at once, with 70
 *   LAYER_SPOIL      submissions whose first byte of output is wrong
 *   LAYER_DROP       dispatches that do nothing
 *   LAYER_OVERLAP    a submission that ends only when a later one has been made
 *   LAYER_TRACE      a file that gets a line for each instance, device, allocation, copy, decoding
 *                    command, submission to the transfer queue and failed call */
#ifndef GDTOOL_TESTS_VULKAN_LAYER_SWITCHES_H
#define GDTOOL_TESTS_VULKAN_LAYER_SWITCHES_H

#include <stdint.h>

#include "base/error.h"

bool switch_lists(const char *name, const char *word);
bool switch_lists_number(const char *name, unsigned number);
uint64_t switch_number(const char *name, uint64_t fallback);

/* Counts a call of the function that it stands in, and tells whether LAYER_FAIL names that call. */
#define MUST_FAIL(command)                                                                         \
    ({                                                                                             \
        static unsigned ncalls;                                                                    \
        switch_fails_call(#command, ++ncalls);                                                     \
    })
bool switch_fails_call(const char *command, unsigned number);

PRINTF_LIKE(1, 2) void trace(const char *format, ...);

/* Unless the rule is kept, prints "layer: RULE" and exits with 70. A rule of the specification
 * starts with the number of its VUID. */
#define REQUIRE(is_kept, rule) ((is_kept) ? (void)0 : report_violation(rule))
_Noreturn void report_violation(const char *rule);

#endif
