EXTRA_PROGRAMS += bench/encode_bench
bench_encode_bench_SOURCES = bench/encode_bench.c $(BENCH_SUPPORT)
bench_encode_bench_LDADD = tests/encode/libtrip.a tests/libsupport.a $(BENCH_LDADD) -lzstd -lisal -llz4
CLEANFILES += bench/encode_bench$(EXEEXT)
EXTRA_DIST += bench/plot.py docs/compression.svg

.PHONY: bench-encode
bench-encode: bench-files
	@$(MAKE) $(AM_MAKEFLAGS) bench/encode_bench$(EXEEXT)
	bench/encode_bench$(EXEEXT) --hard $(BENCH_FILES)
	@test '$(BENCH_FILES)' != 'bench/corpus/*.bin' || \
	for files in 'bench/textures/*.bin' bench/weights/*.bin; do \
		echo; echo "$$files"; bench/encode_bench$(EXEEXT) $$files || exit 1; \
	done
	@$(MAKE) $(AM_MAKEFLAGS) bench-filter
