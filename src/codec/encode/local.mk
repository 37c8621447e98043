libgdtool_a_SOURCES += \
	src/codec/encode/block.c src/codec/encode/block.h \
	src/codec/encode/deflate_parser.c src/codec/encode/deflate_parser.h \
	src/codec/encode/encoder.c \
	src/codec/encode/header.c src/codec/encode/header.h \
	src/codec/encode/histogram.c src/codec/encode/histogram.h \
	src/codec/encode/huffman.c src/codec/encode/huffman.h \
	src/codec/encode/lanes.c src/codec/encode/lanes.h \
	src/codec/encode/tokens.h \
	src/codec/encoder.h
