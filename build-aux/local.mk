EXTRA_DIST += build-aux/fuzz build-aux/setup build-aux/windows

# build-aux/fuzz builds these, with clang and its sanitizers.
FUZZERS = tests/decode/decode_fuzz tests/encode/roundtrip_fuzz tests/format/container_fuzz
EXTRA_PROGRAMS += tests/decode/decode_fuzz tests/encode/roundtrip_fuzz tests/format/container_fuzz
CLEANFILES += $(FUZZERS)
tests_decode_decode_fuzz_LDADD = tests/decode/libbuilder.a $(TEST_LDADD)
tests_decode_decode_fuzz_LDFLAGS = -fsanitize=fuzzer
tests_encode_roundtrip_fuzz_LDADD = $(TRIP_LDADD)
tests_encode_roundtrip_fuzz_LDFLAGS = -fsanitize=fuzzer
tests_format_container_fuzz_LDADD = tests/format/libmemory.a $(TEST_LDADD)
tests_format_container_fuzz_LDFLAGS = -fsanitize=fuzzer

.PHONY: fuzzers check-windows

# These are no prerequisites: under `make -j`, `all` must first have made gnulib's headers.
fuzzers: all
	$(MAKE) $(AM_MAKEFLAGS) $(FUZZERS) tests/decode/write_seeds

# Cross-builds with MinGW-w64 and runs the CPU tests under Wine.
check-windows: all
	$(MAKE) $(AM_MAKEFLAGS) tests/support/sample$(EXEEXT)
	$(srcdir)/build-aux/windows '$(abs_builddir)'
