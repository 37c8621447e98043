EXTRA_DIST += build-aux/fuzz build-aux/setup build-aux/windows

# build-aux/fuzz builds these, with clang and its sanitizers.
FUZZERS = tests/api/library_fuzz tests/decode/decode_fuzz tests/encode/roundtrip_fuzz \
	tests/format/container_fuzz
EXTRA_PROGRAMS += $(FUZZERS) tests/format/write_seeds
CLEANFILES += $(FUZZERS) tests/format/write_seeds tests/decode/neon_fuzz
# The archive from the tests comes first, and takes the codec from the library's own copy.
tests_api_library_fuzz_LDADD = tests/format/libmemory.a libgdtool.la
tests_api_library_fuzz_LDFLAGS = -static -fsanitize=fuzzer
tests_decode_decode_fuzz_LDADD = tests/decode/libbuilder.a $(TEST_LDADD)
tests_decode_decode_fuzz_LDFLAGS = -fsanitize=fuzzer
tests_encode_roundtrip_fuzz_LDADD = $(TRIP_LDADD)
tests_encode_roundtrip_fuzz_LDFLAGS = -fsanitize=fuzzer
tests_format_container_fuzz_LDADD = $(FORMAT_LDADD)
tests_format_container_fuzz_LDFLAGS = -fsanitize=fuzzer
tests_format_write_seeds_LDADD = $(FORMAT_LDADD)

EXTRA_DIST += tests/format/mutate.c
NEON_FUZZ_FILES = $(DECODER_FILES) $(ENCODER_FILES) $(FILTER_FILES) tests/decode/decode_fuzz.c \
	tests/decode/harness.c tests/format/mutate.c tests/support/guarded.c

tests/decode/neon_fuzz: $(NEON_FUZZ_FILES)
	cd $(srcdir) && $(NEON_CC) -std=gnu11 -O2 -static -Isrc -Itests -o '$(abs_builddir)/$@' \
		$$(printf '%s\n' $(NEON_FUZZ_FILES) | grep '\.c$$')

.PHONY: fuzzers check-windows

# These are no prerequisites: under `make -j`, gnulib's headers must be made first.
fuzzers: config.h
	$(MAKE) $(AM_MAKEFLAGS) -C lib
	$(MAKE) $(AM_MAKEFLAGS) $(FUZZERS) tests/decode/write_seeds tests/format/write_seeds

# Cross-builds with MinGW-w64 and runs the CPU tests under Wine.
check-windows: all
	$(MAKE) $(AM_MAKEFLAGS) tests/support/sample$(EXEEXT)
	$(srcdir)/build-aux/windows '$(abs_builddir)'
