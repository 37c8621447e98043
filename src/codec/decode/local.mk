EXTRA_DIST += docs/bitstream.md docs/decoder.md

DECODER_FILES = \
	src/codec/avx2.h \
	src/codec/decoder.h \
	src/codec/hints.h \
	src/codec/shuffles.c src/codec/shuffles.h \
	src/codec/simd.c src/codec/simd.h \
	src/codec/symbols.h \
	src/codec/decode/avx2.h \
	src/codec/decode/avx2_burst.c src/codec/decode/avx2_burst.h \
	src/codec/decode/avx2_group.h \
	src/codec/decode/avx2_lengths.c \
	src/codec/decode/avx2_matches.c \
	src/codec/decode/avx2_plan.c src/codec/decode/avx2_plan.h \
	src/codec/decode/avx2_stored.c \
	src/codec/decode/avx2_symbols.c \
	src/codec/decode/avx512.h \
	src/codec/decode/avx512_codes.c \
	src/codec/decode/avx512_lanes.h \
	src/codec/decode/avx512_look_up.h \
	src/codec/decode/avx512_parts.h \
	src/codec/decode/avx512_symbols.c \
	src/codec/decode/code_lengths.h \
	src/codec/decode/decoder.c \
	src/codec/decode/header.c src/codec/decode/header.h \
	src/codec/decode/kernel.c src/codec/decode/kernel.h \
	src/codec/decode/lanes.h \
	src/codec/decode/neon.h \
	src/codec/decode/neon_stored.c \
	src/codec/decode/neon_symbols.c \
	src/codec/decode/portable.h \
	src/codec/decode/portable_matches.c \
	src/codec/decode/portable_stored.c \
	src/codec/decode/portable_symbols.c \
	src/codec/decode/queue.c src/codec/decode/queue.h \
	src/codec/decode/sorted_codes.h \
	src/codec/decode/status.c \
	src/codec/decode/stored.c src/codec/decode/stored.h \
	src/codec/decode/table.c src/codec/decode/table.h
CORE_FILES += $(DECODER_FILES)
