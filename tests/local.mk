# A test passes with status 0 and skips, saying why, with 77.
TEST_EXTENSIONS = .sh
SH_LOG_COMPILER = bash
AM_TESTS_ENVIRONMENT = \
	export GDTOOL='$(abs_builddir)/gdtool$(EXEEXT)' \
		SOURCE_DIR='$(abs_srcdir)' BUILD_DIR='$(abs_builddir)';

check_LIBRARIES = tests/libsupport.a
tests_libsupport_a_SOURCES = \
	tests/support/check.h \
	tests/support/guarded.c tests/support/guarded.h \
	tests/support/sample.c tests/support/sample.h
TEST_LDADD = tests/libsupport.a $(LDADD)

check_PROGRAMS += tests/os/cgroup_test tests/pipeline/ring_test
TESTS += tests/os/cgroup_test tests/pipeline/ring_test
tests_os_cgroup_test_LDADD = $(TEST_LDADD)
tests_pipeline_ring_test_LDADD = $(TEST_LDADD)

EXTRA_DIST += tests/os/windows.sh tests/support/lib.sh

check_PROGRAMS += tests/support/sample
tests_support_sample_SOURCES = tests/support/sample_main.c
tests_support_sample_LDADD = $(TEST_LDADD)
