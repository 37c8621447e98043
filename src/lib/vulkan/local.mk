# The core, which is in the program, libgdtool and the layer.
VULKAN_FILES = \
	shaders/interface.h \
	src/lib/vulkan/api.c src/lib/vulkan/api.h \
	src/lib/vulkan/decoder.c src/lib/vulkan/decoder.h \
	src/lib/vulkan/device.c src/lib/vulkan/device.h \
	src/lib/vulkan/extensions.h \
	src/lib/vulkan/known_tiles.c src/lib/vulkan/known_tiles.h \
	src/lib/vulkan/physical.c src/lib/vulkan/physical.h

STAGING_FILES = src/lib/vulkan/staging.c src/lib/vulkan/staging.h

if VULKAN
GPU_FILES += $(VULKAN_FILES) $(STAGING_FILES) \
	src/lib/backend/vulkan/devices.c \
	src/lib/backend/vulkan/loader.c \
	src/lib/backend/vulkan/open.c \
	src/lib/backend/vulkan/slot.c \
	src/lib/backend/vulkan/state.h
LIBRARY_VULKAN_FILES = $(VULKAN_FILES) $(STAGING_FILES) \
	src/lib/api/loading.c src/lib/api/loading.h \
	src/lib/api/vulkan.c src/lib/api/vulkan.h \
	src/lib/api/vulkan_loader.c \
	src/lib/vulkan/target.c src/lib/vulkan/target.h

# For `make gdtool` and the like, which pass over BUILT_SOURCES.
src/lib/vulkan/decoder.$(OBJEXT) src/lib/vulkan/libgdtool_la-decoder.lo: $(BUILT_IN_SPIRV)
else
GPU_FILES += src/lib/backend/vulkan/disabled.c
LIBRARY_VULKAN_FILES = src/lib/api/no_vulkan.c
endif

EXTRA_DIST += docs/gpu.md

include shaders/local.mk
