SHADER_SHELL_TESTS = tests/shader/addresses.sh tests/shader/unfilter.sh tests/shader/wide.sh
EXTRA_DIST += $(SHADER_SHELL_TESTS) tests/shader/reconvergence.sh
TESTS += tests/shader/reconvergence.sh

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
endif
