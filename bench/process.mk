EXTRA_DIST += bench/process.py

# Whole processes against their peers. It needs about 6 GiB in TMPDIR.
.PHONY: bench-process
bench-process: bench-files
	python3 $(srcdir)/bench/process.py ./gdtool$(EXEEXT) $(BENCH_FILES)
