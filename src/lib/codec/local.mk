EXTRA_DIST += docs/bitstream.md

DECODER_FILES = \
	src/lib/base/gdeflate.c \
	src/lib/codec/avx2.h \
	src/lib/codec/decode/avx2.h \
	src/lib/codec/decode/avx2_matches.c \
	src/lib/codec/decode/avx2_stored.c \
	src/lib/codec/decode/avx2_symbols.c \
	src/lib/codec/decode/avx512.h \
	src/lib/codec/decode/avx512_codes.c \
	src/lib/codec/decode/avx512_symbols.c \
	src/lib/codec/decode/decoder.c \
	src/lib/codec/decode/kernel.h \
	src/lib/codec/decode/lanes.h \
	src/lib/codec/decode/neon.c \
	src/lib/codec/decode/portable.c \
	src/lib/codec/decode/queue.c src/lib/codec/decode/queue.h \
	src/lib/codec/decode/table.c src/lib/codec/decode/table.h \
	src/lib/codec/decoder.h \
	src/lib/codec/shuffles.c src/lib/codec/shuffles.h \
	src/lib/codec/simd.c src/lib/codec/simd.h \
	src/lib/codec/symbols.h \
	src/lib/codec/x86.h

ENCODER_FILES = \
	src/lib/codec/encode/block.c src/lib/codec/encode/block.h \
	src/lib/codec/encode/costs.c src/lib/codec/encode/costs.h \
	src/lib/codec/encode/data_class.c src/lib/codec/encode/data_class.h \
	src/lib/codec/encode/encoder.c \
	src/lib/codec/encode/first_pass.c src/lib/codec/encode/first_pass.h \
	src/lib/codec/encode/forward.c \
	src/lib/codec/encode/greedy.c src/lib/codec/encode/greedy.h \
	src/lib/codec/encode/huffman.c src/lib/codec/encode/huffman.h \
	src/lib/codec/encode/lane_writer.c src/lib/codec/encode/lane_writer.h \
	src/lib/codec/encode/lane_writer_avx2.c \
	src/lib/codec/encode/lazy.c \
	src/lib/codec/encode/match_finder.c src/lib/codec/encode/match_finder.h \
	src/lib/codec/encode/matches.c src/lib/codec/encode/matches.h \
	src/lib/codec/encode/optimal.c src/lib/codec/encode/optimal.h \
	src/lib/codec/encode/path.c src/lib/codec/encode/path.h \
	src/lib/codec/encode/path_avx2.c \
	src/lib/codec/encode/probe.c src/lib/codec/encode/probe.h \
	src/lib/codec/encode/repeats.c src/lib/codec/encode/repeats.h \
	src/lib/codec/encode/smooth.c \
	src/lib/codec/encode/split.c src/lib/codec/encode/split.h \
	src/lib/codec/encode/tokens.h \
	src/lib/codec/encoder.h

FILTER_FILES = \
	src/lib/codec/filter.h \
	src/lib/codec/filter/apply.c \
	src/lib/codec/filter/avx2.c \
	src/lib/codec/filter/choose.h \
	src/lib/codec/filter/encoder.c \
	src/lib/codec/filter/estimate.c \
	src/lib/codec/filter/guess.c \
	src/lib/codec/filter/kernel.c src/lib/codec/filter/kernel.h \
	src/lib/codec/filter/neon.c \
	src/lib/codec/filter/period.c \
	src/lib/codec/filter/portable.c \
	src/lib/codec/filter/steps.c src/lib/codec/filter/steps.h \
	src/lib/codec/filter/undo.c \
	src/lib/codec/filter/words.h

CORE_FILES += $(DECODER_FILES) $(ENCODER_FILES) $(FILTER_FILES)

include tests/filter/local.mk
include bench/filter.mk
