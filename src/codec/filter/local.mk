EXTRA_DIST += docs/filters.md

FILTER_FILES = \
	src/codec/filter.h \
	src/codec/filter/apply.c src/codec/filter/apply.h \
	src/codec/filter/avx2.c \
	src/codec/filter/controls.c src/codec/filter/controls.h \
	src/codec/filter/encoder.c \
	src/codec/filter/estimate.c src/codec/filter/estimate.h \
	src/codec/filter/guess.c src/codec/filter/guess.h \
	src/codec/filter/kernel.c src/codec/filter/kernel.h \
	src/codec/filter/neon.c \
	src/codec/filter/period.c src/codec/filter/period.h \
	src/codec/filter/portable.c \
	src/codec/filter/search.c src/codec/filter/search.h \
	src/codec/filter/steps.c src/codec/filter/steps.h \
	src/codec/filter/undo.c \
	src/codec/filter/words.h
CORE_FILES += $(FILTER_FILES)

include tests/filter/local.mk
include bench/filter.mk
