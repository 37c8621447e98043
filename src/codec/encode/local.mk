ENCODER_FILES = \
	src/codec/encode/block.c src/codec/encode/block.h \
	src/codec/encode/content.c src/codec/encode/content.h \
	src/codec/encode/echo.c src/codec/encode/echo.h \
	src/codec/encode/encoder.c \
	src/codec/encode/entropy.c src/codec/encode/entropy.h \
	src/codec/encode/forward.c src/codec/encode/forward.h \
	src/codec/encode/gains.c src/codec/encode/gains.h \
	src/codec/encode/habits.c src/codec/encode/habits.h \
	src/codec/encode/header.c src/codec/encode/header.h \
	src/codec/encode/histogram.c src/codec/encode/histogram.h \
	src/codec/encode/huffman.c src/codec/encode/huffman.h \
	src/codec/encode/lanes.c src/codec/encode/lanes.h \
	src/codec/encode/lanes_avx2.c src/codec/encode/lanes_avx2.h \
	src/codec/encode/lazy.c src/codec/encode/lazy.h \
	src/codec/encode/level.c src/codec/encode/level.h \
	src/codec/encode/matches.c src/codec/encode/matches.h \
	src/codec/encode/noise.c src/codec/encode/noise.h \
	src/codec/encode/optimal.c src/codec/encode/optimal.h \
	src/codec/encode/order.c src/codec/encode/order.h \
	src/codec/encode/path.c src/codec/encode/path.h \
	src/codec/encode/smooth.c src/codec/encode/smooth.h \
	src/codec/encode/split.c src/codec/encode/split.h \
	src/codec/encode/sweep.c src/codec/encode/sweep.h \
	src/codec/encode/tokens.h src/codec/encode/tolls.h \
	src/codec/encode/trim.c src/codec/encode/trim.h \
	src/codec/encode/vector.h \
	src/codec/encode/weights.c src/codec/encode/weights.h \
	src/codec/encode/weights_avx2.c src/codec/encode/weights_step.h \
	src/codec/encode/window.c src/codec/encode/window.h \
	src/codec/encoder.h
CORE_FILES += $(ENCODER_FILES)
