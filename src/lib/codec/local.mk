EXTRA_DIST += docs/bitstream.md docs/decoder.md docs/filters.md

DECODER_FILES = \
	src/lib/base/gdeflate.c \
	src/lib/codec/avx2.h \
	src/lib/codec/decode/avx2.h \
	src/lib/codec/decode/avx2_burst.c src/lib/codec/decode/avx2_burst.h \
	src/lib/codec/decode/avx2_group.h \
	src/lib/codec/decode/avx2_lengths.c \
	src/lib/codec/decode/avx2_matches.c \
	src/lib/codec/decode/avx2_plan.c src/lib/codec/decode/avx2_plan.h \
	src/lib/codec/decode/avx2_stored.c \
	src/lib/codec/decode/avx2_symbols.c \
	src/lib/codec/decode/avx512.h \
	src/lib/codec/decode/avx512_codes.c \
	src/lib/codec/decode/avx512_lanes.h \
	src/lib/codec/decode/avx512_look_up.h \
	src/lib/codec/decode/avx512_parts.h \
	src/lib/codec/decode/avx512_symbols.c \
	src/lib/codec/decode/code_lengths.h \
	src/lib/codec/decode/decoder.c \
	src/lib/codec/decode/header.c src/lib/codec/decode/header.h \
	src/lib/codec/decode/kernel.c src/lib/codec/decode/kernel.h \
	src/lib/codec/decode/lanes.h \
	src/lib/codec/decode/neon.h \
	src/lib/codec/decode/neon_stored.c \
	src/lib/codec/decode/neon_symbols.c \
	src/lib/codec/decode/portable.h \
	src/lib/codec/decode/portable_matches.c \
	src/lib/codec/decode/portable_stored.c \
	src/lib/codec/decode/portable_symbols.c \
	src/lib/codec/decode/queue.c src/lib/codec/decode/queue.h \
	src/lib/codec/decode/sorted_codes.h \
	src/lib/codec/decode/stored.c src/lib/codec/decode/stored.h \
	src/lib/codec/decode/table.c src/lib/codec/decode/table.h \
	src/lib/codec/decoder.h \
	src/lib/codec/shuffles.c src/lib/codec/shuffles.h \
	src/lib/codec/simd.c src/lib/codec/simd.h \
	src/lib/codec/symbols.h

ENCODER_FILES = \
	src/lib/codec/encode/block.c src/lib/codec/encode/block.h \
	src/lib/codec/encode/content.c src/lib/codec/encode/content.h \
	src/lib/codec/encode/echo.c src/lib/codec/encode/echo.h \
	src/lib/codec/encode/encoder.c \
	src/lib/codec/encode/entropy.c src/lib/codec/encode/entropy.h \
	src/lib/codec/encode/forward.c src/lib/codec/encode/forward.h \
	src/lib/codec/encode/gains.c src/lib/codec/encode/gains.h \
	src/lib/codec/encode/habits.c src/lib/codec/encode/habits.h \
	src/lib/codec/encode/header.c src/lib/codec/encode/header.h \
	src/lib/codec/encode/histogram.c src/lib/codec/encode/histogram.h \
	src/lib/codec/encode/huffman.c src/lib/codec/encode/huffman.h \
	src/lib/codec/encode/lanes.c src/lib/codec/encode/lanes.h \
	src/lib/codec/encode/lanes_avx2.c src/lib/codec/encode/lanes_avx2.h \
	src/lib/codec/encode/lazy.c src/lib/codec/encode/lazy.h \
	src/lib/codec/encode/level.c src/lib/codec/encode/level.h \
	src/lib/codec/encode/matches.c src/lib/codec/encode/matches.h \
	src/lib/codec/encode/noise.c src/lib/codec/encode/noise.h \
	src/lib/codec/encode/optimal.c src/lib/codec/encode/optimal.h \
	src/lib/codec/encode/order.c src/lib/codec/encode/order.h \
	src/lib/codec/encode/path.c src/lib/codec/encode/path.h \
	src/lib/codec/encode/smooth.c src/lib/codec/encode/smooth.h \
	src/lib/codec/encode/split.c src/lib/codec/encode/split.h \
	src/lib/codec/encode/sweep.c src/lib/codec/encode/sweep.h \
	src/lib/codec/encode/tokens.h \
	src/lib/codec/encode/tolls.h \
	src/lib/codec/encode/trim.c src/lib/codec/encode/trim.h \
	src/lib/codec/encode/weights.c src/lib/codec/encode/weights.h \
	src/lib/codec/encode/weights_avx2.c \
	src/lib/codec/encode/weights_step.h \
	src/lib/codec/encode/window.c src/lib/codec/encode/window.h \
	src/lib/codec/encoder.h

FILTER_FILES = \
	src/lib/codec/filter.h \
	src/lib/codec/filter/apply.c src/lib/codec/filter/apply.h \
	src/lib/codec/filter/avx2.c \
	src/lib/codec/filter/controls.c src/lib/codec/filter/controls.h \
	src/lib/codec/filter/encoder.c \
	src/lib/codec/filter/estimate.c src/lib/codec/filter/estimate.h \
	src/lib/codec/filter/guess.c src/lib/codec/filter/guess.h \
	src/lib/codec/filter/kernel.c src/lib/codec/filter/kernel.h \
	src/lib/codec/filter/neon.c \
	src/lib/codec/filter/period.c src/lib/codec/filter/period.h \
	src/lib/codec/filter/portable.c \
	src/lib/codec/filter/search.c src/lib/codec/filter/search.h \
	src/lib/codec/filter/steps.c src/lib/codec/filter/steps.h \
	src/lib/codec/filter/undo.c \
	src/lib/codec/filter/words.h

CORE_FILES += $(DECODER_FILES) $(ENCODER_FILES) $(FILTER_FILES)

include tests/filter/local.mk
include bench/filter.mk
