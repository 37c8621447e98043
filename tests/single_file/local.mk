check_DATA += $(SINGLE_FILES)
check_LIBRARIES += tests/single_file/libdriver.a
tests_single_file_libdriver_a_SOURCES = tests/single_file/driver.c tests/single_file/engine.h \
	tests/filter/model.c
EXTRA_DIST += tests/single_file/compilers.sh tests/single_file/engine.c \
	tests/single_file/fetch_content.sh tests/single_file/windows.sh
if !WINDOWS
TESTS += tests/single_file/compilers.sh
endif

# This needs the tarball, so `make distcheck` runs it.
.PHONY: check-fetch-content
distcheck-hook: check-fetch-content
check-fetch-content: all
	GDTOOL='$(abs_builddir)/gdtool$(EXEEXT)' SOURCE_DIR='$(abs_srcdir)' \
		bash $(srcdir)/tests/single_file/fetch_content.sh '$(abs_builddir)/$(distdir).tar.xz'
