VULKAN_SHELL_TESTS = \
	tests/vulkan/batches.sh \
	tests/vulkan/benchmark.sh \
	tests/vulkan/compute.sh \
	tests/vulkan/devices.sh \
	tests/vulkan/example.sh \
	tests/vulkan/faults.sh \
	tests/vulkan/formats.sh \
	tests/vulkan/interface.sh \
	tests/vulkan/layer.sh \
	tests/vulkan/loader.sh \
	tests/vulkan/loader_threads.sh \
	tests/vulkan/native.sh \
	tests/vulkan/self_test.sh \
	tests/vulkan/watchdog.sh
VULKAN_PEER_TESTS = tests/vulkan/khronos.sh tests/vulkan/swiftshader.sh
EXTRA_DIST += $(VULKAN_SHELL_TESTS) $(VULKAN_PEER_TESTS) build-aux/vulkan-sid \
	examples/vulkan_load.c examples/vulkan_stream.c \
	tests/vulkan/keep_loaded.c tests/vulkan/lib.sh

.PHONY: check-vulkan check-vulkan-peers check-vulkan-sid

if VULKAN_TESTS
TESTS += tests/vulkan/builtin_test $(VULKAN_SHELL_TESTS)
check_PROGRAMS += tests/vulkan/builtin_test tests/vulkan/compare tests/vulkan/misuse \
	tests/vulkan/write_blocks tests/vulkan/write_inputs
tests_vulkan_builtin_test_LDADD = $(TRIP_LDADD)
tests_vulkan_compare_LDADD = tests/decode/libbuilder.a $(TEST_LDADD)
tests_vulkan_misuse_LDADD = tests/decode/libbuilder.a $(TEST_LDADD)
tests_vulkan_write_blocks_LDADD = tests/decode/libbuilder.a $(TEST_LDADD)
tests_vulkan_write_inputs_LDADD = $(TRIP_LDADD)
tests/vulkan/builtin_test.$(OBJEXT): shaders/decode_bound.inc

# On the real library. libcore gives it volk, and the CPU's decoder to compare with.
check_PROGRAMS += tests/vulkan/interface tests/vulkan/loader
ENGINE_FILES = tests/vulkan/engine.c tests/vulkan/engine.h
tests_vulkan_loader_SOURCES = $(ENGINE_FILES) tests/vulkan/assets.c tests/vulkan/assets.h \
	tests/vulkan/loader.c tests/vulkan/loader_images.c tests/vulkan/loader_images.h
tests_vulkan_loader_LDADD = $(tests_vulkan_interface_LDADD)
tests_vulkan_loader_LDFLAGS = -no-install
tests_vulkan_interface_SOURCES = $(ENGINE_FILES) tests/vulkan/interface.c
tests_vulkan_interface_LDADD = libgdtool.la tests/decode/libbuilder.a $(TEST_LDADD)
tests_vulkan_interface_LDFLAGS = -no-install

# Built without CFLAGS, since a sanitizer's hooks are missing in the shell's own tools.
check_DATA += tests/vulkan/keep_loaded.so
CLEANFILES += tests/vulkan/keep_loaded.so
tests/vulkan/keep_loaded.so: tests/vulkan/keep_loaded.c
	$(AM_V_CC)$(MKDIR_P) tests/vulkan && \
	$(CC) -shared -fPIC -o $@ $(srcdir)/tests/vulkan/keep_loaded.c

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
tests_vulkan_layer_so_CPPFLAGS = $(SOURCE_CPPFLAGS) -I$(srcdir)/tests
tests_vulkan_layer_so_CFLAGS = $(AM_CFLAGS) -fPIC -fvisibility=hidden
tests_vulkan_layer_so_LDFLAGS = -Wc,-shared
tests_vulkan_layer_so_LDADD =

EXTRA_PROGRAMS += tests/vulkan/declarations
CLEANFILES += tests/vulkan/declarations $(VULKAN_PEER_TESTS:.sh=.log) $(VULKAN_PEER_TESTS:.sh=.trs)
tests_vulkan_declarations_LDADD =

check-vulkan:
	@$(MAKE) $(AM_MAKEFLAGS) check TESTS='tests/vulkan/builtin_test $(VULKAN_SHELL_TESTS)'

# Drivers and layers that CI lacks. docs/contributing.md says how to name them.
check-vulkan-peers:
	@$(MAKE) $(AM_MAKEFLAGS) check TESTS='$(VULKAN_PEER_TESTS)'

# The tests of check-vulkan, with headers and a validation layer that know the EXT commands.
check-vulkan-sid: dist
	$(srcdir)/build-aux/vulkan-sid $(distdir).tar.xz
endif

include tests/benchmark/local.mk
