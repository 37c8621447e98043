# The tests build their tiles with these too.
BUILDER_FILES = \
	src/cli/self_test/broken_cases.c \
	src/cli/self_test/builder.c src/cli/self_test/builder.h \
	src/cli/self_test/cases.h \
	src/cli/self_test/legal_cases.c \
	src/cli/self_test/random.h \
	src/cli/self_test/random_tile.c

PROGRAM_FILES += $(BUILDER_FILES) \
	src/cli/commands/self_test.c \
	src/cli/self_test/suite.c src/cli/self_test/suite.h
