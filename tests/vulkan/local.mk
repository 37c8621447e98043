VULKAN_SHELL_TESTS = \
	tests/vulkan/batches.sh \
	tests/vulkan/compute.sh \
	tests/vulkan/devices.sh \
	tests/vulkan/faults.sh \
	tests/vulkan/formats.sh \
	tests/vulkan/layer.sh \
	tests/vulkan/native.sh
EXTRA_DIST += $(VULKAN_SHELL_TESTS) tests/vulkan/lib.sh

if VULKAN_TESTS
TESTS += tests/vulkan/builtin_test $(VULKAN_SHELL_TESTS)
check_PROGRAMS += tests/vulkan/builtin_test tests/vulkan/compare tests/vulkan/misuse
tests_vulkan_builtin_test_LDADD = $(TRIP_LDADD)
tests_vulkan_compare_LDADD = tests/decode/libbuilder.a $(TEST_LDADD)
tests_vulkan_misuse_LDADD = tests/decode/libbuilder.a $(TEST_LDADD)
tests/vulkan/builtin_test.$(OBJEXT): shaders/decode.inc

# It stays loaded between instances, so that its counts run on.
check_PROGRAMS += tests/vulkan/layer.so
tests_vulkan_layer_so_SOURCES = $(DECODER_FILES) \
	tests/vulkan/layer/decompress.c tests/vulkan/layer/decompress.h \
	tests/vulkan/layer/hazards.c tests/vulkan/layer/hazards.h \
	tests/vulkan/layer/layer.c tests/vulkan/layer/layer.h \
	tests/vulkan/layer/memory.c tests/vulkan/layer/memory.h \
	tests/vulkan/layer/objects.c tests/vulkan/layer/objects.h \
	tests/vulkan/layer/physical.c tests/vulkan/layer/physical.h \
	tests/vulkan/layer/queue.c \
	tests/vulkan/layer/recording.c tests/vulkan/layer/recording.h \
	tests/vulkan/layer/switches.c tests/vulkan/layer/switches.h
tests_vulkan_layer_so_CPPFLAGS = -I$(srcdir)/src -I$(srcdir)/tests
tests_vulkan_layer_so_CFLAGS = $(AM_CFLAGS) -fPIC -fvisibility=hidden
tests_vulkan_layer_so_LDFLAGS = -shared -Wl,-z,nodelete
tests_vulkan_layer_so_LDADD =
endif
