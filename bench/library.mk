EXTRA_DIST += bench/library.py
EXTRA_PROGRAMS += bench/library_bench
bench_library_bench_SOURCES = bench/library_bench.c $(BENCH_SUPPORT)
bench_library_bench_LDADD = libgdtool.la $(BENCH_LDADD)
bench_library_bench_LDFLAGS = -no-install
CLEANFILES += bench/library_bench$(EXEEXT)

# What the shared library's drop-in and the Python package cost over the code beneath them.
.PHONY: bench-library
bench-library: bench-files
	@$(MAKE) $(AM_MAKEFLAGS) bench/library_bench$(EXEEXT) python-package >/dev/null
	bench/library_bench$(EXEEXT) $(BENCH_FILES)
	PYTHONPATH=src/python/staged $(PYTHON) -B $(srcdir)/bench/library.py .libs/libgdtool.so $(BENCH_FILES)
