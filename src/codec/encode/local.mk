libgdtool_a_SOURCES += src/codec/encoder.h
