# `make bench` prints every comparison. It measures the plain files in BENCH_FILES, by default the
# corpus under $GDTOOL_TEST_DATA. GDTOOL_REFERENCE_LIB may name NVIDIA's library, ready built.
BENCH_FILES = bench/corpus/*.bin
BENCH_FOLDERS = corpus textures weights

# For a recipe that gives each folder its own total: BENCH_FILES, and by default the other folders too.
BENCH_SETS = $(BENCH_FILES) \
	$$(test '$(BENCH_FILES)' != 'bench/corpus/*.bin' || echo bench/textures/*.bin bench/weights/*.bin)

# For a benchmark program's _SOURCES and _LDADD.
BENCH_SUPPORT = bench/support.c bench/support.h
BENCH_LDADD = $(LDADD) -ldl

.PHONY: bench bench-files bench-decode bench-pack

# One at a time, even under `make -j`, so that they do not disturb each other.
bench:
	@$(MAKE) $(AM_MAKEFLAGS) bench-decode
	@$(MAKE) $(AM_MAKEFLAGS) bench-encode
	@$(MAKE) $(AM_MAKEFLAGS) bench-vulkan
	@$(MAKE) $(AM_MAKEFLAGS) bench-process
	@$(MAKE) $(AM_MAKEFLAGS) bench-features

# Each bench-* target depends on this, which builds the libraries and unpacks the test data.
bench-files: all
	@test '$(BENCH_FILES)' = 'bench/corpus/*.bin' || exit 0; \
	for folder in $(BENCH_FOLDERS); do \
		test -d "$$GDTOOL_TEST_DATA/$$folder" || { \
			echo 'Set BENCH_FILES to some plain files, or GDTOOL_TEST_DATA to the test data.' >&2; \
			exit 1; }; \
		$(MKDIR_P) bench/$$folder; \
		for packed in "$$GDTOOL_TEST_DATA/$$folder"/*.bin.xz; do \
			plain=bench/$$folder/$$(basename "$$packed" .xz); \
			test -f "$$plain" || { xz -dc "$$packed" >"$$plain.part" && mv "$$plain.part" "$$plain"; } \
				|| exit 1; \
		done; \
	done

EXTRA_PROGRAMS += bench/decode_bench
bench_decode_bench_SOURCES = bench/decode_bench.c $(BENCH_SUPPORT)
bench_decode_bench_LDADD = $(BENCH_LDADD) -lzstd
CLEANFILES += bench/decode_bench$(EXEEXT) bench/corpus/*.bin bench/textures/*.bin \
	bench/weights/*.bin

bench-decode: bench-files
	@$(MAKE) $(AM_MAKEFLAGS) bench/decode_bench$(EXEEXT)
	bench/decode_bench$(EXEEXT) $(BENCH_SETS)

# Packs, on a copy of a game's data. It is no part of `make bench`, whose corpus is no tree.
BENCH_TREE = /usr/share/games
EXTRA_DIST += bench/pack.py
bench-pack: all
	python3 -B $(srcdir)/bench/pack.py ./gdtool$(EXEEXT) '$(BENCH_TREE)'

include bench/encode.mk
include bench/vulkan.mk
include bench/features.mk
include bench/shader/local.mk
