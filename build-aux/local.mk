EXTRA_DIST += build-aux/fuzz build-aux/macos build-aux/setup build-aux/windows

# build-aux/fuzz builds these, with clang and its sanitizers. That is slow, so all take the core
# from the library, under its own names, and it is compiled once.
FUZZERS = tests/api/library_fuzz tests/decode/avx512_fuzz tests/decode/decode_fuzz \
	tests/encode/roundtrip_fuzz tests/format/container_fuzz tests/pack/pack_fuzz
SEED_WRITERS = tests/decode/fuzz_seeds tests/format/fuzz_seeds
EXTRA_PROGRAMS += $(FUZZERS) $(SEED_WRITERS)
CLEANFILES += $(FUZZERS) $(SEED_WRITERS) tests/decode/neon_fuzz
FUZZ_LDADD = tests/libsupport.a libgdtool.la
tests_api_library_fuzz_LDADD = tests/format/libmemory.a $(FUZZ_LDADD)
tests_api_library_fuzz_LDFLAGS = -fsanitize=fuzzer
tests_decode_avx512_fuzz_SOURCES = tests/decode/decode_fuzz.c $(AVX512_MODEL_FILES)
tests_decode_avx512_fuzz_CFLAGS = $(AVX512_MODEL_CFLAGS)
tests_decode_avx512_fuzz_LDADD = $(tests_decode_decode_fuzz_LDADD)
tests_decode_avx512_fuzz_LDFLAGS = -fsanitize=fuzzer
tests_decode_decode_fuzz_LDADD = tests/decode/libbuilder.a $(FUZZ_LDADD)
tests_decode_decode_fuzz_LDFLAGS = -fsanitize=fuzzer
tests_encode_roundtrip_fuzz_LDADD = tests/encode/libtrip.a $(FUZZ_LDADD)
tests_encode_roundtrip_fuzz_LDFLAGS = -fsanitize=fuzzer
tests_format_container_fuzz_LDADD = tests/format/libmemory.a $(FUZZ_LDADD)
tests_format_container_fuzz_LDFLAGS = -fsanitize=fuzzer
tests_pack_pack_fuzz_LDADD = tests/pack/libdraft.a tests/api/libfixtures.a $(FUZZ_LDADD)
tests_pack_pack_fuzz_LDFLAGS = -fsanitize=fuzzer
tests_decode_fuzz_seeds_SOURCES = tests/decode/write_seeds.c
tests_decode_fuzz_seeds_LDADD = tests/decode/libbuilder.a $(FUZZ_LDADD)
tests_format_fuzz_seeds_SOURCES = tests/format/write_seeds.c
tests_format_fuzz_seeds_LDADD = tests/format/libmemory.a $(FUZZ_LDADD)

EXTRA_DIST += tests/format/mutate.c
NEON_FUZZ_FILES = $(DECODER_FILES) $(ENCODER_FILES) $(FILTER_FILES) tests/decode/decode_fuzz.c \
	tests/decode/harness.c tests/format/mutate.c tests/support/guarded.c

tests/decode/neon_fuzz: $(NEON_FUZZ_FILES)
	cd $(srcdir) && $(NEON_CC) -std=gnu11 -O2 -static -Iinclude -Isrc/lib -Isrc -Itests -o '$(abs_builddir)/$@' \
		$$(printf '%s\n' $(NEON_FUZZ_FILES) | grep '\.c$$')

.PHONY: fuzzers check-macos check-windows

# These are no prerequisites: under `make -j`, gnulib's headers must be made first.
fuzzers: config.h
	$(MAKE) $(AM_MAKEFLAGS) -C lib
	$(MAKE) $(AM_MAKEFLAGS) RENAMING= $(FUZZERS) $(SEED_WRITERS)

# Cross-builds with zig cc, and runs nothing.
check-macos:
	$(srcdir)/build-aux/macos

# Cross-builds with MinGW-w64 and runs the CPU tests under Wine.
check-windows: all
	$(MAKE) $(AM_MAKEFLAGS) tests/support/sample$(EXEEXT)
	$(srcdir)/build-aux/windows '$(abs_builddir)'
