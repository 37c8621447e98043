check_LIBRARIES += tests/format/libmemory.a
tests_format_libmemory_a_SOURCES = \
	tests/format/fuzz_input.c tests/format/fuzz_input.h \
	tests/format/in_memory.c tests/format/in_memory.h \
	tests/format/reading.c tests/format/reading.h \
	tests/format/specimen.c tests/format/specimen.h
FORMAT_LDADD = tests/format/libmemory.a $(TEST_LDADD)

FORMAT_TESTS = tests/format/damage_test tests/format/forms_test tests/format/salvage_test \
	tests/format/scan_test tests/format/streams_test
FORMAT_CLI_TESTS = tests/cli/salvage.sh tests/cli/scan.sh
check_PROGRAMS += $(FORMAT_TESTS)
TESTS += $(FORMAT_TESTS) $(FORMAT_CLI_TESTS) tests/format/pinned.sh tests/format/loader.sh
tests_format_damage_test_LDADD = $(FORMAT_LDADD)
tests_format_forms_test_LDADD = $(FORMAT_LDADD)
tests_format_salvage_test_LDADD = $(FORMAT_LDADD)
tests_format_scan_test_LDADD = $(FORMAT_LDADD)
tests_format_streams_test_LDADD = $(FORMAT_LDADD)

# The example sees neither our headers nor our libraries.
if VULKAN
check_PROGRAMS += examples/load_regions
examples_load_regions_CPPFLAGS =
examples_load_regions_LDADD =
endif

EXTRA_DIST += $(FORMAT_CLI_TESTS) tests/format/loader.sh tests/format/pinned.sh \
	tests/format/v1
