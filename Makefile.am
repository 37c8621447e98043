# One Makefile builds everything but gnulib. Each folder lists its own files in local.mk.

SUBDIRS = lib .
ACLOCAL_AMFLAGS = -I m4

# gnulib's headers need config.h first. Forcing it in keeps it out of the sources, so that the
# codec also compiles on its own.
SOURCE_CPPFLAGS = -I$(srcdir)/include -I$(srcdir)/src/lib -I$(srcdir)/src
AM_CPPFLAGS = -include config.h $(SOURCE_CPPFLAGS) -I$(srcdir)/tests -Ilib -I$(srcdir)/lib
AM_CFLAGS = -std=gnu11 -pthread $(WARN_CFLAGS) $(ASSEMBLER_CFLAGS)
LDADD = libcore.a lib/libgnu.a
if WINDOWS
# Libtool would otherwise hide each program in .libs, behind a wrapper.
AM_LDFLAGS = -static
endif

# Everything below the command line, which the tests and benchmarks link too.
noinst_LIBRARIES = libcore.a
libcore_a_SOURCES = $(CORE_FILES) $(GPU_FILES)
# These are also in libgdtool, so they use neither Vulkan nor gnulib.
CORE_FILES =
GPU_FILES =

# A library, so that the tests can link the command line with calls that fail.
noinst_LIBRARIES += libcli.a
libcli_a_SOURCES = $(PROGRAM_FILES)
PROGRAM_FILES =

bin_PROGRAMS = gdtool
gdtool_SOURCES = src/cli/main.c
gdtool_LDADD = libcli.a $(LDADD)

lib_LTLIBRARIES =
check_DATA =
check_LTLIBRARIES =
check_PROGRAMS =
EXTRA_PROGRAMS =
TESTS =
BUILT_SOURCES =
CLEANFILES =
MAINTAINERCLEANFILES =
include_HEADERS =
EXTRA_DIST = bootstrap examples/assets \
	docs/builds.md docs/container.md docs/contributing.md docs/pack.md docs/performance.md

dist_man_MANS = man/gdtcat.1 man/gdtool.1 man/gdtool.3

include src/lib/local.mk
include src/lib/codec/local.mk
include src/lib/container/local.mk
include src/lib/vulkan/local.mk
include src/lib/api/local.mk
include src/cli/local.mk
include src/cli/benchmark/local.mk
include src/layer/local.mk
include src/python/local.mk
include src/single_file/local.mk
include tests/local.mk
include tests/decode/local.mk
include tests/encode/local.mk
include tests/vulkan/local.mk
include tests/format/local.mk
include tests/cli/local.mk
include tests/api/local.mk
include tests/pack/local.mk
include tests/single_file/local.mk
include tests/python/local.mk
include bench/local.mk
include data/local.mk
include build-aux/local.mk

uninstall-hook: uninstall-cat uninstall-library-extras

# The tarball must build without these.
AM_DISTCHECK_CONFIGURE_FLAGS = GLSLANG=false
