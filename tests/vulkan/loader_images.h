/* The loader's tests that have an image as their target. */
#ifndef GDTOOL_TESTS_VULKAN_LOADER_IMAGES_H
#define GDTOOL_TESTS_VULKAN_LOADER_IMAGES_H

void run_image_tests(void);

#endif
