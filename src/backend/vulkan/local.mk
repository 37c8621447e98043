libgdtool_a_SOURCES += src/backend/vulkan/disabled.c
