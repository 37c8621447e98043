API_TESTS = tests/api/tile_test tests/api/buffer_test tests/api/reader_test tests/api/writer_test \
	tests/api/threads_test tests/api/allocation_test
check_PROGRAMS += $(API_TESTS)
TESTS += $(API_TESTS)

check_LIBRARIES += tests/api/libfixtures.a
tests_api_libfixtures_a_SOURCES = tests/api/fixtures.c tests/api/fixtures.h
API_LDADD = tests/api/libfixtures.a tests/libsupport.a libgdtool.la lib/libgnu.a

tests_api_tile_test_LDADD = $(API_LDADD)
tests_api_tile_test_LDFLAGS = -static
tests_api_buffer_test_LDADD = $(API_LDADD)
tests_api_buffer_test_LDFLAGS = -static
tests_api_reader_test_LDADD = $(API_LDADD)
tests_api_reader_test_LDFLAGS = -static
tests_api_writer_test_LDADD = $(API_LDADD)
tests_api_writer_test_LDFLAGS = -static
tests_api_threads_test_LDADD = $(API_LDADD)
tests_api_threads_test_LDFLAGS = -static
tests_api_allocation_test_LDADD = $(API_LDADD)
tests_api_allocation_test_LDFLAGS = -static \
	-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free,--wrap=pthread_create

AM_TESTS_ENVIRONMENT += export BUILD_CC='$(CC) $(CFLAGS) $(LDFLAGS)' PYTHON='$(PYTHON)';
if !WINDOWS
TESTS += tests/api/installed.sh
endif

EXTRA_DIST += tests/api/installed.sh tests/api/beside_libdeflate.c \
	examples/library
