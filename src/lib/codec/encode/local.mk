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
	src/lib/codec/encode/tokens.h src/lib/codec/encode/tolls.h \
	src/lib/codec/encode/trim.c src/lib/codec/encode/trim.h \
	src/lib/codec/encode/vector.h \
	src/lib/codec/encode/weights.c src/lib/codec/encode/weights.h \
	src/lib/codec/encode/weights_avx2.c src/lib/codec/encode/weights_step.h \
	src/lib/codec/encode/window.c src/lib/codec/encode/window.h \
	src/lib/codec/encoder.h
CORE_FILES += $(ENCODER_FILES)
