EXTRA_DIST += bench/features.py bench/process.py bench/timing.py
.PHONY: bench-features bench-process

EXTRA_LTLIBRARIES += bench/features.la
bench_features_la_SOURCES = bench/features.c
bench_features_la_LIBADD = libgdtool.la -lzstd
bench_features_la_LDFLAGS = -module -shared -avoid-version -rpath /nowhere
CLEANFILES += bench/features.la

# The largest size takes most of the time, 4 GiB in TMPDIR and 6 GiB of memory.
BENCH_SIZES = 100 4K 1M 1G

bench-features: all
	@$(MAKE) $(AM_MAKEFLAGS) bench/features.la python-package >/dev/null
	PYTHONPATH=src/python/staged $(PYTHON) -B $(srcdir)/bench/features.py . $(BENCH_SIZES)

# How the command scales with cores and with its input. It needs about 3 GiB in TMPDIR.
bench-process: bench-files
	$(PYTHON) -B $(srcdir)/bench/process.py ./gdtool$(EXEEXT) $(BENCH_FILES)
