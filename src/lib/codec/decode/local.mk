EXTRA_DIST += docs/bitstream.md docs/decoder.md

DECODER_FILES = \
	src/lib/codec/avx2.h \
	src/lib/codec/decoder.h \
	src/lib/codec/hints.h \
	src/lib/codec/shuffles.c src/lib/codec/shuffles.h \
	src/lib/codec/simd.c src/lib/codec/simd.h \
	src/lib/codec/symbols.h \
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
	src/lib/base/gdeflate.c \
	src/lib/codec/decode/stored.c src/lib/codec/decode/stored.h \
	src/lib/codec/decode/table.c src/lib/codec/decode/table.h
CORE_FILES += $(DECODER_FILES)
