libgdtool_a_SOURCES += src/codec/decoder.h src/codec/symbols.h
