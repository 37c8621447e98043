# Tiles for any decoder's tests, and the harness that compares the CPU kernels.
# Link it before $(TEST_LDADD).
check_LIBRARIES += tests/decode/libbuilder.a
tests_decode_libbuilder_a_SOURCES = $(BUILDER_FILES) tests/decode/harness.c tests/decode/harness.h

check_PROGRAMS += tests/decode/kernels_test tests/decode/write_seeds
TESTS += tests/decode/kernels_test tests/decode/avx512.sh
tests_decode_kernels_test_LDADD = tests/decode/libbuilder.a $(TEST_LDADD)
tests_decode_write_seeds_LDADD = tests/decode/libbuilder.a $(TEST_LDADD)

# Linked before the core, this puts a model in place of the AVX-512 instructions.
AVX512_MODEL_FILES = tests/decode/model/immintrin.h tests/decode/model/simd.c \
	src/lib/codec/decode/avx512_codes.c src/lib/codec/decode/avx512_symbols.c
AVX512_MODEL_CFLAGS = $(AM_CFLAGS) -I$(srcdir)/tests/decode/model -Wno-psabi -fno-strict-aliasing
check_PROGRAMS += tests/decode/avx512_model_test
TESTS += tests/decode/avx512_model_test
tests_decode_avx512_model_test_SOURCES = tests/decode/kernels_test.c $(AVX512_MODEL_FILES)
tests_decode_avx512_model_test_CFLAGS = $(AVX512_MODEL_CFLAGS)
tests_decode_avx512_model_test_LDADD = tests/decode/libbuilder.a $(TEST_LDADD)

EXTRA_DIST += tests/decode/avx512.sh tests/decode/decode_fuzz.c

# The same test for AArch64, cross-compiled and emulated.
NEON_CC = aarch64-linux-gnu-gcc
NEON_RUN = qemu-aarch64
NEON_TEST_FILES = $(DECODER_FILES) $(tests_decode_libbuilder_a_SOURCES) \
	tests/decode/kernels_test.c tests/support/guarded.c
CLEANFILES += tests/decode/neon_test

.PHONY: check-neon check-neon-tools
check-neon-tools:
	@for tool in '$(NEON_CC)' '$(NEON_RUN)'; do \
		test -z "$$tool" || command -v "$${tool%% *}" >/dev/null || { \
			echo "check-neon: $$tool is missing; on Debian: build-aux/setup install" \
				'gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user' >&2; \
			exit 1; }; \
	done

check-neon: check-neon-tools
	$(MKDIR_P) tests/decode
	cd $(srcdir) && $(NEON_CC) -std=gnu11 -O2 -static $(WARN_CFLAGS) -Werror -Iinclude -Isrc/lib -Isrc -Itests \
		-o '$(abs_builddir)/tests/decode/neon_test' \
		$$(printf '%s\n' $(NEON_TEST_FILES) | grep '\.c$$')
	$(NEON_RUN) tests/decode/neon_test
