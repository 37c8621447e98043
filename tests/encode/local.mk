# Inputs, and a round trip with all its checks. Link it before $(TEST_LDADD).
check_LIBRARIES += tests/encode/libtrip.a
tests_encode_libtrip_a_SOURCES = \
	tests/encode/inputs.c tests/encode/inputs.h \
	tests/encode/inspect.c tests/encode/inspect.h \
	tests/encode/trip.c tests/encode/trip.h
TRIP_LDADD = tests/encode/libtrip.a $(TEST_LDADD)

check_PROGRAMS += tests/encode/roundtrip_test tests/encode/write_tiles
tests_encode_roundtrip_test_LDADD = $(TRIP_LDADD)
tests_encode_write_tiles_LDADD = $(TRIP_LDADD)

TESTS += tests/encode/roundtrip_test tests/encode/model.sh tests/encode/reference.sh
EXTRA_DIST += tests/encode/decode_tiles.py tests/encode/model.sh tests/encode/reference.sh \
	tests/encode/roundtrip_fuzz.c
