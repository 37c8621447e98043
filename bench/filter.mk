EXTRA_PROGRAMS += bench/filter_bench
bench_filter_bench_SOURCES = bench/filter_bench.c $(BENCH_SUPPORT)
bench_filter_bench_LDADD = $(BENCH_LDADD)
CLEANFILES += bench/filter_bench$(EXEEXT)

# Level 12 takes minutes, so it gets no textures.
FILTER_BENCH_LEVELS = 6 12

.PHONY: bench-filter
bench-filter: bench-files
	@$(MAKE) $(AM_MAKEFLAGS) bench/filter_bench$(EXEEXT)
	@for level in $(FILTER_BENCH_LEVELS); do \
		if test $$level = 12; then set -- $(BENCH_FILES); else set -- $(BENCH_SETS); fi; \
		bench/filter_bench$(EXEEXT) $$level "$$@" || exit 1; \
	done
