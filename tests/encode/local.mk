# Inputs, and a round trip with all its checks. Link it before $(TEST_LDADD).
check_LIBRARIES += tests/encode/libtrip.a
tests_encode_libtrip_a_SOURCES = \
	tests/encode/inputs.c tests/encode/inputs.h \
	tests/encode/inspect.c tests/encode/inspect.h \
	tests/encode/trip.c tests/encode/trip.h
TRIP_LDADD = tests/encode/libtrip.a $(TEST_LDADD)

ENCODE_TESTS = tests/encode/block_test tests/encode/choices_test tests/encode/pinned_test \
	tests/encode/roundtrip_test tests/encode/sizes_test
check_PROGRAMS += $(ENCODE_TESTS) tests/encode/write_tiles
tests_encode_block_test_LDADD = $(TRIP_LDADD)
tests_encode_choices_test_LDADD = $(TRIP_LDADD)
tests_encode_pinned_test_LDADD = $(TRIP_LDADD)
tests_encode_roundtrip_test_LDADD = $(TRIP_LDADD)
tests_encode_sizes_test_LDADD = $(TRIP_LDADD)
tests_encode_write_tiles_LDADD = $(TRIP_LDADD)

TESTS += $(ENCODE_TESTS) tests/encode/model.sh tests/encode/reference.sh
EXTRA_DIST += tests/encode/decode_tiles.py tests/encode/model.sh tests/encode/reference.sh \
	tests/encode/roundtrip_fuzz.c

# The pinned bytes on AArch64, where the encoder has neither SSE2 nor AVX2.
NEON_PINNED_FILES = $(ENCODER_FILES) $(DECODER_FILES) \
	tests/encode/inputs.c tests/encode/pinned_test.c tests/support/sample.c
CLEANFILES += tests/encode/neon_test

.PHONY: check-neon-encode
check-neon: check-neon-encode
check-neon-encode: check-neon-tools
	$(MKDIR_P) tests/encode
	cd $(srcdir) && $(NEON_CC) -std=gnu11 -O2 -static $(WARN_CFLAGS) -Werror -Iinclude -Isrc/lib -Isrc -Itests \
		-o '$(abs_builddir)/tests/encode/neon_test' \
		$$(printf '%s\n' $(NEON_PINNED_FILES) | grep '\.c$$')
	$(NEON_RUN) tests/encode/neon_test
