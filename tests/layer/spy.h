/* Shows a test what our layer sends down, and lets it play another driver. */
#ifndef GDTOOL_TESTS_LAYER_SPY_H
#define GDTOOL_TESTS_LAYER_SPY_H

#include <vulkan/vulkan_core.h>

/* Puts `function` below our layer, in each instance and device that is made from now on. The
 * driver need not have it. */
#define FAKE(name, function) spy_fake(#name, (PFN_vkVoidFunction)(function))
void spy_fake(const char *name, PFN_vkVoidFunction function);

/* The function that a fake has replaced. */
#define REAL(name) ((PFN_##name)spy_real(#name))
PFN_vkVoidFunction spy_real(const char *name);

/* Adds an item to the log. */
__attribute__((format(printf, 1, 2))) void spy_log(const char *format, ...);

/* The log must hold these items, with "; " between them. It is then emptied. */
#define EXPECT_LOG(want) spy_expect_log(want, __FILE__, __LINE__)
void spy_expect_log(const char *want, const char *file, int line);

/* For spy_layer.c. */
PFN_vkVoidFunction spy_intercept(const char *name, PFN_vkVoidFunction next);

#endif
