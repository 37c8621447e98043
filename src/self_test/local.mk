# The tests build their tiles with these too.
BUILDER_FILES = \
	src/self_test/broken_cases.c \
	src/self_test/builder.c src/self_test/builder.h \
	src/self_test/cases.h \
	src/self_test/legal_cases.c \
	src/self_test/random.h \
	src/self_test/random_tile.c src/self_test/random_tile.h

PROGRAM_FILES += $(BUILDER_FILES) \
	src/cli/self_test.c src/cli/self_test.h \
	src/self_test/self_test.c src/self_test/self_test.h \
	src/self_test/suite.c src/self_test/suite.h
