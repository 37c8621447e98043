libgdtool_a_SOURCES += \
	src/base/batch.c src/base/batch.h \
	src/base/bytes.h \
	src/base/clock.h \
	src/base/error.c src/base/error.h \
	src/codec/gdeflate.h \
	src/backend/gpu.h
