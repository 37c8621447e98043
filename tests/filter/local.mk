check_PROGRAMS += tests/filter/choices_test tests/filter/kernels_test tests/filter/write_arrays \
	tests/filter/write_filtered
TESTS += tests/filter/choices_test tests/filter/kernels_test tests/filter/command.sh
EXTRA_DIST += tests/filter/command.sh tests/format/v2

FILTER_ARRAYS_FILES = tests/filter/arrays.c tests/filter/arrays.h
tests_filter_choices_test_SOURCES = tests/filter/choices_test.c $(FILTER_ARRAYS_FILES)
tests_filter_choices_test_LDADD = $(TEST_LDADD)
tests_filter_kernels_test_SOURCES = tests/filter/kernels_test.c \
	tests/filter/model.c tests/filter/model.h
tests_filter_kernels_test_LDADD = $(TEST_LDADD)
tests_filter_write_arrays_SOURCES = tests/filter/write_arrays.c $(FILTER_ARRAYS_FILES)
tests_filter_write_arrays_LDADD = lib/libgnu.a
tests_filter_write_filtered_SOURCES = tests/filter/write_filtered.c \
	tests/filter/model.c tests/filter/model.h

# Both tests for AArch64, cross-compiled and emulated.
NEON_FILTER_FILES = $(FILTER_FILES) $(ENCODER_FILES) $(DECODER_FILES) $(FILTER_ARRAYS_FILES) \
	tests/filter/model.c tests/support/guarded.c tests/support/sample.c
CLEANFILES += tests/filter/neon_choices_test tests/filter/neon_kernels_test tests/filter/neon.o

.PHONY: check-neon-filter
check-neon: check-neon-filter
check-neon-filter: check-neon-tools
	$(MKDIR_P) tests/filter
	cd $(srcdir) && $(NEON_CC) -std=gnu11 -O2 $(WARN_CFLAGS) -Werror -Iinclude -Isrc/lib -Isrc -Itests \
		-r -o '$(abs_builddir)/tests/filter/neon.o' \
		$$(printf '%s\n' $(NEON_FILTER_FILES) | grep '\.c$$')
	for name in choices kernels; do \
		$(NEON_CC) -std=gnu11 -O2 -static $(WARN_CFLAGS) -Werror $(SOURCE_CPPFLAGS) -I$(srcdir)/tests \
			-o tests/filter/neon_$${name}_test $(srcdir)/tests/filter/$${name}_test.c \
			tests/filter/neon.o || exit 1; \
	done
	$(NEON_RUN) tests/filter/neon_choices_test
	$(NEON_RUN) tests/filter/neon_kernels_test 61
