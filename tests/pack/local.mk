check_LIBRARIES += tests/pack/libdraft.a
tests_pack_libdraft_a_SOURCES = tests/pack/draft.c tests/pack/draft.h
PACK_LDADD = tests/pack/libdraft.a $(API_LDADD)

PACK_TESTS = tests/pack/entries_test tests/pack/rules_test
PACK_CLI_TESTS = tests/pack/basics.sh tests/pack/pinned.sh tests/pack/safety.sh tests/pack/update.sh
check_PROGRAMS += $(PACK_TESTS) tests/pack/write_pack
TESTS += $(PACK_TESTS) $(PACK_CLI_TESTS)
EXTRA_DIST += $(PACK_CLI_TESTS) tests/pack/v1

tests_pack_entries_test_LDADD = $(PACK_LDADD)
tests_pack_entries_test_LDFLAGS = -static
tests_pack_rules_test_LDADD = $(PACK_LDADD)
tests_pack_rules_test_LDFLAGS = -static
tests_pack_write_pack_LDADD = $(PACK_LDADD)
tests_pack_write_pack_LDFLAGS = -static
