check_LIBRARIES += tests/format/libmemory.a
tests_format_libmemory_a_SOURCES = tests/format/in_memory.c tests/format/in_memory.h

check_PROGRAMS += tests/format/damage_test tests/format/streams_test
TESTS += tests/format/damage_test tests/format/streams_test tests/format/pinned.sh \
	tests/format/loader.sh
tests_format_damage_test_LDADD = tests/format/libmemory.a $(TEST_LDADD)
tests_format_streams_test_LDADD = tests/format/libmemory.a $(TEST_LDADD)

# The example sees neither our headers nor our libraries.
if VULKAN
check_PROGRAMS += examples/load_regions
examples_load_regions_CPPFLAGS =
examples_load_regions_LDADD =
endif

EXTRA_DIST += tests/format/loader.sh tests/format/pinned.sh \
	tests/format/v1
