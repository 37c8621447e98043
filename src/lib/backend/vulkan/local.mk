if VULKAN
GPU_FILES += \
	shaders/interface.h \
	src/lib/backend/vulkan/adapter.c src/lib/backend/vulkan/adapter.h \
	src/lib/backend/vulkan/api.c src/lib/backend/vulkan/api.h \
	src/lib/backend/vulkan/bays.c src/lib/backend/vulkan/bays.h \
	src/lib/backend/vulkan/choice.c src/lib/backend/vulkan/choice.h \
	src/lib/backend/vulkan/compute.c src/lib/backend/vulkan/compute.h \
	src/lib/backend/vulkan/context.c src/lib/backend/vulkan/context.h \
	src/lib/vulkan/extensions.h \
	src/lib/backend/vulkan/gpu.c \
	src/lib/backend/vulkan/instance.c src/lib/backend/vulkan/instance.h \
	src/lib/backend/vulkan/known_tiles.c src/lib/backend/vulkan/known_tiles.h \
	src/lib/backend/vulkan/loader.c \
	src/lib/backend/vulkan/native.c src/lib/backend/vulkan/native.h \
	src/lib/backend/vulkan/sizing.c src/lib/backend/vulkan/sizing.h \
	src/lib/backend/vulkan/slot.c \
	src/lib/backend/vulkan/staged_buffer.c src/lib/backend/vulkan/staged_buffer.h \
	src/lib/backend/vulkan/state.h \
	src/lib/backend/vulkan/submission.h \
	src/lib/backend/vulkan/trip.c src/lib/backend/vulkan/trip.h \
	src/lib/backend/vulkan/unfilter.c src/lib/backend/vulkan/unfilter.h
BUILT_SOURCES += shaders/decode.inc
src/lib/backend/vulkan/compute.$(OBJEXT): shaders/decode.inc
src/lib/backend/vulkan/unfilter.$(OBJEXT): shaders/unfilter.inc
else
GPU_FILES += src/lib/backend/vulkan/disabled.c
endif

EXTRA_DIST += docs/vulkan.md

include shaders/local.mk
