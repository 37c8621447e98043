SHADER_SHELL_TESTS = tests/shader/addresses.sh tests/shader/unfilter.sh tests/shader/wide.sh
EXTRA_DIST += $(SHADER_SHELL_TESTS) tests/shader/count.py tests/shader/reconvergence.sh
TESTS += tests/shader/reconvergence.sh

.PHONY: bench-shader

if VULKAN_TESTS
TESTS += $(SHADER_SHELL_TESTS)
check_PROGRAMS += tests/shader/addresses tests/shader/unfilter
TEST_DEVICE_FILES = tests/shader/device.c tests/shader/device.h
tests_shader_addresses_SOURCES = tests/shader/addresses.c $(TEST_DEVICE_FILES)
tests_shader_addresses_LDADD = tests/decode/libbuilder.a $(TEST_LDADD)
tests/shader/addresses.$(OBJEXT): shaders/decode.inc
tests_shader_unfilter_SOURCES = tests/shader/unfilter.c $(TEST_DEVICE_FILES)
tests_shader_unfilter_LDADD = $(TEST_LDADD)
tests/shader/unfilter.$(OBJEXT): shaders/unfilter_addresses.inc

EXTRA_PROGRAMS += tests/shader/profile
tests_shader_profile_SOURCES = tests/shader/profile.c $(TEST_DEVICE_FILES)
CLEANFILES += tests/shader/profile tests/shader/*.spv

# GDTOOL_OTHER_SPIRV may name another build of decode.comp, to time beside this one.
bench-shader: bench-files
	@$(MAKE) $(AM_MAKEFLAGS) tests/shader/profile
	@$(GLSLANG) --quiet --target-env vulkan1.1 -DBOUND -o tests/shader/decode.spv \
		$(srcdir)/shaders/decode.comp
	@$(srcdir)/tests/shader/count.py tests/shader/decode.spv tests/shader/counting.spv
	LP_NUM_THREADS=1 tests/shader/profile \
		"$$GDTOOL_OTHER_SPIRV,tests/shader/decode.spv,tests/shader/counting.spv" $(BENCH_FILES)
else
bench-shader:
	@echo 'No profile of the shader: this build has no Vulkan tests.'
endif
