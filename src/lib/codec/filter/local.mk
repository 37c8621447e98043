EXTRA_DIST += docs/filters.md

FILTER_FILES = \
	src/lib/codec/filter.h \
	src/lib/codec/filter/apply.c src/lib/codec/filter/apply.h \
	src/lib/codec/filter/avx2.c \
	src/lib/codec/filter/controls.c src/lib/codec/filter/controls.h \
	src/lib/codec/filter/encoder.c \
	src/lib/codec/filter/estimate.c src/lib/codec/filter/estimate.h \
	src/lib/codec/filter/guess.c src/lib/codec/filter/guess.h \
	src/lib/codec/filter/kernel.c src/lib/codec/filter/kernel.h \
	src/lib/codec/filter/neon.c \
	src/lib/codec/filter/period.c src/lib/codec/filter/period.h \
	src/lib/codec/filter/portable.c \
	src/lib/codec/filter/search.c src/lib/codec/filter/search.h \
	src/lib/codec/filter/steps.c src/lib/codec/filter/steps.h \
	src/lib/codec/filter/undo.c \
	src/lib/codec/filter/words.h
CORE_FILES += $(FILTER_FILES)

include tests/filter/local.mk
include bench/filter.mk
