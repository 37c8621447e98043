if VULKAN
GPU_FILES += \
	shaders/interface.h \
	src/backend/vulkan/adapter.c src/backend/vulkan/adapter.h \
	src/backend/vulkan/api.c src/backend/vulkan/api.h \
	src/backend/vulkan/bays.c src/backend/vulkan/bays.h \
	src/backend/vulkan/choice.c src/backend/vulkan/choice.h \
	src/backend/vulkan/compute.c src/backend/vulkan/compute.h \
	src/backend/vulkan/context.c src/backend/vulkan/context.h \
	src/backend/vulkan/extensions.h \
	src/backend/vulkan/gpu.c \
	src/backend/vulkan/instance.c src/backend/vulkan/instance.h \
	src/backend/vulkan/known_tiles.c src/backend/vulkan/known_tiles.h \
	src/backend/vulkan/loader.c \
	src/backend/vulkan/native.c src/backend/vulkan/native.h \
	src/backend/vulkan/sizing.c src/backend/vulkan/sizing.h \
	src/backend/vulkan/slot.c \
	src/backend/vulkan/staged_buffer.c src/backend/vulkan/staged_buffer.h \
	src/backend/vulkan/state.h \
	src/backend/vulkan/submission.h \
	src/backend/vulkan/trip.c src/backend/vulkan/trip.h \
	src/backend/vulkan/unfilter.c src/backend/vulkan/unfilter.h
BUILT_SOURCES += shaders/decode.inc
src/backend/vulkan/compute.$(OBJEXT): shaders/decode.inc
src/backend/vulkan/unfilter.$(OBJEXT): shaders/unfilter.inc
else
GPU_FILES += src/backend/vulkan/disabled.c
endif

EXTRA_DIST += docs/vulkan.md

include shaders/local.mk
