check_PROGRAMS += tests/benchmark/verdict_test
TESTS += tests/benchmark/verdict_test
tests_benchmark_verdict_test_LDADD = libcli.a $(TEST_LDADD)
