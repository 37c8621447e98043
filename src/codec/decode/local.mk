libgdtool_a_SOURCES += src/codec/decoder.h
