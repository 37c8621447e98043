SHADER_SHELL_TESTS = tests/shader/addresses.sh tests/shader/unfilter.sh tests/shader/wide.sh
EXTRA_DIST += $(SHADER_SHELL_TESTS) tests/shader/count.py

if VULKAN_TESTS
TESTS += $(SHADER_SHELL_TESTS)
check_PROGRAMS += tests/shader/addresses tests/shader/unfilter
RIG_FILES = tests/shader/rig.c tests/shader/rig.h
tests_shader_addresses_SOURCES = tests/shader/addresses.c $(RIG_FILES)
tests_shader_addresses_LDADD = tests/decode/libbuilder.a $(TEST_LDADD)
tests/shader/addresses.$(OBJEXT): shaders/decode_addresses.inc
tests_shader_unfilter_SOURCES = tests/shader/unfilter.c $(RIG_FILES)
tests_shader_unfilter_LDADD = $(TEST_LDADD)
tests/shader/unfilter.$(OBJEXT): shaders/unfilter_addresses.inc

EXTRA_PROGRAMS += tests/shader/profile
tests_shader_profile_SOURCES = tests/shader/profile.c $(RIG_FILES)
CLEANFILES += tests/shader/profile
endif
